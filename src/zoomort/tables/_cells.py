"""What a single cell's text can be."""

import re

MISSING = frozenset(["", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", ".", "-", "–", "—", "NULL", "null"])

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/'eE+TZ-]*|\d{1,2}[-\s/][A-Za-z]{3,9}[-\s/]\d{2,4}.*")


def looks_like_value(text: str) -> bool:
    """Whether a cell is a number or a date rather than a name."""
    return bool(_VALUE.fullmatch(text.strip()))
