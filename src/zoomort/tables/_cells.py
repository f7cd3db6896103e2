"""What a single cell's text can be."""

import re
from typing import Any

import numpy as np
import pandas as pd

MISSING = frozenset(["", "NA", "na", "N/A", "n/a", "#N/A", "NaN", "nan", "NAN", ".", "-", "–", "—", "NULL", "null"])

_VALUE = re.compile(r"[-+−]?[.,]?\d[\d\s.,:/'eE+TZ-]*|\d{1,2}[-\s/][A-Za-z]{3,9}[-\s/]\d{2,4}.*")


def looks_like_value(text: str) -> bool:
    """Whether a cell is a number or a date rather than a name."""
    return bool(_VALUE.fullmatch(text.strip()))


def bare(column: pd.Series) -> Any:
    """A column's values in the form that compares fastest."""
    return (
        column.array if getattr(column.dtype, "storage", "") == "pyarrow" and not column.hasnans else np.asarray(column)
    )


def codes_of(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """As `pandas.factorize`. Rows of one sample usually lie together, and comparing neighbours beats hashing."""
    if len(column) < 10_000 or getattr(column.dtype, "na_value", pd.NA) is pd.NA or column.dtype != "str":
        return pd.factorize(column)
    values = bare(column)
    starts = np.arange(len(values))
    if np.mean(values[1:1000] != values[:999]) < 0.5:
        starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
        values = values.take(starts)
    codes, distinct = pd.factorize(values)
    return np.repeat(codes, np.diff(starts, append=len(column))), pd.Index(distinct, dtype=object)
