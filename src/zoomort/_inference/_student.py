"""Quantiles of Student's t."""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._arguments import Floats


def t_quantile(freedom: ArrayLike, tail: float) -> Floats:
    """The value exceeded with a probability of `tail`, at most a half. NaN for under half a degree of freedom."""
    degrees = np.asarray(freedom, dtype=float)
    quantiles = np.empty(degrees.shape)
    _core.numerics.t_quantiles(degrees.ravel(), tail, -NormalDist().inv_cdf(tail), quantiles.reshape(-1))
    return quantiles
