"""The fast way to split a large text file: quantities as numbers, and all else as text."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from .._vocabulary import MISSING, ROLES, known_name, looks_like_value, parse_header

LARGE_BYTES = 1 << 20
_QUANTITIES = {
    name for role in ("abundance", "count", "temperature", "length", "eggs", "volume") for name in ROLES[role]
}
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if int(pd.__version__.split(".")[0]) < 3 else {}


class _Joined(io.IOBase):
    """A header and a body as one stream, which saves a copy of the body."""

    def __init__(self, header: bytes, body: memoryview) -> None:
        self._parts = [memoryview(header), body]

    def read(self, size: int) -> bytes:  # type: ignore[override]
        part = 0 if self._parts[0] else 1
        taken, self._parts[part] = self._parts[part][:size], self._parts[part][size:]
        return bytes(taken)


def split_large(
    header: bytes,
    body: memoryview,
    separator: str,
    quoting: int,
    names: Sequence[str],
    first_rows: Sequence[Sequence[str]],
) -> pd.DataFrame | None:
    """None if some column did not come out as its first rows promised; the file is then read as plain text.

    pandas is several times as fast when it infers types, but an identifier such as 007 must never become a number.
    """
    dtypes, missing = {}, {}
    for k, name in enumerate(names):
        cells = [row[k] for row in first_rows if k < len(row) and row[k] not in MISSING]
        if (known_name(name) in _QUANTITIES or parse_header(name)) and all(map(looks_like_value, cells)):
            missing[str(k)] = list(MISSING)
        elif all(_could_be_converted(cell) for cell in cells):
            dtypes[str(k)] = object
    spaced = f"{separator} ".encode() in bytes(body[:65536]) or separator == " "
    options = {
        "sep": separator,
        "quoting": quoting,
        "keep_default_na": False,
        "skip_blank_lines": False,
        "skipinitialspace": spaced,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        frame: pd.DataFrame = pd.read_csv(
            _Joined(header, body), dtype=dtypes or None, na_values=missing, **options, **_EXACT
        )  # type: ignore[call-overload]
    is_ragged = frame.iloc[:, -1].hasnans  # text is NaN only in a short row, which has no last cell
    for label, column in frame.items():
        if label in missing and column.dtype.kind in "if":
            continue
        if pd.api.types.infer_dtype(column) != "string":
            return None
        if is_ragged and column.hasnans:
            frame[label] = column.fillna("")
    return frame


def _could_be_converted(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return cell.casefold() in ("true", "false")
    return True
