"""Whether a group's abundance changes enough through its dates to bias the vertical life table."""

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.status import NO, Status
from ..._base.wording import counted
from ..._inference import Draft
from ..._smooth import MEAN_YEAR
from .._shared.doubts import SHARE_OF_THE_MARGIN, margin_of
from .._shared.pairs import StagePairs
from .._shared.strays import note_far_dates
from .._shared.visits import readable_times

UNSTEADY = Status(
    "abundance changes through the dates: try season",
    NO,
    "The population rose or fell by over 1% a day, and by over a third of the interval's margin. A steady-state rate "
    "is biased by about as much.",
    "Run `survey.season` on the whole series.",
    assumptions.STEADY,
)
LEAST_TREND = 0.01  # per day; a rate is wrong by about as much
CHANCE = 0.01


def unsteady(read: StagePairs, rows: Integers, trend: float, draft: Draft, *, by_month: bool) -> dict[Status, Booleans]:
    """A status, as (groups, pairs), where the visits show a trend beyond the stated one. Hauls alone earn a note."""
    table, calendar, estimated = read.samples, read.samples.findings.calendar, np.isfinite(draft.value)
    has_dates = calendar and all(name in table.columns for name in calendar.columns if name != calendar.time_of_day)
    times = readable_times(table, "day") if has_dates else None
    if times is None:
        return {}
    rows = rows[
        ~np.isnan(times.clock[rows]) & ~note_far_dates(table, read.groups.of_row, times.clock, times.column)[rows]
    ]
    day, group = np.floor(times.clock[rows]), read.groups.of_row[rows]
    # The same month of several years is compared within each year.
    year = (day // MEAN_YEAR - day.min(initial=0) // MEAN_YEAR).astype(np.int64)
    stretch = combine_codes([group, year * by_month], len(day))
    visit = combine_codes([stretch, (day - day.min(initial=0)).astype(np.int64)], len(day))
    if not len(day) or np.bincount(group[first_rows(visit)]).max() < 3:
        return {}
    day = day - _means(day, stretch)[stretch]
    by_visits, by_hauls = np.zeros((2, *estimated.shape), dtype=bool)
    least = np.fmax(LEAST_TREND, SHARE_OF_THE_MARGIN * margin_of(draft))
    for index, (younger, older) in enumerate(read.pairs.values()):
        catch = (read.counts[younger] + read.counts[older])[rows] * np.exp(np.clip(-trend * day, -200, 200))
        known = ~np.isnan(catch)
        hauls = day[known], catch[known], stretch[known], group[known]
        matters = np.abs(_net_change(*hauls, len(estimated))) > least[:, index]
        if matters.any():
            codes = np.unique(visit[known], return_inverse=True)[1]
            lead = first_rows(codes)
            visits = hauls[0][lead], _means(hauls[1], codes), hauls[2][lead], hauls[3][lead]
            matters &= np.bincount(visits[3], minlength=len(matters)) > 2
            by_hauls[:, index], by_visits[:, index] = (matters & _has_slope(*x, len(matters)) for x in (hauls, visits))
    if n := int(((by_hauls | by_visits) & estimated).any(axis=1).sum()):
        table.note(
            f"Abundance changes through the dates of {counted(n, 'group')}, which biases a steady-state rate. "
            "`survey.season` corrects each period by the stages' own trends."
        )
    return {UNSTEADY: by_visits & estimated}


def _means(values: Floats, codes: Integers) -> Floats:
    return np.bincount(codes, values) / np.maximum(np.bincount(codes), 1)


def _net_change(day: Floats, catch: Floats, stretch: Integers, group: Integers, n: int) -> Floats:
    """The slope of the catch over its mean. Like the bias, it is near zero for a season that rises and falls again."""
    day = day - _means(day, stretch)[stretch]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.bincount(group, day * catch, n) / np.bincount(group, day**2 * _means(catch, stretch)[stretch], n)


def _has_slope(day: Floats, catch: Floats, stretch: Integers, group: Integers, n: int) -> Booleans:
    """By Student's t on the log of the catch."""
    from scipy.special import stdtr

    with np.errstate(divide="ignore", invalid="ignore"):
        size = np.log(np.nan_to_num(catch / _means(catch, stretch)[stretch]) + 0.01)
        day, size = (x - _means(x, stretch)[stretch] for x in (day, size))
        xx, xy, yy = (np.bincount(group, x, n) for x in (day * day, day * size, size * size))
        freedom = np.bincount(group, 1 - 1 / np.bincount(stretch)[stretch], n).round() - 1
        t = np.abs(xy) * np.sqrt(freedom / np.maximum(xx * yy - xy**2, 0))
        return np.asarray(2 * stdtr(freedom, -t) < CHANCE)
