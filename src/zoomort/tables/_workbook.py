"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from datetime import time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from . import _limits
from ._decimals import rewrite_numbers
from ._grid import HEAD_ROWS, assemble, find_head, known_names
from ._names import listed, squashed

_TRUE_NUMBER = "\ue000"


def check_parts(archive: zipfile.ZipFile, source: str) -> None:
    """Refuse entities, and sheets so vast that reading them would fill the memory."""
    for name in archive.namelist():
        part = archive.read(name)  # this also proves the sizes that the archive declares
        if name.endswith((".xml", ".rels")) and b"<!ENTITY" in part.replace(b"\0", b""):
            raise InputError(f"{source} declares XML entities, which are never expanded; save it again")
        if name.startswith("xl/worksheets/"):
            # A cell that closes at once is only formatted, and takes no room.
            cells = re.findall(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>', part)
            last = max((letters for letters, _ in cells), key=lambda text: (len(text), text), default=b"")
            rows = max((int(number) for _, number in cells), default=0)
            _limits.check_shape(rows, sum((letter - 64) * 26**k for k, letter in enumerate(reversed(last))), source)


def _has_error_cells(data: bytes) -> bool:
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/") or name == "content.xml"]
        return any(re.search(rb' t="e"|value-type="error"', archive.read(name)) for name in sheets)


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, timedelta):
        return str(cell)
    return cell.isoformat(timespec="seconds") if isinstance(cell, time) else str(cell)


def read_workbook(data: bytes, source: str, sheet: str | int | None, decimal: str | None) -> pd.DataFrame:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        name, others = _choose_sheet(book, source, sheet)
        chosen = book.get_sheet_by_name(name)
        last_row, last_column = chosen.end or (0, 0)
        _limits.check_shape(last_row + 1, last_column + 1, source)
        rows, merged = chosen.to_python(skip_empty_area=False), chosen.merged_cell_ranges or []
    except calamine.CalamineError as error:
        raise InputError(
            f"{source} cannot be read as a workbook ({error}); save it again, without a password"
        ) from None

    source = f"{source} ({name})" if others else source
    head = find_head([[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]], source)
    body = np.empty((len(rows) - head.first_body_row, len(rows[0])), dtype=object)
    body[:] = rows[head.first_body_row :] or ""
    for (top, left), (bottom, right) in merged:
        # A site or date merged down its rows belongs to each of them. A count would be multiplied.
        block = body[max(top - head.first_body_row, 0) : max(bottom + 1 - head.first_body_row, 0), left : right + 1]
        if left == right and top >= head.first_body_row and block.size and not isinstance(block[0, 0], int | float):
            block[:] = block[0, 0]
    is_text = np.frompyfunc(lambda cell: isinstance(cell, str), 1, 1)(body).astype(bool)
    cells = np.frompyfunc(_text, 1, 1)(body)
    # Only numbers typed as text can have a decimal comma, so true numbers are marked to keep them out of it.
    typed = any(re.fullmatch(r"\s*[-+]?[\d.' \xa0]*\d[,' \xa0][\d.,]+\s*", cell) for cell in set(cells[is_text]))
    if typed:
        cells[~is_text] = [cell + _TRUE_NUMBER if "." in cell else cell for cell in cells[~is_text]]
    frame = assemble(head, pd.DataFrame(cells, dtype=object), source)
    if typed:
        rewrite_numbers(frame, False, decimal, source)
        for position in range(frame.shape[1]):
            frame.isetitem(position, frame.iloc[:, position].str.removesuffix(_TRUE_NUMBER).to_numpy(dtype=object))
    if _has_error_cells(data):
        frame.attrs["notes"].append(f"Warning: the workbook {source} has errors such as #DIV/0!, which read as blank.")
    if others:
        frame.attrs["notes"].insert(0, f"Read the sheet {name!r}, not {listed(others)} (--sheet).")
    return frame


def _choose_sheet(book: Any, source: str, sheet: str | int | None) -> tuple[str, list[str]]:
    """The one asked for, by name or by number from 1, or else the only one that holds a table that we know."""
    names = [about.name for about in book.sheets_metadata if "WorkSheet" in str(about.typ)]
    if sheet is not None:
        found = [name for name in names if name == sheet] or [
            name for name in names if squashed(name) == squashed(sheet)
        ]
        if not found and str(sheet).isdigit() and 1 <= int(sheet) <= len(names):
            found = [names[int(sheet) - 1]]
        if len(found) != 1:
            raise InputError(f"{source} has no sheet {sheet!r}; its sheets are {listed(names)}")
    else:
        heads = {name: book.get_sheet_by_name(name).to_python(nrows=HEAD_ROWS) for name in names}
        filled = [name for name, rows in heads.items() if rows] or names[:1]
        found = [name for name in filled if any(known_names(map(_text, row)) > 1 for row in heads[name])] or filled
        if len(found) != 1:
            raise InputError(f"{source} has several sheets ({listed(found)}); choose one with --sheet or FILE#SHEET")
    return found[0], [name for name in names if name != found[0]]
