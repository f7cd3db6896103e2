"""The egg-ratio rates, alone and with confidence intervals."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._arguments import Booleans, Floats, Texts, choice, non_negative, positive
from .._core import threads
from .._errors import InputError
from .._inference import (
    FILL_VALUE,
    NO_DEVELOPMENT_TIME,
    NO_INTERVAL,
    Draft,
    Hauls,
    Resampling,
    Seed,
    abundance_flags,
    interval_layout,
    interval_of_strata,
    resample,
    side_by_side,
    with_eggs,
)
from .._labels import by_label
from .._status import describe
from ..uncertainty import Estimate


@dataclass(frozen=True, eq=False)
class Rates:
    """Instantaneous rates per day, with `death = birth - growth`, and "ok" or why one is NaN."""

    birth: Floats
    growth: Floats
    death: Floats
    status: Texts


@dataclass(frozen=True, eq=False)
class RateEstimates:
    """The same rates with their confidence intervals."""

    birth: Estimate
    growth: Estimate
    death: Estimate


@by_label()
def rates(
    initial: ArrayLike,
    final: ArrayLike,
    eggs: ArrayLike,
    interval: ArrayLike,
    development_time: ArrayLike,
    *,
    method: str = "paloheimo",
    workers: int = -1,
) -> Rates:
    """Birth, growth and death rates over an interval, broadcast over the arguments.

    Parameters
    ----------
    initial, final
        Animals at the start and the end, `N0` and `N1`.
    eggs
        Eggs at the start, in the same unit. The egg ratio is `C = eggs / N0`.
    interval
        Days between the samples, `t`. Growth is `r = ln(N1 / N0) / t`.
    development_time
        Days from laying to hatching, `D`. Over a record it is `t / development.progress(...)`.
    method
        The birth rate: "paloheimo" `ln(1 + C) / D` (Keen's Eq. 5), "edmondson" `ln(1 + C / D)` (Eq. 3-4),
        "caswell" `(C / D) r / (exp(r) - 1)`, or "keen" `ln(1 + C t / D) / t` (Eq. 6-7).
    """
    kernel = partial(_core.egg_ratio.rates_block, method_number(method))
    arrays = {
        "initial": non_negative("initial", initial),
        "final": non_negative("final", final),
        "eggs": non_negative("eggs", eggs),
        "interval": positive("interval", interval),
        "development_time": positive("development_time", development_time),
    }
    (birth, growth, death), _ = threads.elementwise(kernel, arrays, workers, 3)
    return Rates(birth[()], growth[()], death[()], describe(_flags(*arrays.values()), birth.shape)[()])


@by_label("initial eggs", "initial: eggs: final: interval development_time density_cv egg_ratio_cv")
def estimate(
    initial: ArrayLike,
    final: ArrayLike,
    eggs: ArrayLike,
    interval: ArrayLike,
    development_time: ArrayLike,
    *,
    method: str = "paloheimo",
    density_cv: ArrayLike | None = None,
    egg_ratio_cv: ArrayLike | None = None,
    ci: str | None = "t",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> RateEstimates:
    """The rates of `rates` with confidence intervals, from replicate hauls or from stated CVs.

    Parameters
    ----------
    initial, final, eggs
        As (..., hauls); the dates may differ in their number of hauls, and NaN is missing. The hauls of each
        date are resampled, each with its own eggs.
    interval, development_time
        Days, broadcast to (...).
    density_cv, egg_ratio_cv
        The coefficients of variation of one haul's density and of its eggs per animal. Give both to draw
        lognormal errors in place of resampling.

    The other options are those of `vertical.estimate`.
    """
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    first = {"initial": non_negative("initial", initial), "eggs": non_negative("eggs", eggs)}
    last = {"final": non_negative("final", final)}
    others = {
        "interval": positive("interval", interval),
        "development_time": positive("development_time", development_time),
        **checked_cvs(density_cv, egg_ratio_cv),
    }
    shape, n_hauls, sizes = interval_layout(first, last, others)
    animals = side_by_side(first["initial"], last["final"], shape, n_hauls)
    hauls = Hauls.of(with_eggs(animals, side_by_side(first["eggs"], np.array(np.nan), shape, n_hauls)), sizes)
    days, development, *cvs = (np.broadcast_to(array, shape).ravel() for array in others.values())
    drafts = estimate_intervals(hauls, days, development, method, cvs, options)
    return RateEstimates(*(draft.flagged({FILL_VALUE: hauls.with_fill_values()}).finish(shape) for draft in drafts))


def method_number(method: str) -> int:
    choice("method", method, _core.egg_ratio.METHODS)
    return _core.egg_ratio.METHODS.index(method)


def checked_cvs(density_cv: ArrayLike | None, egg_ratio_cv: ArrayLike | None) -> dict[str, Floats]:
    if density_cv is None and egg_ratio_cv is None:
        return {}
    if density_cv is None or egg_ratio_cv is None:
        raise InputError(
            "give both density_cv and egg_ratio_cv, or neither; a CV of zero means no error",
            "density_cv",
            "egg_ratio_cv",
        )
    return {
        "density_cv": non_negative("density_cv", density_cv),
        "egg_ratio_cv": non_negative("egg_ratio_cv", egg_ratio_cv),
    }


def estimate_intervals(
    hauls: Hauls, days: Floats, development_time: Floats, method: str, cvs: list[Floats], options: Resampling
) -> list[Draft]:
    """Birth, growth and death. `cvs` is empty, or holds those of density and of the egg ratio."""
    n_animals, n_eggs = hauls.present(0), hauls.present(2)[:, 0]
    density_cv, egg_ratio_cv = cvs or np.zeros((2, len(days)))
    with np.errstate(divide="ignore", invalid="ignore"):
        of_means = np.column_stack([density_cv[:, None] / np.sqrt(n_animals), egg_ratio_cv / np.sqrt(n_eggs)])
    settings = np.column_stack([days, development_time, of_means])
    statistic = _core.egg_ratio.EggRatio(hauls.values, hauls.bounds, settings, method_number(method), not cvs)
    summary = resample(statistic, hauls.sizes * (not cvs), 3, options, fixed_cost=5)

    for_growth = n_animals.min(axis=1, initial=np.iinfo(np.int64).max)
    for_death = np.minimum(for_growth, n_eggs)
    n = np.column_stack([for_death if method == "caswell" else n_eggs, for_growth, for_death])
    draft = interval_of_strata(summary, (n > 1) | bool(cvs), n, options, other_draws=bool(cvs))
    initial, final = hauls.means(0).T
    eggs = np.where(hauls.totals(1)[:, 0] > 0, hauls.means(2)[:, 0], np.nan)
    causes = _flags(initial, final, eggs, days, development_time)
    draft = draft.flagged({phrase: rows[:, None] & np.isnan(draft.value) for phrase, rows in causes.items()})
    return [draft.output(index) for index in range(3)]


def _flags(initial: Floats, final: Floats, eggs: Floats, days: Floats, development_time: Floats) -> dict[str, Booleans]:
    return abundance_flags(initial, final, eggs) | {
        NO_INTERVAL: np.isnan(days),
        NO_DEVELOPMENT_TIME: np.isnan(development_time),
    }
