"""R's serialization, versions 2 and 3, as a tree of objects. Code is stepped over, and none is ever run."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base.errors import InputError, reading
from . import _limits
from ._r_streams import NA_INTEGER, Binary, Lines, LittleEndian, Stream

# R's numbers for its types, and for the marks that only its files have.
_SYMBOL, PAIRS, _ENVIRONMENT, LOGICAL, INTEGER, REAL, _COMPLEX, TEXT, LIST = 1, 2, 4, 10, 13, 14, 15, 16, 19
_EXPRESSIONS, _BYTE_CODE, _POINTER, _WEAK, _RAW, _S4, _ALTREP, _NULL, _REFERENCE = 20, 21, 22, 23, 24, 25, 238, 254, 255
_CALL, _STRING, _SHARED_AGAIN, _SHARED = 6, 9, 243, 244
_LINKED = {PAIRS, 3, 5, _CALL, 17}  # also closures, promises and dots
_PRIMITIVES = {7, 8}
_CONSTANTS = {241, 242, 250, 251, 252, 253, _NULL}
_NAMED = {247, 248, 249}  # hooks, packages and namespaces
_WITH_ATTRIBUTES = {239, 240}  # cells within byte code
_ARRAYS = {LOGICAL: "i4", INTEGER: "i4", REAL: "f8", _RAW: "u1"}
_HAS_ATTRIBUTES, _HAS_TAG, _LATIN_1, _UTF_8 = 1 << 9, 1 << 10, 1 << 14, 1 << 15


@dataclass
class RObject:
    """`values` are an array, or a list of objects. Text has "" for NA."""

    kind: int
    values: Any = ()
    attributes: dict[str, "RObject"] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)  # the names in a pairlist

    def get(self, attribute: str) -> list[Any]:
        return list(self.attributes[attribute].plain().values) if attribute in self.attributes else []

    def named(self) -> list[tuple[str, "RObject"]]:
        """The members of a list or a pairlist."""
        members = self.plain().values
        return list(zip(self.tags or self.get("names") or [""] * len(members), members, strict=True))

    def plain(self) -> "RObject":
        """With a compact (ALTREP) form written out. That waits until it is needed, as 1:1e12 takes a few bytes."""
        if self.kind != _ALTREP:
            return self
        (form, package), state = (x.values for x in self.values[0].values[:2]), self.values[1]
        if form in ("compact_intseq", "compact_realseq"):
            n, first, step = map(int, state.values)
            _limits.check_shape(n, 1, "a sequence in it")
            kind = INTEGER if form == "compact_intseq" else REAL
            return RObject(kind, (first + step * np.arange(n)).astype(_ARRAYS[kind]), self.attributes)
        if form == "deferred_string":
            numbers = state.values[0].plain()
            distinct, codes = np.unique(numbers.values, return_inverse=True)
            na = NA_INTEGER if numbers.kind == INTEGER else None
            scipen = int(state.values[1].values[0])
            texts = ["" if x != x or x == na else _as_character(x, scipen) for x in distinct.tolist()]
            return RObject(TEXT, np.array(texts, dtype=object)[codes], self.attributes)
        if form.startswith("wrap_") or package == "arrow":
            inner = (state if package == "arrow" else state.values[0]).plain()
            return RObject(inner.kind, inner.values, self.attributes)
        raise ValueError(f"only the package {package} can read its {form}")


def _as_character(number: float, scipen: int) -> str:
    """R shows 15 significant digits, in the fixed form unless the scientific one is over `scipen` shorter."""
    if isinstance(number, int) or np.isinf(number):
        return str(number).replace("inf", "Inf")
    scientific = np.format_float_scientific(number, 14, unique=False, trim="-", exp_digits=2).replace(".e", "e")
    mantissa, _, exponent = scientific.partition("e")
    fixed = f"{number + 0:.{max(len(mantissa.partition('.')[2]) - int(exponent), 0)}f}"
    return fixed if len(fixed) <= len(scientific) + scipen else scientific


class Parser:
    """`guessed` says whether some text fitted no encoding that the file states."""

    def __init__(self, data: bytes, encoding: str | None) -> None:
        start = data.index(b"\n") + 1 if data.startswith(b"RD") else 0
        form = {b"X": Binary, b"B": LittleEndian, b"A": Lines}.get(data[start : start + 1])
        if form is None:
            raise ValueError("its format is from before R 1.4, or is damaged")
        self.stream: Stream = form(data, data.index(b"\n", start) + 1)
        version, _, _ = self.stream.array("i4", 3)
        if version not in (2, 3):
            raise ValueError(f"its format has the version {version}")
        native = self.stream.text(self.stream.integer()).decode("ascii") if version == 3 else "utf-8"
        self.given, self.native, self.guessed = encoding, native, False
        self.known: list[RObject] = []  # what later objects may refer to

    def item(self, flags: int | None = None) -> RObject:
        stream = self.stream
        flags = stream.integer() if flags is None else flags
        item = RObject(kind := flags & 0xFF)
        if kind in _CONSTANTS:
            return item
        if kind == _REFERENCE:
            return self.known[(flags >> 8 or stream.integer()) - 1]
        if kind in _LINKED:
            return self._linked(item, flags)
        if kind in (_SYMBOL, _ENVIRONMENT, _POINTER, _WEAK, *_NAMED):
            self.known.append(item)
        if kind == _ALTREP:
            item.values, flags = self._items(2), _HAS_ATTRIBUTES
        elif kind == _SYMBOL:
            item.values = self._decoded(*stream.string())
        elif kind in _ARRAYS:
            item.values = stream.array(_ARRAYS[kind], self._length())
        elif kind == TEXT:
            codes, distinct = stream.strings(self._length())
            item.values = np.array([self._decoded(*each) for each in distinct], dtype=object)[codes]
        elif kind in (LIST, _EXPRESSIONS):
            item.values = self._items(self._length())
        else:
            self._step_over(kind)
        if flags & _HAS_ATTRIBUTES:
            item.attributes = dict(self.item().named())
        return item

    def _items(self, n: int) -> list[RObject]:
        self.stream.expect(n)
        return [self.item() for _ in range(n)]

    def _length(self) -> int:
        n = self.stream.integer()
        return n if n != -1 else (self.stream.integer() << 32) + self.stream.integer() % 2**32

    def _linked(self, found: RObject, flags: int) -> RObject:
        """In a loop, as a workspace may hold more objects than Python can nest calls."""
        found.values = []
        while flags & 0xFF in _LINKED:
            if flags & _HAS_ATTRIBUTES:
                self.item()
            tag = self.item().values if flags & _HAS_TAG else ""
            found.tags.append(tag if isinstance(tag, str) else "")
            found.values.append(self.item())
            flags = self.stream.integer()
        if (last := self.item(flags)).kind != _NULL:  # a pair that ends no list
            found.tags.append("")
            found.values.append(last)
        return found

    def _step_over(self, kind: int) -> None:
        stream = self.stream
        if kind == _ENVIRONMENT:
            stream.integer()
            self._items(4)
        elif kind in _NAMED:
            stream.integer()
            stream.strings(stream.integer())
        elif kind == _POINTER:
            self._items(2)
        elif kind == _COMPLEX:
            stream.array("f8", 2 * self._length())
        elif kind in (_STRING, *_PRIMITIVES):
            if (size := stream.integer()) != -1:
                stream.text(size)
        elif kind == _BYTE_CODE:
            stream.integer()
            self._step_over_constant(kind)
        elif kind not in (_WEAK, _S4):
            raise ValueError(f"it has an object of the unknown type {kind}")

    def _step_over_constant(self, kind: int) -> None:
        """Byte code has its own way of writing the calls in it, which may share their parts."""
        integer = self.stream.integer
        while kind in (PAIRS, _CALL, _SHARED, *_WITH_ATTRIBUTES):
            if kind == _SHARED:
                _, kind = integer(), integer()
            self._items(1 + (kind in _WITH_ATTRIBUTES))
            self._step_over_constant(integer())
            kind = integer()
        if kind == _SHARED_AGAIN:
            integer()
            return
        self.item()
        for _ in range(integer() if kind == _BYTE_CODE else 0):
            self._step_over_constant(integer())

    def _decoded(self, flags: int, text: bytes | None) -> str:
        if not text or text.isascii():
            return (text or b"").decode()
        marked = "utf-8" if flags & _UTF_8 else "cp1252" if flags & _LATIN_1 else None  # R too takes it so
        for encoding in (marked, self.given) if self.given else (marked or self.native, "utf-8"):
            try:
                if encoding:
                    return text.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        if self.given:
            raise InputError(
                f"it has text that is not {self.given}; correct or leave out {reading('encoding', self.given)}"
            )
        self.guessed = True
        return text.decode("cp1252", errors="replace")
