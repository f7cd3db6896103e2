"""Unused columns that may be the volume that was sampled, or the share of it that was counted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError
from .._cells import few_values
from .._effort import effort, is_in_ml, is_of_the_bench, is_per, names_a_split
from .._table import Table
from .._vocabulary import (
    as_fraction,
    as_number,
    could_be_headed_as_a_temperature,
    duration_stage,
    stage_hinted,
    unit_of,
    words,
)
from ..layout import playing
from ._findings import Fate, Finding
from ._observed import Observed, stage_columns
from ._rivals import is_a_measure

MOST_SPLITS = 8  # different shares or volumes that a protocol uses
MOST_NETS = 3
PLAINLY_MORE = 1.5  # times, which one bend in a series can show
JAR = 10  # times an aliquot, at least
SELDOM = 0.1  # of the rows
UNEVEN = 0.1  # by which effort must change from one visit to the next to move a rate
SMOOTHER = 0.2  # of a series' roughness is left once it is divided by its true effort, at most
ROUGHER = 1.5  # times, by which a true effort may make a series rougher by chance
_SHARES = {2.0**power for power in range(-10, 11)} | {0.01, 0.05, 0.1, 0.2, 5, 10, 20, 100}


def may_be_effort(table: Table, name: str) -> bool:
    """At a quick look."""
    if table.layout.shape == "long" and len(table) and (_number_or_split(table.series(name).iloc[0]) or 2) <= 1:
        return True  # shares, if the other rows are so too
    if table.layout.shape == "wide" and _are_splits(table, name):
        return True
    return (
        _is_a_volume(table, name)
        or _measures_the_tow(name)
        or is_in_ml(name)
        or names_a_split(name)
        or _names_a_count(name)
    )


class Efforts:
    """Judges each of a table's unused columns of `numbers` against its catch."""

    def __init__(
        self,
        table: Table,
        numbers: Mapping[str, Floats],
        observed: Observed,
        group: Integers,
        place: Integers,
        visit: Integers,
        in_time: bool,
    ) -> None:
        self.table, self.numbers, self.observed, self.group, self.place = table, numbers, observed, group, place
        self.counts, self.in_headers = _columns_of_counts(table), _shares_in_headers(table, numbers)
        self.catch = np.nansum([table.lenient_numbers(x)[0] for x in self.counts], axis=0)
        self.is_divided = bool(self.counts) and _is_divided(table, self.counts)
        self.series = _Series(observed.time, place, visit) if in_time and self.counts else None

    def doubt(self, name: str) -> Finding | None:
        table, sizes = self.table, _halvings_from_one(self.table, name, self.numbers[name], self.observed.kind)
        if self._is_a_second_split(name):
            return self._finding(name, sizes > 0, None)
        if not self.counts or (sizes <= 0).any() or (self.is_divided and table.layout[name].roles):
            return None
        if name in self.in_headers and self.in_headers[name].any():
            return self._finding(name, self.in_headers[name], None)
        if (rows := _shares_in_rows(table, name, sizes, self.catch, self.observed)).any():
            return self._finding(name, rows, "fraction")
        # Each stratum is weighed by itself.
        if self.observed.is_layered and not self.is_divided and _is_a_volume(table, name) and _is_uneven(sizes):
            return self._finding(name, sizes > 0, "volume")
        if self.is_divided and not is_of_the_bench(table, name):
            return None  # the volume is known, and only the share counted may not be
        if self.series and (rows := _changes_with_time(table, name, sizes, self.catch, self.series)[self.place]).any():
            return self._finding(name, rows, self._role(name, sizes, self.series))
        return None

    def _is_a_second_split(self, name: str) -> bool:
        """In a wide table, beside one that the user gave for all stages."""
        table, values = self.table, self.numbers[name]
        if table.layout.shape != "wide" or not table.is_given("fraction") or not _are_halvings(values):
            return False
        return not np.array_equal(np.abs(np.log2(values)), -np.log2(table.ratios(table.need("fraction"))))

    def _role(self, name: str, sizes: Floats, series: "_Series") -> str | None:
        """Of two volumes at the bench, one is that to which the sample was diluted, which multiplies the catch."""
        at_the_bench = [y for x, y in self.numbers.items() if is_in_ml(x) and is_in_ml(name)]
        if sum(map(_is_uneven, at_the_bench)) > 1:
            return None  # neither will do alone
        if is_in_ml(name) and any(not is_in_ml(x) and _is_a_volume(self.table, x) for x in self.table.columns):
            return "fraction"  # the other is the water that was sampled
        if _is_a_length(name, "cm") or _is_a_flowmeter(name):
            return None  # a diameter must be squared, and one reading taken from another
        divided, multiplied = (series.roughness(self.catch, sizes, power).sum() for power in (-1, 1))
        if multiplied < divided and (len(at_the_bench) > 1 or not _is_a_volume(self.table, name)):
            return "fraction"
        is_share = names_a_split(name) or bool(_are_halvings(sizes) and (sizes <= 1).all())
        return "fraction" if is_share and not is_in_ml(name) else "volume"

    def tow(self, name: str) -> Finding | None:
        """A length that changes between visits, and by which the catch could be divided and be little rougher."""
        table, values = self.table, self.numbers[name]
        has_effort = self.is_divided or table.first("volume")
        if not self.series or has_effort or not _is_a_length(name, "m") or (values <= 0).any():
            return None
        divided, plain = (self.series.roughness(self.catch, values, power).sum() for power in (-1, 0))
        if not _is_uneven(values) or divided > ROUGHER * plain:
            return None
        return Finding(name, Fate.TOW)

    def _finding(self, name: str, rows: Booleans, role: str | None) -> Finding:
        return Finding(name, Fate.EFFORT, (np.bincount(self.group, rows) > 0)[self.group], role)


class _Series:
    """The visits to each place, in order."""

    def __init__(self, time: Floats, place: Integers, visit: Integers) -> None:
        first = first_rows(visit)
        self.visit, self.order = visit, np.lexsort((time[first], place[first]))
        self.place_of_row, self.place = place, place[first][self.order]
        self.follows, self.n_visits = np.diff(self.place) == 0, np.bincount(self.place)

    def logs(self, values: Floats, known: Booleans) -> Floats:
        """Of each visit's mean."""
        with np.errstate(divide="ignore", invalid="ignore"):
            means = np.bincount(self.visit, np.nan_to_num(values) * known) / np.bincount(self.visit, known)
            return np.asarray(np.log(means)[self.order])

    def is_uneven(self, values: Floats) -> Booleans:
        """For each place, whether they change from one visit to the next."""
        steps = np.abs(np.diff(self.logs(values, ~np.isnan(values))))
        return np.bincount(self.place[1:], self.follows & (steps > UNEVEN), len(self.n_visits)) > 0

    def roughness(self, catch: Floats, effort: Floats, power: int) -> Floats:
        """For each place, that of the catch times a `power` of the effort."""
        known = ~np.isnan(effort)
        with np.errstate(invalid="ignore"):
            bends = np.diff(self.logs(catch, known) + power * self.logs(effort, known), 2)
        bends = np.nan_to_num(bends, posinf=0, neginf=0) * (self.follows[1:] & self.follows[:-1])
        return np.asarray(np.bincount(self.place[2:], bends**2, len(self.n_visits)), dtype=float)


def splits_of_parts(table: Table, numbers: Mapping[str, Floats], parts: Sequence[str]) -> Iterator[Finding]:
    """Splits that go with sets of rows that differ, such as sieve fractions, so that some would weigh too much."""
    for name, values in numbers.items() if parts and _columns_of_counts(table) and not table.first("fraction") else ():
        sets = [table.keys(part).codes for part in parts if part != name]
        if sets and _are_halvings(values):
            means = [(np.bincount(x, np.log2(values)) / np.bincount(x).clip(1))[x] for x in sets]
            if max(map(np.ptp, means)) >= 1:
                yield Finding(name, Fate.EFFORT, np.ones(len(table), dtype=bool), "fraction")


def could_be_splits(table: Table, name: str) -> bool:
    return names_a_split(name) or _are_splits(table, name) or _is_a_volume(table, name)


def _halvings_from_one(table: Table, name: str, values: Floats, kind: Integers | None) -> Floats:
    """A number of halvings is 0 for a whole sample, but seldom or for one stage, unlike a small count or a flag.

    Then one is added.
    """
    is_zero = values == 0
    if not is_zero.any() or not _few_numbers(table, name) or (values % 1 > 0).any():
        return values
    is_seldom = is_zero.mean() < SELDOM and len(table.labels(name).present()) > 3
    is_of_stages = (
        kind is not None and len(table.labels(name).present()) > 2 and not table.varies_within(name, kind).any()
    )
    return values + 1 if is_seldom or is_of_stages or names_a_split(name) else values


def _is_a_length(name: str, unit: str = "c?m") -> bool:
    return bool(re.search(rf"[(\[]{unit}[)\]]|_{unit}$", name))


def _is_a_flowmeter(name: str) -> bool:
    return bool(re.match(r"(?i)flow.?(meter|start|end|stop|in|out|rev|count)", name))


def _measures_the_tow(name: str) -> bool:
    """By its readings, its length, or what was filtered, which is much the same word in most languages."""
    is_named = bool(re.search(r"(?i)filt[eér]|(tow|haul).?(length|dist)", name))
    return _is_a_flowmeter(name) or (is_named and "/" not in name)


def _is_uneven(values: Floats) -> bool:
    return bool(np.nanmin(values) < (1 - UNEVEN) * np.nanmax(values))


def _number_or_split(cell: object) -> float | None:
    return as_fraction(cell) or as_number(cell)


def _is_a_volume(table: Table, name: str) -> bool:
    """By its role, or by a unit that is not per anything."""
    is_stated = "(" in name.replace("[", "(") and not is_per(name)
    by_unit = is_stated and getattr(unit_of(name, "space"), "dimension", "") == "volume"
    return by_unit or not {"volume", "fraction"}.isdisjoint(table.layout[name].roles)


def _columns_of_counts(table: Table) -> list[str]:
    """Those of the animals, if they are whole numbers that state no unit, and no share counted is known."""
    layout = table.layout
    names = stage_columns(table) if layout.shape == "wide" else []
    role = "abundance" if layout.shape == "long" else "animals"
    names = names or (playing(layout.columns, role) or playing(layout.columns, "count"))[:1]
    if layout.shape == "animals" or table.is_given("fraction") or any(map(table.is_repeated, names)):
        return []
    is_density = any(layout[x].unit not in (None, "count") or "density" in words(x) for x in names)
    return [] if is_density or any(map(table.has_fractions, names)) else names


def _is_divided(table: Table, counts: Sequence[str]) -> bool:
    with suppress(InputError):
        return effort(table, counts) is not None
    return True  # or the method would have refused them


def _are_splits(table: Table, name: str) -> bool:
    return few_values(table, name) is not None and set(map(_number_or_split, table.labels(name).present())) <= _SHARES


def _are_halvings(values: Floats) -> bool:
    """As a splitter makes them. Codes of 1 and 2 are not."""
    return bool((np.frexp(values)[0] == 0.5).all() and np.abs(np.log2(values)).max() > 1)


def _are_aliquots(name: str, numbers: Mapping[str, Floats]) -> bool:
    """Unlike a jar's volume beside its aliquot, they change, or are like another in their name and their size."""
    if not is_in_ml(name):
        return False
    others = [y for x, y in numbers.items() if x != name and is_in_ml(x) and words(x)[0] == words(name)[0]]
    is_like = any((np.maximum(y, numbers[name]) < JAR * np.minimum(y, numbers[name])).all() for y in others)
    return is_like or bool(np.ptp(numbers[name]) > 0)


def _few_numbers(table: Table, name: str) -> bool:
    return len(few_values(table, name) or range(MOST_SPLITS + 1)) <= MOST_SPLITS


def _names_a_count(name: str) -> bool:
    is_measure = duration_stage(name) or (is_a_measure(name) and "frac" not in name.casefold())
    return not is_measure and bool(stage_hinted(name) or {"animals", "individuals"} & set(words(name)))


def _shares_in_headers(table: Table, numbers: Mapping[str, Floats]) -> dict[str, Booleans]:
    """Columns of a few values, each named for something counted: they are splits, or they differ from one another.

    Two columns of splits need no names, nor do two of aliquots.
    """
    splits = [
        x
        for x, y in numbers.items()
        if table.layout.shape != "long" and (_are_halvings(y) or _are_aliquots(x, numbers))
        if not could_be_headed_as_a_temperature(x)
    ]
    named = {x: y for x, y in numbers.items() if _names_a_count(x) or (x in splits and len(splits) > 1)}
    named = {x: y for x, y in named.items() if _few_numbers(table, x) and not (y <= 0).any()}
    named = {x: y for x, y in named.items() if 2 * len(table.labels(x).values) <= len(table)}
    differ = len(named) > 1 and np.ptp(list(named.values()), axis=0) > 0
    return {
        name: (values > 0) & (differ | (_are_splits(table, name) & (values != 1))) for name, values in named.items()
    }


def _shares_in_rows(table: Table, name: str, values: Floats, catch: Floats, observed: Observed) -> Booleans:
    """In a long table, a few values that differ between the stages of a sample, and are no code of the stage."""
    none = np.zeros(len(values), dtype=bool)
    if observed.kind is None:
        return none
    if not _few_numbers(table, name):
        is_named = is_in_ml(name) or names_a_split(name)
        shares = values / np.nanmax(values) if is_named else values
        return table.varies_within(name, observed.unit) & _are_shares(shares, catch, observed.unit, observed.kind)
    distinct, by_sample = np.unique(values[values > 0]), combine_codes([observed.unit, observed.kind], len(table))
    is_own = len(distinct) >= len(table.stage_labels().values) and not _are_splits(table, name)  # as a mean weight is
    is_serial = (np.diff(distinct) == 1).all() and (len(distinct) > 2 or observed.kind.max() < 2)
    is_serial = is_serial and 1 in distinct  # and not from 3 to 6, as a number of halvings may run
    is_tally = (distinct % 1 == 0).all() and table.varies_within(name, observed.kind).any()  # unlike a stage's code
    if (is_own or is_serial) and not (is_tally or names_a_split(name)):
        return none
    if table.varies_within(name, by_sample).any() and not _are_halvings(distinct):  # each sieve may have its own split
        return none
    return table.varies_within(name, observed.unit)


def _are_shares(values: Floats, catch: Floats, sample: Integers, kind: Integers) -> bool:
    """Up to 1, and unlike a length they scatter within a stage; unlike a biomass they do not follow its count."""
    if not (values <= 1).all() or np.allclose(np.bincount(sample, values), 1, atol=0.02):
        return False
    x, y = (v - (np.bincount(kind, v) / np.bincount(kind))[kind] for v in (np.log(values), np.log1p(catch.clip(0))))
    return bool(x.std() > 2 * UNEVEN and x @ y < np.sqrt((x @ x) * (y @ y)) / 2)


def _changes_with_time(table: Table, name: str, values: Floats, catch: Floats, series: _Series) -> Booleans:
    """For each place: a volume that does so; or any column of a few values, if it makes the catch far smoother."""
    if _is_a_volume(table, name) or _measures_the_tow(name) or names_a_split(name):
        return series.is_uneven(values)
    place = series.place_of_row
    n_values = np.bincount(place[first_rows(combine_codes([place, table.keys(name).codes], len(place)))])
    divided, plain, multiplied = (series.roughness(catch, values, power) for power in (-1, 0, 1))
    least_visits = 3 if np.nanmax(values) >= PLAINLY_MORE * np.nanmin(values) else 4
    are_few = (series.n_visits >= least_visits) & (n_values < np.minimum(series.n_visits, MOST_SPLITS))
    is_smoother = np.minimum(divided, multiplied) < SMOOTHER * plain
    if _is_a_length(name):  # of a tow, or across a net's mouth
        is_smoother |= (n_values <= MOST_NETS) & (
            np.minimum(divided, series.roughness(catch, values, -2)) < plain / ROUGHER
        )
    return np.asarray(series.is_uneven(values) & are_few & is_smoother)
