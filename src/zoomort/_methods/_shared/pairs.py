"""A survey's pairs of consecutive stages, with their durations and what speaks against them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.errors import InputError, Placeholder, keyword, naming
from ..._base.stages import ADULT, BY_PLUS, Stage, parse_run
from ..._base.wording import listed
from ..._inference import FILL_VALUE
from ...tables import NETS, Doubt, StageOptions, StageTable, Table, note_nets, read_stages
from ...vertical import INSTANT, DurationError, checked_adult_share
from .depths import coordinate_columns
from .development import are_published, check_taxon
from .durations import DurationSource
from .groups import Groups, as_names, find_groups, source_columns
from .joining import Joined, Joining
from .order import Column
from .published_times import SUPPOSED_ERROR
from .stage_options import PairOptions
from .visits import Visits

# From the samples and a class, the share of it that was seen to rest in each; or None.
RestingIn = Callable[[Table, Stage], Floats | None]


class StagePairs:
    """`names`, `counts`, `days` and `flags` have an entry for each stage, and last for any eggs laid."""

    def __init__(
        self,
        whole: Table,
        options: PairOptions,
        needed: Sequence[str] = (),
        wanted: Sequence[str] = (),
        *,
        counted: bool = False,
        in_time: bool = False,
        whole_cycle: bool = False,
        resting_in: RestingIn | None = None,
    ) -> None:
        """`needed` and `wanted` columns are those of `read_stages`.

        In a series (`in_time`), durations are those of each day, whose hauls at all sites are one cluster. In a
        `whole_cycle`, the stages that were not counted get a class too, from the egg if laying is given.
        """
        by, production = as_names(options.by), options.egg_production
        if counted and production is not None:
            problem = "counted cannot go with egg_production: eggs laid are a rate, not animals counted"
            raise InputError(problem, "counted", "egg_production")
        source = DurationSource(
            options.model,
            options.temperature,
            options.durations,
            options.proportions,
            options.pace,
            looks_back=not in_time,
        )
        self.source = source = source.with_columns_of(whole)
        self.options, joining = options, Joining(options.haul, options.nets)
        check_taxon(whole, options.taxon, source.model, source.uses_model)
        grouping = source_columns(whole, by)
        needed = [*grouping, *source.columns(whole), *needed]
        needed += [whole.column(production)] if isinstance(production, str) else []
        visits = Visits.of(whole, options.cluster, by_day=True)
        self.visits = visits = replace(visits, sites=[]) if in_time else visits
        needed += visits.columns(whole) if visits.named else []
        parts, of_haul = joining.parts(whole), joining.keys(whole)
        needed += joining.columns(whole) if joining.haul else []
        wanted = [*Visits.of(whole, None, by_day=True).columns(whole), *wanted, *parts, *joining.columns(whole)]
        wanted += coordinate_columns(whole) if parts else []
        combined = [parse_run(text).both_sexes for text in as_names(options.combine)]
        labels = StageOptions(options.taxon, options.stages, options.absent, counted, asked=[*source.given, *combined])
        self.table = read_stages(whole, labels, [*grouping, *parts], needed, [*visits.columns(whole), *wanted])
        self.samples = samples = self.table.samples
        abundance, share, one_sex = _choose_adults(self.table, options.sex, options.adult_share)
        abundance = _combined(abundance, combined, self.table.totals)
        if not combined:
            self.table.classes.refuse_runs_named_by_one_stage(samples.source)
        if share != 1 and Stage(ADULT, ADULT) not in abundance:
            raise InputError("adults of one sex cannot be combined with a younger stage")
        self.as_read = list(self.table.abundance.values())
        if whole_cycle:
            abundance = _with_uncounted(abundance, from_the_egg=production is not None)
        self.order = order = list(abundance)
        self.timed = timed = source.for_stages(samples, order, self.table.taxon)
        self.days, self.flags = [x.values for x in timed], [x.flags for x in timed]
        seen = [resting_in(samples, stage) if resting_in else None for stage in order]
        self.resting = {k: shares for k, shares in enumerate(seen) if shares is not None}

        self.names, self.counts = [stage.name for stage in order], list(abundance.values())
        self.pairs = {
            f"{a.name}/{b.name}": (k, k + 1) for k, (a, b) in enumerate(pairwise(order)) if a.last + 1 == b.first
        }
        if runs := [stage.name for stage in order if stage.is_run and stage.written != BY_PLUS]:
            samples.report.steps.append(f"{listed(runs)} were each taken as one stage, with one rate throughout.")
            idle = {k for k, days in enumerate(timed) if order[k].name in runs and not days.known}
            self.pairs = {name: both for name, both in self.pairs.items() if idle.isdisjoint(both)} or self.pairs
        if gaps := [f"{a.name} and {b.name}" for a, b in pairwise(order) if a.last + 1 != b.first]:
            samples.note(f"Not consecutive, so not paired: {listed(gaps)}.")
        if production is not None:
            self._add_laying(production, needs_eggs=not whole_cycle)
        if not self.pairs:
            cure = keyword("stages", {Placeholder("LABEL"): "C1"})
            cure = f". {self.table.aside} Name any stage with {cure}" if self.table.aside else ""
            raise InputError(f"{samples.source} has no two consecutive stages, only {listed(self.names)}{cure}")
        self.adult_share, self.older_share = share, np.where([x.endswith("/adult") for x in self.pairs], share, 1.0)

        self.groups = find_groups(samples, by)
        self.of_one_sex = ~self.groups.any(~one_sex) if one_sex is not None else np.zeros(len(self.groups), dtype=bool)
        self.is_by_thickness = False  # whether strata per volume have become hauls per area
        self.doubts = self._doubts(nets_chosen=bool(joining.nets))
        if parts and all(x in samples.columns for x in joining.columns(whole)):
            if counted and (joining.nets or joining.haul):
                raise InputError("counted cannot go with joined hauls, whose sums are no animals counted", "counted")
            stages = [*order, *[Stage(ADULT, ADULT)] * (production is not None)]
            self._join(Joined(samples, self.groups, joining, of_haul, stages), counted)
        self.visit = visits.of_rows(self.samples, self.groups.of_row)
        visits.note(self.samples, self.visit, self.groups.of_row)
        if options.cluster is None and (hint := visits.suggest_cruises(whole, grouping)):
            self.samples.note(hint)

    def _join(self, joined: Joined, counted: bool) -> None:
        self.doubts += [(status, None, rows) for status, rows in joined.flags.items() if joined.checked or rows.any()]
        if not joined.changes_anything:
            return
        if counted:
            raise InputError("counted cannot go with depth strata, whose sums are no animals counted", "counted")
        self.is_by_thickness = bool((joined.weights > 1).any())
        active = [x * (1 - np.nan_to_num(self.resting.get(k, 0))) for k, x in enumerate(self.counts)]
        self.days = [joined.duration(*each, k) for k, each in enumerate(zip(self.days, active, strict=True))]
        self.resting = {k: joined.share(shares, self.counts[k], k) for k, shares in self.resting.items()}
        self.doubts = [(status, stage, joined.any(rows)) for status, stage, rows in self.doubts]
        self.flags = [
            {status: joined.doubt(rows, x, k) for status, rows in flags.items()}
            for k, (flags, x) in enumerate(zip(self.flags, self.counts, strict=True))
        ]
        self.counts = [joined.total(values, k) for k, values in enumerate(self.counts)]
        self.as_read = self.counts[: len(self.order)]
        self.samples = self.samples.rows(joined.first)
        self.groups = Groups(self.groups.keys, self.groups.of_row[joined.first])

    def _add_laying(self, production: float | str, *, needs_eggs: bool) -> None:
        samples = self.samples
        if needs_eggs and self.names[0] != "egg":
            problem = f"egg_production needs eggs and adult females, and {samples.source} has no eggs"
            raise InputError(problem, "egg_production")
        if "female" not in self.table.adults:
            raise InputError(f"egg_production needs adult females, and {samples.source} has none", "egg_production")
        self.pairs = {"egg": (len(self.names), 0)} | self.pairs
        self.names.append("laid")
        self.counts.append(
            self.table.adults["female"] * samples.number_or_column("egg_production", production) * INSTANT
        )
        self.days.append(np.full(len(samples), INSTANT))
        self.flags.append({})

    def on_trust(self, stages: Iterable[int]) -> bool:
        """Whether any of them rests on a published model whose error is not stated."""
        modelled = any(self.timed[k].modelled for k in stages if k < len(self.timed))
        return modelled and are_published(self.samples) and not self.options.duration_error

    @property
    def duration_error(self) -> DurationError:
        supposed = any(map(self.on_trust, self.pairs.values()))
        errors = np.full(
            (len(self.groups), len(self.pairs)), SUPPOSED_ERROR if supposed else self.options.duration_error
        )
        return DurationError(errors, errors, self.options.duration_correlation, supposed)

    def ordered_rows(self, workers: int = 1, **others: Floats) -> Integers:
        """By group, in an order that depends on their own values and these `others` alone."""

        def days_if_caught(k: int, rows: slice) -> Floats:
            return np.where(self.counts[k][rows] > 0, self.days[k][rows], 0)

        values: dict[str, Column] = dict(zip(self.names, self.counts, strict=True))
        values |= {f"{name} days": partial(days_if_caught, k) for k, name in enumerate(self.names)}
        return self.groups.ordered_rows(values | others, self.visit, workers)

    def _doubts(self, nets_chosen: bool) -> list[Doubt]:
        """About the table itself."""
        read, groups = self.table, self.groups
        doubts = list(read.evidence.doubts(read.abundance, groups.of_row, len(groups)))
        doubts += [doubt for each in read.evidence.aside for doubt in each.doubts(self.samples, groups.of_row)]
        doubts += [(FILL_VALUE, None, groups.any(groups.fill_rows(read.samples))[groups.of_row])]
        if nets_chosen:
            return [doubt for doubt in doubts if doubt[0] != NETS]
        apart = [span for status, span, rows in doubts if status == NETS and span and rows.any()]
        names = [
            f"{x.name}/{y.name}"
            for x, y in pairwise(self.order)
            if f"{x.name}/{y.name}" in self.pairs and any(x.first <= at.first and at.last <= y.last for at in apart)
        ]
        note_nets(self.samples, read.evidence, read.abundance, names)
        return doubts


def _choose_adults(
    found: StageTable, sex: str | None, share: float | None
) -> tuple[dict[Stage, Floats], float, Booleans | None]:
    """The abundances, the adults' share of C5, and any samples in which one sex stands for all adults."""
    abundance, adult = dict(found.abundance), Stage(ADULT, ADULT)
    if sex is not None:
        if sex not in found.adults:
            cure = f"if a column gives the sex, name it with {naming('sex')}"
            raise InputError(f"{found.samples.source} has no adults that are {sex}; {cure}")
        abundance[adult] = found.adults[sex]
        share = 0.5 if share is None else share
        option = keyword("adult_share", share)
        found.samples.note(f"Adults are the {sex}s, taken to come from {share:g} of C5 ({option}).")
    if share is not None:
        if adult not in abundance:
            raise InputError(f"adult_share needs adults, and {found.samples.source} has none", "adult_share")
        share = checked_adult_share(share)
        return abundance, share, None
    if len(found.adults) != 1:
        return abundance, 1.0, None
    ((only, values),) = found.adults.items()
    are_all = (values == abundance[adult]) | np.isnan(values + abundance[adult])
    if are_all.all():
        found.samples.note(f"All adults are {only}. If the other sex was not counted, give {keyword('sex', only)}.")
    return abundance, 1.0, are_all


def _with_uncounted(abundance: dict[Stage, Floats], from_the_egg: bool) -> dict[Stage, Floats]:
    ends = [-1 if from_the_egg else min(abundance).first - 1, *(stage.last for stage in abundance)]
    gaps = [
        Stage(end + 1, stage.first - 1) for end, stage in zip(ends, abundance, strict=False) if end + 1 < stage.first
    ]
    return dict(sorted((abundance | dict.fromkeys(gaps, abundance[min(abundance)] * np.nan)).items()))


def _combined(
    abundance: dict[Stage, Floats], runs: Sequence[Stage], totals: dict[Stage, Floats]
) -> dict[Stage, Floats]:
    for run in runs:
        inside = [stage for stage in abundance if run.holds(stage)]
        if sum(len(stage.members) for stage in inside) != len(run.members):
            raise InputError(f"cannot combine {run.name}: the stages are {listed(stage.name for stage in abundance)}")
        summed = np.sum([abundance.pop(stage) for stage in inside], axis=0)
        abundance[run] = (
            np.where(np.isnan(summed) & (totals[run] > 0), totals[run], summed) if run in totals else summed
        )
    return dict(sorted(abundance.items()))
