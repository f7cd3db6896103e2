"""Tables of measured animals, and of the densities that go with them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows, rows_by_code
from ..._base.errors import InputError, Placeholder, keyword, naming, reading
from ..._base.wording import counted, listed
from ..._base.wrapped import as_written
from ..._inference import FILL_VALUE, ONE_VISIT
from ...growth import VonBertalanffy
from ...tables import (
    GRAVID,
    RIVAL,
    HaulReader,
    Table,
    Times,
    check_one_unit,
    day_or_night,
    effort,
    key_labels,
    nets_of,
    space_of,
    unread_effort,
    unread_numbers,
)
from .averaged import averaged_sets, pooled_sieves
from .catches import habitat_of, layers_of, night_rows
from .classes import doubt_the_eggs_of_classes, doubt_uncounted_classes
from .depths import depth_columns, depth_ranges, differ_in_depth
from .groups import Groups, find_groups, one_taxon, source_columns
from .join import join_beside, matching_codes, partner, spelt_as
from .layers import Habitat
from .series import OTHER_NET, Dates
from .visits import NONE, Visits, days_of
from .weights import one_row_a_sample

MOST_ANIMALS = 5_000_000
MOST_SCALES = 6  # of one microscope; a column with more values is another measurement
_OF_A_SCALE = re.compile(r"(?i)(?<![a-z])[mµμu]m[\W_]*(per|/)|calib|eyepiece|ocular|graticule")


@dataclass
class AnimalOptions:
    """
    densities
        For a table of animals: a row for each haul, with its date and density. Without it, each animal's row may carry
        the density of its date, or of its haul.
    blank_eggs
        What a blank among the animals' eggs is: "zero" or "unscored". It must be given if the column has no zeros.
    """

    densities: pd.DataFrame | None = None
    _: KW_ONLY
    blank_eggs: str | None = None


@dataclass(frozen=True)
class Densities:
    """For each date of the animals, its hauls' densities and, if they have any, their clusters."""

    values: list[Floats]
    clusters: list[Integers] | None
    space: str  # what they are for, such as "per litre"
    unread_effort: list[str]
    averaged: Sequence[str] = ()  # columns that may give each part of a haul a row, as the young and the adults
    # From a table of densities: where its animals were, and each haul's adults, gravid females or loose eggs.
    habitat: Habitat | None = None
    others: Callable[[str], list[Floats] | None] = lambda role: None

    def means(self) -> Floats:
        """Of each date, summed in an order that the values alone set."""
        known = [np.sort(values[~np.isnan(values)]) for values in self.values]
        return np.array([values.mean() if len(values) else np.nan for values in known])

    def by_visit(self, date: int) -> Floats:
        """The mean of each cluster of a date, or its hauls if they are all of one."""
        known = ~np.isnan(self.values[date])
        values = self.values[date][known]
        codes = np.zeros(0) if self.clusters is None else self.clusters[date][known]
        means = [np.sort(values[codes == code]).mean() for code in np.unique(codes)]
        return np.sort(means if len(means) > 1 else values)

    @classmethod
    def of(cls, hauls: Table, values: Floats, date: Integers, dates: Dates, cluster: str | None) -> "Densities":
        """`hauls` has a row for each, and `date` says which of the `dates` it belongs to."""
        visits, members = Visits.of(hauls, cluster, by_day=False), rows_by_code(date, len(dates))
        codes = visits.of_rows(hauls, date) if len(hauls) else None
        if codes is not None:
            visits.note(hauls, codes, date)
            dates.mark(ONE_VISIT, visits.too_few(hauls, codes, date, dates.group[date], [values]))
        dates.table.note(*hauls.notes)
        clusters = None if codes is None else [codes[rows] for rows in members]
        space = space_of(hauls, [hauls.first("animals", "adults", "juvenile") or hauls.need("animals")])
        return cls([values[rows] for rows in members], clusters, space, unread_effort(hauls))


def far_from_the_rest(lengths: Floats) -> Booleans:
    return np.asarray(np.abs(np.log(lengths / np.median(lengths))) > np.log(15))


def read_lengths(table: Table, scale: float = 1) -> tuple[Table, Floats]:
    """The rows that have a length, and their lengths."""
    column = table.need("length")
    lengths = as_written(table.in_one_unit(column, "length", positive=True))
    if (unmeasured := np.isnan(lengths)).any():
        table.note(f"Set aside {counted(unmeasured.sum(), 'animal')} with no length.")
    table, lengths = table.chosen(~unmeasured, f"length in the column {column!r}"), lengths[~unmeasured]
    if (slips := far_from_the_rest(lengths)).any():
        table.note(
            f"Warning: {counted(slips.sum(), 'length')} over 15 times from the median, first at "
            f"{table.place(int(slips.argmax()), column)}. Is it in another unit?"
        )
    if not table.unit(column, "length"):
        _doubt_the_scale(table, column, scale)
    table.note(f"Lengths from {column}{f' × {scale:g}' if scale != 1 else ''}.")
    return table, lengths if scale == 1 else np.round(lengths * scale, 12)


def _doubt_the_scale(table: Table, column: str, scale: float) -> None:
    """Of lengths that have no unit, beside a column that may give the size of an eyepiece's marks."""
    for name in filter(_OF_A_SCALE.search, unread_numbers(table)):
        problem, in_mm = f"{column!r} has no unit, and {name!r} was not used", reading("units", {column: "mm"})
        if 1 < len(table.unused().keys(name).present()) <= MOST_SCALES:
            table.doubt(RIVAL, f"{problem}, though it changes. Bring all the lengths to mm, and give {in_mm}")
        elif scale == 1:
            for_marks = keyword("length_scale", Placeholder("MM"))
            table.doubt(RIVAL, f"{problem}. For eyepiece marks give {for_marks}, or else such as {in_mm}")


def one_row_each(table: Table, lengths: Floats, has_densities: bool, bin_width: float | None) -> tuple[Table, Floats]:
    """A length-frequency table as a row for each animal. With a `bin_width`, they are spread evenly up each bin."""
    counts = table.find("count") or table.named("individuals") if has_densities or table.is_given("count") else None
    column = table.named("frequency") or table.named("freq") or counts
    n = np.ones(len(table)) if column is None else table.amounts(column)
    cure = "is not a whole number of animals; if it is a share or a density, scale each date to the number measured"
    table.refuse(n % 1 > 0, column or "", cure)
    if column is None and bin_width is not None:
        cure = naming("count")
        raise InputError(f"bin_width needs the animals in each bin; name them with {cure}", "bin_width")
    if column is None:
        doubt_uncounted_classes(table)
    if column is None or ((n == 1).all() and bin_width is None):
        return table, lengths
    table.refuse(np.isnan(n), column, "gives no number of animals; fill it in")
    if not 0 < n.sum() <= MOST_ANIMALS:
        raise InputError(f"{column!r} must count from 1 to {MOST_ANIMALS:,} animals in all, not {n.sum():,.0f}")
    doubt_the_eggs_of_classes(table, n)
    row = np.repeat(np.arange(len(table)), n.astype(np.int64))
    within = (np.arange(len(row)) - (np.cumsum(n) - n)[row] + 0.5) / n[row]
    where = "of just that length" if bin_width is None else f"from that length to {bin_width:g} above it"
    table.note(
        f"Each row is {column!r} animals {where}, and any eggs are those of each: {counted(len(row), 'animal')} in all."
    )
    return table.rows(row), lengths[row] + within * (bin_width or 0)


def densities_by_date(
    densities: pd.DataFrame, dates: Dates, by: Sequence[str], taxon: str | None, cluster: str | None
) -> Densities:
    """For each date of the animals, the densities of its group on that day."""
    table = Table.of(densities, "table of densities", taxon).read_as("densities")
    by_animals, by = by, [_key_among(table, dates.table, name) for name in by]
    table, _, _ = one_taxon(table, by, taxon)
    table, column = one_row_a_sample(table, by), table.find("animals")
    group = find_groups(table, by).of_row if by else None
    has_other_sites = set() < set(spelt_as(dates.table.layout.sites, table.layout.sites)) < set(table.layout.sites)
    judged = table.without_role("site") if has_other_sites else table  # they may be other lakes, so their values decide
    join = join_beside(dates.table, judged, {}, group, source_columns(table, by), _layer_columns(table))
    join.note_unmatched(dates.table, table)
    table = table.chosen(join.is_partnered, f"rows that fit {dates.table.source}")
    values, times = _reader(table, column).animals(), table.times()
    if times.calendar != dates.times.calendar:
        raise InputError(f"{table.source} and {dates.table.source} must both have dates, or both day numbers")
    groups, when = find_groups(table, by), dates.mean(dates.times.clock)
    keys = [(key_labels(dates.table, ours), key_labels(table, x)) for ours, x in zip(by_animals, by, strict=True)]
    of_animals, of_densities = matching_codes(keys, len(dates.table), len(table))
    n_codes, date_of_row = max(of_animals.max(), of_densities.max()) + 1, np.full(len(table), -1)
    for own_dates, rows in zip(
        *(rows_by_code(x, n_codes) for x in (of_animals[dates.first_rows], of_densities)), strict=True
    ):
        if len(own_dates):
            same_day = np.floor(times.clock[rows, None]) == np.floor(when[own_dates])
            distance = np.where(same_day, np.abs(times.clock[rows, None] - when[own_dates]), np.inf)
            date_of_row[rows] = np.where(same_day.any(axis=1), own_dates[distance.argmin(axis=1)], -1)
    dates.mark(FILL_VALUE, date_of_row[groups.fill_rows(table) & (date_of_row >= 0)])
    for net in nets_of(table).values():
        of_date = np.full(len(dates) + 1, -1)
        np.maximum.at(of_date, date_of_row, net)
        changes = (
            (np.diff(of_date[:-1]) != 0) & (np.diff(dates.group) == 0) & (np.minimum(of_date[:-2], of_date[1:-1]) >= 0)
        )
        dates.mark(OTHER_NET, np.flatnonzero(changes) + 1)
    table.note(f"Densities from {column or 'the sum of their parts'} in {table.source}.")
    if (site := table.find("site")) and table.varies_within(site, groups.of_row).any():
        table.note(f"The densities of all sites in {site!r} were pooled; {keyword('by', site)} keeps them apart.")
    if unused := int((date_of_row < 0).sum()):
        spare = _days_of(groups, times, groups.of_row[date_of_row < 0], times.clock[date_of_row < 0])
        table.note(f"Set aside {counted(unused, 'row')} of {table.source} with no animals measured that day: {spare}.")
    if (alone := np.bincount(date_of_row + 1, minlength=len(dates) + 1)[1:] == 0).any():
        lacking = _days_of(dates.groups, times, dates.group[alone], when[alone])
        if alone.all() and unused and not by:
            raise InputError(f"no date of {dates.table.source} ({lacking}) is one of {table.source} ({spare})")
        table.note(f"Warning: {table.source} has no density for {lacking}.")
    if not (has_other_sites and join.columns):
        _compare_sites(dates.table, table)
    used = date_of_row >= 0
    hauls = _of_hauls(_reader(table.rows(used), column), values[used], date_of_row[used], dates, cluster)
    averaged = averaged_sets(table.rows(used), date_of_row[used], dates.table) if used.any() else []
    dates.table.note(*table.notes)
    return replace(hauls, averaged=[*averaged, *pooled_sieves(table)])


def _layer_columns(table: Table) -> list[str]:
    """Those of the depths, and of day and night, if they part the rows of a date."""
    if not len(table) or not table.time_columns:
        return []
    day = days_of(table)
    columns = depth_columns(table) * bool(differ_in_depth(day, *depth_ranges(table.unused())).any())
    phases = day_or_night(table) if night_rows(table, day) is not None else None
    return [*columns, *(phases[:1] if phases else ())]


def _reader(table: Table, column: str | None) -> HaulReader:
    """The other columns of a table of densities are judged only if they are needed."""
    if column is None:
        return HaulReader.of(table, counted=False)
    divisor = effort(table, [column])
    return HaulReader(table, False, [column], 1 if divisor is None else divisor)


def _of_hauls(reader: HaulReader, values: Floats, date: Integers, dates: Dates, cluster: str | None) -> Densities:
    table = reader.table
    night = night_rows(table, date) if len(table) else None
    layers = layers_of(reader, dates, date, {"animals": values}, night) if len(table) else None
    total, members = layers.total if layers else np.asarray, rows_by_code(date, len(dates))

    def others(role: str) -> list[Floats] | None:
        found = reader.adults() if role == "adults" else None
        if role != "adults" and (column := table.find(role)):
            found = reader.among(GRAVID) if role == "gravid" else reader.read(column)
        dates.table.note(*table.notes)
        return None if found is None else [total(found)[rows] for rows in members]

    dates.table.report.steps += table.report.steps
    habitat = habitat_of(table, date, np.nan_to_num(values), layers, night) if layers or night is not None else None
    densities = Densities.of(table, total(values), date, dates, cluster)
    return replace(densities, habitat=habitat, others=others)


def _key_among(densities: Table, animals: Table, name: str) -> str:
    if densities.by_name_or_role(name) or not (column := animals.by_name_or_role(name)):
        return name
    return partner(column, animals.keys(column), animals.layout[column].roles, densities) or name


def _compare_sites(animals: Table, densities: Table) -> None:
    measured, counted_at = set(spelt_as(animals.layout.sites, densities.layout.sites)), set(densities.layout.sites)
    if measured and counted_at and measured != counted_at:
        problem = (
            f"the animals are from {listed(sorted(measured))}, and the densities from {listed(sorted(counted_at))}"
        )
        if measured.isdisjoint(counted_at):
            raise InputError(f"{problem}; spell the sites alike, or give {reading('columns', {'site': ''})}")
        densities.note(f"Warning: {problem}.")


def _days_of(groups: Groups, times: Times, group: Integers, clock: Floats) -> str:
    names, days = groups.texts(), times.shown(np.floor(clock))
    texts = [f"{day:%Y-%m-%d}" if times.calendar else f"day {day:g}" for day in days]
    return listed(dict.fromkeys(" ".join([*names[k], text]) for k, text in zip(group, texts, strict=True)))


def own_densities(dates: Dates, cluster: str | None) -> Densities:
    """For each date, the densities that its animals' rows carry: one for each haul."""
    table = dates.table
    column = table.find("animals")
    if column is None:
        cure = keyword("densities", Placeholder("TABLE"))
        raise InputError(f"{table.source} has no density column; give a table of densities with {cure}")
    divisor = effort(table, [column])
    values = table.abundances(column) / (1 if divisor is None else divisor)
    haul_column = table.find("sample") or table.find("replicate")
    haul = table.keys(haul_column).codes if haul_column else np.zeros(len(table), dtype=np.int64)
    haul = combine_codes([dates.of_row, haul], len(table))
    visit = Visits.of(table, None if cluster == NONE else cluster, by_day=False).of_rows(table, dates.of_row)
    if visit is not None:
        # Where the hauls' names start again at each site, they are other hauls. A date's one density stays one.
        named_again = np.bincount(dates.of_row, table.varies_within(column, haul))[dates.of_row] > 0
        haul = combine_codes([haul, visit * (named_again | bool(haul_column))], len(table))
    table.refuse(
        table.varies_within(column, haul), column, "differs within one haul of a date; name the hauls in a column"
    )
    table.note(f"Densities from {column}.")
    of_haul = np.full(haul.max() + 1, np.nan)
    of_haul[haul[~np.isnan(values)]] = values[~np.isnan(values)]
    first = first_rows(haul)
    return Densities.of(table.rows(first), of_haul, dates.of_row[first], dates, cluster)


def own_growth(dates: Dates) -> list[VonBertalanffy | None]:
    table = dates.table
    columns = [column for role in ("asymptote", "growth_rate") if (column := table.find(role))]
    if len(columns) < 2:
        raise InputError("give growth in one way: `growth=...`, or columns of asymptote and growth_rate")
    table.note(f"Von Bertalanffy growth from {listed(columns)}.")
    check_one_unit(table, [table.need("length"), columns[0]], "length")
    values = table.in_one_unit(columns[0], "length", positive=True), table.amounts(columns[1], positive=True)
    parameters = [dates.mean(each) for each in values]
    return [None if np.isnan(pair).any() else VonBertalanffy(*pair) for pair in zip(*parameters, strict=True)]
