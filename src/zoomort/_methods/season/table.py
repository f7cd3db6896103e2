"""Mortality by period, through each group's series of dates."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers, choice
from ..._base.errors import keyword
from ..._base.status import Status
from ..._base.wording import counted
from ..._smooth import LEAST_DATES, MEAN_YEAR, Per, checked_per
from ...season import ESTIMATORS, OLDER_PILES_UP, Method, StageSeries, Trends, estimate_periods
from ...tables import Fit, Proposal, Table, Times
from ...vertical import INSTANT
from .._shared.advice import ask_about_stages, dates_in_series
from .._shared.dispatch import survey_function
from .._shared.options import Intervals, Threads
from .._shared.pairs import StagePairs
from .._shared.places import period_columns
from .._shared.result import Result, estimate_columns, keyed, result_of
from .._shared.stage_options import ByPeriod, DatedOptions
from .._shared.stage_series import DatedStages
from .._shared.stage_statuses import last_columns


@dataclass(frozen=True)
class _Survey:
    read: StagePairs
    times: Times
    stages: StageSeries
    cell: Integers  # of each sample, in the table's order
    doubts: dict[Status, Booleans]  # about places, for each group
    shares: tuple[Booleans, Booleans]

    @classmethod
    def of(cls, table: Table, options: DatedOptions, per: Per, with_ages: bool = False) -> "_Survey":
        # What one day brings, such as a water mass, it brings to every site. A folded curve is no single year's.
        if options.annual and per == "year" and not options.cluster and table.years() is not None:
            options = replace(options, cluster="year")
        found = DatedStages.of(table, options)
        read, times = found.read, found.times
        columns = found.counts, found.days, _ages(read, found.days, found.rows) if with_ages else None
        pairs = np.array(list(read.pairs.values())).T.copy()
        stages = StageSeries.of(found.samples, columns, pairs, read.older_share, per, times.calendar, options.annual)
        return cls(read, times, stages, found.in_table_order(stages.periods.of_row), found.doubts, found.shares)


def _ages(read: StagePairs, days: Floats, rows: Integers) -> Floats:
    first = read.source.age_on_entering(read.samples, read.order[0], read.found.taxon)
    if first is None:
        read.samples.note(f"The earlier stages have no durations, so ages count from the start of {read.names[0]}.")
    days = np.where(days < np.inf, days, 0)
    return np.cumsum(days, axis=0) - days + (0 if first is None else first[rows])


@dataclass(kw_only=True)
class SeasonOptions(Intervals, ByPeriod, DatedOptions):
    """
    estimator
        "pooled", or "kvile" for the regression of Kvile et al. (2016).
    ci
        "t", from each cluster's influence; "percentile" or "bca", from resampling those influences, which alone uses
        `n_resamples` and `rng`; or None.
    """

    estimator: str = "pooled"


@survey_function(SeasonOptions)
def season(table: Table, options: SeasonOptions) -> Result:
    """Mortality per day of each pair of consecutive stages in each period, corrected by the stages' own trends.

    Parameters
    ----------
    table
        A wide or long table of stages with dates, and with sites or coordinates if it comes from several places.

    Returns
    -------
    The `by` columns, then period, pair, mortality, se, low, high, n, steady_mortality, trend, next_trend, start, end,
    duration, duration_sensitivity as in `survey.vertical`, method, usable and status.
    """
    estimator, annual = options.estimator, options.annual
    choice("estimator", estimator, ESTIMATORS)
    resampling = options.resampling()
    survey = _Survey.of(table, options, checked_per(options.per), with_ages=estimator == "kvile")
    read, periods = survey.read, survey.stages.periods
    method = Method(estimator, options.duration_cv, read.duration_error, options.cluster is None, survey.shares)
    found = estimate_periods(survey.stages, method, resampling.for_groups(read.groups.names()))

    draft = found.draft.flagged({status: rows[periods.series, None] for status, rows in survey.doubts.items()})
    if n := int(draft.flags[OLDER_PILES_UP].sum()):
        read.samples.note(
            f"In {counted(n, 'row')} the older stage is too common for any mortality, even with its trend. No trend "
            "cures resting stages, or a net that loses the younger stage."
        )
    years = (survey.stages.schedule.last - survey.stages.schedule.first) / 365
    if not annual and (years > 1.5).any() and estimator != "kvile":
        read.samples.note(f"Each year has its own curve; {keyword('annual', True)} folds them into one.")

    cell = np.repeat(np.arange(len(periods)), len(read.pairs))
    spans = {name: values[cell] for name, values in period_columns(read.samples, survey.times, periods).items()}
    own = {"period": spans.pop("period"), "pair": np.tile(np.array(list(read.pairs), dtype=object), len(periods))}
    own |= estimate_columns(draft, "mortality") | {"n": draft.n.ravel(), "steady_mortality": found.steady.ravel()}
    own |= {"trend": found.trend.ravel(), "next_trend": found.next_trend.ravel()}
    own |= spans | last_columns(read, draft, found.from_durations, survey.cell, by_catch=estimator == "pooled")
    more = {"axes": {"annual": periods.scheme.folded}, "make_curves": partial(_curves, survey, found.curves, annual)}
    return result_of(read.groups.keys, periods.series[cell], own, read.samples, **more)


@dataclass(kw_only=True)
class CurveOptions(Threads, DatedOptions):
    duration_cv: float = field(default=0, init=False)
    duration_error: float = field(default=0, init=False)
    duration_correlation: float = field(default=0, init=False)
    adult_share: float | None = field(default=None, init=False)


@survey_function(CurveOptions)
def season_abundances(table: Table, options: CurveOptions) -> Result:
    """The curves whose slopes `season` uses, at each visit.

    Parameters
    ----------
    table
        As for `season`.

    Returns
    -------
    The `by` columns; time, which is the day of the year if `annual`; stage; abundance, the mean of the visit's hauls;
    adjusted, the same brought to the mean year and place; fitted, the curve there; and trend, its relative slope.
    """
    survey = _Survey.of(table, options, "all")
    curves = _curves(survey, Trends(survey.stages, options.workers), options.annual)
    return Result.of(curves, survey.read.samples, axes={"annual": options.annual})


def _curves(survey: _Survey, trends: Trends, annual: bool) -> pd.DataFrame:
    read, schedule = survey.read, survey.stages.schedule
    fitted, factor = trends.curves()
    lacking = np.where(trends.are_too_few()[:, schedule.series], np.nan, 1)
    unit = np.array([INSTANT if name == "laid" else 1 for name in read.names])[:, None]
    timeline = schedule.timeline
    day = (
        (timeline.position + timeline.new_year[schedule.series]) % MEAN_YEAR + survey.times.calendar
        if annual
        else schedule.day
    )
    visit = np.lexsort((day, schedule.series))
    values = {
        "abundance": trends.abundances / unit,
        "adjusted": trends.abundances / unit / np.where(np.isnan(factor * lacking), 1, factor),
        "fitted": fitted * lacking / unit,
        "trend": trends.slopes * lacking,
    }
    rows = visit.repeat(len(read.names))
    own = {"time": day[rows] if annual else survey.times.shown(day[rows]), "stage": np.tile(read.names, len(visit))}
    own |= {name: each[:, visit].T.ravel() for name, each in values.items()}
    curves = keyed(read.groups.keys, schedule.series[rows], own)
    curves.attrs["annual"] = annual  # even where the periods are whole years
    return curves


def propose(call: Proposal) -> Fit:
    """Of the methods for a series it assumes the least."""
    return Fit.BEST if ask_about_stages(call) and dates_in_series(call) >= LEAST_DATES else Fit.NO
