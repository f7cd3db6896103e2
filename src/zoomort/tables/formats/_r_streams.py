"""Numbers and strings as R's serialize.c writes them, in binary or as lines of text. Bad data raise ValueError."""

import codecs
import re
import struct
from abc import ABC, abstractmethod
from collections import defaultdict
from itertools import count

import numpy as np

NA_INTEGER = -(2**31)
_STRING = 9
_WINDOW = 1 << 20
CUT_SHORT = "it ends too soon"


class Stream(ABC):
    # A string with its flags and length, found without reading that length; and the fewest bytes that one takes.
    _record: re.Pattern[bytes] | None
    _shortest: int

    def __init__(self, data: bytes, at: int) -> None:
        self.data, self.at = data, at

    @abstractmethod
    def integer(self) -> int: ...

    @abstractmethod
    def array(self, kind: str, n: int) -> np.ndarray:
        """Of NumPy's "i4", "f8" or "u1"."""

    @abstractmethod
    def text(self, size: int) -> bytes: ...

    def string(self) -> tuple[int, bytes | None]:
        """Its flags, and its bytes or None for NA."""
        flags, size = self.integer(), self.integer()
        if flags & 0xFF != _STRING:
            raise ValueError("a string is damaged")
        return flags, None if size == -1 else self.text(size)

    def strings(self, n: int) -> tuple[np.ndarray, list[tuple[int, bytes | None]]]:
        """Codes into the distinct strings. A pattern splits many at once, and only the distinct ones are parsed."""
        self.expect(n * self._shortest)
        codes, done = np.empty(n, np.int32), 0
        seen: dict[bytes, int] = defaultdict(count().__next__)
        while done < n:
            # The window cannot pass the vector's end, but may cut its own last record.
            start, width = self.at, min((n - done) * self._shortest, _WINDOW)
            records = self._record.findall(self.data, start, start + width)[:-1] if self._record else []
            if records:
                self.at += sum(map(len, records))
            else:
                self.string()
                records = [self.data[start : self.at]]
            codes[done : done + len(records)] = list(map(seen.__getitem__, records))
            done += len(records)
        return codes, [self._parsed(record) for record in seen]

    def expect(self, size: int) -> None:
        """Before any memory is taken on a length's word."""
        if not 0 <= size <= len(self.data) - self.at:
            raise ValueError(CUT_SHORT)

    def _parsed(self, record: bytes) -> tuple[int, bytes | None]:
        alone = type(self)(record, 0)
        text = alone.string()
        if alone.at != len(record):
            raise ValueError("a string is damaged")
        return text


class Binary(Stream):
    """R's usual form, XDR. A string holds no NUL, and the flags of the next start with one."""

    _record, _shortest, _order = re.compile(rb"(?s).{8}[^\0]*|.+"), 8, ">"

    def integer(self) -> int:
        return int.from_bytes(self.text(4), "big" if self._order == ">" else "little", signed=True)

    def array(self, kind: str, n: int) -> np.ndarray:
        self.expect(size := n * int(kind[1]))
        self.at += size
        return np.frombuffer(self.data, self._order + kind, n, self.at - size)

    def text(self, size: int) -> bytes:
        self.expect(size)
        self.at += size
        return self.data[self.at - size : self.at]

    def _parsed(self, record: bytes) -> tuple[int, bytes | None]:
        """A short cut, for columns in which every string differs."""
        flags, size = struct.unpack_from(self._order + "ii", record.ljust(8))
        return (flags, record[8:]) if flags & 0xFF == _STRING and size == len(record) - 8 else super()._parsed(record)


class LittleEndian(Binary):
    _record, _order = None, "<"  # type: ignore[assignment]


class Lines(Stream):
    """From `ascii = TRUE` or `NA`: one value a line."""

    _record, _shortest = re.compile(rb".*\n(?:-1\r?\n|.*\n.*\n)|(?s:.+)"), 5

    def integer(self) -> int:
        return _integer(self._line())

    def array(self, kind: str, n: int) -> np.ndarray:
        self.expect(2 * n)
        values, done = np.empty(n, kind), 0
        read = {"i4": _integer, "f8": _real, "u1": lambda line: int(line, 16)}[kind]
        while done < n:
            *lines, _ = self.data[self.at : self.at + min(2 * (n - done), _WINDOW)].split(b"\n")
            self.at += sum(map(len, lines)) + len(lines)
            lines = lines or [self._line()]
            values[done : done + len(lines)] = list(map(read, lines))
            done += len(lines)
        return values

    def text(self, size: int) -> bytes:
        text = self._line()
        if b"\\" in text:  # C's escapes
            text = re.sub(rb"\\([0-7]{1,3}|.)", _unescaped, text)
        if len(text) != size:
            raise ValueError("a string is damaged")
        return text

    def _line(self) -> bytes:
        start, self.at = self.at, self.data.find(b"\n", self.at) + 1
        if not self.at:
            raise ValueError(CUT_SHORT)
        return self.data[start : self.at - 1].removesuffix(b"\r")


def _unescaped(match: re.Match[bytes]) -> bytes:
    if match[1][:1].isdigit():
        return bytes([int(match[1], 8)])
    return codecs.decode(match[0], "unicode_escape").encode() if match[1] in b"abfnrtv" else match[1]


def _integer(line: bytes) -> int:
    return NA_INTEGER if line.startswith(b"NA") else int(line)


def _real(line: bytes) -> float:
    try:
        return float(line)
    except ValueError:
        return np.nan if line.startswith(b"NA") else float.fromhex(line.decode())
