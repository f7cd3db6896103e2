"""The vertical life table for a whole survey."""

from dataclasses import dataclass

import numpy as np

from ..._base import assumptions
from ..._base.arguments import choice, finite, scalar
from ..._base.status import NO, Status
from ..._base.wording import counted, listed
from ..._inference import ONE_VISIT
from ..._smooth import LEAST_DATES
from ...season import YOUNGER_PILES_UP
from ...tables import Fit, Proposal, Table, squashed
from ...vertical import ESTIMATORS, LEFT_OUT
from .._shared.advice import ask_about_stages, dates_in_series
from .._shared.dispatch import survey_function
from .._shared.groups import as_names
from .._shared.options import Intervals
from .._shared.pairs import StagePairs
from .._shared.piles import with_lost_young
from .._shared.result import Result, estimate_columns, result_of
from .._shared.stage_options import PairOptions
from .._shared.stage_statuses import last_columns
from .._shared.visits import if_sites_are_unnamed
from .batches import estimate_groups
from .unsteady import unsteady

TOO_MANY_OLDER = Status(
    "the rate is negative beyond chance: the older stage is too common",
    NO,
    "No mortality gives so many. A cohort is passing, the older stage rests, or the net loses the younger.",
    "Do not report this rate as mortality. With a series of dates, try `survey.season`.",
    assumptions.DEVELOPING,
)


@dataclass(kw_only=True)
class VerticalOptions(Intervals, PairOptions):
    """
    estimator
        "pooled" solves one equation over all samples. "mean", the paper's, averages each sample's own rate.
    trend
        An exponential trend in recruitment, per day.
    counted
        The values are animals counted. A single sample then gets an exact binomial interval.
    """

    estimator: str = "pooled"
    trend: float = 0
    counted: bool = False


@survey_function(VerticalOptions)
def vertical(table: Table, options: VerticalOptions) -> Result:
    """Mortality per day of each pair of consecutive stages, in each group of a survey.

    Parameters
    ----------
    table
        A wide or long table of stages, of your own or from `tables.read_table`. Durations look back over a
        temperature record from the time of each sample.

    Returns
    -------
    pandas.DataFrame
        A row for each pair of stages. After the `by` columns come:

        - `pair`: the two stages, such as "C5/adult".
        - `mortality`, `se`, `low`, `high`: the rate per day, its standard error and its interval.
        - `n`, `n_effective`: the samples, and the number of equal, independent ones that they are worth.
        - `duration`: the days in the younger stage.
        - `mean_catch`, `next_mean_catch`: the mean of the younger and of the older stage in a sample.
        - `duration_sensitivity`, `wide_low`, `wide_high`: with a published model and no `duration_error`, the standard
          error that 10% of error in each duration would add, and the interval with that error. Its limit towards zero
          also allows for development at 60% of the pace.
        - `duration_se`: with a `duration_error`, its part of the standard error.
        - `method`, `usable` and `status`.

    References
    ----------
    Aksnes and Ohman (1996). A vertical life table approach to zooplankton mortality estimation. *Limnology and
    Oceanography* 41: 1461-1469.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> counts = pd.DataFrame({"C4": [210, 180, 250, 195], "C5": [160, 150, 170, 140], "adult": [90, 70, 110, 85]})
    >>> rates = survey.vertical(counts, durations={"C4": 7, "C5": 13}, rng=1)
    >>> rates[["pair", "mortality", "n"]].round(3)
           pair  mortality  n
    0     C4/C5      0.096  4
    1  C5/adult      0.078  4
    """
    resampling, estimator, by = options.resampling(), options.estimator, as_names(options.by)
    choice("estimator", estimator, ESTIMATORS)
    trend = scalar("trend", finite("trend", options.trend))
    read = StagePairs(table, options, counted=options.counted)
    samples, groups, pairs, visits = read.samples, read.groups, read.pairs, read.visits
    rows = read.ordered_rows(options.workers)
    draft, n_effective, shift = estimate_groups(read, rows, estimator, trend, options.counted, resampling)
    if not visits.named and (not visits.dated or any(_names_the_day(table, name) for name in by)):
        draft.flags.pop(ONE_VISIT, None)  # nothing shows that it is one visit, or that visit's rate was asked for
    if np.any(draft.flags.get(ONE_VISIT, False)) and (hint := if_sites_are_unnamed(table)):
        samples.note(f"{hint}.")
    draft = draft.flagged(unsteady(read, rows, trend, draft, by_month="month" in map(squashed, by)))
    del rows
    if np.isfinite(draft.high).any():
        draft.flags[TOO_MANY_OLDER] = piled = draft.high < 0
        younger, older = np.array(list(pairs.values())).T
        draft.flags[YOUNGER_PILES_UP] = (piled @ (older[:, None] == younger)) & np.isfinite(draft.value)
        draft = with_lost_young(draft, read)

    if draft.flags[LEFT_OUT].any():
        samples.note("The mean leaves out samples that lack a stage, which biases it; the pooled estimator uses them.")
    if (failed := draft.n_failed[np.isfinite(draft.low) & (draft.n > 1)]).any():
        samples.note(
            f"Resamples with no estimate were left out: at most {failed.max():,} of {options.n_resamples:,} for a pair."
        )
    if (negative := (draft.high < 0) | (draft.value < 0)).any():
        significant = (draft.high < 0).sum()
        samples.note(
            f"{counted(negative.sum(), 'negative rate')} ({listed(np.array(list(pairs))[negative.any(axis=0)])}), "
            f"{significant or 'none'} significantly so. If it is not chance, the older stage is too common for a "
            "steady state: look for a passing cohort, diapause, or net selectivity against the younger stage."
        )
    columns = {"pair": np.tile(np.array(list(pairs), dtype=object), len(groups))} | estimate_columns(draft, "mortality")
    columns |= {"n": draft.n.ravel(), "n_effective": n_effective.ravel()}
    columns |= last_columns(read, draft, shift, groups.of_row, options.confidence_level, by_catch=estimator == "pooled")
    del read, draft  # their memory serves the result
    return result_of(groups.keys, np.repeat(np.arange(len(groups)), len(pairs)), columns, samples)


def _names_the_day(table: Table, key: str) -> bool:
    return squashed(key) == "date" or table.by_name_or_role(key) == getattr(table.findings.calendar, "column", "")


def propose(call: Proposal) -> Fit:
    """It assumes a steady state, which a time series has no need of."""
    if not ask_about_stages(call):
        return Fit.NO
    return Fit.POORLY if dates_in_series(call) >= LEAST_DATES else Fit.BEST
