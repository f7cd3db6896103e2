"""Find the table in a grid of cells: its header, units rows and body."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._cells import MISSING, looks_like_value
from ._names import counted, is_unit, known_name, listed, words
from ._stage_names import parse_header, parse_stage

HEAD_ROWS = 200
MOST_COLUMNS = 5000

_UNIT_ROW_WORDS = re.compile(r"unitless|units?|none|text|string|counts?|number|ts|rn|smp|microns|yyyy\w*|dd|celcius")
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sums?|means?|averages?)\s*:?", re.IGNORECASE)


@dataclass(frozen=True)
class Head:
    """`header_row` and `first_body_row` count from zero."""

    names: list[str]
    units: list[str]
    header_row: int
    first_body_row: int


def _filled(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def find_head(rows: Sequence[Sequence[str]], source: str) -> Head:
    """The header is the wide row with the most names that we know; any title lies above it."""
    if not any(map(_filled, rows)):
        raise ValueError(f"{source} is empty")
    if max(map(len, rows)) > MOST_COLUMNS:
        raise ValueError(f"{source} has more than {MOST_COLUMNS:,} columns; keep only those that are needed")
    typical_width = np.median([len(cells) for row in rows[len(rows) // 2 :] if (cells := _filled(row))] or [1])
    best, header_row = (-1, -1), None
    for number, row in enumerate(rows):
        cells = _filled(row)
        if not cells or len(cells) < 0.6 * typical_width:
            continue
        known = sum(bool(known_name(cell) or parse_header(cell)) for cell in cells)
        has_values = any(map(looks_like_value, cells))
        if has_values and header_row is not None and best[0] >= 2:
            break
        # A header may hold numbers, such as depths, but then it starts with a name that we know.
        is_candidate = not has_values or (known_name(cells[0]) and (len(cells) > 2 or known > 1))
        if is_candidate and (known, len(cells)) > best:
            best, header_row = (known, len(cells)), number
    if header_row is None:
        raise ValueError(f"{source} has no header: add a first row that names the columns")
    names = [" ".join(cell.split()) for cell in rows[header_row]]
    body = header_row + 1
    while body < min(len(rows), header_row + 4) and _is_units_row(rows[body]):
        body += 1
    units = [cell.strip() for cell in rows[header_row + 1]] if body > header_row + 1 else []
    return Head(names, units, header_row, body)


def _is_units_row(row: Sequence[str]) -> bool:
    cells = [cell for cell in _filled(row) if cell not in MISSING]
    if not cells:
        return set(_filled(row)) == {"-"}  # a dash for each column that has no unit
    if any(looks_like_value(cell) or (len(cell) > 1 and parse_stage(cell)) for cell in cells):
        return False
    unit_like = [
        cell == "%"
        or any(is_unit(word) or _UNIT_ROW_WORDS.fullmatch(word) for word in words(cell) if word.isalpha())
        or bool(re.search(r"[/°]", cell))
        for cell in cells
    ]
    return 2 * sum(unit_like) >= len(cells)


def assemble(head: Head, body: pd.DataFrame, source: str) -> pd.DataFrame:
    """Name the columns of a body of text, number its rows as a spreadsheet would, and drop what is not data."""
    notes = []
    if head.header_row:
        notes.append(f"{source}: the header is row {head.header_row + 1}; the rows above it were set aside.")
    if head.units:
        notes.append(f"{source}: row {head.header_row + 2} holds units, not data.")
    rows = np.arange(len(body)) + head.first_body_row + 1
    cells = [body[column].to_numpy(dtype=object) for column in body.columns]
    names, units = ([*given, *[""] * len(cells)][: len(cells)] for given in (head.names, head.units))

    if len(cells) > len(head.names) and (cells[len(head.names)] != "").any():
        extra = cells[len(head.names)] != ""
        first = cells[0][cells[0] != ""]
        if first.tolist() != [str(n) for n in range(1, len(first) + 1)] or known_name(names[0]) == "sample":
            raise ValueError(
                f"{source}, row {rows[extra.argmax()]} has more cells than the header has names: "
                "name the column, or quote the cell that holds the separator"
            )
        names, units = ["", *names[:-1]], ["", *units[:-1]]  # R writes row numbers under no name
    kept = [k for k, name in enumerate(names) if name or (cells[k] != "").any()]
    names, units = [names[k] or f"column {k + 1}" for k in kept], [units[k] for k in kept]
    cells = [cells[k] for k in kept]

    empty, aside = _rows_without_data(cells)
    if aside.any():
        notes.append(f"{source}: set aside {counted(aside.sum(), 'total or comment row')} ({listed(rows[aside])}).")
    if (empty | aside).any():
        rows, cells = rows[~(empty | aside)], [column[~(empty | aside)] for column in cells]
    if not len(rows):
        raise ValueError(f"{source} has a header but no rows of data")
    index = pd.MultiIndex(
        levels=[[source], pd.RangeIndex(rows[-1] + 1)],  # type: ignore[list-item]
        codes=[np.zeros(len(rows), dtype=np.int8), rows],  # type: ignore[list-item]
        names=["source file", "source row"],
        verify_integrity=False,
    )
    frame = pd.DataFrame(dict(enumerate(cells)), index=index, dtype=object, copy=False)
    frame.columns = pd.Index(names)
    frame.attrs = {"notes": notes, "units": {name: unit for name, unit in zip(names, units, strict=True) if unit}}
    return frame


def _rows_without_data(cells: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """Empty rows, and rows of totals or comments. Both are told by their first cell with any text."""
    n_rows = len(cells[0])
    unseen, aside = np.arange(n_rows), np.zeros(n_rows, dtype=bool)
    for position, column in enumerate(cells):
        if not len(unseen):
            break
        codes, distinct = pd.factorize(column[unseen] if position else column)
        texts = [text.strip() for text in distinct]
        summary = [text[:1] in "TtSsMmAaGg" and bool(_SUMMARY.fullmatch(text)) for text in texts]
        aside[unseen[np.array(summary)[codes]]] = True
        comments = unseen[np.array([text.startswith("#") for text in texts])[codes]]
        aside[comments] = [not any(looks_like_value(other[row]) for other in cells) for row in comments]
        unseen = unseen[np.array([not text for text in texts])[codes]]
    empty = np.zeros(n_rows, dtype=bool)
    empty[unseen] = True
    return empty, aside
