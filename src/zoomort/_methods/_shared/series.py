"""A series of sampling dates in each group, and the intervals between successive ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Booleans, Floats, Integers, non_negative, scalar
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError, keyword
from ..._base.headings import Heading
from ..._base.status import NO, Flags, Status, either
from ..._base.wording import counted
from ..._inference import FILL_VALUE, ONE_VISIT, Draft
from ...eggs import TOO_FAR_APART
from ...tables import Table, Times, nets_of, squashed
from .doubts import margin_of, uninformative, weighed, where_lacking
from .groups import Groups, find_groups, stream_name
from .layers import Habitat
from .order import order_keys, row_hashes
from .places import dated
from .result import Result, result_of, spread_drafts, status_column
from .strays import note_far_dates
from .visits import Visits

ONE_DATE = Status(
    "only one date",
    NO,
    "These rates need two.",
    "Check the dates, and that `by=COLUMN` does not cut the series into pieces.",
    Heading.TOO_FEW,
)
OTHER_NET = Status(
    "the dates were sampled with different nets",
    NO,
    "A change in what the net catches passes for growth or death.",
    "Choose one net with `read_table(..., where={COLUMN: NET})`, or keep them apart with `by=COLUMN`.",
    assumptions.WHOLE_HAULS,
)
APPEARING = Status(
    "the death rate is negative beyond chance",
    NO,
    "More animals appear than births and growth explain, as with immigration, hatching of resting eggs, or too long a "
    "development time.",
    "Do not report this rate as mortality. Check that the dates sample one population.",
    assumptions.ONE_POPULATION,
)


@dataclass(frozen=True)
class Dates:
    """The rows of a table by group and date. Date d is `rows[bounds[d]:bounds[d + 1]]`."""

    table: Table
    times: Times
    groups: Groups
    rows: Integers
    bounds: Integers
    marked: dict[Status, np.ndarray] = field(default_factory=dict)  # doubts from other tables, by date
    visit: Integers | None = None  # by row: the hauls that are resampled together
    habitat: Habitat | None = None

    @classmethod
    def of(
        cls, table: Table, by: Sequence[str], values: Mapping[str, Floats], hours: float, *, pooled: bool = True
    ) -> "Dates":
        """Rows up to `hours` apart are one date. `values` fix their order within it. Its sites may be `pooled`."""
        window = scalar("replicate_hours", non_negative("replicate_hours", hours)) / 24
        times = dated(table)
        if not len(table):
            raise InputError(f"{table.source} has no rows")
        groups = find_groups(table, by)
        if periods := {"year", "month"} & set(map(squashed, by)):
            years = times.stamps().year.to_numpy() if periods == {"month"} and times.calendar else groups.of_row
            if (years != years[first_rows(groups.of_row)][groups.of_row]).any():
                raise InputError(
                    f"a month would join dates of different years into one series; add {keyword('by', 'year')}"
                )
            table.note(f"No interval runs from one {min(periods)} into the next.")
        note_far_dates(table, groups.of_row, times.clock, times.column)
        rows = np.lexsort((row_hashes(values, len(table)), times.days, groups.of_row))
        steps = np.diff(times.days[rows], prepend=-np.inf)
        starts = (np.diff(groups.of_row[rows], prepend=-1) > 0) | (steps >= window - 1e-9) & (steps > 0)
        if (~starts & (steps > 0)).any():
            table.note(
                f"Rows less than {hours:g} h apart are replicates of one date ({keyword('replicate_hours', hours)})."
            )
        site = table.find("site")
        if pooled and site and table.varies_within(site, groups.of_row).any():
            table.note(f"The sites in {site!r} were taken as one population; {keyword('by', site)} keeps them apart.")
        return cls(table, times, groups, rows, np.append(np.flatnonzero(starts), len(rows)))

    def clustered(self, visits: Visits, values: Mapping[str, Floats]) -> "Dates":
        """With the hauls of each visit together within their date."""
        date = self.of_row
        visit = visits.of_rows(self.table, date)
        if visit is None:
            return self
        self.note_visits(visits, visit, date, next(iter(values.values())))
        self.mark(ONE_VISIT, visits.too_few(self.table, visit, date, self.groups.of_row, values.values()))
        begins = np.full(visit.max() + 1, np.inf)
        np.minimum.at(begins, visit, self.times.days)
        hashes, *of_visit = order_keys(values, visit, len(date))
        return replace(self, rows=np.lexsort((hashes, self.times.days, *of_visit, begins[visit], date)), visit=visit)

    def note_visits(self, visits: Visits, visit: Integers, within: Integers, values: Floats) -> None:
        """The layers of a haul count as one, which has its `values`."""
        is_own = self.habitat is not None and self.habitat.table is self.table
        hauls = ~np.isnan(values) | (np.isnan(self.habitat.depths[0]) if self.habitat and is_own else True)
        visits.note(self.table, combine_codes([visit[hauls]], int(hauls.sum())), within[hauls])

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def first_rows(self) -> Integers:
        return self.rows[self.bounds[:-1]]

    @property
    def group(self) -> Integers:
        return self.groups.of_row[self.first_rows]

    @property
    def of_row(self) -> Integers:
        date = np.empty(len(self.rows), dtype=np.int64)
        date[self.rows] = np.repeat(np.arange(len(self)), np.diff(self.bounds))
        return date

    def mark(self, phrase: Status, dates: Integers) -> None:
        self.marked.setdefault(phrase, np.zeros(len(self), dtype=bool))[dates] = True

    def doubts(self) -> dict[Status, Booleans]:
        """For each date, from all the amounts that have been read."""
        has_code = self.total(self.groups.fill_rows(self.table).astype(float)) > 0
        return either([{FILL_VALUE: has_code}, self.marked])

    def total(self, values: Floats) -> Floats:
        return np.add.reduceat(np.nan_to_num(values[self.rows]), self.bounds[:-1])

    def count(self, values: Floats) -> Integers:
        return np.add.reduceat((~np.isnan(values[self.rows])).astype(np.int64), self.bounds[:-1])

    def mean(self, values: Floats) -> Floats:
        """Of the values that are there. Equal ones give exactly that value."""
        least = np.fmin.reduceat(values[self.rows], self.bounds[:-1])
        excess = np.nan_to_num(values[self.rows] - np.repeat(least, np.diff(self.bounds)))
        return least + np.add.reduceat(excess, self.bounds[:-1]) / np.maximum(self.count(values), 1)


@dataclass(frozen=True)
class Series:
    """Intervals between successive dates. A group with one date has one interval, which has no end."""

    dates: Dates
    start: Integers
    has_end: Booleans

    @classmethod
    def of(cls, dates: Dates, *, by_interval: bool = True) -> "Series":
        followed = np.append(np.diff(dates.group) == 0, False)
        start = np.flatnonzero(followed | (np.diff(dates.group, prepend=-1) > 0))
        n = counted(int(followed.sum()), "interval")
        size = f"{counted(len(dates.table), 'row')} on {counted(len(dates), 'date')} from {dates.times.column!r}"
        dates.table.note(f"Series: {size}{f', giving {n}' if by_interval else ''}.")
        return cls(dates, start, followed[start])

    @classmethod
    def of_moments(cls, dates: Dates) -> "Series":
        """Each date is an interval with no end."""
        cls.of(dates, by_interval=False)
        return cls(dates, np.arange(len(dates)), np.zeros(len(dates), dtype=bool))

    def __len__(self) -> int:
        return len(self.start)

    def ends(self, by_date: Floats) -> tuple[Floats, Floats]:
        return by_date[self.start], np.where(self.has_end, by_date[self.start + self.has_end], np.nan)

    @property
    def days(self) -> Floats:
        start, end = self.ends(self.dates.mean(self.dates.times.days))
        return np.round(end - start, 10)  # to the precision of a date, so that one day is exactly 1

    @property
    def sizes(self) -> Integers:
        on_date = np.diff(self.dates.bounds)
        return np.column_stack([on_date[self.start], on_date[self.start + self.has_end] * self.has_end])

    @property
    def rows(self) -> Integers:
        """Each interval's initial rows and then its final ones, in turn."""
        lengths = self.sizes.sum(axis=1)
        offsets = np.repeat(self.dates.bounds[self.start] - (np.cumsum(lengths) - lengths), lengths)
        return self.dates.rows[offsets + np.arange(lengths.sum())]

    @property
    def cluster(self) -> Integers | None:
        """For each of `rows`."""
        return None if self.dates.visit is None else self.dates.visit[self.rows]

    def keys(self) -> list[str]:
        """For random streams: the group and the starting time."""
        names, start = self.dates.groups.names(), self.dates.times.days[self.dates.first_rows[self.start]]
        groups = self.dates.group[self.start]
        return [
            f"{names[group]}\x1f{stream_name(round(day, 6))}" for group, day in zip(groups, start.tolist(), strict=True)
        ]

    def doubts(self) -> dict[Status, Booleans]:
        """Those of either date, and a change of net between them."""
        start, end = self.start, self.start + self.has_end
        # A change of net is marked on the first date with the new one.
        flags = [{x: np.maximum(on[start] * (x != OTHER_NET), on[end]) for x, on in self.dates.doubts().items()}]
        for nets in nets_of(self.dates.table).values():
            used = np.zeros((len(self.dates), nets.max() + 2), dtype=bool)
            used[self.dates.of_row, nets] = True
            first, last = used[start, :-1], used[end, :-1]
            flags.append({OTHER_NET: (first != last).any(axis=1) & first.any(axis=1) & last.any(axis=1)})
        return either(flags)

    def spans(self) -> dict[str, Any]:
        """The columns that say which interval a row is about."""
        start, end = (self.dates.times.shown(clock) for clock in self.ends(self.dates.mean(self.dates.times.clock)))
        return {"start": start, "end": end, "interval": self.days}

    def result(self, columns: Mapping[str, Any], of_times: Flags, flags: Sequence[Flags] = ()) -> Result:
        """A row for each interval. A draft becomes four columns, and its flags join the status."""
        table, birth = self.dates.table, columns["birth"]
        of_times = where_lacking(table, {x: rows * self.has_end for x, rows in of_times.items()}, np.isnan(birth.value))
        flags = [self.doubts(), of_times, *flags, *(x.flags for x in columns.values() if isinstance(x, Draft))]
        merged = {status: rows * self.has_end for status, rows in either(flags).items()} | {ONE_DATE: ~self.has_end}
        if np.any(merged.get(TOO_FAR_APART, False)):
            table.note(
                f"For dates so far apart, {keyword('per', 'month')} gives death, and `survey.births` each date's birth."
            )
        all_columns = self.spans() | with_status(table, columns, merged, self.days)
        table.note_unused()
        return result_of(self.dates.groups.keys, self.dates.group[self.start], all_columns, table)


def with_status(table: Table, columns: Mapping[str, Any], flags: Flags, days: Floats) -> dict[str, Any]:
    """The columns of rates of birth and death over these `days`, and their status."""
    birth, death = columns["birth"], columns["death"]
    margin = np.fmin(margin_of(birth), margin_of(death))
    kept = weighed(table, flags, margin, lambda: birth.value)
    if np.isfinite(death.high).any():
        kept[APPEARING] = death.high < 0
        kept |= uninformative(death.low, death.high, np.fmin(days, columns.get("development_time", days)))
    return spread_drafts(columns) | {"status": status_column(table, kept, birth.value.shape)}
