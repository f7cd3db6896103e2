"""Find the table in a grid of cells: its header, units rows and body."""

import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from ..._base.stages import parse_sex, parse_stage
from ..._base.wording import counted, listed, quotations
from .._cells import ROLE, STATED, UNIT, Cells, bare, with_origin
from .._vocabulary import (
    MISSING,
    SUMMARY_WORDS,
    is_unit,
    known_name,
    looks_like_value,
    names_a_transformation,
    names_a_unit,
    parse_header,
    roles_suggested,
    spellings,
    words,
)
from . import _ecotaxa, _erddap, _hobo, _toa5
from ._head import Head, names_in
from ._limits import check_shape

HEAD_ROWS, MOST_FOOTNOTES = 200, 12
TITLE = "title or footnote"

_UNIT_ROW_WORDS = re.compile(r"unitless|units?|none|text|string|counts?|number|ts|rn|smp|microns|yyyy\w*|dd|celcius")
_SUMMARY_WORDS = [*spellings(SUMMARY_WORDS), "```"]  # the fence ends a table pasted from Markdown
_STATISTICS = spellings(("sd", "se", "stdev", "std", "cv", "median", "min", "max", "n", "count"))
_PURE_NUMBERS = re.compile(r"1|1e-0?\d|0\.0*1")  # the CF conventions' units for flags, salinity and other ratios


def _filled(row: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in row if cell.strip()]


def known_names(cells: Iterable[str]) -> int:
    return sum(bool(roles_suggested(cell) or parse_header(cell)) for cell in cells if len(cell) < 200)


def find_head(rows: list[list[str]], source: str) -> Head:
    """Unless a format states it, the header is the wide row with the most names that we know."""
    if not any(map(_filled, rows)):
        raise InputError(f"{source} is empty")
    check_shape(0, max(map(len, rows)), source)
    for known_format in (_toa5, _hobo, _erddap, _ecotaxa):
        if stated := known_format.head(rows):
            return stated
    typical_width = np.median([len(cells) for row in rows[len(rows) // 2 :] if (cells := _filled(row))] or [1])
    best, header_row = (-1, -1), None
    for number, row in enumerate(rows):
        cells = _filled(row)
        if not cells or len(cells) < 0.6 * typical_width:
            continue
        known = known_names(cells)
        has_values = any(map(looks_like_value, cells))
        if has_values and header_row is not None and best[0] >= 2:
            break
        # A header may hold numbers, such as depths, but then it starts with a name that we know.
        is_candidate = not has_values or (roles_suggested(cells[0]) and (len(cells) > 2 or known > 1))
        if has_values and is_candidate:  # but a word such as "no" that starts other rows too is a value
            is_candidate = not any(other[:1] == cells[:1] and other != cells for other in map(_filled, rows))
            is_candidate &= cells[0] not in _SUMMARY_WORDS
        if header_row == number - 1 and _is_units_row(row, rows[number + 1 : number + 2]) and _repeats_a_unit(cells):
            continue  # "ind/m3" could head a column too
        if is_candidate and (known, len(cells)) > best:
            best, header_row = (known, len(cells)), number
    if header_row is None:
        raise InputError(f"{source} has no header: add a first row that names the columns")
    names = names_in(rows[header_row])
    body, title = header_row + 1, [cell for row in rows[:header_row] for cell in _filled(row)]
    if body < len(rows) and (sexed := _with_sexes(names, rows[body])):
        return Head(sexed, [], header_row, body + 1, title=title)
    while body < min(len(rows), header_row + 4) and _is_units_row(rows[body], rows[body + 1 : body + 2]):
        body += 1
    units = [cell.strip() for cell in rows[header_row + 1]] if body > header_row + 1 else []
    return Head(names, units, header_row, body, title=title)


def _repeats_a_unit(cells: Sequence[str]) -> bool:
    """As a row of units does, and a header does not."""
    return len(set(cells)) < len(cells) and all(names_a_unit(cell) for cell in cells if cells.count(cell) > 1)


def _with_sexes(names: Sequence[str], below: Sequence[str]) -> list[str]:
    """If the row below gives only the sexes, under stages that are merged over them: each with its stage."""
    if set(map(parse_sex, _filled(below))) != {"female", "male"}:
        return []
    joined, stage = [], ""
    for name, sex in zip_longest(names, below, fillvalue=""):
        stage = name or stage
        if sex.strip() and not parse_stage(stage):
            return []
        joined.append(f"{stage} {parse_sex(sex)}" if sex.strip() else name)
    return joined


def _is_units_row(row: Sequence[str], following: Sequence[Sequence[str]]) -> bool:
    cells = [cell for cell in _filled(row) if cell not in MISSING]
    if not cells:
        return set(_filled(row)) == {"-"}  # a dash for each column that has no unit
    values = [cell for cell in cells if looks_like_value(cell)]
    if not all(map(_PURE_NUMBERS.fullmatch, values)) or any(len(cell) > 1 and parse_stage(cell) for cell in cells):
        return False
    pairs = [(cell.strip(), below) for other in following for cell, below in zip(row, other, strict=False)]
    if any(len(cell) > 1 and cell in cells and names_a_unit(cell) and looks_like_value(below) for cell, below in pairs):
        return True
    if values:
        return False
    unit_like = [
        cell == "%"
        or any(is_unit(word) or _UNIT_ROW_WORDS.fullmatch(word) for word in words(cell) if word.isalpha())
        or bool(re.search(r"[/°]", cell))
        for cell in cells
    ]
    return 2 * sum(unit_like) >= len(cells)


def assemble(head: Head, body: pd.DataFrame, source: str) -> Cells:
    """Name the columns of a body of text, number its rows as a spreadsheet would, and drop what is not data."""
    notes = []
    if head.format:
        notes.append(f"{source}: read as {head.format}.")
    elif head.header_row:
        notes.append(f"{source}: the header is row {head.header_row + 1}; the rows above it were set aside.")
    if head.first_body_row > head.header_row + 1 and not head.format:
        notes.append(f"{source}: row {head.header_row + 2} holds {'units' if head.units else 'sexes'}, not data.")
    rows = np.arange(len(body)) + head.first_body_row + 1
    cells = [column for _, column in body.items()]
    names, units = ([*given, *[""] * len(cells)][: len(cells)] for given in (head.names, head.units))

    if len(cells) > len(head.names) and (extra := ~is_blank(cells[len(head.names)])).any():
        first = cells[0][~is_blank(cells[0])]
        numbered = first.tolist() == [str(n) for n in range(1, len(first) + 1)]
        # Samples numbered from 1 look just like R's row numbers, unless the names of the samples follow.
        if not numbered or (known_name(names[0]) == "sample" and not _names_each_row(cells[1], first)):
            raise InputError(
                f"{source}, row {rows[extra.argmax()]} has more cells than the header has names: "
                "name the column, or quote the cell that holds the separator"
            )
        names, units = ["", *names[:-1]], ["", *units[:-1]]  # R writes row numbers under no name
    kept = [k for k, name in enumerate(names) if name or not is_blank(cells[k]).all()]
    names, units = [names[k] or f"column {k + 1}" for k in kept], [units[k] for k in kept]
    cells = [cells[k] for k in kept]

    empty, aside = _rows_without_data(cells)
    if aside.any():
        notes.append(f"{source}: set aside {counted(aside.sum(), 'total or comment row')} ({listed(rows[aside])}).")
    sentences = (str(x.iloc[row]).strip() for row in np.flatnonzero(aside)[-HEAD_ROWS:] for x in cells)
    if said := [*head.title, *(text for text in sentences if len(words(text)) > 2 and not looks_like_value(text))]:
        notes.append(f"Nothing that the rows set aside say was applied: {quotations(said)}.")
    if (empty | aside).any():
        rows, cells = rows[~(empty | aside)], [column[~(empty | aside)] for column in cells]
    if not len(rows):
        raise InputError(f"{source} has a header but no rows of data")
    frame = pd.DataFrame(dict(enumerate(cells)), copy=False)
    frame.columns = pd.Index(names)
    table = Cells.of_file(frame, source, rows, notes)
    table.format = head.format
    if (told := next(filter(names_a_transformation, said), None)) and TITLE not in names:
        table.put(TITLE, np.full(len(table), told, dtype=object))  # so that it is accounted for, as any column is
    for name, unit in zip(names, units, strict=True):
        if names.count(name) == 1:
            _state(table, name, unit, head)
    return table


def _state(table: Cells, column: str, unit: str, head: Head) -> None:
    if names_a_unit(unit):
        table.state(column, UNIT, unit)
    if column in head.roles:
        table.state(column, ROLE, with_origin(head.roles[column], STATED))
    elif head.missing and unit != "RN" and (coded := np.isin(table.lenient_numbers(column)[0], head.missing)).any():
        table.blank(column, coded)
        table.note(f"{table.source}: {counted(coded.sum(), 'cell')} of {column!r} with the format's codes for missing.")


def _names_each_row(column: pd.Series, row_numbers: pd.Series) -> bool:
    cells = column[row_numbers.index].astype(str)
    return cells.tolist() == row_numbers.tolist() or (cells.is_unique and not any(map(looks_like_value, cells)))


def is_blank(column: pd.Series) -> np.ndarray:
    return np.asarray(column.isna() if column.dtype.kind in "if" else column == "")


def _further_summaries(labels: pd.Series, aside: np.ndarray) -> np.ndarray:
    """Beside a total or a mean: a spreadsheet's subtotals, and rows such as SD, which alone could be a station."""
    texts = labels.astype(object).map(str.strip)
    is_summary = texts.str.extract(r"^(.+) (?:Total|Average)$", expand=False).isin(texts.unique()).to_numpy(copy=True)
    for row in np.flatnonzero(texts.isin(_STATISTICS)):
        is_summary[row] = row > 0 and (aside[row - 1] or is_summary[row - 1])
    return is_summary


def _rows_without_data(cells: list[pd.Series]) -> tuple[np.ndarray, np.ndarray]:
    """Empty rows, and rows of totals or comments. Both are told by their first cell with any text."""
    n_rows = len(cells[0])
    unseen, aside = np.arange(n_rows), np.zeros(n_rows, dtype=bool)
    for position, whole in enumerate(cells):
        column = whole.iloc[unseen] if position else whole
        if column.dtype.kind in "if":
            unseen = unseen[is_blank(column)]
            continue
        # Blanks, spaces and "#" sort before "$", so few cells need a closer look.
        unseen = unseen[np.asarray((bare(column) < "$") | column.isin(_SUMMARY_WORDS).to_numpy(), dtype=bool)]
        texts = np.array([cell.strip() for cell in whole.iloc[unseen]], dtype=object)
        aside[unseen[np.isin(texts, _SUMMARY_WORDS)]] = True
        comments = unseen[np.array([text.startswith("#") for text in texts], dtype=bool)]
        for other in cells:
            comments = (
                comments[[not looks_like_value(str(cell)) for cell in other.iloc[comments]]]
                if len(comments)
                else comments
            )
        aside[comments] = True
        unseen = unseen[texts == ""]
        if not len(unseen):
            break
    if aside.any() and cells[0].dtype.kind not in "if":
        aside |= _further_summaries(cells[0], aside)
    empty = np.zeros(n_rows, dtype=bool)
    empty[unseen] = True
    return empty, aside | _footnotes(cells, empty | aside)


def _footnotes(cells: list[pd.Series], is_gap: np.ndarray) -> np.ndarray:
    """The last rows, if each has one text alone and they come after an empty row or a total."""
    n_rows, found = len(is_gap), np.zeros(len(is_gap), dtype=bool)
    gaps = np.flatnonzero(is_gap[-MOST_FOOTNOTES:]) + max(n_rows - MOST_FOOTNOTES, 0) if len(cells) > 2 else ()
    for gap in gaps:
        rows = gap + np.flatnonzero(~is_gap[gap:])
        texts = [[str(x.iloc[row]) for x in cells if not is_blank(x.iloc[row : row + 1])[0]] for row in rows]
        if all(len(each) == 1 and " " in each[0].strip() and not looks_like_value(each[0]) for each in texts):
            found[rows] = True
            break
    return found
