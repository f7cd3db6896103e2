"""Which hauls were taken together, and so are resampled together."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError, Placeholder, keyword, naming
from ..._base.wording import counted, listed
from ...tables import Labels, Table, Times, key_columns, key_labels, squashed

NONE = "none"
_CLOCK = re.compile(r"[ T,]+\d\d?:\d\d.*")
_OF_A_CRUISE = ("cruise", "cruiseid", "cruiseno", "cruisenumber", "cruisecode", "cruisename")


@dataclass(frozen=True)
class Visits:
    """How hauls are clustered: by the key that the user `named`, or else by site and, if `dated`, by day."""

    named: str | None
    sites: list[str]
    dated: bool

    @classmethod
    def of(cls, table: Table, cluster: str | None, *, by_day: bool) -> "Visits":
        if cluster is not None and not isinstance(cluster, str):
            raise InputError(f"cluster must be a column's name, 'date', 'year' or 'none', not {cluster!r}", "cluster")
        if cluster is not None:
            return cls(None if cluster.casefold() == NONE else cluster, [], False)
        sites = [x.name for x in table.layout.columns if "site" in x.roles and not table.is_repeated(x.name)]
        return cls(None, sites, by_day and table.findings.calendar is not None)

    def columns(self, table: Table) -> list[str]:
        """Those that say which visit a row belongs to."""
        if self.named:
            return key_columns(table, self.named)
        calendar = table.findings.calendar
        days = [name for name in calendar.columns if name != calendar.time_of_day] if calendar and self.dated else []
        return [*self.sites, *days]

    def of_rows(self, table: Table, within: Integers) -> Integers | None:
        """A code for each row's cluster, or None if nothing clusters them. No cluster spans two codes of `within`."""
        if not all(column in table.columns for column in self.columns(table)):
            table.note(f"The site or date varies within a sample; name any visits with {_cure()}.")
            return None
        if self.named:
            labels = key_labels(table, self.named)
            table.refuse(~labels.filled(), self.columns(table)[0], "names no cluster; fill it in")
            keys = [labels.codes]
        else:
            keys = [table.keys(site).codes for site in self.sites]
            keys += [days_of(table)] if self.dated else []
        return combine_codes([within, *keys], len(table)) if keys else None

    def note(self, table: Table, codes: Integers | None, within: Integers) -> None:
        """Say so wherever the clusters change an interval."""
        if codes is None:
            return
        of_cluster = within[first_rows(codes)]
        n_clusters = np.bincount(of_cluster)
        joined: Booleans = (n_clusters > 1) & (n_clusters < np.bincount(within))
        if joined.any():
            what = self.named or listed([*self.sites, *(["date"] if self.dated else [])]).replace(", ", " and ")
            table.report.steps += [f"Hauls of one {what} were taken as one visit."] * (not self.named)
            table.note(
                f"Hauls of one {what} were resampled together: {counted(joined[within].sum(), 'haul')} in "
                f"{counted(n_clusters[joined].sum(), 'visit')}. {keyword('cluster', NONE)} takes them as independent."
            )

    def too_few(
        self, table: Table, codes: Integers, date: Integers, group: Integers, values: Iterable[Floats]
    ) -> Integers:
        """The dates of a series whose `values` all come from one cluster, though the rate is meant for more."""
        places = None if self.named else self.of_rows(table, group)
        meant_for_more = True if places is None else (np.bincount(group[first_rows(places)]) > 1)[group]
        lone = []
        for column in values:
            known = ~np.isnan(column) & meant_for_more
            n_visits = np.bincount(date[first_rows(codes)[np.unique(codes[known])]])
            lone.append(np.flatnonzero((n_visits == 1) & (np.bincount(date[known]) > 1)))
        return np.concatenate(lone)

    def refuse_if_named(self, because: str) -> None:
        if self.named:
            raise InputError(f"cluster would not be used, as {because}", "cluster")

    def suggest_cruises(self, table: Table, by: list[str]) -> str | None:
        """A note for a column of cruises that nothing uses."""
        columns = [name for name in table.columns if squashed(name) in _OF_A_CRUISE and name not in by]
        return f"If the hauls of a cruise are alike, give {keyword('cluster', columns[0])}." if columns else None


def if_sites_are_unnamed(table: Table) -> str:
    """A sentence for hauls that were taken to be of one place, beside names that no option accounts for."""
    look = table.unused()
    idle = [x.name for x in look.layout.columns if not (x.roles or x.origin or x.stage) and x.name in look.columns]
    if look.first("site") or not any(not look.is_repeated(x) and len(look.labels(x).values) > 1 for x in idle):
        return ""
    return f"No column was taken for the site; if one names the stations, give {naming('site')}"


def _cure() -> str:
    return keyword("cluster", Placeholder("COLUMN"))


def _without_clock(dates: Labels) -> Labels:
    return Labels.merged(dates.codes, [x if x is None else _CLOCK.sub("", str(x)) for x in dates.values])


def readable_times(table: Table, to_the: str) -> Times | None:
    """For a method whose rates do not depend on dates, and so must not fail on them."""
    calendar = table.findings.calendar
    try:
        return None if calendar is None or calendar.flaw else calendar.read(table.quiet(), to_the)
    except InputError:
        return None


def days_of(table: Table) -> Integers:
    """Dates that cannot be read are compared as written. A blank is a visit of its own."""
    calendar, times = table.findings.calendar, readable_times(table, "any")
    assert calendar
    if times:
        codes = pd.factorize(np.floor(times.clock))[0]
    else:
        written = [_without_clock(table.keys(name)) for name in calendar.columns if name != calendar.time_of_day]
        codes = np.where(written[0].filled(), combine_codes([each.codes for each in written], len(table)), -1)
    return np.where(codes < 0, codes.max(initial=0) + 1 + np.arange(len(table)), codes)
