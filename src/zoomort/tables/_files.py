"""From files to one table of text."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from .._arguments import choice
from .._errors import InputError
from . import _darwin_core, _limits
from ._containers import Hints, read_bytes
from ._dates import DATE_ORDERS
from ._names import ROLES, listed, squashed
from ._selection import blank_out, select
from ._table import Table

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]


def read_table(
    files: Source | Iterable[Source],
    *,
    sheet: str | int | None = None,
    where: Mapping[str, Any] | None = None,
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
    files
        Paths or open files: text, workbooks, Parquet, or zip or gzip archives. "-" is standard input.
    sheet
        A workbook's sheet, by name or by number from 1. A path may also end in #SHEET.
    where
        Keep the rows in which each column has this value, or one of these. "year" and "month" come from the date.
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
    columns = {"duration" if role == "development_time" else role: name for role, name in (columns or {}).items()}
    if unknown := set(columns) - set(ROLES):
        raise InputError(f"unknown role {listed(unknown)} for a column; the roles are {', '.join(ROLES)}")
    sources: list[Any] = [files] if isinstance(files, str | os.PathLike) or hasattr(files, "read") else list(files)
    if not sources:
        raise InputError("files is empty: give at least one file")
    paths = [Path(source) for source in sources if not hasattr(source, "read")]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a file is given twice, which would count its samples twice")
    short_names = len({path.name for path in paths}) == len(paths)
    frames = []
    for source in sources:
        data, name, own_sheet = _load(source, short_names)
        frames += read_bytes(data, name, Hints(own_sheet or sheet, encoding, decimal))
    if not frames:
        raise InputError("the archive has no rows of data")
    codes = [missing] if isinstance(missing, str | int | float) else list(missing)
    for frame in frames if codes else ():
        blank_out(frame, codes)
    table = _combine(frames)
    roles = {role: Table(table).column(name) for role, name in columns.items()}
    table.attrs |= {"date_order": date_order, "roles": table.attrs.get("roles", {}) | roles}
    return select(table, where) if where else table


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """A file and a sheet from book.xlsx#Sheet2, unless a file has that whole name."""
    name, mark, sheet = path.name.partition("#")
    return (path.with_name(name), sheet) if name and mark and not path.exists() else (path, None)


def _load(source: Any, short_name: bool) -> tuple[bytes, str, str | None]:
    if hasattr(source, "read") or os.fspath(source) == "-":
        stream = source if hasattr(source, "read") else sys.stdin.buffer
        name, sheet = "the open file" if stream is source else "standard input", None
        data = _read_within_limit(stream, name)
    else:
        path, sheet = split_sheet(Path(source))
        name = path.name if short_name else str(path)
        _limits.check_bytes(path.stat().st_size, name)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else _read_within_limit(file, name)
    return data, name, sheet


def _read_within_limit(stream: IO[Any], name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 22):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        size += len(chunks[-1])
        _limits.check_bytes(size, name)
    return b"".join(chunks)


def _combine(frames: list[pd.DataFrame]) -> pd.DataFrame:
    kinds = [_darwin_core.kind_of(frame) for frame in frames]
    if "occurrence" not in kinds or len(set(kinds)) == 1:
        return _stack(frames)
    parts: dict[str, list[pd.DataFrame]] = {}
    for kind, frame in zip(kinds, frames, strict=True):
        if kind is None:
            raise InputError(f"{frame.index[0][0]} is no Darwin Core event, occurrence or measurement file")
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
            raise InputError(f"{frame.index[0][0]} has two columns {frame.columns[frame.columns.duplicated()][0]!r}")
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
        raise InputError(f"{names} have different columns, so they cannot be read as one table")
    table = pd.concat(frames)
    for frame in frames:
        if absent := [name for name in table.columns if name not in frame.columns]:
            notes.append(f"{frame.index[0][0]} lacks {listed(absent)}: missing in its rows.")
    if len(shared) < table.shape[1]:
        table = table.astype(object).fillna("")
    table.attrs = {"notes": notes, "units": attrs["units"], "ambiguous": attrs["ambiguous"]}
    return table
