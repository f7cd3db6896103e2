"""Tell what a file is from its first bytes, whatever its name, and read the tables in it."""

import gzip
import io
import zipfile
import zlib
from dataclasses import dataclass

import pandas as pd

from .._errors import InputError
from . import _limits
from ._archive import read_archive
from ._grid import with_rows
from ._text import read_text
from ._workbook import check_parts, read_workbook


@dataclass(frozen=True)
class Hints:
    sheet: str | int | None
    encoding: str | None
    decimal: str | None


def read_bytes(data: bytes, source: str, hints: Hints) -> list[pd.DataFrame]:
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(_limits.MOST_BYTES + 1)
            _limits.check_bytes(len(data), f"{source}, unpacked,")
        if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return _read_zip(data, source, hints)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{source} is a damaged or locked archive ({error}); save or download it again") from None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return [read_workbook(data, source, hints.sheet, hints.decimal)]
    if hints.sheet is not None:
        raise InputError(f"{source} is not a workbook, so it has no sheet {hints.sheet!r}")
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return [_read_parquet(data, source)]
    return [read_text(data, source, hints.encoding, hints.decimal)]


def _read_zip(data: bytes, source: str, hints: Hints) -> list[pd.DataFrame]:
    """Members are read in memory, and never beyond the size that they declare."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    _limits.check_bytes(sum(member.file_size for member in archive.infolist()), f"{source}, unpacked,")
    if len(archive.infolist()) > _limits.MOST_MEMBERS:
        raise InputError(f"{source} holds more than {_limits.MOST_MEMBERS:,} files")
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()):
        check_parts(archive, source)
        return [read_workbook(data, source, hints.sheet, hints.decimal)]
    return read_archive(archive, source, hints.encoding, hints.decimal)


def _read_parquet(data: bytes, source: str) -> pd.DataFrame:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise ImportError(f"{source} is Parquet, which needs pyarrow: pip install 'zoomort[parquet]'") from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        _limits.check_shape(about.num_rows, about.num_columns, source)
        _limits.check_bytes(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)), source)
        frame = file.read().to_pandas(ignore_metadata=True)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{source} is a damaged Parquet file ({error})") from None
    if frame.empty:
        raise InputError(f"{source} has no rows of data")
    for name, column in frame.items():
        if column.dtype.kind not in "iufM":
            frame[name] = column.astype(object).map(str).where(column.notna(), "").astype(object)
    return with_rows(frame, source, pd.RangeIndex(1, len(frame) + 1).to_numpy(), [], {})
