"""Slopes of rates on covariates, from arrays."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Floats, broadcast_to, finite, label_codes, positive
from .._base.errors import InputError
from .._inference import Resampling
from ..uncertainty import Estimate
from ._slopes import Rows, slopes


@dataclass(frozen=True, eq=False)
class SlopeEstimate(Estimate):
    """An `Estimate` of shape (..., covariates), with a `p_value` and its degrees of `freedom`.

    `true_sd` is how much the true rates vary about the fitted ones, beyond their errors.
    """

    p_value: Floats
    freedom: Floats
    true_sd: Floats


def regress(
    rates: ArrayLike,
    standard_errors: ArrayLike,
    covariates: ArrayLike,
    *,
    clusters: ArrayLike | None = None,
    hold: ArrayLike | None = None,
    confidence_level: float = 0.95,
) -> SlopeEstimate:
    """The slope of rates on each covariate, allowing for their errors and for true variation between them.

    Parameters
    ----------
    rates, standard_errors
        As (..., rows), matched by position. A row with a NaN here or among its covariates is left out.
    covariates
        As (rows,) or (..., rows, covariates). An intercept is added.
    clusters
        A label for each row. Those with one label err together, as the months of one year's fit do.
    hold
        A label for each row, such as its month. Each label gets a level of its own.
    """
    level = Resampling.checked("t", 2, confidence_level, 0, 1).confidence_level
    values, terms = finite("rates", rates), finite("covariates", covariates)
    if not values.ndim or not terms.ndim:
        raise InputError("rates and covariates must have a value for each row", "rates", "covariates")
    terms = terms[:, None] if terms.ndim == 1 else terms
    terms = broadcast_to("covariates", terms, (*values.shape, terms.shape[-1])).reshape(values.size, terms.shape[-1])
    errors = broadcast_to("standard_errors", positive("standard_errors", standard_errors), values.shape).ravel()
    n, n_rows = math.prod(values.shape[:-1]), values.shape[-1]
    unit = np.arange(n_rows) if clusters is None else label_codes("clusters", clusters, (n_rows,))
    held = np.zeros(n_rows, dtype=np.int64) if hold is None else label_codes("hold", hold, (n_rows,))
    of_row, untimed = np.repeat(np.arange(n), n_rows), np.full(values.size, np.nan)
    rows = Rows(of_row, n, values.ravel(), errors**2, terms, [np.tile(held, n)], np.tile(unit, n), untimed)
    fit = slopes(rows.chosen(~np.isnan(rows.value + errors + terms.sum(axis=1))), level)
    shape = (*values.shape[:-1], terms.shape[1])
    others = {name: getattr(fit, name).reshape(shape) for name in ("p_value", "freedom", "true_sd")}
    return SlopeEstimate(**vars(fit.draft.finish(shape)), **others)
