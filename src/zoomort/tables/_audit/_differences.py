"""Whether the sets into which a column sorts some observations differ, where they overlap in time and place.

Each test compares two least-squares fits within each group, with and without a term for the sets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows

CHANCE = 0.015  # of a false doubt, for all tests of a table together
CHANCE_IN_A_GROUP = 0.002  # of which a survey has many
LEANING = 0.2  # the chance below which a large difference is worth a note
ENOUGH = 0.05  # by which the sets lie from their mean, in the scale of a `Response`
PLAIN = 0.2  # the same, for sets that are in every visit, where the visits are too few for a test to show it
LEAST_FREEDOM, FEW_VISITS = 1, 4
WINDOW = 4  # successive visits, over which a population is taken to change along a line
LEAST_RETURNS = 0.25  # of the steps from visit to visit go back to an earlier set, if the sets take turns
NEARLY_ALL = 0.9
MOST_PASSES, SETTLED = 12, 1e-3
PRIOR_FREEDOM, PRIOR_DISPERSION = 6, 1.5  # a known variance counts as so many observations, scattered a little more
MOST_DISPERSION = 3  # times the variance of counting, between true replicates


class Response(NamedTuple):
    """NaN where it is unknown. It is scaled so that a difference of 0.1 moves a rate by about a tenth."""

    values: Floats
    precision: Floats | None = None  # one over the variance of counting, where that is known
    by_level: bool = True  # the sets must agree in its level
    by_trend: bool = False  # in how it changes with time
    by_mix: bool = False  # in its level, if their shares change from visit to visit
    is_of_each: bool = True  # of the animals that an observation stands for, and not one value for them all


class Term(NamedTuple):
    """A mean for each code, or a slope on `x`."""

    codes: Integers
    x: Floats | None = None


@dataclass(frozen=True)
class Units:
    """Independent observations. A place lies within one group."""

    group: Integers
    place: Integers
    time: Floats
    sets: Integers
    count: Floats  # of like observations that each stands for
    n_groups: int

    @classmethod
    def end_to_end(cls, parts: Sequence["Units"]) -> "Units":
        """Each part has groups and places of its own, so that one test serves them all."""
        n_groups, n_places = parts[0].n_groups, max(x.place.max(initial=0) for x in parts) + 1
        columns = [
            (x.group + k * n_groups, x.place + k * n_places, x.time, x.sets, x.count) for k, x in enumerate(parts)
        ]
        group, place, time, sets, count = map(np.concatenate, zip(*columns, strict=True))
        return cls(group, place, time, sets, count, len(parts) * n_groups)

    def some(self, kept: Booleans | Integers) -> "Units":
        group, place, sets = self.group[kept], self.place[kept], self.sets[kept]
        return Units(group, place, self.time[kept], sets, self.count[kept], self.n_groups)

    def within(self, codes: Integers, *others: Integers) -> Integers:
        return combine_codes([codes, *others], len(codes))

    def total(self, values: Floats | Booleans) -> Floats:
        return np.asarray(np.bincount(self.group, values, self.n_groups), dtype=float)

    def largest(self, values: Floats, chosen: Booleans) -> Floats:
        """In each group, and at least zero."""
        most = np.zeros(self.n_groups)
        np.maximum.at(most, self.group[chosen], values[chosen])
        return most

    def distinct(self, codes: Integers) -> Integers:
        """How many each group has, of codes that no two groups share."""
        return np.bincount(self.group[first_rows(codes)], minlength=self.n_groups)

    def visits(self) -> Integers:
        return self.within(self.place, np.unique(self.time, return_inverse=True)[1])

    def are_mixed(self, block: Integers) -> Booleans:
        """Whether each one's block has several sets."""
        return np.asarray((np.bincount(block, self.sets != self.sets[first_rows(block)][block]) > 0)[block])

    def have_each_set(self) -> Booleans:
        """For each group, whether nearly all its visits do, so that pooling gives each the same mixture."""
        visit, sets = self.visits(), self.within(self.group, self.sets)
        return self.distinct(self.within(visit, sets)) >= NEARLY_ALL * self.distinct(visit) * self.distinct(sets)

    def share_few(self, visit: Integers) -> Booleans:
        """For each group, whether most of its visits have one set alone."""
        return 2 * self.total(self.are_mixed(visit)) < self.total(np.ones(len(visit)))


class Verdict(NamedTuple):
    """For each group."""

    overlap: Booleans
    is_tested: Booleans
    differ: Booleans  # beyond chance
    lean: Booleans  # much, but perhaps by chance
    matter: Booleans  # beyond chance, and by enough to move a rate

    def either(self, other: "Verdict") -> "Verdict":
        return Verdict(*map(np.logical_or, self, other))


def compare_sets(units: Units, responses: Sequence[Response], chance: float, are_seasons: Booleans) -> Verdict:
    """Sets are compared within a visit. Those that share few visits are compared between successive ones."""
    visit = units.visits()
    shared = units.total(units.are_mixed(visit))
    in_turns = ~are_seasons & units.share_few(visit)
    in_turns &= _take_turns(units, visit) if in_turns.any() else False
    tests = [test for response in responses for test in _tests(units, response, visit, None)] if shared.any() else []
    if in_turns.any():
        tests += [test for response in responses for test in _tests_in_windows(units, response, visit, in_turns)]
    p_value, size = np.reshape(tests, (-1, 2, units.n_groups)).transpose(1, 0, 2)
    n_tests = np.isfinite(p_value).sum(axis=0)
    differ = ((p_value * n_tests < chance) & (size > 1e-6)) | (_are_few_pairs(units, visit) & (size > PLAIN))
    lean, matter = (p_value * n_tests < LEANING) & (size > 2 * ENOUGH), differ & (size > ENOUGH)
    return Verdict((shared > 0) | in_turns, n_tests > 0, *(x.any(axis=0) for x in (differ, lean, matter)))


def compare_along_stations(
    units: Units, station: Floats, responses: Sequence[Response], chance: float, groups: Booleans
) -> Verdict:
    """Sets that take turns along numbered stations, each visited once, share their water as regions do not."""
    groups = groups & (units.distinct(units.visits()) == units.distinct(units.within(units.place)))
    along = replace(units, place=units.group, time=station)
    levels = [x._replace(by_trend=False, by_mix=False) for x in responses if x.by_level]
    return Verdict(*(x & groups for x in compare_sets(along, levels, chance, ~groups)))


def _are_few_pairs(units: Units, visit: Integers) -> Booleans:
    """Whether each of a few visits has each set just once, as by design."""
    n_visits, n_sets = units.distinct(visit), units.distinct(units.within(units.group, units.sets))
    n_cells = units.distinct(units.within(visit, units.sets))
    is_complete = (n_cells == n_visits * n_sets) & (n_cells == units.total(units.count))
    return np.asarray(is_complete & (n_visits > 1) & (n_visits <= FEW_VISITS))


def _take_turns(units: Units, visit: Integers) -> Booleans:
    """Whether sets keep coming back at a place, as two lakes do and cruises or seasons do not."""
    n_returns, n_steps = count_returns(units, visit)
    return np.asarray((n_returns >= 2) & (n_returns >= LEAST_RETURNS * n_steps))


def count_returns(units: Units, visit: Integers) -> tuple[Floats, Floats]:
    """For each group, the steps from visit to visit that go back to an earlier set, and all its steps."""
    one_each = units.some(first_rows(units.within(visit, units.sets)))
    ordered = one_each.some(np.lexsort((one_each.sets, one_each.time, one_each.place)))
    follows = np.diff(ordered.place, prepend=-1) == 0
    n_runs = ordered.total(~follows | (np.diff(ordered.sets, prepend=-1) != 0))
    return n_runs - ordered.distinct(ordered.within(ordered.place, ordered.sets)), ordered.total(follows)


def means_in_order(units: Units, values: Floats, visit: Integers, groups: Booleans) -> tuple[Units, Floats]:
    """One observation for each set of each visit in these `groups`, by place and then by time."""
    known = groups[units.group] & ~np.isnan(values) & (units.count > 0)
    units = units.some(known)
    each = units.within(visit[known], units.sets)
    means = np.bincount(each, values[known] * units.count) / np.bincount(each, units.count)
    units = replace(units.some(first_rows(each)), count=np.ones(len(means)))
    order = np.lexsort((units.sets, units.time, units.place))
    return units.some(order), means[order]


def _tests_in_windows(
    units: Units, response: Response, visit: Integers, groups: Booleans
) -> list[tuple[Floats, Floats]]:
    """The hauls of a visit err together, and so may the places of one day, so only days count as observations."""
    units, means = means_in_order(units, response.values, visit, groups)
    if not len(means):
        return []
    place = units.within(units.place)
    window = units.within(place, (np.arange(len(place)) - first_rows(place)[place]) // WINDOW)
    n_days = units.distinct(units.within(units.group, np.unique(units.time, return_inverse=True)[1], units.sets))
    worth = n_days / np.maximum(units.total(units.count), 1)
    return _tests(units, response._replace(values=means, precision=None), window, worth)


def _tests(units: Units, response: Response, block: Integers, worth: Floats | None) -> list[tuple[Floats, Floats]]:
    """The chance and the size of each difference. With the `worth` of an observation, blocks are windows of time."""
    known = np.flatnonzero(~np.isnan(response.values) & (units.count > 0))
    all_units = (units if response.is_of_each else replace(units, count=np.ones(len(block)))).some(known)
    compared = np.flatnonzero(all_units.are_mixed(units.within(block[known])))
    if not len(compared):
        return []
    units, kept = all_units.some(compared), known[compared]
    values, block = response.values[kept], units.within(block[kept])
    weights = units.count if response.precision is None else response.precision[kept]
    sets, base = units.within(units.group, units.sets), [Term(block)]
    base += [] if worth is None else [Term(block, _centred(units.time, block, weights))]
    n_added, n_all = units.distinct(sets) - 1, np.maximum(all_units.total(all_units.count), 1)
    freedom = units.total(units.count) - len(base) * units.distinct(block) - n_added

    def test(values: Floats, terms: list[Term], freedom: Floats) -> tuple[Floats, Floats, Floats]:
        left, fitted = _fit(values, weights, terms)
        before, after = (units.total(weights * x**2) for x in (values, left))
        chance = _chance(before, after, n_added, freedom, 1 if worth is None else worth, response.precision is not None)
        return chance, left, _centred(fitted, units.group, units.count)

    chance, left, effect = test(_fit(values, weights, base)[0], [*base, Term(sets)], freedom)
    tests = [(chance, units.total(np.abs(effect) * units.count) / n_all)] * response.by_level
    if response.precision is not None:
        tests.append(_beyond_counting(units, _centred(values, block, weights), weights, block))
    if response.by_mix:
        tests.append((chance, _from_the_mix(all_units, compared, effect)))
    if response.by_trend:
        slopes = Term(sets, _centred(units.time, sets, weights))
        chance, _, effect = test(left, [*base, Term(sets), slopes], freedom - n_added)
        tests.append((chance, units.total(np.abs(effect) * units.count) / n_all))
    return tests


def _beyond_counting(units: Units, deviations: Floats, precision: Floats, block: Integers) -> tuple[Floats, Floats]:
    """Sets that are higher in some blocks and lower in others have the same mean, but scatter too much within each.

    That is laid to the sets only if they are all that parts the rows of a block.
    """
    from scipy.special import chdtrc

    n, n_blocks = units.total(units.count), units.distinct(block)
    part_all = (units.distinct(units.within(block, units.sets)) == n) & (n > n_blocks)
    chance = chdtrc((n - n_blocks).clip(1), units.total(precision * deviations**2) / MOST_DISPERSION)
    return np.where(part_all, chance, np.nan), units.total(np.abs(deviations) * units.count) / n.clip(1)


def _from_the_mix(units: Units, compared: Integers, effect: Floats) -> Floats:
    """By how much a visit's mean is moved by which sets it happens to hold."""
    sets, visit = units.within(units.group, units.sets), units.visits()
    of_set = np.zeros(sets.max() + 1)
    of_set[sets[compared]] = effect
    of_visit = (np.bincount(visit, of_set[sets]) / np.bincount(visit))[visit]
    moved = _centred(of_visit, units.within(units.place), units.count)
    return np.asarray(np.sqrt(units.total(moved**2) / np.maximum(units.total(units.count), 1)))


def _centred(values: Floats, codes: Integers, weights: Floats) -> Floats:
    return np.asarray(values - (np.bincount(codes, values * weights) / np.bincount(codes, weights).clip(1e-300))[codes])


def _fit(values: Floats, weights: Floats, terms: Sequence[Term]) -> tuple[Floats, Floats]:
    """The residuals, and what the last term explains. Each term in turn takes what it can, until none gains."""
    left, fitted, squares = values.copy(), np.zeros(len(values)), weights @ values**2
    xs = [1.0 if term.x is None else term.x for term in terms]
    sizes = [np.bincount(term.codes, weights * x * x).clip(1e-12) for term, x in zip(terms, xs, strict=True)]
    for _ in range(MOST_PASSES):
        for term, x, size in zip(terms[::-1], xs[::-1], sizes[::-1], strict=True):
            part = (np.bincount(term.codes, weights * x * left) / size)[term.codes] * x
            left -= part
            fitted += part if term is terms[-1] else 0
        squares, before = weights @ left**2, squares
        if len(terms) == 1 or before - squares <= SETTLED * squares:
            break
    return left, fitted


def _chance(
    before: Floats, after: Floats, n_added: Integers, freedom: Floats, worth: Floats | float, is_scaled: bool
) -> Floats:
    """Of so large a fall in the sum of squares, by the F test. NaN where too little is left to judge by."""
    from scipy.special import fdtrc

    gain = np.maximum(before - after, 0) * worth
    if is_scaled:
        after, freedom = after + PRIOR_FREEDOM * PRIOR_DISPERSION, np.maximum(freedom, 0) + PRIOR_FREEDOM
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = fdtrc(n_added, freedom * worth, gain / n_added / np.maximum(after / freedom, 1e-20))
    return np.where((n_added > 0) & (freedom * worth >= LEAST_FREEDOM), chance, np.nan)


def slopes_differ(
    group: Integers, n_groups: int, sets: Integers, series: Integers, x: Floats, y: Floats, worth: Floats | float = 1
) -> Booleans:
    """For each group, whether the slope of `y` on `x` within a series differs between the sets, by a half or more."""
    ones = np.ones(len(y))
    units = Units(group, series, ones, sets, ones, n_groups)
    sets, series = units.within(group, sets), units.within(group, series, sets)
    x, y = (_centred(each, series, ones) for each in (x, y))
    (common, shared), (own, apart) = (_fit(y, ones, [Term(codes, x)]) for codes in (group, sets))
    n_added = units.distinct(sets) - 1
    freedom = units.total(ones) - units.distinct(series) - n_added - 1
    chance = _chance(units.total(common**2), units.total(own**2), n_added, freedom, worth, False)
    return np.asarray((chance < CHANCE_IN_A_GROUP) & (16 * units.total((apart - shared) ** 2) > units.total(shared**2)))


def slope_moves(
    group: Integers, n_groups: int, sets: Integers, series: Integers, unit: Integers, x: Floats, y: Floats
) -> Booleans:
    """For each group, whether the sets differ about the slope of `y` on `x` within a series, and allowing for that
    moves the slope by over a tenth and over half of its error; or whether they differ in that slope.

    The rows of a `unit` count as one.
    """
    ones = np.ones(len(y))
    units = Units(group, series, ones, sets, ones, n_groups)
    series, sets = units.within(series), units.within(group, sets)

    def fit(terms: list[Term]) -> tuple[Floats, Floats, Floats]:
        """The slope, the spread of `x` that it rests on, and the sum of squares that it leaves."""
        dx, dy = (_fit(each, ones, terms)[0] for each in (x, y))
        spread = units.total(dx**2)
        slope = units.total(dx * dy) / spread.clip(1e-300)
        return slope, spread, units.total((dy - slope[group] * dx) ** 2)

    (plain, spread, before), (held, left, after) = fit([Term(series)]), fit([Term(series), Term(sets)])
    n, n_added = units.total(ones), units.distinct(sets) - 1
    worth = units.distinct(units.within(sets, unit)) / n.clip(1)
    freedom = n - units.distinct(series) - 1
    differ = _chance(before, after, n_added, freedom - n_added, worth, False) < CHANCE_IN_A_GROUP
    error = np.sqrt(before / (freedom * worth * spread).clip(1e-300))
    can_be_told_apart = left > 0.01 * spread  # as the sets cannot if they only rename what is studied
    moves = differ & (np.abs(held - plain) > np.maximum(np.abs(plain) / 10, error / 2))
    return np.asarray(can_be_told_apart & (moves | slopes_differ(group, n_groups, sets, series, x, y, worth)))
