"""What is known of a column beyond its cells travels beside it, in a companion such as "time [unit]".

Unlike `attrs`, a companion survives `concat`, `merge` and a shuffle, and can differ from row to row.
"""

UNIT = "unit"
ROLE = "role"  # a list of entries: a role, "not" and a role, or "none"
ORDER = "order"  # of day, month and year; "dmy or mdy" if the file leaves it open
DECIMAL = "decimal"  # filled where a number reads both ways
WRITTEN = "written"  # a key that is missing as a number
UNSEXED = "unsexed"  # "total" or "rest": what a row with no sex is beside those with one

STATED, GIVEN, GUESSED = "stated", "given", "guessed"
NONE = "none"
LOST = "differed between rows"  # stands for the units of a column that was taken from its companion

FACTS = UNIT, ROLE, ORDER, DECIMAL, WRITTEN, UNSEXED
_ENDINGS = tuple(f" [{fact}]{suffix}" for fact in FACTS for suffix in ("", "_x", "_y"))


def companion_name(column: str, fact: str) -> str:
    return f"{column} [{fact}]"


def is_companion(name: str) -> bool:
    return name.endswith(_ENDINGS)


def in_our_case(name: str) -> str:
    """A companion stays one when all names are put in capitals."""
    column, bracket, fact = name.rpartition(" [")
    return column + bracket + fact.lower() if name.lower().endswith(_ENDINGS) else name


def with_origin(text: str, origin: str) -> str:
    return f"{text} ({origin})"


def split_origin(text: str, default: str) -> tuple[str, str]:
    rest, _, origin = text.removesuffix(")").rpartition(" (")
    return (rest, origin) if origin in (STATED, GIVEN, GUESSED) and rest else (text, default)
