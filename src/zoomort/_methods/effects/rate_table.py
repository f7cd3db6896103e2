"""A result table as rates to analyse: their errors, what tells them apart, and which of them err together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError, Placeholder, keyword, reading
from ..._base.headings import Heading
from ..._base.status import NO, WITH_CARE, Status
from ..._base.wording import counted, listed
from ..._catalogue import TIMES, method_column
from ..._inference import Resampling
from ...effects import Rows
from ...tables import FILE, GIVEN, Labels, Table, doubt_units, few_values, slopes_differ, squashed
from .._shared.groups import as_names, groups_of
from .._shared.options import Confidence, Grouping
from .covariate_doubts import doubt_covariate
from .covariates import Covariates
from .origin import Origin
from .when import When

POOLED = Status(
    "the effect differs between series that were pooled",
    WITH_CARE,
    "A key such as the species parts the rates into series whose slopes or differences disagree beyond chance, so the "
    "one given holds for none of them. A note names the key.",
    "Keep them apart with `by=COLUMN`.",
    Heading.COMPARISON,
)
_OF_THE_RESULT = "n", "nfinal", "method", "zoomortmethod", "usable", "status"
_OF_AN_ESTIMATE = re.compile(
    r"(.+_)?(se|low|high)|duration(_sensitivity)?|from_data|n_effective|interval|development_time|birth|growth|death|"
    r"(steady_)?mortality|(next_)?(trend|mean_catch)|survival|survivorship"
)
LEAST_YEARS = 5  # fewer units get no test
RECURRING = 1.5  # uses of each value, on average, from which a key is taken to recur; some are missing by chance
FOLLOWING, BEYOND_CHANCE = 0.3, 2.8  # a correlation of ranks; and that in standard errors
ROUGH = 2.7  # standard errors in a margin, which an interval has with under five degrees of freedom
FAR_LARGER = 4  # times the usual standard error
NORMAL_MARGIN = 1.96  # standard errors in a 95% interval, for a table that has only one of the two


@dataclass(frozen=True)
class Units:
    """Rows with one code err together. Codes rise with `time`, which is NaN if they have no order."""

    name: str
    codes: Integers
    time: Floats
    named_by: Sequence[str] = ()  # columns

    def note(self, table: Table) -> None:
        table.note(f"Each {self.name} was taken as one independent unit; {keyword('cluster', 'COLUMN')} names another.")
        table.report.steps.append(f"Each {self.name} was one unit.")


@dataclass(kw_only=True)
class EffectOptions(Confidence, Grouping):
    """
    covariates
        A table that is joined by the keys that the two share, or averaged over each period by its dates.
    value
        The column of rates; by default mortality, or else death.
    by
        Columns whose groups are analysed apart.
    hold
        Columns, or "season" or "year", that get a level for each of their values.
    cluster
        What the rows that err together share: a column, "year", or "none". By default it is found, and a note says.
    keep_unusable
        Keep the rows whose `usable` is "no".
    """

    covariates: pd.DataFrame | None = None
    value: str | None = None
    hold: str | Sequence[str] = ()
    cluster: str | None = None
    keep_unusable: bool = False

    def __post_init__(self) -> None:
        self.confidence_level = Resampling.checked("t", 2, self.confidence_level, 0, 1).confidence_level


class RateTable:
    def __init__(self, table: Table, options: EffectOptions, named: Sequence[str]) -> None:
        """`named` are the columns under study, which are no keys."""
        value, covariates, by = options.value, options.covariates, as_names(options.by)
        self.table, table.notes = table, []  # those of the rates are about their own samples
        if not len(table):
            raise InputError(f"{table.source} has no rows")
        self.origin = origin = Origin.of(table)
        self.name = table.column(value) if value else next(filter(None, map(table.named, origin.rates)), "")
        if not self.name:
            cure = keyword("value", Placeholder("NAME"))
            raise InputError(f"{table.source} has no {' or '.join(origin.rates)}; name a column with {cure}")
        self.when, self.value = When.of(table), table.numbers(self.name)
        self.of_one_cycle = table.named("shared_se") if squashed(self.name) == "mortality" else None
        self.error, self.shared_error, self.margin = self._errors()
        strata = [x for x in map(table.named, origin.strata) if x]
        before = min(map(table.columns.index, [self.name, *strata, *filter(None, map(table.named, TIMES))]))
        self.keys = [x for k, x in enumerate(table.columns) if self._is_key(x, k < before) and x not in strata]
        self.keys += self._later_key(strata)
        origin.refuse_mixed_rows(table)
        self.of_units = doubt_units(table, table)
        self.covariates = None
        if covariates is not None:
            other = Table.of(covariates, "table of covariates")
            table.notes += other.notes
            timed = [name for name in ("year", "month") if getattr(self.when, name) is not None]
            names = dict.fromkeys([*self.keys, *timed, *(x for x in self.when.columns if x.casefold() not in timed)])
            later = [x for x in table.columns if table.kind(x) != "f" and squashed(x) not in _OF_THE_RESULT]
            names |= dict.fromkeys(x for x in later if other.named(x) and x != FILE)
            studied = set(map(squashed, named)) - {"year", "month"}
            labels = {name: self.labels(name) for name in names if name in self.keys or squashed(name) not in studied}
            self.covariates = Covariates(other, table, labels, self.when, named)
        studied = {*map(squashed, named), *map(squashed, by)}
        studied |= {"sizeclass"} if "length" in studied else set()  # a class has its length
        self.strata = [x for x in strata[:1] if squashed(x) not in studied]
        self.keys = [x for x in self.keys if squashed(x) not in set(map(squashed, by))]
        # Stages stay in the order of the table, which is that of life.
        self.groups = groups_of({x: self.labels(x) for x in [*by, *self.strata]}, len(table), unsorted=self.strata)
        graded = table.keys(column) if (column := table.named("usable")) else Labels.of_numbers(np.zeros(len(table)))
        grades = np.array([str(x).casefold() for x in graded.values])[graded.codes]
        self.known = np.isfinite(self.value) & (self.error > 0)
        self.unusable = self.known & (grades == NO)
        self.needs_care = self.known & (grades == WITH_CARE)
        if not column and squashed(self.name) in ("mortality", "death") and (below := self._far_below_zero()).any():
            table.note(f"Warning: the sign is negative, beyond chance, in {counted(below.sum(), 'rate')}.")
            self.needs_care |= below
        self.kept = self.known & (options.keep_unusable | ~self.unusable)
        for rows, fate in (
            (np.isnan(self.value), "Left out, with no rate: {}."),
            (np.isfinite(self.value) & ~self.known, "Left out, with no standard error: {}."),
            (
                self.unusable & ~self.kept,
                f"Left out, as not usable: {{}}; {keyword('keep_unusable', True)} keeps them.",
            ),
            (self.unusable & self.kept, "Kept, though not usable: {}."),
            (self.needs_care, "Used, though they need care: {}."),
        ):
            if rows.any():
                table.note(fate.format(f"{rows.sum():,} of {counted(len(table), 'row')}"))

    def _far_below_zero(self) -> Booleans:
        """zoomort's own rates would have been graded for it."""
        return self.known & self.has_errors & (self.value < -BEYOND_CHANCE * self.error)

    def _is_key(self, name: str, stands_first: bool) -> bool:
        """A result has its keys first. Users move columns, and so its own are known by their names too."""
        is_own = squashed(name) in _OF_THE_RESULT or _OF_AN_ESTIMATE.fullmatch(name.casefold())
        is_method = name == method_column(self.table.columns)
        if name in self.when.columns or (is_own and not (is_method and stands_first)):
            return False
        return stands_first or not {"site", "taxon"}.isdisjoint(self.table.layout[name].roles)

    def unused(self, named: Sequence[str]) -> list[str]:
        """The columns that are not a result's own, were not `named`, and are not needed to tell the rows apart."""
        table, n = self.table, len(self.table)
        used = set(map(squashed, [*named, self.name, *self.groups.keys.columns, *self.origin.strata, *self.of_units]))
        columns = [x for x in table.columns if not table.is_repeated(x) and self._is_key(x, stands_first=True)]
        if not (others := [x for x in columns if squashed(x) not in used and table.layout[x].origin != GIVEN]):
            return []
        known = [self.groups.of_row, self.times(), *(table.keys(x).codes for x in columns if squashed(x) in used)]
        series = self.series(known)

        def n_apart(without: str | None) -> int:
            return int(combine_codes([*known, *(codes for x, codes in series.items() if x != without)], n).max())

        return [x for x in others if x not in series or n_apart(x) == n_apart(None)]

    def _later_key(self, strata: list[str]) -> list[str]:
        """A table made by hand may name its sites after the rates: by a column that recurs, and parts rows alike."""
        table, n = self.table, len(self.table)
        times, known = self.times(), [*self.keys, *(x for x in strata if squashed(x) != "length")]
        alike = combine_codes([times, *(table.keys(x).codes for x in known)], n)
        if alike.max() + 1 == n:
            return []
        choices = []
        for name in (x for x in table.columns if x not in (*known, *strata) and self._is_key(x, stands_first=True)):
            codes = table.keys(name).codes
            parted, in_time, alone = (combine_codes([x, codes], n).max() + 1 for x in (alike, times, 0 * times))
            if parted == n and in_time >= RECURRING * alone:
                choices.append((alone, table.kind(name) == "f", name))
        return [min(choices)[-1]] if choices else []

    def _errors(self) -> tuple[Floats, Floats, Floats]:
        """Each rate's own standard error, the part of it that all rows share, and the margin of its interval."""
        table = self.table
        prefixes = f"{self.name}_", f"{self.name.partition('(')[0]}_"  # with its unit, or without
        prefix = next((x for x in prefixes if table.named(f"{x}se") or table.named(f"{x}low")), "")
        se, low, high = (table.named(prefix + name) for name in ("se", "low", "high"))
        if (not prefix and table.named("mortality") not in (self.name, None)) or not (se or (low and high)):
            wanted = "se" if table.named("mortality") == self.name else f"{self.name}_se"
            raise InputError(
                f"{table.source} has no column {wanted}, for the standard errors of {self.name}; "
                "if they are in another, rename it"
            )
        margin = (table.numbers(high) - table.numbers(low)) / 2 if low and high else np.full(len(table), np.nan)
        error, shared = table.amounts(se) if se else margin / NORMAL_MARGIN, np.zeros(len(table))
        if not (error > 0).any() and np.isfinite(self.value).any():
            table.note("No rate has a standard error, so all count alike, and only their scatter gives the intervals.")
            self.has_errors = False
            return np.full(len(table), 1e-4 * (np.nanstd(self.value) or 1)), shared, margin
        if (column := table.named("duration_se")) and squashed(self.name) in ("mortality", "birth", "death"):
            shared = np.nan_to_num(table.amounts(column))
            table.note("The error of the durations is shared by all rows. It scales the estimates, and enters no test.")
        if self.of_one_cycle:
            shared = np.hypot(shared, self.cycle_error())
            table.note("The error of the usual cycle is shared by its years. It scales their differences and slopes.")
        self.has_errors, unshared = True, np.sqrt(np.maximum(error**2 - shared**2, 1e-6 * error**2))
        with np.errstate(invalid="ignore", divide="ignore"):
            return unshared, shared, margin * unshared / error

    def cycle_error(self) -> Floats:
        return np.nan_to_num(self.table.amounts(self.of_one_cycle or ""))

    def _source(self, name: str) -> tuple[str, Any]:
        """The column, and the table or the values that it is in."""
        if column := self.table.named(name):
            is_outcome = self.table.kind(column) == "f" or squashed(column) in _OF_THE_RESULT
            if not is_outcome or column in (*self.keys, *self.when.columns) or not self._is_covariate(name):
                return column, self.table
        part = {"season": "month"}.get(squashed(name), squashed(name))
        if self.covariates and part not in ("year", "month") and (column := self.covariates.table.named(name)):
            return column, self.covariates
        if part in ("year", "month") and (values := getattr(self.when, part)) is not None:
            return part, values
        if self.covariates and (column := self.covariates.table.named(name)):
            return column, self.covariates
        if part in ("year", "month"):
            raise InputError(f"the rows of {self.table.source} have no {part}; estimate the rates by {part}")
        columns = [*self.table.columns, *(self.covariates.table.columns if self.covariates else ())]
        problem = f"there is no column {name!r} among the rates or covariates; the columns are {listed(columns, 40)}"
        if self.covariates and (table := self.covariates.table):
            for column in (x for x in table.columns if name in (few_values(table, x) or ())):
                problem += f". Choose its rows with {reading('where', {column: name})}, and name their column of values"
        else:
            problem += f". If it is in another table, give {keyword('covariates', Placeholder('TABLE'))}"
        raise InputError(problem)

    def _is_covariate(self, name: str) -> bool:
        return bool(self.covariates and self.covariates.table.named(name))

    def labels(self, name: str) -> Labels:
        column, source = self._source(name)
        if isinstance(source, Table):
            return source.keys(column)
        return source.labels(column) if isinstance(source, Covariates) else Labels.of_numbers(source)

    def numbers(self, name: str) -> Floats:
        column, source = self._source(name)
        if isinstance(source, Table) and squashed(column) in ("year", "month"):
            return np.asarray(getattr(self.when, squashed(column)))
        values = np.asarray(source if isinstance(source, np.ndarray) else source.numbers(column))
        if isinstance(source, Covariates):
            doubt_covariate(source, column, values)
        return values

    def times(self, apart_from: Sequence[str] = ()) -> Integers:
        """A code for each period."""
        left, when = set(map(squashed, apart_from)), self.when
        columns = [
            self.table.keys(x).codes for x in when.columns if squashed(x) in ("year", "month", "date", "time", "period")
        ]
        columns = columns or [self.table.keys(x).codes for x in when.columns]
        if left & {"year", "month", "date", "period", "season"}:
            rest = when.month if "year" in left else when.year
            columns = [] if rest is None else [Labels.of_numbers(rest).codes]
        return combine_codes([np.zeros(len(self.table), dtype=np.int64), *columns], len(self.table))

    def series(self, known: Sequence[Integers]) -> dict[str, Integers]:
        """The keys that it takes, beyond those `known`, to tell the rows apart. Names go before numbers."""
        n, needed = len(self.table), {}
        codes = combine_codes([self.groups.of_row, *known], n)
        for name in sorted(self.keys, key=lambda x: bool((~self.table.lenient_numbers(x)[1]).all())):
            of_key = self.table.keys(name).codes
            if (more := combine_codes([codes, of_key], n)).max() > codes.max():
                needed[name], codes = of_key, more
        return needed

    def doubt_pooling(
        self, name: str, values: Floats, rows: Booleans, units: Sequence[str] = ()
    ) -> dict[Status, Booleans]:
        """For each group, whether the effect of `values` differs by a key. Sites and `units` are pooled by design."""
        series, n = self.series([self.times()]), len(self.groups)
        series = {key: sets for key, sets in series.items() if not self.is_constant_within(values, sets, rows)}
        of_series, differs = combine_codes(list(series.values()), len(values))[rows], np.zeros(n, dtype=bool)
        for key, sets in series.items():
            if {"site", "replicate"}.isdisjoint(self.table.layout[key].roles) and key not in units:
                here = slopes_differ(self.groups.of_row[rows], n, sets[rows], of_series, values[rows], self.value[rows])
                if here.any():
                    cures = f"give {keyword('by', key)}; if they are sites, {reading('columns', {'site': key})}"
                    problem = f"the effect of {name} differs between the values of {key!r}, which were pooled"
                    self.table.note(f"Warning: {problem}. To keep them apart, {cures}.")
                differs |= here
        return {POOLED: differs[:, None]} if differs.any() else {}

    def units(self, cluster: str | None, series: dict[str, Integers], by_series: bool) -> Units:
        """`by_series` says that what is studied belongs to whole series, so that each of them is one case of it."""
        n, when = len(self.table), self.when
        rows, untimed = Units("row", np.arange(n), np.full(n, np.nan)), np.full(n, np.nan)
        of_series = Units(
            listed(series) or "fit", combine_codes([0 * rows.codes, *series.values()], n), untimed, list(series)
        )
        n_years = 0 if when.year is None else len(np.unique(when.year))
        if cluster is not None and squashed(cluster) not in ("none", "year"):
            return Units(cluster, self.labels(cluster).codes, untimed, [cluster])
        if cluster is not None and squashed(cluster) == "none":
            return rows
        is_short = n_years < LEAST_YEARS <= of_series.codes.max() + 1
        if cluster is None and series and (by_series or is_short or n_years < 2):
            return of_series
        if cluster is not None or n_years > 1:
            year = self.numbers("year") + (is_early := when.is_before_new_year())
            if is_early.any():
                self.table.note(
                    "The seasons run over New Year, so each was kept whole, with the year in which it ends."
                )
            return Units("year", np.unique(year, return_inverse=True)[1], year, ["year"])
        if self.origin.is_series or any(squashed(name) in TIMES for name in when.columns):
            return of_series
        if when.start is not None and len(np.unique(when.start)) > 1:
            return replace(rows, codes=np.argsort(np.argsort(when.start, kind="stable")), time=when.start)
        return rows

    def rows(self, terms: Floats, held: Sequence[Integers], units: Units) -> Rows:
        """For a regression in each group."""
        self.table.report.steps.append(
            "Weights were from the rates' standard errors and a variance between true rates, estimated by REML. Tests "
            "are Knapp and Hartung's for single rates, and from a jackknife over whole units for those of a series."
        )
        values, leans = (self.groups.of_row, len(self.groups), self.value, self.variance), self._leans(units)
        quantiles = self.margins()[self.known] / self.error[self.known]
        is_rough = self.origin.is_series or (
            bool(self.origin.made_by) and 2 * (quantiles > ROUGH).sum() > len(quantiles)
        )
        # A table made by hand, with one rate a year, gets Knapp and Hartung's test as it is published.
        has_runs = bool(self.origin.made_by) or leans
        return Rows(*values, terms, held, units.codes, units.time, leans, is_rough and not self.of_one_cycle, has_runs)

    @cached_property
    def variance(self) -> Floats:
        """To weigh by. Where a higher rate has a larger error, its own would favour the low rates, so all but the far
        larger errors count as their mean."""
        rates = pd.DataFrame({"value": self.value, "variance": self.error**2}).where(pd.Series(self.known), axis=0)
        by_group = partial(pd.DataFrame.groupby, by=self.groups.of_row)
        ranks, n = by_group(rates).rank(), by_group(rates)["value"].transform("count")
        ranks -= by_group(ranks).transform("mean")
        sums = by_group((ranks**2).assign(both=ranks["value"] * ranks["variance"])).transform("sum")
        correlation = sums["both"] / np.sqrt(sums["value"] * sums["variance"])
        follows = (correlation > FOLLOWING) & (correlation * np.sqrt(n.clip(1) - 1) > BEYOND_CHANCE)
        is_usual = follows & (rates["variance"] < FAR_LARGER**2 * by_group(rates)["variance"].transform("median"))
        if is_usual.any():
            self.table.note("Higher rates have larger errors, so weights would favour the low ones. They count alike.")
        mean = by_group(rates.where(is_usual, axis=0))["variance"].transform("mean")
        return np.where(is_usual, mean, self.error**2)

    def _leans(self, units: Units) -> bool:
        """Whether each unit is one period, a year, of a curve through them all."""
        named = set(map(squashed, self.when.columns))
        is_curve = (self.origin.is_series or "period" in named) and not self.of_one_cycle
        return units.name == "year" and self.when.month is None and is_curve and "year" not in named

    def is_constant_within(self, values: Floats, codes: Integers, rows: Booleans) -> bool:
        chosen, sets = values[rows], combine_codes([self.groups.of_row[rows], codes[rows]], int(rows.sum()))
        return bool(np.allclose(chosen, chosen[first_rows(sets)][sets], rtol=1e-9, atol=0))

    def belongs_to_time(self, name: str, values: Floats, rows: Booleans) -> bool:
        """Whether the sites of one time all have one value of it, so that more sites are no more cases of it."""
        if self.when.year is None or squashed(name) in ("month", "season", "period", "date") or not rows.any():
            return False
        times = self.times()
        n_times = combine_codes([self.groups.of_row[rows], times[rows]], int(rows.sum())).max() + 1
        varies = not self.is_constant_within(values, 0 * times, rows)
        return bool(rows.sum() >= RECURRING * n_times) and varies and self.is_constant_within(values, times, rows)

    def margins(self) -> Floats:
        return np.where(np.isnan(self.margin), NORMAL_MARGIN * self.error * self.has_errors, self.margin)

    def points(self, rows: Booleans, **more: Any) -> pd.DataFrame:
        """The rates themselves, for a plot."""
        margin = self.margins()
        columns = {"rate": self.value, "low": self.value - margin, "high": self.value + margin, "used": self.kept}
        columns |= more
        keys = self.groups.keys.iloc[self.groups.of_row[rows]].reset_index(drop=True)
        return keys.assign(**{name: np.broadcast_to(x, rows.shape)[rows] for name, x in columns.items()})
