"""What an incubation shows: the share hatched, the hatching curve, and whether egg ages are uniform."""

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._arguments import Floats, animals_counted, broadcast_shape, broadcast_to, positive, refuse
from .._errors import InputError
from .._inference import NO_VARIATION, Draft, Resampling, Seed, goodness_of_fit, interval_of_strata, resample
from .._labels import by_label
from ..uncertainty import ChiSquareTest, Estimate

MOST_EGGS = 1e9
NONE_INCUBATED = "no eggs incubated"


def checked_incubation(hatched: Floats, incubated: Floats) -> None:
    broadcast_shape({"hatched": hatched, "incubated": incubated})
    refuse("hatched", hatched, hatched > incubated, "at most the number of eggs incubated")
    refuse("incubated", incubated, incubated > MOST_EGGS, f"at most {MOST_EGGS:,.0f}")


def _checked_course(times: ArrayLike, hatched: ArrayLike) -> tuple[Floats, Floats]:
    days, counts = positive("times", times), animals_counted("hatched", hatched)
    if days.ndim != 1 or not len(days) or counts.shape[-1:] != days.shape or not (np.diff(days, prepend=0) > 0).all():
        raise InputError("times must rise, with one time for each entry along the last axis of hatched")
    return days, counts


def hatched_by(times: Floats, hatched: Floats, interval: Floats) -> Floats:
    """Eggs hatched by the observation that ends the interval, to within 1% of it; NaN if there is none."""
    nearest = np.abs(times - interval[..., None]).argmin(axis=-1)
    so_far = np.cumsum(hatched, axis=-1)
    picked = np.where(np.arange(len(times)) == nearest[..., None], so_far, 0).sum(axis=-1)
    return np.where(np.abs(times[nearest] - interval) <= 0.01 * interval, picked, np.nan)


@by_label("hatched times", "hatched: incubated interval")
def incubation_share(times: ArrayLike, hatched: ArrayLike, incubated: ArrayLike, interval: ArrayLike) -> Floats:
    """`H`, the share of incubated eggs that hatch within the interval (Eq. 3).

    `hatched` holds, as (..., observations), the eggs newly hatched at each of `times`, in days from the start.
    The result is NaN unless an observation falls at the end of the interval: hatching in pulses cannot be
    interpolated.
    """
    days, counts = _checked_course(times, hatched)
    total = animals_counted("incubated", incubated)
    checked_incubation(np.nansum(counts, axis=-1), total)
    with np.errstate(invalid="ignore"):
        return (hatched_by(days, counts, positive("interval", interval)) / total)[()]


@by_label("hatched times")
def hatching_rate(times: ArrayLike, hatched: ArrayLike) -> Floats:
    """`1 / D` if egg ages were uniform: the slope of the cumulative share of all hatchings against time.

    The line runs to the last hatching.
    """
    days, counts = _checked_course(times, hatched)
    used = np.flip(np.cumsum(np.flip(counts, -1), axis=-1), -1) > 0
    with np.errstate(invalid="ignore"):
        centred = used * (days - (used * days).sum(axis=-1, keepdims=True) / used.sum(axis=-1, keepdims=True))
        shares = np.cumsum(counts, axis=-1) / counts.sum(axis=-1, keepdims=True)
        return (shares * centred).sum(axis=-1) / (centred * centred).sum(axis=-1)


@by_label()
def uniformity_test(counts: ArrayLike, spans: ArrayLike) -> ChiSquareTest:
    """The χ² test that egg ages are uniform.

    `counts` are eggs hatched between observations, or eggs in each stage, as (..., classes). `spans` are the
    lengths of those classes, in days or as shares of development.
    """
    observed = np.atleast_1d(animals_counted("counts", counts))
    return goodness_of_fit(observed, broadcast_to("spans", positive("spans", spans), observed.shape))


@by_label("hatched: incubated")
def curve(
    hatched: ArrayLike,
    incubated: ArrayLike,
    *,
    ci: str | None = "percentile",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> Estimate:
    """The cumulative share hatched at each observation, with intervals from chain-binomial draws (Eq. 11-13).

    `hatched` holds the eggs newly hatched at each observation, as (..., observations), and `incubated` is
    broadcast to (...). The result has the shape of `hatched`.
    """
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    counts = np.atleast_1d(animals_counted("hatched", hatched))
    if not counts.shape[-1]:
        raise InputError("hatched must hold at least one observation")
    total = broadcast_to("incubated", animals_counted("incubated", incubated), counts.shape[:-1])
    return draw_curves(counts.reshape(-1, counts.shape[-1]), total.ravel(), options).finish(counts.shape)


def draw_curves(hatched: Floats, incubated: Floats, options: Resampling) -> Draft:
    if np.isnan(hatched).any() or np.isnan(incubated).any():
        raise InputError("hatched and incubated must have nothing missing; leave out an observation that was not made")
    checked_incubation(hatched.sum(axis=1), incubated)
    n = incubated.astype(np.int64)
    statistic = _core.hatching_curve.HatchingCurve(np.ascontiguousarray(hatched, dtype=np.int64), n)
    summary = resample(statistic, np.zeros((len(n), 1), dtype=np.int64), hatched.shape[1], options, fixed_cost=100)
    draft = interval_of_strata(summary, np.array(True), n[:, None], options, other_draws=True)
    unvaried = draft.flags.pop(NO_VARIATION, np.array(False))
    return draft.flagged({NONE_INCUBATED: n[:, None] == 0, "none or all hatched, so the draws do not vary": unvaried})
