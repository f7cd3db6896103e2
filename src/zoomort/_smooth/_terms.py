"""The parts of a penalised fit, each built for all series at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from .._base.arguments import Booleans, Floats, Integers

MOST_SEGMENTS = 100_000
MOST_SEGMENTS_OF_A_SURFACE = 5


@dataclass(frozen=True)
class Penalty:
    """The lower triangle of a quadratic form."""

    row: Integers
    column: Integers
    value: Floats
    rank: int

    @classmethod
    def of_differences(cls, triples: Integers, size: int, rank: int) -> "Penalty":
        """The sum of the squared second differences over these triples of coefficients."""
        row, column = np.repeat(triples, 3, axis=1).ravel(), np.tile(triples, 3).ravel()
        products = np.tile(np.outer([1.0, -2, 1], [1, -2, 1]).ravel(), len(triples))
        places, which = np.unique((row * size + column)[row >= column], return_inverse=True)
        return cls(places // size, places % size, np.bincount(which, products[row >= column]).astype(float), rank)


@dataclass(frozen=True)
class Term:
    """Each row has the coefficients in `index` (-1 for none) of its series' own `size`, times `value`.

    `penalty` takes a series' size and `form`. `ridge` is a fixed, faint penalty on all coefficients, which settles
    what the data leave open. The chosen penalty is divided by `relaxation`, and is then at most `stiffest` times the
    data's weight on a coefficient.
    """

    index: np.ndarray
    value: Floats
    size: Integers
    form: Integers
    penalty: Callable[[int, int], Penalty]
    ridge: float = 1e-10
    relaxation: float = 1
    stiffest: Floats | float = np.inf


@cache
def _polynomials(derivative: int) -> Floats:
    """The four cubic B-splines over one step between even knots, as (powers, splines)."""
    splines = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
    return np.array([splines[power] * math.perm(power, derivative) for power in range(derivative, 4)])


def _basis(steps: Floats, segments: Integers, derivative: int = 0) -> tuple[np.ndarray, Floats]:
    segment = np.clip(np.floor(steps), 0, segments - 1)
    within, (*lower, highest) = steps - segment, _polynomials(derivative)[..., None]
    value = highest.repeat(len(steps), axis=1)
    for coefficient in reversed(lower):
        value *= within
        value += coefficient
    return segment.astype(np.int32)[:, None] + np.arange(4, dtype=np.int32), np.ascontiguousarray(value.T)


def _curve_penalty(size: int, cyclic: int) -> Penalty:
    triples = (np.arange(size if cyclic else size - 2)[:, None] + np.arange(3)) % size
    return Penalty.of_differences(triples, size, size - 2 + cyclic)


@dataclass(frozen=True)
class Spline:
    """Cubic B-splines on even knots, with a penalty on second differences. Each field has a value for each series."""

    first: Floats
    spacing: Floats
    segments: Integers
    cyclic: Booleans

    @classmethod
    def over(cls, first: Floats, last: Floats, spacing: Floats, cyclic: Booleans) -> "Spline":
        """With the widest steps, up to `spacing`, that divide the span evenly."""
        with np.errstate(divide="ignore", invalid="ignore"):
            span = np.where(last > first, last - first, 1)
            steps = np.ceil(np.nan_to_num(span / spacing, posinf=1) - 1e-9)
        segments = np.clip(steps, np.where(cyclic, 4, 1), MOST_SEGMENTS).astype(np.int64)
        return cls(first, span / segments, segments, cyclic)

    def at(self, series: Integers, position: Floats, derivative: int = 0) -> tuple[np.ndarray, Floats]:
        spacing, segments = self.spacing[series], self.segments[series]
        index, value = _basis((position - self.first[series]) / spacing, segments, derivative)
        if self.cyclic.any():
            index = np.where(self.cyclic[series, None], index % segments[:, None].astype(np.int32), index)
        return index, value / spacing[:, None] ** derivative if derivative else value

    def term(self, series: Integers, position: Floats) -> Term:
        size = self.segments + 3 * ~self.cyclic
        return Term(*self.at(series, position), size, self.cyclic * 1, _curve_penalty)


def _ridge(size: int, penalised: int) -> Penalty:
    diagonal = np.arange(size * penalised)
    return Penalty(diagonal, diagonal, np.ones(len(diagonal)), len(diagonal))


def levels(series: Integers, codes: Integers, n_series: int, times: Floats | None = None) -> Term:
    """A ridge-penalised level for each code, or a slope on `times`. A series with one code has none; -1 is no code."""
    known, stride = codes >= 0, codes.max(initial=0) + 1
    distinct, position = np.unique((series * stride + codes)[known], return_inverse=True)
    size = np.bincount(distinct // stride, minlength=n_series)
    index = np.full(len(codes), -1, dtype=np.int32)
    index[known] = position - (np.cumsum(size) - size)[series[known]]
    index[size[series] < 2] = -1
    value = np.ones(len(codes)) if times is None else times
    return Term(index[:, None], value[:, None], np.where(size > 1, size, 0), np.ones(n_series, dtype=np.int64), _ridge)


def slope(values: Floats, n_series: int) -> Term:
    """One coefficient with no penalty."""
    ones = np.ones(n_series, dtype=np.int64)
    return Term(np.zeros((len(values), 1), dtype=np.int32), values[:, None], ones, 0 * ones, _ridge)


def _surface_penalty(size: int, n_northward: int) -> Penalty:
    grid = np.arange(size).reshape(-1, n_northward)
    triples = [np.stack([way[:-2], way[1:-1], way[2:]], axis=-1).reshape(-1, 3) for way in (grid, grid.T)]
    return Penalty.of_differences(np.concatenate(triples), size, size - 4)


def surface(series: Integers, offsets: Floats, extents: Floats, n_places: Integers) -> Term:
    """A tensor product over `offsets` east and north of a corner, as (2, rows), with one penalty for both ways.

    `extents` is (2, series). A series with no places has no surface. A plane is free of the penalty, so that a
    gradient is never shrunk into the trend in time.
    """
    longer = np.clip(np.round(np.sqrt(n_places) / 2), 1, MOST_SEGMENTS_OF_A_SURFACE)
    spacing = np.where(n_places > 0, extents.max(axis=0), 1) / longer
    segments = np.maximum(np.ceil(np.nan_to_num(extents / spacing) - 1e-9), 1).astype(np.int64)
    steps = np.nan_to_num((offsets - extents[:, series] / 2) / spacing[series] + segments[:, series] / 2)
    (east, by_east), (north, by_north) = (_basis(*way) for way in zip(steps, segments[:, series], strict=True))
    index = east[:, :, None] * (segments[1, series, None, None] + 3) + north[:, None]
    index = np.where(n_places[series, None] > 0, index.reshape(-1, 16), -1).astype(np.int32)
    value = (by_east[:, :, None] * by_north[:, None]).reshape(-1, 16)
    size = (segments + 3).prod(axis=0) * (n_places > 0)
    return Term(index, value, size, segments[1] + 3, _surface_penalty, ridge=1e-4)
