"""A result as CSV text."""

import re
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ._terminal import printable

if TYPE_CHECKING:
    import pandas as pd

ROWS_AT_A_TIME = 4096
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


def _texts_of(column: "pd.Series") -> Callable[[slice], list[str]]:
    if column.dtype == float:
        numbers = column.to_numpy()
        return lambda rows: _core.numerics.float_texts(numbers[rows])
    # A column of dates is printed as a whole, to show times of day on every row or on none.
    shown = column.astype(str) if column.dtype.kind in "mM" else column
    is_mixed = shown.dtype == object  # 1, 1.0 and True must not merge
    codes, distinct = (np.arange(len(shown)), shown) if is_mixed else shown.factorize()
    texts = np.array([*map(_cell, distinct.tolist()), ""], dtype=object)[np.where(column.isna(), -1, codes)]
    return lambda rows: texts[rows].tolist()


def write_csv(result: "pd.DataFrame", stream: IO[bytes]) -> None:
    stream.write(f"{','.join(map(_cell, result.columns))}\n".encode())
    columns = [_texts_of(column) for _, column in result.items()]
    for start in range(0, len(result), ROWS_AT_A_TIME):
        cells = [texts(slice(start, start + ROWS_AT_A_TIME)) for texts in columns]
        stream.write("\n".join([*map(",".join, zip(*cells, strict=True)), ""]).encode())
