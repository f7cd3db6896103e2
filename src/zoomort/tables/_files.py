"""From files to one table of text."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._arguments import choice
from . import _darwin_core
from ._dates import DATE_ORDERS
from ._names import ROLES, listed, squashed
from ._table import Table
from ._text import read_text

Source: TypeAlias = str | os.PathLike[str]


def read_table(
    files: Source | Iterable[Source],
    *,
    columns: Mapping[str, str] | None = None,
    missing: Iterable[str | float] = (),
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read one or more files into a table for `tidy_stages` or any `survey` function.

    Files with the same columns are stacked, and the files of a Darwin Core data set are joined, in any order.
    Cells stay text, so that nothing is converted before its meaning is known. The index holds each row's file
    and row number, for messages.

    Parameters
    ----------
    columns
        Columns by role, such as {"abundance": "ind_m2"}, where their names are not recognised.
    missing
        Codes for a missing value, beyond blank, NA, NaN, "." and "-".
    date_order
        "dmy", "mdy" or "ymd", for dates that cannot settle it themselves.
    decimal
        "." or ",", for numbers that cannot settle it themselves.
    encoding
        The encoding of text that is not Unicode, such as "cp1250".
    """
    choice("date_order", date_order, (*DATE_ORDERS, None))
    choice("decimal", decimal, (".", ",", None))
    paths = [Path(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not paths:
        raise ValueError("files is empty: give at least one file")
    if len({path.resolve() for path in paths}) < len(paths):
        raise ValueError("a file is given twice, which would count its samples twice")
    short_names_differ = len({path.name for path in paths}) == len(paths)
    frames = [
        read_text(path.read_bytes(), path.name if short_names_differ else str(path), encoding, decimal)
        for path in paths
    ]
    codes = [missing] if isinstance(missing, str | int | float) else list(missing)
    for frame in frames if codes else ():
        _blank_out(frame, codes)
    table = _combine(frames)
    if unknown := set(columns or ()) - set(ROLES):
        raise ValueError(f"unknown role {listed(unknown)} for a column; the roles are {', '.join(ROLES)}")
    roles = {role: Table(table).column(name) for role, name in (columns or {}).items()}
    table.attrs |= {"date_order": date_order, "roles": roles}
    return table


def _blank_out(frame: pd.DataFrame, codes: Sequence[str | float]) -> None:
    """A numeric code matches however it is written: -9 is also -9.00."""
    texts = [str(code).strip() for code in codes]
    numbers = pd.to_numeric(pd.Series(texts), errors="coerce").dropna()
    for position in range(frame.shape[1]):
        index, cells = pd.factorize(frame.iloc[:, position].to_numpy())
        trimmed = pd.Series([cell.strip() for cell in cells], dtype=object)
        is_code = trimmed.isin(texts) | pd.to_numeric(trimmed, errors="coerce").isin(numbers)
        if is_code.any():
            blanked = pd.Series(np.where(is_code, "", cells)[index], index=frame.index, dtype=object)
            frame.isetitem(position, blanked)  # type: ignore[arg-type]


def _combine(frames: list[pd.DataFrame]) -> pd.DataFrame:
    kinds = [_darwin_core.kind_of(frame) for frame in frames]
    if "occurrence" not in kinds or len(set(kinds)) == 1:
        return _stack(frames)
    parts: dict[str, list[pd.DataFrame]] = {}
    for kind, frame in zip(kinds, frames, strict=True):
        if kind is None:
            raise ValueError(f"{frame.index[0][0]} is no Darwin Core event, occurrence or measurement file")
        parts.setdefault(kind, []).append(frame)
    return _darwin_core.join({kind: _stack(found) for kind, found in parts.items()})


def _stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """Rows of several files under one header. Case and spacing of the names may differ."""
    if len(frames) == 1:
        return frames[0]
    spelling: dict[str, str] = {}
    attrs: dict[str, dict[str, str]] = {"units": {}, "ambiguous": {}}
    notes: list[str] = []
    for frame in frames:
        if frame.columns.has_duplicates:
            raise ValueError(f"{frame.index[0][0]} has two columns {frame.columns[frame.columns.duplicated()][0]!r}")
        own = {name: spelling.get(squashed(name), name) for name in frame.columns}
        spelling |= {squashed(name): name for name in own.values()}
        frame.columns = pd.Index(list(own.values()))
        notes += frame.attrs["notes"]
        for key, by_column in attrs.items():
            by_column |= {own[name]: text for name, text in frame.attrs.get(key, {}).items()}
        frame.attrs = {}
    shared = set.intersection(*(set(frame.columns) for frame in frames))
    if 2 * len(shared) < min(frame.shape[1] for frame in frames) or len(shared) < 2:
        names = listed(frame.index[0][0] for frame in frames)
        raise ValueError(f"{names} have different columns, so they cannot be read as one table")
    table = pd.concat(frames)
    for frame in frames:
        if absent := [name for name in table.columns if name not in frame.columns]:
            notes.append(f"{frame.index[0][0]} lacks {listed(absent)}: missing in its rows.")
    if len(shared) < table.shape[1]:
        table = table.fillna("").astype(object)
    table.attrs = {"notes": notes, "units": attrs["units"], "ambiguous": attrs["ambiguous"]}
    return table
