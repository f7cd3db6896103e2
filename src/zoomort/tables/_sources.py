"""From paths, open files and DataFrames to cells."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from .._base.errors import InputError, InputTypeError
from ._cells import Cells, is_foreign_table
from .formats import SHEET_READ, Hints, check_bytes, joined, read_bytes

Source: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
Sources: TypeAlias = Source | Iterable[Source] | pd.DataFrame


def read_cells(files: Sources, hints: Hints) -> list[Cells]:
    """One for each file, but one for all the files of a Darwin Core data set."""
    if is_foreign_table(files) or hasattr(files, "columns"):
        return [Cells(files)]
    if isinstance(files, Mapping):
        raise InputTypeError("files must be paths, open files or one DataFrame, not a dict")
    is_one = isinstance(files, str | os.PathLike) or not isinstance(files, Iterable) or hasattr(files, "read")
    sources: list[Any] = [files] if is_one else list(files)  # type: ignore[arg-type]
    if not sources:
        raise InputError("files is empty: give at least one file")
    if wrong := [x for x in sources if not isinstance(x, str | os.PathLike) and not hasattr(x, "read")]:
        raise InputTypeError(f"files must be paths, open files or one DataFrame, not {type(wrong[0]).__name__}")
    paths = [Path(source) for source in sources if not hasattr(source, "read")]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("a file is given twice, which would count its samples twice")
    short_names = len({path.name for path in paths}) == len(paths)
    tables = []
    for source in sources:
        data, name, own_sheet = _load(source, short_names)
        tables += read_bytes(data, name, replace(hints, sheet=own_sheet or hints.sheet))
    if not tables:
        raise InputError("the archive has no rows of data")
    if sum("#" in x.source for x in tables) > 1:  # the other sheets may have been read too
        for cells in tables:
            cells.notes = [note for note in cells.notes if not note.startswith(SHEET_READ)]
    return joined(tables)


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
        check_bytes(path.stat().st_size, name)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else _read_within_limit(file, name)
    return data, name, sheet


def _read_within_limit(stream: IO[Any], name: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(1 << 22):
        chunks.append(chunk.encode() if isinstance(chunk, str) else chunk)
        size += len(chunks[-1])
        check_bytes(size, name)
    return b"".join(chunks)
