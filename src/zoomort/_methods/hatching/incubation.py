"""Tables of an incubation: its course, and its hatching curve."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._base.arguments import Floats, Integers, whole_number
from ..._base.errors import InputError, Placeholder, keyword, reading
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status
from ...hatching import draw_curves, slope_draft, trials, uniformity_test
from ...tables import Fit, Proposal, Table
from ...uncertainty import ChiSquareTest
from .._shared.dispatch import survey_function
from .._shared.groups import find_groups
from .._shared.options import Intervals, Selection
from .._shared.result import Result, spread_drafts, stacked

RUNNING_TOTAL = Status(
    "the hatchlings may be a running total",
    WITH_CARE,
    "Their numbers never fall, and were added up as those newly hatched at each observation.",
    "If they are a running total, give its differences. If not, give `read_table(..., units={COLUMN: 'count'})`.",
    Heading.READING,
)


@dataclass(frozen=True)
class Course:
    times: Floats
    hatched: Floats  # newly, at each time
    incubated: float
    broods: float

    def uniformity(self) -> ChiSquareTest:
        """The test runs to the last hatching, as nobody knows how long the other eggs would have taken."""
        used = np.s_[: np.flatnonzero(self.hatched).max(initial=0) + 1]
        return uniformity_test(self.hatched[used], np.diff(self.times[used], prepend=0), brood_size=self.brood_size)

    @property
    def brood_size(self) -> float:
        return self.incubated / self.broods if self.broods else 1


def read_broods(table: Table, broods: int | str | None) -> Floats | None:
    """For each row, from a number or a column; by default from a column called broods."""
    if broods is not None and not isinstance(broods, str):
        return np.full(len(table), float(whole_number("broods", broods, 1, 10**9)))
    column = table.find("broods") if broods is None else table.column(broods)
    if column is not None:
        is_given = broods is not None or table.is_given("broods")
        counts = table.amounts(column, whole=True) if is_given else table.lenient_numbers(column)[0]
        incubated = table.amounts(table.need("incubated"), whole=True)
        unfit = (incubated > 0) & ~((counts >= 1) & (counts <= incubated) & (counts == np.round(counts)))
        table.refuse(unfit & is_given, column, "must be from 1 to the eggs incubated")
    if column is None or unfit.any():
        cure = keyword("broods", Placeholder("NUMBER"))
        aside = f", as {column!r} does not fit them" if column else ""
        table.note(f"Incubated eggs were taken to hatch one by one{aside}; if they came in broods, give {cure}.")
        return None
    table.note(f"The broods in {column!r} are the trials of each incubation.")
    return counts


def read_courses(table: Table, groups: list[Integers], broods: int | str | None) -> list[Course]:
    """One for each set of rows."""
    table = table.read_as("incubation")
    times, column, in_broods = table.times(), table.need("hatched"), read_broods(table, broods)
    table = table.chosen(np.ones(len(table), dtype=bool), "rows")
    if times.calendar:
        raise InputError(f"{table.source}: {times.column!r} must be the time since the incubation began, not a date")
    hatched, incubated = table.amounts(column, whole=True), table.amounts(table.need("incubated"), whole=True)
    table.refuse(np.isnan(hatched), column, "gives no count; remove the row if nobody looked")
    table.refuse(~(times.clock > 0) & ((times.clock != 0) | (hatched > 0)), times.column, "must be after the start")
    group_of_row = np.empty(len(table), dtype=np.int64)
    group_of_row[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
    differs = table.varies_within(table.need("incubated"), group_of_row)
    table.refuse(
        differs, table.need("incubated"), "differs within one incubation; give its total, or group by its name"
    )
    courses = []
    for rows in groups:
        if in_broods is not None and np.ptp(in_broods[rows]) > 0:
            raise InputError(f"{table.source}: the broods differ within one incubation; give their total")
        n_broods = None if in_broods is None else in_broods[rows[0]]
        total, rows = np.fmax.reduce(incubated[rows]), rows[times.clock[rows] > 0]
        rows = rows[np.argsort(times.clock[rows], kind="stable")]
        if (repeated := np.diff(times.clock[rows]) == 0).any():
            problem = "comes twice in one incubation; keep replicates apart by grouping, or add them up"
            table.fail(rows[1:][repeated][0], times.column, problem)
        if not len(rows) or not hatched[rows].sum() <= total:
            raise InputError(
                f"{table.source}: {hatched[rows].sum():g} eggs hatched of {total:g} incubated; {column!r} must hold "
                "the eggs newly hatched at each observation, not a running total"
            )
        never_falls = len(rows) > 2 and (np.diff(hatched[rows]) >= 0).all() and np.ptp(hatched[rows]) > 0
        if never_falls and table.layout[column].unit != "count":
            table.doubt(
                RUNNING_TOTAL,
                f"{column!r} never falls. It was read as the eggs newly hatched at each observation, "
                f"{hatched[rows].sum():g} in all. If it is a running total, give its differences; if not, "
                f"{reading('units', {column: 'count'})}",
            )
        courses.append(Course(times.clock[rows], hatched[rows], float(total), float(trials(np.array(total), n_broods))))
    return courses


@dataclass(kw_only=True)
class BroodOptions:
    """
    broods
        The number of broods that an incubation's eggs were in, or a column of them; by default one called broods.
        The eggs of a brood hatch together, so broods are the trials. Without any, each egg is one.
    """

    broods: int | str | None = None


@dataclass(kw_only=True)
class CurveOptions(BroodOptions, Intervals, Selection):
    ci: str | None = "percentile"


@survey_function(CurveOptions)
def hatching_curve(table: Table, options: CurveOptions) -> Result:
    """The cumulative hatching curve of each incubation, against uniform egg ages.

    Parameters
    ----------
    table
        A row for each observation: the time since the start, the eggs newly hatched, and the eggs incubated.

    Returns
    -------
    pandas.DataFrame
        A row for each observation. After the `by` columns come:

        - `time`: the days since the start.
        - `hatched_share`, with `_se`, `_low` and `_high`: the share of the eggs that have hatched by then.
        - `uniform_share`: that share if egg ages were uniform.
        - `n`: the eggs incubated.
        - `statistic`, `p_value`: the χ² test that their ages are uniform.
        - `hatching_rate`, with the same three: the slope of the curve, per day.
        - `method`, `usable` and `status`.

    References
    ----------
    Dorazio (1986). Estimating population birth rates of zooplankton when rates of egg deposition and hatching are
    periodic. *Oecologia* 69: 532-541.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> incubation = pd.DataFrame({"time": [1, 2, 3], "hatched": [50, 20, 30], "incubated": 100})
    >>> survey.hatching_curve(incubation, rng=1)[["time", "hatched_share", "uniform_share"]].round(2)
       time  hatched_share  uniform_share
    0   1.0            0.5           0.33
    1   2.0            0.7           0.67
    2   3.0            1.0           1.00
    """
    resampling = options.resampling()
    rows, by = options.rows_of(table)
    groups, parts = find_groups(rows, by), []
    for name, course in zip(groups.names(), read_courses(rows, groups.members, options.broods), strict=True):
        times, hatched, test = course.times, course.hatched, course.uniformity()
        counts = np.array([course.incubated]), np.array([course.broods])
        draft = draw_curves(hatched[None], *counts, resampling.for_groups([name]))
        curve, last = draft.finish((len(times),)), times[np.flatnonzero(hatched).max(initial=0)]
        columns = {"time": times, **spread_drafts({"hatched_share": draft})}
        columns |= {"uniform_share": curve.value[-1] * np.minimum(times / last, 1), "n": curve.n}
        slope = slope_draft(times, hatched, hatched.sum(), hatched.sum() / course.brood_size, resampling)
        whole = {"statistic": test.statistic, "p_value": test.p_value, **spread_drafts({"hatching_rate": slope})}
        columns |= {column: np.full(len(times), value) for column, value in whole.items()}
        parts.append(pd.DataFrame(columns).assign(status=curve.status))
    return stacked(groups.keys, parts, rows)


def propose(_call: Proposal) -> Fit:
    return Fit.WELL
