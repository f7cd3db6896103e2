"""Intervals for anything computed from fitted curves, from each unit's influence on it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _core
from .._base import assumptions, threads
from .._base.arguments import Floats, Integers
from .._base.status import WITH_CARE, Status
from .._inference import FEW_VISITS, VISITS_FOR_QUANTILES, Draft, Resampling, resample, t_quantile
from ._fit import Fit, Smoother

FEW_UNITS = Status(
    "no interval: fewer than three independent visits",
    WITH_CARE,
    "So few cannot show how much another survey would differ.",
    "Choose smaller clusters with `cluster=COLUMN`, or sample more often.",
    assumptions.ENOUGH,
)
LEAST_UNITS = 3


@dataclass(frozen=True)
class Outputs:
    """Quantities that each have a value in every cell, and depend on two responses. See `_core.smoother.Influence`."""

    sources: Integers  # (2, outputs)
    first_cell: Integers
    points: tuple[np.ndarray, Floats]
    point_bounds: Integers
    gradient: Floats
    row_bounds: Integers | None = None
    direct: Floats | None = None


@dataclass(frozen=True)
class Errors:
    """Each as (cells, outputs)."""

    standard_error: Floats
    freedom: Floats
    n_units: Integers
    outputs: Outputs
    kernel: Any

    @classmethod
    def of(cls, smoother: Smoother, fit: Fit, outputs: Outputs, workers: int, *, with_bias: bool = True) -> "Errors":
        """The variance is the sum of the squared influences and, `with_bias`, what the penalties may flatten.

        A few large influences say little about it, so their fourth powers give Satterthwaite's degrees of freedom.
        Normal errors would put 3 for the 2.5; hauls have longer tails than their own sample shows.
        """
        moments = np.empty((3, outputs.sources.shape[1], outputs.first_cell[-1]))
        kernel = _core.smoother.Influence(smoother.design, fit, outputs, moments)
        smoother.share_out(kernel.run, workers)
        squares, fourths, bias = moments.transpose(0, 2, 1)
        variance = squares + np.maximum(bias, 0) if with_bias else squares
        n_units = np.repeat(np.diff(smoother.first_unit), np.diff(outputs.first_cell))
        n_units = np.broadcast_to(n_units[:, None], variance.shape)
        with np.errstate(all="ignore"):
            freedom = np.maximum(np.fmin(2.5 * variance**2 / fourths - 1.5, n_units - 1), 1)
        error = np.where(n_units >= LEAST_UNITS, np.sqrt(variance), np.nan)
        return cls(error, freedom, n_units, outputs, kernel)

    def reshaped(self, shape: tuple[int, ...]) -> "Errors":
        arrays = {name: getattr(self, name).reshape(shape) for name in ("standard_error", "freedom", "n_units")}
        return replace(self, **arrays)

    def margin(self, tail: float) -> Floats:
        """Degrees of freedom are rounded down, by under 0.4%, so that few quantiles of t are needed."""
        steps = (256 * np.log(self.freedom)).astype(np.intp)
        needed = np.flatnonzero(np.bincount(steps.ravel()))
        quantiles = np.empty(steps.max(initial=0) + 1)
        quantiles[needed] = t_quantile(np.exp(needed / 256), tail)
        return np.asarray(quantiles[steps] * self.standard_error)

    def draft(self, value: Floats, n: Integers, options: Resampling) -> Draft:
        estimated, nothing = np.isfinite(value), np.full(value.shape, np.nan)
        draft = Draft(
            value, nothing, nothing, nothing, np.broadcast_to(n, value.shape), np.zeros(value.shape, np.int64)
        )
        if options.ci is None:
            return draft
        flags = {FEW_UNITS: estimated & (self.n_units < LEAST_UNITS)}
        if options.ci == "t":
            above = self.margin(options.tail)
            below = -above
        else:
            below, above = self._resampled(options)
            flags[FEW_VISITS] = np.isfinite(value + above) & (self.freedom < VISITS_FOR_QUANTILES)
        error = np.where(estimated, self.standard_error, np.nan)
        return replace(draft, standard_error=error, low=value + below, high=value + above, flags=flags)

    def _resampled(self, options: Resampling) -> Floats:
        """The limits from resampling the units' influences, about zero and at the size of the standard error."""
        first_cell, n_outputs, keys = self.outputs.first_cell, self.outputs.sources.shape[1], options.keys
        limits, n_units = np.full((2, first_cell[-1], n_outputs), np.nan), self.n_units.reshape(-1, n_outputs)
        for series in threads.one_by_one(range(len(first_cell) - 1)):
            cells = slice(*first_cell[series : series + 2])
            if cells.start == cells.stop or (n := int(n_units[cells.start, 0])) < LEAST_UNITS:
                continue
            influence = np.empty((n, n_outputs, cells.stop - cells.start))
            self.kernel.run(series, series + 1, influence)
            mean = _core.resampling.SampleMean(influence.reshape(n, -1), np.array([0, n]))
            of_series = options.for_groups([keys[series] if keys else str(series)])
            drawn = resample(mean, np.array([[n]]), influence[0].size, of_series, fixed_cost=0)
            with np.errstate(divide="ignore", invalid="ignore"):
                ends = np.where(drawn.sd == 0, 0, (np.array([drawn.low, drawn.high]) - drawn.value) / drawn.sd)
            limits[:, cells] = ends.reshape(2, n_outputs, -1).transpose(0, 2, 1)
        return limits.reshape(2, *self.standard_error.shape) * self.standard_error
