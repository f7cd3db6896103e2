"""The rows of several files under one header."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from ..._base.wording import listed
from .._vocabulary import as_number, names_a_unit, squashed
from . import _facts
from ._cells import Cells
from ._frames import ROW

FILE = "file"

Meanings = Callable[[Cells], Mapping[str, Sequence[object]]]


class DifferentColumns(InputError):
    """Files that are different kinds of table."""


def stack(parts: Sequence[Cells], meanings: Meanings = lambda _: {}) -> Cells:
    """Columns are joined if their names differ only in case and spacing, or else if they share one of `meanings`."""
    if len(parts) == 1:
        return parts[0]
    for part in parts:
        if part.frame.columns.has_duplicates:
            raise InputError(
                f"{part.source} has two columns {part.frame.columns[part.frame.columns.duplicated()][0]!r}"
            )
    alike = len({frozenset(map(squashed, part.columns)) for part in parts}) == 1
    names = _common_names(parts, (lambda _: {}) if alike else meanings)
    shared = set.intersection(*(set(renamed.values()) for renamed in names))
    if 2 * len(shared) < min(map(len, names)) or len(shared) < 2:
        sources = listed(part.source for part in parts)
        raise DifferentColumns(f"{sources} have different columns, so they cannot be read as one table")

    everything = list(dict.fromkeys(name for renamed in names for name in renamed.values()))
    step = 10 ** len(str(max(part.frame.index.max() for part in parts)))
    frames, notes = [], [note for part in parts for note in part.notes]
    for k, (part, renamed) in enumerate(zip(parts, names, strict=True)):
        frames.append(_renamed(part, renamed).set_axis(pd.Index(part.frame.index + k * step, name=ROW)))
        if moved := [f"{old} with {new}" for old, new in renamed.items() if squashed(old) != squashed(new)]:
            notes.append(f"{part.source}: joined {listed(moved)}.")
        if absent := [name for name in everything if name not in renamed.values()]:
            notes.append(f"{part.source} lacks {listed(absent)}: missing in its rows.")
    frame = pd.concat(frames)
    for name in frame.columns:
        if not all(name in each.columns for each in frames):
            frame[name] = frame[name].astype(object).where(frame[name].notna(), "")
    whole = Cells(frame[[*everything, *(name for name in frame.columns if name not in everything)]])
    whole.files = [(offset + k * step, file) for k, part in enumerate(parts) for offset, file in part.files]
    whole.notes, whole.format = notes, listed(dict.fromkeys(part.format for part in parts if part.format))
    return whole


def with_files(cells: Cells) -> Cells:
    """With each row's file in a column, if no other tells the files apart. They may be of different lakes."""
    if len(cells.files) < 2 or FILE in map(squashed, cells.columns):
        return cells
    offsets, names = zip(*cells.files, strict=True)
    file, whole = np.searchsorted(offsets[1:], cells.frame.index, side="right"), cells.unused()
    firsts = np.unique(file, return_index=True)[1]
    for name in (x for x in cells.columns if not cells.is_repeated(x)):
        first_cells = whole.series(name).iloc[firsts]
        is_measured = any((as_number(cell) or 0) % 1 for cell in first_cells)
        if first_cells.is_unique and not is_measured and not whole.varies_within(name, file).any():
            return cells
    whole.put(FILE, np.array(short_names(names), dtype=object)[file])
    whole.notes, whole.used = list(cells.notes), set()
    return whole


def short_names(files: Sequence[str]) -> list[str]:
    """That of each sheet, or of each file without its ending, which may be a site's. In full if two are alike,
    or if one could be taken for a count.
    """
    short = [file.partition("#")[2] or PurePath(file).stem for file in files]
    return short if len(set(short)) == len(files) and not any(map(as_number, short)) else list(files)


def _common_names(parts: Sequence[Cells], meanings: Meanings) -> list[dict[str, str]]:
    """For each part, the name of each of its columns in the whole: that of the first file to have it."""
    by_spelling: dict[str, str] = {}
    by_meaning: dict[object, str] = {}
    renamings = []
    for part in parts:
        renamed, meant = {name: by_spelling.get(squashed(name)) for name in part.columns}, meanings(part)
        if len(set(filter(None, renamed.values()))) < sum(map(bool, renamed.values())):  # such as T and t
            renamed = {name: name for name in renamed}
        for name in [name for name, common in renamed.items() if common is None]:
            same = (by_meaning.get(meaning) for meaning in meant.get(name, ()))
            renamed[name] = next((common for common in same if common and common not in renamed.values()), name)
        for name, common in renamed.items():
            by_spelling.setdefault(squashed(name), common or name)
            by_meaning = dict.fromkeys(meant.get(name, ()), common or name) | by_meaning
        renamings.append({name: common or name for name, common in renamed.items()})
    return renamings


def _renamed(part: Cells, names: Mapping[str, str]) -> pd.DataFrame:
    """A column that takes another's name must not take the unit in that name."""
    renames = dict(names)
    for old, new in names.items():
        differs = old.casefold().split() != new.casefold().split() and (names_a_unit(old) or names_a_unit(new))
        if differs and not part.companion(old, _facts.UNIT):
            part.state(old, _facts.UNIT, _facts.with_origin(old, _facts.GUESSED))
        for companion in part.with_companions([old])[1:]:
            renames[companion] = new + companion.removeprefix(old)
    return part.frame.rename(columns=renames)
