"""From each date's biomass and production to those of periods."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Integers
from ..._base.status import WITH_CARE, Status, either
from ..._inference import MISSING, NO_VARIATION, Resampling
from ..._smooth import Per, Periods, bounds_of, checked_per
from ...eggs import FAR_APART, WIDEST_GAP
from ...mass import OUTPUTS, Rows, estimate_budgets
from .._shared.doubts import weighed, where_lacking
from .._shared.places import period_columns
from .._shared.result import Result, result_of, spread_drafts, status_column
from .._shared.scatter import NO_SCATTER
from .._shared.series import APPEARING, ONE_DATE, OTHER_NET, Dates, Series
from .errors import OWN_HAULS, further_errors, widened
from .standing import Spans, Standing

TOO_WIDE = Status(
    "the production is known to no better than tenfold",
    WITH_CARE,
    "The upper limit of its interval is over ten times the lower.",
    "Take longer periods with `per=PERIOD`.",
    assumptions.ENOUGH,
)


@dataclass(kw_only=True)
class ByIntervalOrPeriod:
    """
    per
        By default there is a row for each interval between dates. "date" gives each date's biomass and production.
        "month", "week", "year", "all", a run of months such as "3..7", or a number of days gives the means over the
        intervals whose middles lie in each period.
    """

    per: Per | None = None


def budgets(standing: Standing, per: Per | None, options: Resampling) -> Result:
    dates, table = standing.dates, standing.dates.table
    day, amounts = dates.mean(dates.times.days), standing.amounts
    first, last, leading = _rows(dates, per)
    spans, group = Spans.of(first, last, day), dates.group[first]
    n_hauls = np.bincount(standing.hauls.date, minlength=len(dates))
    borrows = (n_hauls < OWN_HAULS) | (standing.density_cv is not None)
    hauls = standing.hauls.summed(
        np.where(borrows[standing.hauls.date], standing.hauls.date, len(dates) + np.arange(len(standing.hauls.date)))
    )
    keys = [f"{key}\x1f{n}" for key, n in zip(Series(dates, first, last > first).keys(), last - first, strict=True)]
    animals = standing.animals or Rows(np.empty(0, dtype=np.int64), np.empty((0, 4)))
    draft = estimate_budgets(
        animals, hauls, spans.date, np.stack([spans.mean, spans.change], axis=-1), options.for_groups(keys)
    )
    is_known = np.column_stack([np.isfinite(spans.over(amounts[k])) for k in (0, 1, 1, 1)]) & np.isfinite(draft.value)
    is_known[:, OUTPUTS.index("loss")] &= last > first
    draft = replace(draft, value=np.where(is_known, draft.value, np.nan))
    errors = list(further_errors(standing, spans, draft.value, borrows, day)) if options.ci else []
    draft = widened(draft, errors, options)
    columns: dict[str, Any] = {
        name: draft.output(k) for k, name in enumerate(OUTPUTS) if name != "loss" or per != "date"
    }
    columns["recruits"] = spans.over(amounts[2])
    biomass, production = columns["biomass"], columns["production"]

    by_date = either([dates.doubts(), standing.doubts])
    flags: dict[Status, Any] = {x: spans.over(1.0 * at).astype(at.dtype) for x, at in by_date.items()}
    of_durations = {x: spans.over(1.0 * at).astype(at.dtype) for x, at in standing.of_durations.items()}
    flags |= where_lacking(table, of_durations, np.isnan(production.value))
    flags |= {x: at & np.isfinite(production.value) for x, at in production.flags.items() if x != NO_VARIATION}
    flags[MISSING] = np.isnan(biomass.value)
    if options.ci:
        lacks_durations = np.isnan(production.value) & np.any(list(of_durations.values()), axis=0)
        flags[NO_SCATTER] = np.isfinite(biomass.value) & np.isnan(biomass.standard_error) & ~lacks_durations
        flags[NO_VARIATION] = biomass.standard_error == 0
        flags[TOO_WIDE] = production.high >= 10 * np.maximum(production.low, 0)
    if per != "date":
        flags[FAR_APART] = spans.over(np.diff(day, append=0) > WIDEST_GAP, spans.steps) > 0.25
        flags |= {APPEARING: columns["loss"].high < 0, ONE_DATE: last == first}
        series = Series.of(dates)
        if (changes := series.doubts().get(OTHER_NET)) is not None:
            flags[OTHER_NET] = spans.over(np.bincount(series.start, changes, len(dates)), spans.steps) > 0
    result = leading | spread_drafts(columns) | {"n": spans.over(n_hauls, 1.0 * (spans.mean > 0)).astype(np.int64)}
    result |= {"unit": standing.unit, "production_from": standing.basis}
    result["status"] = status_column(table, weighed(table, flags), (len(first),))
    table.note(f"Biomass is in {standing.unit}, and production and loss in the same per day.")
    table.note_unused()
    return result_of(dates.groups.keys, group, result, table)


def _rows(dates: Dates, per: Per | None) -> tuple[Integers, Integers, dict[str, Any]]:
    """The first and the last date of each row of the result, and the columns that name it."""
    clock = dates.mean(dates.times.clock)
    if per == "date":
        series = Series.of_moments(dates)
        return series.start, series.start, {"time": dates.times.shown(clock)}
    series = Series.of(dates)
    start, end = series.start, series.start + series.has_end
    if per is None:
        return start, end, series.spans()
    times, middle = dates.times, (clock[start] + clock[end]) / 2
    periods = Periods.of(
        dates.group[start],
        len(dates.groups),
        middle,
        checked_per(per),
        times.calendar,
        False,
        times.first_day,
        clock[start],
    )
    bounds = bounds_of(periods.of_row, len(periods))
    first, last = start[bounds[:-1]], end[bounds[1:] - 1]
    named = period_columns(dates.table, times, periods, np.array([clock[first], clock[last]]))
    return first, last, named | {"interval": np.round(clock[last] - clock[first], 10)}
