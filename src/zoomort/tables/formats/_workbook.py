"""Excel and OpenDocument workbooks."""

import io
import re
from datetime import time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError, Placeholder, reading
from ..._base.wording import listed
from .._cells import UNIT, WRITTEN, Cells
from .._vocabulary import ELAPSED, TALLIES, parse_header, roles_suggested, squashed
from . import _limits
from ._book_parts import BookParts, Span
from ._decimals import rewrite_numbers
from ._grid import HEAD_ROWS, assemble, find_head, known_names
from ._head import Head

SHEET_READ = "Read the sheet"
_TRUE_NUMBER = "\ue000"


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(abs(cell).total_seconds()), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return cell.isoformat(timespec="seconds") if isinstance(cell, time) else str(cell)


def _are(kind: Any, cells: np.ndarray) -> np.ndarray:
    return np.asarray(np.frompyfunc(lambda cell: isinstance(cell, kind), 1, 1)(cells), dtype=bool)


def read_workbook(data: bytes, source: str, parts: BookParts, sheet: str | int | None, decimal: str | None) -> Cells:
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        name, others = _choose_sheet(book, source, sheet)
        chosen = book.get_sheet_by_name(name, load_merged_cells=not parts.ods_content)
        last_row, last_column = chosen.end or (0, 0)
        _limits.check_shape(last_row + 1, last_column + 1, source)
        rows = chosen.to_python(skip_empty_area=False)
        merged = parts.ods_merges(name) if parts.ods_content else chosen.merged_cell_ranges or []
    except (calamine.CalamineError, SyntaxError) as error:
        problem = f"{source} cannot be read as a workbook ({error}); save it again, without a password"
        raise InputError(problem) from None

    source = f"{source}#{name}" if others else source
    head = find_head([[_text(cell) for cell in row] for row in rows[:HEAD_ROWS]], source)
    body = np.empty((len(rows) - head.first_body_row, len(rows[0])), dtype=object)
    body[:] = rows[head.first_body_row :] or ""
    only_as_keys = _fill_merged(body, head, merged)
    is_text, texts = _are(str, body), np.frompyfunc(_text, 1, 1)(body)
    # Only numbers typed as text can have a decimal comma, so true numbers are marked to keep them out of it.
    typed = any(re.fullmatch(r"\s*[-+]?[\d.' \xa0]*\d[,' \xa0][\d.,]+\s*", cell) for cell in set(texts[is_text]))
    if typed:
        texts[~is_text] = [cell + _TRUE_NUMBER if "." in cell else cell for cell in texts[~is_text]]
    cells = assemble(head, pd.DataFrame(texts, dtype=object), source)
    if typed:
        rewrite_numbers(cells, False, decimal)
        frame = cells.frame
        for position in range(frame.shape[1]):
            unmarked = frame.iloc[:, position].str.removesuffix(_TRUE_NUMBER)
            frame.isetitem(position, unmarked.astype(object))  # type: ignore[arg-type]
        cells.frame = frame
    kept = cells.frame.index.to_numpy() - head.first_body_row - 1
    for position, column in enumerate(head.names):
        if not cells.is_repeated(column) and position in only_as_keys:
            cells.state(column, WRITTEN, only_as_keys[position][kept])
        if not cells.is_repeated(column) and _are(timedelta, body[kept, position]).any():
            cells.state(column, UNIT, ELAPSED)
    cells.epoch = parts.epoch
    if parts.has_errors:
        cells.note(f"Warning: the workbook {source} has errors such as #DIV/0!, which read as blank.")
    if others:
        cells.notes.insert(0, f"{SHEET_READ} {name!r}, not {listed(others)}.")
    return cells


def _fill_merged(body: np.ndarray, head: Head, merged: list[Span]) -> dict[int, np.ndarray]:
    """A site, a date or a temperature merged down its rows belongs to each of them, but a count would be multiplied.

    A number under an unknown header could be either. It is returned, by column, to serve as a key alone.
    """
    only_as_keys: dict[int, np.ndarray] = {}
    for (top, left), (bottom, right) in merged:
        rows = np.s_[top - head.first_body_row : bottom + 1 - head.first_body_row]
        if left != right or top < head.first_body_row or left >= len(head.names) or not len(body[rows]):
            continue
        value, roles = body[rows, left][0], set(roles_suggested(head.names[left]))
        if not isinstance(value, int | float) or (roles and not roles & TALLIES):
            body[rows, left] = value
        elif not roles and not parse_header(head.names[left]):
            only_as_keys.setdefault(left, np.full(len(body), "", dtype=object))[rows] = _text(value)
    return only_as_keys


def _choose_sheet(book: Any, source: str, sheet: str | int | None) -> tuple[str, list[str]]:
    """The one asked for, or else the only visible one that holds a table that we know. Numbers count the tabs."""
    sheets = [about for about in book.sheets_metadata if "WorkSheet" in str(about.typ)]
    names = [about.name for about in sheets]
    visible = [about.name for about in sheets if "Hidden" not in str(about.visible)] or names
    if sheet is not None:
        found = [name for name in names if name == sheet] or [n for n in names if squashed(n) == squashed(sheet)]
        if not found and str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
            found = [(visible if int(sheet) <= len(visible) else names)[int(sheet) - 1]]
        if len(found) != 1:
            raise InputError(f"{source} has no sheet {sheet!r}; its sheets are {listed(names)}")
    else:
        heads = {x: book.get_sheet_by_name(x, load_merged_cells=False).to_python(nrows=HEAD_ROWS) for x in names}
        filled = [name for name, rows in heads.items() if rows] or names[:1]
        tables = [name for name in filled if any(known_names(map(_text, row)) > 1 for row in heads[name])]
        found = [name for name in tables if name in visible] or tables or [n for n in filled if n in visible] or filled
        if len(found) != 1:
            cure = f"choose one with FILE#SHEET, or for the main table {reading('sheet', Placeholder('NAME'))}"
            cure += ". The main table may be several, each given as a file"
            raise InputError(f"{source} has several sheets ({listed(found)}); {cure}")
    return found[0], [name for name in names if name != found[0]]
