"""The words of a header or a cell, whatever their case, punctuation and units."""

import re
import unicodedata
from functools import lru_cache

MISSING = frozenset(["", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", ".", "-", "–", "—", "NULL", "null"])
SUMMARY_WORDS = ("total", "totals", "subtotal", "grand total", "sum", "mean", "means", "average")
BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/'eE+TZ-]*|\d{1,2}[-\s/][A-Za-z]{3,9}[-\s/]\d{2,4}.*")
_LEADING_NUMBER, _DIGITS = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+$)?"), re.compile(r"(\d+)")
_UNIT = re.compile(
    r"((inds?|abund?)?(per)?|(n|no|nr|num)per)(10+)?(m2|m3|l|ml|dm3|cm3|lit(er|re)s?)|(10+)?m|"
    r"[123]|10+|per|in|ind|inds|indiv|individuals|animals|no|nr|num|n|"
    r"mm|um|μm|cm|c|f|deg|degc|degf|degrees?|celsius|fahrenheit|kelvin|d|days?|h|hours?|utc|local|db|dbar|bar|kpa|ft|feet|"
    r"lit(er|re)s?|met(er|re)s?|cubic|cubed|square|squared|avg"
)


def plain(text: object) -> str:
    return unicodedata.normalize("NFKC", str(text)).strip()


def words(text: object) -> list[str]:
    return list(_words(str(text)))


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", plain(text).casefold()))


def spaced_words(header: str) -> list[str]:
    """As `words`, also parting those of camelCase."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))


def squashed(text: object) -> str:
    return "".join(_words(str(text)))


def is_unit(word: str) -> bool:
    return bool(_UNIT.fullmatch(word))


def looks_like_value(text: str) -> bool:
    """Whether a cell is a number or a date rather than a name."""
    return bool(_VALUE.fullmatch(text.strip()))


def as_number(cell: object) -> float | None:
    try:
        number = float(cell.replace("−", "-") if isinstance(cell, str) else cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None
    return number if number == number else None


def as_fraction(cell: object) -> float | None:
    """A split such as 1/4 or 1:4."""
    match = re.fullmatch(r"([1-9]\d*) ?(?:/|(?<=^1):|(?<=^1 ):) ?([1-9]\d*)", str(cell))
    return int(match[1]) / int(match[2]) if match else None


def says_absent(cell: object) -> bool:
    return squashed(cell) in ("absent", "notdetected")


def key_text(value: object) -> str:
    """A key as text: 007 and 7 differ, but the numbers 7 and 7.0 are both "7"."""
    if isinstance(value, float):
        return "" if value != value else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)


def natural_order(value: object) -> tuple[object, ...]:
    """Numbers by size, S2 before S10, and blanks last."""
    text = key_text(value)
    leading, parts = _LEADING_NUMBER.match(text), _DIGITS.split(text.casefold())
    parts[1::2] = [digits.zfill(20) for digits in parts[1::2]]
    return not text, not leading, float(leading[0]) if leading else 0, "".join(parts), text


def spellings(phrases: tuple[str, ...]) -> list[str]:
    """Each phrase as a person might type it in a cell of its own."""
    cases = str.lower, str.upper, str.title, str.capitalize
    return [case(phrase) + ending for phrase in phrases for case in cases for ending in ("", ":", " ")]


@lru_cache(maxsize=4096)
def readings(header: str) -> tuple[str, ...]:
    """The header without its brackets, and then with more and more trailing units taken off."""
    header = re.sub(r"(?i)^no\. ?(?=eggs)", "number of ", header)  # which "no eggs" is not
    parts = words(re.sub(r"(?i)(gmt|utc) ?[-+][\d:]+", " ", BRACKETS.sub(" ", plain(header))))
    forms = ["".join(parts)]
    while len(parts) > 1 and is_unit(parts.pop()):
        forms.append("".join(parts))
    return tuple(forms)
