"""A result as CSV text."""

import re
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._methods._commands.invocation import printable

if TYPE_CHECKING:
    import pandas as pd

BYTES_AT_A_TIME = 1 << 20
_NEEDS_CARE = re.compile(r"^[-+=@]|[^ !#-+\--~]")  # a formula's start, a comma, a quote, or anything but plain ASCII


def _cell(value: Any) -> str:
    """A leading quote stops a spreadsheet from running a cell as a formula."""
    text = str(value)
    if not _NEEDS_CARE.search(text):
        return text
    text = printable(text)
    if isinstance(value, str) and text.startswith(("=", "+", "-", "@")) and not re.fullmatch(r"[-+][\d.]+", text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text


def _cells_of(column: "pd.Series") -> tuple[np.ndarray, list[bytes] | None]:
    """Floats, or codes and the texts that they stand for."""
    if column.dtype == float:
        return np.ascontiguousarray(column), None
    # A column of dates is printed as a whole, to show times of day on every row or on none.
    shown = column.astype(str) if column.dtype.kind in "mM" else column
    is_mixed = shown.dtype == object  # 1, 1.0 and True must not merge
    codes, distinct = (np.arange(len(shown)), shown) if is_mixed else shown.factorize()
    texts = [_cell(value).encode() for value in distinct.tolist()]
    return np.where(column.isna(), len(texts), codes).astype(np.int64, copy=False), [*texts, b""]


def write_csv(result: "pd.DataFrame", stream: IO[bytes]) -> None:
    stream.write(f"{','.join(map(_cell, result.columns))}\n".encode())
    columns = [_cells_of(column) for _, column in result.items()]
    texts = [labels for _, labels in columns]
    longest = sum(max(map(len, labels)) for labels in texts if labels)
    step = BYTES_AT_A_TIME // (longest + 256) + 1
    for start in range(0, len(result), step):
        stream.write(_core.numerics.csv_lines([cells[start : start + step] for cells, _ in columns], texts, longest))
