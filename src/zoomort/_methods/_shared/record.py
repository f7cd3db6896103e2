"""A temperature record for a survey, perhaps one for each site."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Floats, Integers, finite, scalar
from ..._base.codes import rows_by_code
from ..._base.errors import InputError, keyword, naming, reading
from ..._base.headings import Heading
from ..._base.status import NO, Status
from ..._base.wording import counted, listed
from ...development import Answer, Development, Model, Readings
from ...tables import Record, Table, Times, doubt_if_upside_down, key_text, warn_of_dropouts
from .join import in_both, join_beside, partner

NO_RECORD = Status(
    "no temperature record for this site",
    NO,
    "The record has other sites only.",
    "Spell the sites alike in both tables.",
    Heading.MISSING,
)


@dataclass(frozen=True, eq=False)
class TemperatureRecord:
    """A table of times and temperatures, to give as the `temperature` of a survey.

    Parameters
    ----------
    table
        A logger's readings, in °C unless a header says otherwise. With a site column, each sample takes the record of
        its own site. A thermistor chain has a depth column, or one column for each depth.
    depth
        For a thermistor chain: the animals' depth in metres, or a mapping from depths to abundances.
    max_gap
        The longest step between readings, in days, that may be bridged. By default, ten times the median step and at
        least 3 days.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> chain = pd.DataFrame({"day": [0, 0, 5, 5], "depth": [0, 10, 0, 10], "temperature": [22, 12, 24, 12]})
    >>> record = survey.TemperatureRecord(chain, depth=2)
    >>> survey.duration(record, model="daphnia", start=[0])["duration"].round(1).tolist()
    [2.6]
    """

    table: pd.DataFrame
    _: KW_ONLY
    depth: float | Mapping[float, float] | None = None
    max_gap: float | None = None


def read_readings(
    record: TemperatureRecord, table: Table, times: Times, days: Floats, rows: list[Integers], workers: int
) -> list[Readings]:
    """The readings in each set of rows."""
    source, readings = Record(table), []
    if 2 * np.isnan(days).sum() > len(days):
        table.note(f"Warning: most rows of {table.source} have no time. If a blank repeats the cell above, fill it in.")
    profile: dict[Any, float] = dict(record.depth.items()) if hasattr(record.depth, "items") else {record.depth: 1}  # type: ignore[union-attr]
    wanted = None if record.depth is None else [scalar("depth", finite("depth", x)) for x, n in profile.items() if n]
    for members in rows:
        at = source.profile(members, days, wanted or None)
        if at.depths is not None and record.depth is None:
            depths = [f"{depth:g}" for depth in at.depths]
            sensors = f"sensors at {listed(depths)}" if len(at.days) else f"casts from {' to '.join(depths)}"
            raise InputError(
                f"{table.source} has {sensors} m: give the animals' "
                "depth as `TemperatureRecord(..., depth=5)`, or their profile as "
                "`TemperatureRecord(..., depth={2: 10, 5: 40})`"
            )
        if at.depths is None and record.depth is not None:
            raise InputError(
                f"{table.source} has one sensor, so depth does not apply; if a column holds depths, name it with "
                f"{naming('depth')}",
                "depth",
            )
        doubt_if_upside_down(table, at)
        readings.append(Readings.checked(at.days, at.temperatures, at.depths, record.depth, record.max_gap, workers))
    for one in readings:
        warn_of_dropouts(table, one.temperatures, lambda k, at=one.times: str(times.shown(at[k : k + 1])[0]))  # type: ignore[misc]
    n_times, n_gaps = sum(len(one.times) for one in readings), sum(len(one.gaps) for one in readings)
    fewer = f" from {len(table):,} rows (repeats averaged, blanks left out)" if n_times < len(table) else ""
    limit = min((one.gap_limit for one in readings), default=0)
    gaps = f"; {counted(n_gaps, 'gap')} not bridged (`TemperatureRecord(..., max_gap={limit:g})`)" if n_gaps else ""
    table.note(f"Temperature record {table.source}: {counted(n_times, 'reading')}{fewer}{gaps}.")
    return readings


class SiteRecords:
    """A record matched to the rows of a table of samples."""

    def __init__(self, record: TemperatureRecord, samples: Table, times: Times, workers: int = -1) -> None:
        table = Table.of(record.table, "temperature record").read_as("record")
        record_times = table.times()
        if record_times.calendar != times.calendar:
            raise InputError(f"{table.source} and {samples.source} must both have dates, or both day numbers")
        both_zoned = record_times.offset is not None and times.offset is not None
        if not both_zoned and (record_times.offset is not None or times.offset is not None):
            table.note("Only one of the samples and the record has time zones, so clock times were compared.")
        self.days, self.workers = times.days if both_zoned else times.clock, workers
        self._rows, self.record_of_row, self._keys = self._match_sites(table, samples)
        self._record, self._table, self._samples = record, table, samples
        self._times = record_times, record_times.days if both_zoned else record_times.clock
        samples.note(*table.notes)

    @cached_property
    def readings(self) -> list[Readings]:
        readings = read_readings(self._record, self._table, *self._times, self._rows, self.workers)
        self._samples.note(*self._table.notes)
        return readings

    def reach(self) -> tuple[float, float] | None:
        """The depths between which every site has temperatures, or None for a record with no depths."""
        source = Record(self._table)
        depths = [source.profile(rows, self._times[1], None).depths for rows in self._rows]
        known = [each for each in depths if each is not None and len(each)]
        return (max(x.min() for x in known), min(x.max() for x in known)) if len(known) == len(depths) else None

    def at(self, depth: float | Mapping[float, float]) -> "SiteRecords":
        other = copy(self)
        vars(other).pop("readings", None)
        other._record = replace(self._record, depth=depth)
        return other

    @staticmethod
    def _match_sites(table: Table, samples: Table) -> tuple[list[Integers], Integers, list[str]]:
        """The rows of each record, the record of each sample or -1, and the samples' columns that choose it."""
        column, by_site = table.find("site"), {}
        if column is not None:
            sites = table.keys(column)
            names = set(map(key_text, sites.values))
            candidates = filter(None, [samples.find("site"), partner(column, sites, ["site"], samples)])
            everywhere = {samples.find("site"): samples.layout.sites}  # a part of a table may lack them all
            shared = (x for x in candidates if in_both(everywhere.get(x) or samples.keys(x).values, names))
            if name := next(shared, None):
                by_site[name] = column
            elif len(names) == 1:
                table.note(f"The record of {sites.values[0]} was used for every sample.")
            else:
                cure = f"spell them alike, or name the column with {naming('site')}"
                raise InputError(
                    f"{table.source} has records for {listed(sites.values)}, and no site of {samples.source} is one of "
                    f"them ({listed(samples.layout.sites) or 'it names none'}); {cure}"
                )
        join = join_beside(samples, table, by_site)
        if join.columns:
            table.note(f"The record was matched to the samples by {' and '.join(join.how)}.")
            join.note_unmatched(samples, table)
        codes, record = np.unique(join.of_side, return_inverse=True)
        of_sample = np.where(np.isin(join.of_main, codes), np.searchsorted(codes, join.of_main), -1)
        return rows_by_code(record, max(len(codes), 1)), of_sample, list(join.columns)

    def mixed(self) -> InputError:
        """For samples of several records that were to be pooled."""
        key = self._keys[-1]
        problem = f"the sites have their own temperature records, so group by site with {keyword('by', key)}"
        if not self._samples.layout[key].roles and not self._samples.lenient_numbers(key)[1].any():
            problem += f". But if {key!r} holds depths, give {reading('columns', {'depth': key})}"
        return InputError(problem)

    def _by_site(self, model: Model, rows: Integers, answer: Callable[[Development, Integers], Answer]) -> Answer:
        site = self.record_of_row[rows]
        values, flags = np.full(len(rows), np.nan), {NO_RECORD: site < 0}
        for readings, members in zip(self.readings, rows_by_code(site + 1, len(self.readings) + 1)[1:], strict=True):
            if len(members):
                values[members], site_flags = answer(Development(model, readings, self.workers), members)
                for phrase, applies in site_flags.items():
                    flags.setdefault(phrase, np.zeros(len(rows), applies.dtype))[members] = applies
        return values, flags

    def look_back(self, model: Model) -> Answer:
        """The duration that ends at each sample."""
        return self._by_site(model, np.arange(len(self.days)), lambda over, own: over.duration(-1, self.days[own]))

    def on_the_day(self, model: Model, rows: Integers | None = None) -> Answer:
        """The duration at the mean pace of the 24 hours about each sample, or of those that the record holds."""
        rows = np.arange(len(self.days)) if rows is None else rows

        def answer(over: Development, own: Integers) -> Answer:
            days, times = self.days[rows[own]], over.readings.times
            start, end = days - 0.5, days + 0.5
            if len(times) > 1:
                # A record's ends, and those of its gaps, cut the day short for a sample that lies within the record.
                gaps = over.readings.gaps
                starts, ends = times[np.append(0, gaps + 1)], times[np.append(gaps, -1)]
                run = np.minimum(np.searchsorted(ends, start, side="right"), len(ends) - 1)
                within = np.maximum(start, starts[run]), np.minimum(end, ends[run])
                start, end = np.where(within[0] < within[1], within, (start, end))
            progress, flags = over.progress(start, end)
            return (end - start) / progress, flags

        return self._by_site(model, rows, answer)

    def progress(self, model: Model, rows: Integers, start: Floats, end: Floats) -> Answer:
        """Between times on the scale of `self.days`, at the site of each of `rows`."""
        return self._by_site(model, rows, lambda over, own: over.progress(start[own], end[own]))
