"""Unpack in small steps, so that memory follows what a file holds and not what it may hold."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from typing import Any

from ..._base.errors import InputError
from . import _limits

_STEP = 1 << 18
_OPENERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,  # with a block's mark, as text too may start with BZh
    b"\xfd7zXZ\0": lzma.open,
}
_ZSTD = b"\x28\xb5\x2f\xfd"
DAMAGE = zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, NotImplementedError, RuntimeError


def damaged(source: str, error: Exception) -> InputError:
    return InputError(f"{source} is a damaged or locked archive ({error}); save or download it again")


def unpacked(data: bytes, source: str) -> bytes:
    """What a gzip, bzip2 or xz file holds. Any other is returned as it is."""
    if data.startswith(_ZSTD):
        raise InputError(
            f"{source} is compressed with zstd, which zoomort does not read. Unpack it, or save it again with gzip, "
            'bzip2 or xz; in R, saveRDS(readRDS(FILE), FILE, compress = "gzip")'
        )
    for start, opener in _OPENERS.items():
        if re.match(start, data):
            try:
                return _drain(opener(io.BytesIO(data)), source)
            except DAMAGE as error:
                raise damaged(source, error) from None
    return data


def member(archive: zipfile.ZipFile, name: str) -> bytes:
    """`ZipFile.read` inflates all that is there before it cuts a member to its declared size."""
    return _drain(archive.open(name), name)


def _drain(stream: Any, source: str) -> bytes:
    whole = io.BytesIO()
    with stream:
        while step := stream.read(_STEP):
            whole.write(step)
            _limits.check_bytes(whole.tell(), f"{source}, unpacked,")
    return whole.getvalue()
