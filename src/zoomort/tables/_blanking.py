"""Make cells missing: those with a user's code, and bad ones if asked. Keys are spared, and every cell is counted."""

from collections.abc import Callable, Sequence

import numpy as np

from .._base.arguments import Booleans
from .._base.errors import Placeholder, reading
from .._base.wording import counted, listed
from ._cells import WRITTEN, Cells
from ._given import Entry, column_of
from ._vocabulary import (
    KEYS,
    MEASUREMENTS,
    TALLIES,
    TIMES,
    as_number,
    is_design,
    key_text,
    plain,
    sensor_depth,
    squashed,
)
from .layout import Roles, bad_cells

_NEVER_BLANK = {"volume", "fraction", *TIMES}


def _roles_of(column: str, roles: Roles) -> tuple[str, ...]:
    if any(name == column for name, _, _ in roles.stage_columns) and not roles.of_column(column):
        return ("abundance",)
    return ("temperature",) if sensor_depth(column) is not None else roles.of_column(column)


def _blank(cells: Cells, column: str, rows: Booleans, roles: Sequence[str]) -> None:
    """Cells are kept as written beside a column that may yet be a key, or in which a plain blank would be refused."""
    if not roles or {"depth", "size_class", *_NEVER_BLANK} & set(roles):
        keys = cells.keys(column)
        cells.state(column, WRITTEN, np.array([key_text(value) for value in keys.values], dtype=object)[keys.codes])
    cells.blank(column, rows)


def _matching(cells: Cells, column: str, codes: Sequence[str]) -> Booleans:
    """Numbers match however they are written, and text in any case."""
    numbers = [number for code in codes if (number := as_number(code)) is not None]
    texts = {plain(code).casefold() for code in codes if as_number(code) is None}
    if cells.series(column).dtype.kind in "mM":
        return np.zeros(len(cells), dtype=bool)
    values, unread = cells.lenient_numbers(column)
    with np.errstate(over="ignore"):
        is_single = cells.series(column).dtype == np.float32
        matches = np.isin(values, np.array(numbers, dtype=np.float32 if is_single else float))
    if texts and unread.any():
        labels = cells.labels(column)
        matches |= labels.where([plain(value).casefold() in texts for value in labels.values]) & unread
    return np.asarray(matches)


def blank_codes(cells: Cells, entries: Sequence[Entry], roles: Callable[[], Roles]) -> dict[str, tuple[str, ...]]:
    """Returns the codes that hold for each column."""
    general = [entry for entry in entries if entry.within(cells) == ""]
    named = [(entry, column_of(entry, cells, roles)) for entry in entries]
    for entry in general:
        entry.used = True
    if not general and not any(column for _, column in named):
        return {}
    known, in_effect, counts = roles(), {}, {}
    for column in [name for name in cells.columns if not cells.is_repeated(name)]:
        played, codes = _roles_of(column, known), [code for entry in general for code in entry.value]
        if set(played) & set(TIMES):  # day 99 is a day
            codes = [code for code in codes if as_number(code) is None or not 0 <= (as_number(code) or 0) <= 366]
        elif (
            not set(played) & MEASUREMENTS and (set(played) & KEYS or squashed(column).endswith(("sample", "id")))
        ) or (not played and is_design(column) and "depth" not in squashed(column)):
            codes = []
        asked = [code for entry, name in named if name == column for code in entry.value]
        if codes or asked:
            in_effect[column] = tuple(dict.fromkeys(codes + asked))
        if (rows := _matching(cells, column, codes + asked) if codes or asked else np.zeros(0, dtype=bool)).any():
            cells.blank(column, rows) if asked and not set(played) & _NEVER_BLANK else _blank(
                cells, column, rows, played
            )
            counts[column] = int(rows.sum())
    if counts:
        cells.note(
            f"{cells.source}: {counted(sum(counts.values()), 'cell')} with a code for missing ({_by_column(counts)})."
        )
    zeroed = [x for x in counts if TALLIES & set(_roles_of(x, known)) and x not in [name for _, name in named]]
    if zeroed and any(as_number(code) == 0 for entry in general for code in entry.value):
        cure = reading("missing", {Placeholder("COLUMN"): ["0"]})
        cells.note(
            f"Warning: zeros in {listed(zeroed)} were taken as missing. If they are true, name the column: {cure}."
        )
    return in_effect


def blank_bad_cells(cells: Cells, roles: Roles) -> None:
    counts, first = {}, ""
    for column in [name for name in cells.columns if not cells.is_repeated(name)]:
        played = _roles_of(column, roles)
        if played == ("date",) and cells.series(column).dtype.kind not in "iufM":
            labels = cells.labels(column)
            bad = (np.isnan(labels.stamps.days).all(axis=1) & labels.stamps.filled)[
                labels.codes
            ] & cells.lenient_numbers(column)[1]
        elif played or cells.series(column).dtype.kind in "mM":
            bad = bad_cells(cells, column, played)
        else:
            values, bad = cells.lenient_numbers(column)
            bad = bad & (bad.sum() < np.isfinite(values).sum()) & (not is_design(column))
        if bad.any():
            row = int(bad.argmax())
            first = first or f"{listed([repr(cells.written(row, column))])} in row {cells.file_and_row(row)[1]}"
            counts[column] = int(bad.sum())
            _blank(cells, column, bad, played)
    if counts:
        total = counted(sum(counts.values()), "bad cell")
        cells.note(f"{cells.source}: {total} taken as missing ({_by_column(counts)}), such as {first}.")


def _by_column(counts: dict[str, int]) -> str:
    return listed(f"{n:,} in {column}" for column, n in counts.items())
