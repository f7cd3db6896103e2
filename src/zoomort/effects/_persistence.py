"""How much less certain an estimate would be if each year resembled the one before."""

import numpy as np

from .._base.arguments import Floats
from ._regression import Solution

MOST_CORRELATION = 0.85


def _correlated(values: Floats, decay: Floats) -> Floats:
    """The sum of all products of two values, each times the correlation of their units."""
    total = carried = np.zeros(values.shape[:-1])
    for column, kept in zip(np.moveaxis(values, -1, 0), decay.T, strict=True):
        carried = carried * kept[:, None]
        total, carried = total + column * (column + 2 * carried), carried + column
    return total


def inflation(found: Solution, time: Floats, least: float, most: float = MOST_CORRELATION) -> tuple[Floats, Floats]:
    """The factor on each term's variance, and the correlation of successive residuals in standard errors.

    `time` is (regressions, units), NaN for none. A short series cannot rule out a correlation, so at `least` so much is
    supposed.
    """
    there, z = ~np.isnan(time), found.residual
    n, gaps = there.sum(axis=1), np.diff(time, prepend=np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = gaps / np.fmin.reduce(np.where(gaps > 0, gaps, np.nan), axis=1, keepdims=True)
        follows = gaps < 1.5
        seen = (z * np.roll(z, 1, axis=1) * follows).sum(axis=1) / (z**2).sum(axis=1)
        correlation = np.clip(np.nan_to_num((n * seen + 2) / np.maximum(n - 3, 1)), least, most)
        decay = np.nan_to_num(correlation[:, None] ** gaps)
        centred = found.influence - found.influence.sum(axis=-1, keepdims=True) / n[:, None, None] * there[:, None]
        of_estimate, of_mean, of_slope = (
            _correlated(x, decay) / (x**2).sum(axis=-1) for x in (found.influence, there[:, None] * 1.0, centred)
        )
        # Correlated residuals also look smaller than they are, once a mean and any slope are taken out.
        is_slope = (centred**2).sum(axis=-1) > 0.5 * (found.influence**2).sum(axis=-1)
        left = (n[:, None] - of_mean - np.where(is_slope, of_slope, 0)) / (n[:, None] - 1 - is_slope)
        factor = 1 + found.between_units * (of_estimate / left - 1)
    return np.fmax(factor, 1), np.nan_to_num(seen * np.sqrt(n))
