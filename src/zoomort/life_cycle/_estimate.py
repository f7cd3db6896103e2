"""The life-cycle fit, from arrays of dated samples."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import Floats, broadcast_to, choice, fraction, non_negative, positive, scalar
from .._base.codes import combine_codes
from .._base.errors import InputError
from .._base.labels import by_label
from .._inference import FILL_VALUE, Draft, Resampling, fill_values
from .._smooth import Per, checked_per
from ..season import MAY_BE_RELATIVE, RELATIVE, are_shares, dated_samples
from ..uncertainty import Estimate
from ..vertical import checked_duration_cv, checked_durations
from ._fit import Model
from ._rows import estimate_rates
from ._visits import Classes, Visits

MOST_CLASSES = 13


@dataclass(frozen=True, eq=False)
class LifeCycleEstimate(Estimate):
    """An `Estimate` of shape (..., periods, classes + 1), whose last column is the juveniles as a whole.

    Attributes
    ----------
    survival, survivorship
        Of the same shape: the share that lives through each class, and from recruitment to its end.
    from_data
        The share of a change in the true rate, there alone, that the estimate would show.
    period, time
        A label for each period, as in `survey.season`; and the day of each visit, in the order of the curves.
    abundance, recruitment
        The fitted curves, as (..., visits, classes) and (..., visits), in a haul of the usual size.
    residual
        Of each visit and class, in SDs.
    """

    survival: Estimate
    survivorship: Estimate
    from_data: Floats
    period: np.ndarray
    time: Floats
    abundance: Estimate
    recruitment: Estimate
    residual: Floats


def checked_model(stage_error: float, duration_cv: float, looseness: Floats, with_sensitivity: bool) -> Model:
    cv = scalar("duration_cv", checked_duration_cv(duration_cv))
    return Model(scalar("stage_error", fraction("stage_error", stage_error)), cv, looseness, with_sensitivity)


@by_label("counts durations", "counts: times sites latitude longitude clusters")
def estimate(
    counts: ArrayLike,
    durations: ArrayLike,
    times: Any,
    *,
    per: Per = "month",
    annual: bool = False,
    sites: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    clusters: ArrayLike | None = None,
    stages_in_class: ArrayLike = 1,
    stage_error: float = 0.1,
    duration_cv: float = 0,
    duration_error: float = 0,
    ci: str | None = "t",
    confidence_level: float = 0.95,
    workers: int = -1,
) -> LifeCycleEstimate:
    """Mortality per day of each class in each period, from one model of the whole series.

    Parameters
    ----------
    counts, durations, times, sites, latitude, longitude, per, annual
        As in `season.estimate`. The classes must follow one another; give NaN for one that was not counted.
    clusters
        A label for each sample, where some err together. By default those of one day do.
    stages_in_class
        How many stages each class holds, as 3 for C1-C3. Rates may differ more between short stages.
    stage_error
        The SD of the log of each class's own level, which stands for unequal catch and error in its own duration.
    duration_cv, duration_error
        The CV of the pace of development between animals; and a relative error that all the durations share.
    ci
        "t", or None for no intervals. Nothing is resampled.
    """
    choice("ci", ci, ("t", None))
    options = Resampling.checked(ci, 2, confidence_level, 0, workers)
    counts, per = non_negative("counts", counts), checked_per(per)
    if counts.ndim < 2 or not 2 <= counts.shape[-1] <= MOST_CLASSES:
        raise InputError(f"counts must be (..., samples, classes) with 2 to {MOST_CLASSES} classes, not {counts.shape}")
    *leading, n_samples, n_classes = counts.shape
    days, n_series = checked_durations(durations, counts.shape).reshape(-1, n_classes).T, math.prod(leading)
    endless = np.isinf(days[-1])
    if np.isinf(days[:-1]).any() or (endless.any() and np.isfinite(days[-1]).any()):
        raise InputError("only the last class may last for ever, and then in every sample", "durations")
    samples, calendar = dated_samples((n_series, n_samples), times, clusters, sites, latitude, longitude)
    if clusters is None:
        day = np.unique(np.floor(samples.day[:n_samples]), return_inverse=True)[1]
        samples = replace(samples, cluster=combine_codes([samples.series, np.tile(day, n_series)], len(samples.day)))
    members = broadcast_to("stages_in_class", positive("stages_in_class", stages_in_class), (n_classes,))
    by_class = counts.reshape(-1, n_classes).T
    error = scalar("duration_error", fraction("duration_error", duration_error))
    classes = Classes(by_class, days, members, bool(endless.any()))
    visits = Visits.of(samples, classes, per, calendar, annual and per != "year", workers)
    model = checked_model(stage_error, duration_cv, np.ones(n_classes), bool(error))
    rates = estimate_rates(visits, model, slice(n_classes - classes.has_adults), error, options)

    of_cell = visits.periods.series[:, None]
    filled = (
        np.bincount(samples.series, np.any([fill_values(x, samples.series) for x in by_class], axis=0), n_series) > 0
    )
    doubts = zip(
        (FILL_VALUE, RELATIVE, MAY_BE_RELATIVE), (filled, *are_shares(by_class, samples.series, n_series)), strict=True
    )
    mortality = rates.mortality.flagged({status: rows[of_cell] for status, rows in doubts})
    n_periods, n_visits = (len(x) // max(n_series, 1) for x in (visits.periods, visits.day))
    shape, along = (*leading, n_periods, n_classes + 1), (*leading, n_visits)
    value, low, high = rates.curves(options)
    hauls = np.broadcast_to(visits.hauls[:, None], value.shape)
    curves = Draft(value, value * np.sqrt(rates.fitted.log_variance), low, high, hauls, 0 * hauls)
    return LifeCycleEstimate(
        **vars(mortality.finish(shape)),
        survival=rates.survival.flagged(mortality.flags).finish(shape),
        survivorship=rates.survivorship.flagged(mortality.flags).finish(shape),
        from_data=rates.from_data.reshape(shape),
        period=visits.periods.labels[:n_periods],
        time=visits.date[:n_visits],
        abundance=curves.output(slice(n_classes)).finish((*along, n_classes)),
        recruitment=curves.output(n_classes).finish(along),
        residual=rates.fitted.residual.reshape(*along, n_classes),
    )
