"""From tables of lengths and densities to the problem of each interval."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ... import growth as growth_functions
from ..._base import assumptions, threads
from ..._base.arguments import Booleans, Floats, choice, positive, scalar
from ..._base.errors import InputError, Placeholder, keyword, naming
from ..._base.headings import Heading
from ..._base.status import NO, OK, WITH_CARE, Status, either, joined
from ..._base.wording import counted, listed
from ..._inference import NO_DEVELOPMENT_TIME
from ..._smooth import Per, checked_per
from ...growth import ByTemperature, Regression, VonBertalanffy
from ...size import (
    ANY_EDGES,
    FEW_STAY,
    METHODS,
    Problem,
    Selectivity,
    Weighted,
    beyond_newborn,
    checked_edges,
    choose_edges,
)
from ...tables import Table, names_taxa
from .._shared import animals as measured
from .._shared.clutches import NOT_ALL_SCORED, Clutches, only_adults, stated_maturity
from .._shared.doubts import weighed, where_lacking
from .._shared.egg_times import EggSeriesOptions
from .._shared.groups import find_groups, one_taxon
from .._shared.mothers import mark_if_too_many_carry
from .._shared.reared_growth import NO_GROWTH, check_unit, doubt_warmth, in_the_water
from .._shared.result import status_column
from .._shared.series import ONE_DATE, Dates, Series
from .._shared.strays import without_far_dates
from .._shared.visits import NONE, Visits
from .._shared.weights import Weights, with_totals

Growth: TypeAlias = (
    Regression | ByTemperature | VonBertalanffy | Callable[[Floats, float], Floats] | str | Sequence[float]
)

ODD_LENGTH = Status(
    "a length is far from the others",
    WITH_CARE,
    "It is over 15 times above or below the median, and may be in another unit.",
    "Correct it, or remove its row.",
    assumptions.COUNTS,
)
EXACT_DENSITY = Status(
    "densities taken as exact",
    WITH_CARE,
    "One haul does not show their error, so the interval is too narrow.",
    "Give `density_cv=CV`. The pattern across sizes stands.",
    assumptions.ENOUGH,
)
NO_INSTARS = Status(
    "fewer than three instars stand out: give the growth another way",
    NO,
    "The lengths show too few clumps.",
    "Give `growth=...`.",
    Heading.DEVELOPMENT,
)


@dataclass(kw_only=True)
class SizeOptions(measured.AnimalOptions, EggSeriesOptions):
    """
    growth
        A `growth.Regression`, `growth.VonBertalanffy` or `growth.ByTemperature`; a function of lengths and days; instar
        sizes, one egg development time apart; or "instars", to find those sizes in each interval's lengths. By default,
        von Bertalanffy growth from the columns asymptote and growth_rate.
    edges
        Lower bounds of the classes, in the unit of the lengths. By default `size.choose_edges` or `size.curve` picks
        them for each interval.
    method
        "joint" solves all classes together. "lynch" is the paper's approximation, which is biased low.
    curve
        1 or 2, to fit mortality as a polynomial in length in place of class rates.
    per
        "month", "week", "year", "all", a run of months such as "3..7", or a number of days: fit one curve, by default
        of order 2, to all the intervals whose middles lie in each period.
    birth_size
        The length of the newborn. By default, the mean of the two smallest animals of each interval.
    selectivity
        The net's efficiency: one value for each class, or a function of length.
    density_cv
        The CV of one haul's density, which takes the place of resampling hauls.
    subsample_cv
        Its further CV from subsampling.
    length_scale
        What one unit of the table's lengths is, such as the mm in an ocular mark or a pixel. All other lengths are
        in the scaled unit.
    bin_width
        For a table with the `frequency` of each length: that length is the lower bound of a bin so wide.
    """

    growth: Growth | None = None
    edges: Sequence[float] | Floats | None = None
    method: str = "joint"
    curve: int | None = None
    per: Per | None = None
    birth_size: float | None = None
    selectivity: Selectivity = None
    density_cv: float | None = None
    subsample_cv: float = 0
    length_scale: float = 1
    bin_width: float | None = None

    def __post_init__(self) -> None:
        self.per = None if self.per is None else checked_per(self.per)
        self.curve = 2 if self.per and self.curve is None else self.curve
        choice("method", self.method, METHODS if self.curve is None else ["joint"])
        self.edges = None if self.edges is None else checked_edges(self.edges)
        if self.edges is None and self.selectivity is not None and not callable(self.selectivity):
            raise InputError("selectivity by class needs the edges of those classes", "selectivity", "edges")
        self.length_scale = scalar("length_scale", positive("length_scale", self.length_scale))
        self.bin_width = None if self.bin_width is None else scalar("bin_width", positive("bin_width", self.bin_width))

    @property
    def states_errors(self) -> bool:
        return self.density_cv is not None or bool(self.subsample_cv)


class SizeSurvey:
    def __init__(self, animals: Table, given: SizeOptions) -> None:
        self.given, growth, densities = given, given.growth, given.densities
        rows, by, taxon = one_taxon(animals, given.by, given.taxon)
        if densities is None or not names_taxa(Table.of(densities, taxon=given.taxon)):
            given.check_taxon(rows)
        rows = without_far_dates(rows.with_dates(), by) if given.per else rows.with_dates()
        rows, lengths = measured.read_lengths(with_totals(rows, by), given.length_scale)
        rows, self.lengths = measured.one_row_each(rows, lengths, densities is not None, given.bin_width)
        has_eggs = bool(rows.find("eggs") or rows.find("clutch"))
        self.births_known = has_eggs or given.blank_eggs == "zero"
        group = find_groups(rows, by).of_row
        clutches = Clutches.read(rows, given.blank_eggs, group) if has_eggs else None
        self.clutches = clutches.eggs if clutches else self._without_eggs(rows)
        self.series = series = Series.of(Dates.of(rows, by, {}, given.replicate_hours))
        series.dates.mark(NOT_ALL_SCORED, series.dates.of_row[only_adults(stated_maturity(rows), group)])
        self.weights = Weights.of(series.dates, self.lengths, own_densities=densities is None)
        check_unit(growth, float(np.median(self.lengths)), rows.source)
        doubt_warmth(growth, rows, given.temperature)
        by_date: Sequence[Any] = measured.own_growth(series.dates) if growth is None else [growth] * len(series.dates)
        self.growths = [by_date[date] for date in series.start]
        visits = Visits.of(rows, given.cluster, by_day=False)
        if given.per:
            visits.refuse_if_named("per takes the error of the densities from their series")
        if given.density_cv is not None:
            visits.refuse_if_named("the stated CV takes the place of resampling hauls")
        cluster = given.cluster if given.ci and given.density_cv is None else NONE
        if densities is None:
            self.hauls = measured.own_densities(series.dates, cluster)
        else:
            self.hauls = measured.densities_by_date(densities, series.dates, by, taxon, cluster)
        mark_if_too_many_carry(series.dates, clutches, self.hauls)
        self.series = series = replace(series, dates=replace(series.dates, habitat=self.hauls.habitat))
        self.egg_days, flags = np.full(len(series), np.nan), dict[Status, Booleans]()
        by_temperature = isinstance(growth, ByTemperature)
        timing = given.for_eggs_alone(rows) if by_temperature else given
        is_by_instars = growth is not None and not callable(growth)
        if has_eggs or (not by_temperature and (is_by_instars or given.has_egg_time)):
            self.egg_days, flags = timing.egg_times(series, taxon)
        lacking = np.isnan(self.egg_days) & (series.dates.total(self.clutches)[series.start] > 0)
        doubts = [where_lacking(rows, flags, lacking), series.doubts()]
        if isinstance(growth, ByTemperature):
            self.growths, of_water = in_the_water(
                growth, rows, partial(given.water(series.dates).over_intervals, series)
            )
            doubts.append(of_water)
        flags = weighed(rows, either(doubts))
        self.statuses = status_column(rows, flags, (len(series),))
        rows.report.checks |= {FEW_STAY, EXACT_DENSITY}
        self.n_below, self.birth_sizes = 0, list[float]()

    def _without_eggs(self, rows: Table) -> Floats:
        if self.births_known:
            rows.note("There are no eggs, and so no births.")
            return np.zeros(len(rows))
        if self.given.per or self.given.method == "lynch" or self.given.blank_eggs is not None:
            rows.need("eggs")
        cure, named = keyword("blank_eggs", "zero"), naming("eggs")
        rows.note(
            f"There are no eggs, so only classes beyond the newborn get a rate; if nothing was born, give {cure}. "
            f"If a column holds them, give {named}."
        )
        rows.report.steps.append("No eggs were counted, so only lengths that newborn could not reach were rated.")
        return np.zeros(len(rows))

    def intervals(self) -> Iterator[tuple[Problem | None, str]]:
        """Each one's problem, if it has one, and its status."""
        for index, days in enumerate(threads.one_by_one(self.series.days.tolist())):
            yield self._interval(index, days) if self.series.has_end[index] else (None, joined(ONE_DATE))

    def _interval(self, index: int, days: float) -> tuple[Problem | None, str]:
        given, first = self.given, self.series.start[index]
        before, after = self.weights.rows(first), self.weights.rows(first + 1)
        pair, hauls = (self.lengths[before], self.lengths[after]), self.hauls.values[first : first + 2]
        growth = _growth_over(self.growths[index], days, self.egg_days[index], np.concatenate(pair))
        if isinstance(growth, Status):
            return None, joined(growth)
        newborn = growth_functions.birth_size(*pair) if given.birth_size is None else given.birth_size
        mothers, edges = pair[0][self.clutches[before] > 0], given.edges
        if edges is None and not given.curve:
            maturity = mothers.min() if given.method == "lynch" and len(mothers) else None
            edges = choose_edges(*pair, growth, days, birth_size=newborn, maturity=maturity)
        problem = Problem.checked(
            Weighted(pair[0], self.weights.values[before], self.weights.add_up),
            Weighted(pair[1], self.weights.values[after], self.weights.add_up),
            clutches=self.clutches[before],
            density=hauls[0],
            final_density=hauls[1],
            edges=ANY_EDGES if edges is None else edges,
            growth=growth,
            interval=days,
            development_time=self.egg_days[index],
            birth_size=newborn,
            method=given.method,
            selectivity=given.selectivity,
            density_cv=given.density_cv,
            subsample_cv=given.subsample_cv,
        )
        problem = problem if self.births_known else beyond_newborn(problem, keep_edges=given.edges is not None)
        if self.hauls.clusters and not given.subsample_cv:
            problem = problem.clustered(hauls, self.hauls.clusters[first : first + 2])
        self.birth_sizes.append(problem.birth_size)
        self.n_below += round(problem.counts[:, 0].sum()) * self.births_known
        exact = given.ci and not given.per and not given.states_errors and 1 in map(len, problem.hauls)
        slip = measured.far_from_the_rest(np.concatenate(pair)).any()
        return problem, joined(self.statuses[index], EXACT_DENSITY if exact else OK, ODD_LENGTH if slip else OK)

    def note_choices(self) -> None:
        """Once the intervals have been gone through."""
        given, table = self.given, self.series.dates.table
        if self.n_below and not given.curve:
            n = counted(self.n_below, "animal")
            table.note(f"{n} below the first edge (over all intervals): in no class, but in the density.")
        if given.birth_size is None and self.birth_sizes:
            sizes = listed(dict.fromkeys(f"{x:g}" for x in self.birth_sizes), 4)
            table.note(f"Birth size from the two smallest animals: {sizes}.")
        if given.edges is None:
            cure = keyword("edges", Placeholder("BOUNDS"))
            table.note(f"Class edges were chosen for each {'period' if given.per else 'interval'}; {cure} fixes them.")
        if given.curve and self.births_known:
            table.note("For the curve, the classes that receive newborn were merged into one.")
        table.note_unused()


def _growth_over(growth: Growth | None, days: float, egg_days: float, lengths: Floats) -> Any:
    """The interval's growth function, or a status that says why there is none."""
    if growth is None:
        return NO_GROWTH
    if isinstance(growth, Regression | VonBertalanffy):
        return growth
    if callable(growth):
        return lambda length: growth(length, days)
    if isinstance(growth, str):
        choice("growth", growth, ["instars"])
        sizes = growth_functions.instar_sizes(lengths)
        if len(sizes) < 3:
            return NO_INSTARS
    else:
        sizes = np.asarray(growth)
    return NO_DEVELOPMENT_TIME if np.isnan(egg_days) else growth_functions.from_instars(sizes, egg_days)
