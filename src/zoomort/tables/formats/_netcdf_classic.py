"""NetCDF's classic formats: CDF-1, CDF-2 and CDF-5. Bad data raise ValueError or a LookupError.

SciPy does not read CDF-5, and the netCDF library refuses many small files that it is given in memory.
"""

import math
from typing import Any

import numpy as np

from .._cells import Variable

_TYPES = dict(enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], 1))


class _Header:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 4
        self.count_size, self.offset_size = {1: (4, 4), 2: (4, 8), 5: (8, 8)}[data[3]]

    def take(self, size: int) -> bytes:
        start, self.at = self.at, self.at + _padded(size)
        if self.at > len(self.data):
            raise ValueError("it ends too soon")
        return self.data[start : start + size]

    def number(self, size: int = 0) -> int:
        return int.from_bytes(self.take(size or self.count_size))

    def name(self) -> str:
        return self.take(self.number()).decode(errors="replace")

    def entries(self) -> range:
        self.take(4)  # says which list this is, as its place does too
        return range(self.number())

    def attributes(self) -> dict[str, Any]:
        attributes = {}
        for _ in self.entries():
            name, kind = self.name(), np.dtype(_TYPES[self.number(4)])
            values = self.take(self.number() * kind.itemsize)
            attributes[name] = values if kind.kind == "S" else np.frombuffer(values, kind)
        return attributes


def _padded(size: int) -> int:
    return size + -size % 4


def classic_variables(data: bytes) -> dict[str, Variable]:
    header = _Header(data)
    n_records = header.number()
    dimensions = [(header.name(), header.number()) for _ in header.entries()]
    header.attributes()
    described, slabs = [], []
    for _ in header.entries():
        name, axes = header.name(), [dimensions[header.number()] for _ in range(header.number())]
        attributes, kind = header.attributes(), np.dtype(_TYPES[header.number(4)])
        _, start = header.number(), header.number(header.offset_size)
        described.append((name, axes, attributes, kind, start))
        if axes and axes[0][1] == 0:  # the dimension of records has no length of its own
            slabs.append((start, kind.itemsize * math.prod(size for _, size in axes[1:])))
    record = slabs[0][1] if len(slabs) == 1 else sum(_padded(size) for _, size in slabs)
    if record and n_records == 256**header.count_size - 1:  # written as a stream, and never counted
        n_records = (len(data) - min(slabs)[0]) // record
    variables = {}
    for name, axes, attributes, kind, start in described:
        shape = [size or n_records for _, size in axes]
        strides = [kind.itemsize * math.prod(shape[k + 1 :]) if size else record for k, (_, size) in enumerate(axes)]
        end = start + kind.itemsize + sum((n - 1) * stride for n, stride in zip(shape, strides, strict=True))
        if all(shape) and end > len(data):
            raise ValueError("it ends too soon")
        values = np.ndarray(shape, kind, data, start, strides) if all(shape) else np.empty(shape, kind)
        variables[name] = Variable(tuple(dimension for dimension, _ in axes), values, attributes)
    return variables
