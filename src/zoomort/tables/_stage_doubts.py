"""What in a table of stages speaks against a rate, for each group by its own samples."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from .._base import assumptions
from .._base.arguments import Booleans, Floats, Integers
from .._base.codes import combine_codes, first_rows
from .._base.stages import Stage
from .._base.status import NO, WITH_CARE, Status
from .._base.wording import listed
from .._inference import FILL_VALUE, fill_values
from ._blanks import BLANK_OR_ZERO, blanks_that_may_be_zero
from ._objects import EACH, UNVALIDATED, unvalidated
from ._set_aside import Aside
from ._table import Table
from ._uncounted import UNCOUNTED, counted_in_part
from ._vocabulary import BY_WORDS, ROLES, key_text, known_name, roles_suggested
from .layout import sample_codes

NETS = Status(
    "the stages come from different nets",
    NO,
    "Nets differ in what they catch, so the ratio is not that in the water.",
    "Choose one net with `read_table(..., where={COLUMN: NET})`, or keep them apart with `by=COLUMN`.",
    assumptions.WHOLE_HAULS,
)
NOT_COUNTED = Status(
    "a stage is absent for whole years, and may not have been counted",
    NO,
    "It was taken as zero in a run of years, which the other years make unlikely.",
    "Keep only the years in which it was counted, with `read_table(..., where={'year': 'FIRST..LAST'})`.",
    assumptions.COUNTS,
)
NO_ROW = Status(
    "a stage has no row in some samples, though the table writes its zeros",
    WITH_CARE,
    "It was taken as zero where it may just not have been counted.",
    "If so, give `absent='missing'`.",
    assumptions.COUNTS,
)

LUMPED = Status(
    "a stage is absent between two common ones, and may be counted with them",
    WITH_CARE,
    "No sample has it, though they all have the stages on both sides of it.",
    "If so, add the two up with `combine=STAGES`.",
    assumptions.COUNTS,
)
SUMMED = Status(
    "repeated rows were added up",
    WITH_CARE,
    "That is right for the parts of one haul. Recounts, subtotals or replicate hauls make the animals too many.",
    "Keep one count with `read_table(..., where={COLUMN: VALUE})`, name the hauls in a column, or add up the parts "
    "yourself.",
    assumptions.WHOLE_HAULS,
)

CHANCE = 0.05
MOST_NETS = 10  # on one frame
LEAST_LUMPED = 3  # samples
FEW_BLANKS = 0.25  # of a group's samples

# A status, the stages that a rate must span to be touched (None for any), and the samples or their shares.
Doubt = tuple[Status, Stage | None, np.ndarray]


@dataclass(frozen=True)
class Evidence:
    """By sample."""

    nets: dict[str, dict[Stage, Integers]]  # for each column that names nets; -1 where none is named
    raw: list[tuple[Stage | None, Floats]]  # amounts as written, of the columns that could hold a fill value
    no_row: dict[Stage, Booleans]
    years: Callable[[], Floats | None]
    shares: Sequence[Doubt] = ()  # of each stage, such as that of objects that were not validated
    aside: Sequence[Aside] = ()
    visit: Integers | None = None  # which replicates share

    @classmethod
    def of_wide(cls, table: Table, columns: Mapping[Stage, Sequence[str]]) -> "Evidence":
        stage_of = {name: stage.both_sexes for stage, names in columns.items() for name in names}
        nets = {name: dict.fromkeys(stage_of.values(), net) for name, net in nets_of(table).items()}
        return cls(
            nets, [(stage_of.get(x), table.lenient_numbers(x)[0]) for x in table.report.with_codes], {}, table.years
        )

    @classmethod
    def of_long(
        cls,
        table: Table,
        sample: Integers,
        slot: Integers,
        stages: Sequence[Stage],
        absent: Booleans,
        marked: Mapping[Status, Floats],
    ) -> "Evidence":
        """`marked` has, for each status, the share of each row's animals that it touches."""
        whole = sorted({stage.both_sexes for stage in stages})
        stage_of_slot = np.array([whole.index(stage.both_sexes) for stage in stages])

        def largest(values: np.ndarray, empty: float) -> dict[Stage, np.ndarray]:
            by_sample = np.full((len(whole), sample.max() + 1), empty, dtype=values.dtype)
            np.fmax.at(by_sample, (stage_of_slot[slot], sample), values)
            return dict(zip(whole, by_sample, strict=True))

        raw = [pair for x in table.report.with_codes for pair in largest(table.lenient_numbers(x)[0], np.nan).items()]
        nets = {name: largest(net, -1) for name, net in nets_of(table).items()}
        no_row = {stage.both_sexes: rows for stage, rows in zip(stages, absent.T, strict=True)}
        shares: list[Doubt] = [
            (status, stage, rows) for status, x in marked.items() if x.any() for stage, rows in largest(x, 0).items()
        ]
        if (doubted := unvalidated(table)) is not None:
            weights = np.nan_to_num(table.numbers(EACH)) if EACH in table.columns else np.ones(len(table))
            for k, stage in enumerate(whole):
                part, total = (
                    np.bincount(sample, x * (stage_of_slot[slot] == k)) for x in (weights * doubted, weights)
                )
                shares.append((UNVALIDATED, stage, part / np.where(total > 0, total, 1)))
        visit = _visits(table, sample) if absent.any() else None
        return cls(nets, [*raw], no_row, partial(_years_of_samples, table, sample), shares, visit=visit)

    def doubts(self, abundance: Mapping[Stage, Floats], group: Integers, n_groups: int) -> Iterator[Doubt]:
        def groups_of(samples: Booleans | Integers) -> Booleans:
            """All samples of the groups that hold one of these."""
            return (np.bincount(group[samples], minlength=n_groups) > 0)[group]

        for stage, values in self.raw:
            yield FILL_VALUE, stage, groups_of(fill_values(values, group))
        yield from self.shares
        if any(np.isnan(values).any() for values in abundance.values()):
            written = [np.where(self.no_row[x], np.inf, y) if x in self.no_row else y for x, y in abundance.items()]
            unsure = zip(abundance, blanks_that_may_be_zero(written, group), strict=True)
            yield from ((BLANK_OR_ZERO, stage, rows) for stage, rows in unsure if rows.any())
        zeros = {stage: values == 0 for stage, values in abundance.items()}
        years = self.years() if self.nets or any(rows.any() for rows in zeros.values()) else None
        cells = cache(lambda: _Years(group, np.zeros(len(group)) if years is None else years))
        for nets in self.nets.values():
            for younger, older in pairwise(abundance):
                first, second = (np.where(abundance[stage] > 0, nets[stage], -1) for stage in (younger, older))
                # A few samples with a blank say nothing of what their net catches.
                blank = np.isnan(abundance[younger] + abundance[older])
                blank &= (np.bincount(group, blank) <= FEW_BLANKS * np.bincount(group))[group]
                first[blank] = second[blank] = -1
                yield NETS, Stage(younger.first, older.last), _differ(first, second, group, cells().of_sample)
        taken_for_zero = {stage: zeros[stage] & self.no_row[stage] for stage in zeros if stage in self.no_row}
        if lacks := {stage: rows for stage, rows in taken_for_zero.items() if rows.any()}:
            in_part = counted_in_part(lacks, abundance, group, self.visit)
            yield from ((UNCOUNTED, stage, rows & in_part) for stage, rows in lacks.items())
        written_zero = [rows & ~self.no_row[stage] for stage, rows in zeros.items() if stage in self.no_row]
        writes_zeros = groups_of(np.logical_or.reduce(written_zero)) if written_zero else False
        for stage, zero in zeros.items():
            beside = [
                x > 0
                for other, x in abundance.items()
                if other.first - 1 == stage.last or other.last + 1 == stage.first
            ]
            if not zero.any() or not beside:
                continue
            if len(beside) == 2 and (lumped := ~groups_of(~(zero & beside[0] & beside[1]))).any():
                lumped &= (np.bincount(group) >= LEAST_LUMPED)[group]
                yield from ((LUMPED, x, lumped) for x in abundance if stage.first - 1 <= x.last <= stage.last + 1)
            expected = np.logical_or.reduce(beside) & ~np.isnan(abundance[stage])
            if stage in self.no_row:
                no_row = taken_for_zero[stage] & expected
                in_all_year = cells().count(~self.no_row[stage])[cells().of_sample] == 0
                has_own = groups_of(zero & ~self.no_row[stage])
                yield NO_ROW, stage, no_row & (has_own | in_all_year & writes_zeros & groups_of(~zero))
            if years is not None:
                yield NOT_COUNTED, stage, cells().with_an_unlikely_gap(abundance[stage] > 0, expected, n_groups)


def _visits(table: Table, sample: Integers) -> Integers | None:
    key = [name for name in table.layout.sample if "replicate" not in table.layout[name].roles]
    if len(key) == len(table.layout.sample):
        return None
    return sample_codes(table, key, table.findings.calendar)[first_rows(sample)]


def _years_of_samples(table: Table, sample: Integers) -> Floats | None:
    years = table.years()
    if years is None:
        return None
    earliest = np.full(sample.max() + 1, np.nan)
    np.fmin.at(earliest, sample, years)
    return earliest


def nets_of(table: Table) -> dict[str, Integers]:
    """For each column that names several nets, a number for each row that is the same in any part of the table."""
    nets = {}
    for column in table.layout.columns:
        is_named = known_name(column.name) in ROLES["mesh"] or roles_suggested(column.name).get("mesh", 0) >= BY_WORDS
        if ("mesh" in column.roles or (is_named and column.origin is None)) and not table.is_repeated(column.name):
            labels = table.keys(column.name)
            names = sorted({_net_name(value) for value in labels.present()})
            are_numbered = len(names) > 2 and all(x.isdigit() and int(x) <= MOST_NETS for x in names)
            if len(names) > 1 and not (are_numbered and table.first("upper_depth")):  # a closing net's, one a stratum
                codes = [names.index(_net_name(x)) if _net_name(x) in names else -1 for x in labels.values]
                nets[column.name] = np.array(codes)[labels.codes]
    return nets


def _net_name(value: object) -> str:
    return key_text(value).casefold().removesuffix(".0")


def _differ(younger: Integers, older: Integers, group: Integers, year: Integers) -> Booleans:
    """Samples whose stages had two nets, or whose group has a net that gave one of the stages and never the other."""
    differs = (younger != older) & (younger >= 0) & (older >= 0)
    for sets, is_enough in ((group, np.any), (year, np.all)):
        gave = np.zeros((2, sets.max() + 1, max(younger.max(), older.max()) + 2), dtype=bool)
        gave[0, sets, younger] = gave[1, sets, older] = True
        gave = gave[..., :-1]
        # In one year's few samples, a net may miss a rare stage by chance; there the stages must share no net.
        alone = gave[0] != gave[1] if is_enough is np.any else ~(gave[0] & gave[1])
        differs |= (is_enough(alone, axis=1) & gave.any(axis=2).all(axis=0))[sets]
    return np.asarray(differs)


class _Years:
    """The years of each group, in order."""

    def __init__(self, group: Integers, years: Floats) -> None:
        years = np.nan_to_num(years, nan=-1)
        codes = combine_codes([group, np.unique(years, return_inverse=True)[1]], len(group))
        first = first_rows(codes)
        order = np.lexsort((years[first], group[first]))
        self.of_sample, self.group, self.dated = np.argsort(order)[codes], group[first][order], years[first][order] >= 0

    def count(self, samples: Booleans) -> Integers:
        return np.bincount(self.of_sample[samples], minlength=len(self.group))

    def with_an_unlikely_gap(self, present: Booleans, expected: Booleans, n_groups: int) -> Booleans:
        """The samples in a run of years without the stage, too long for how often its other samples lack it."""
        from scipy.special import betaln

        empty, n = (self.count(present) == 0) & self.dated, self.count(expected)
        starts = (np.diff(self.group, prepend=-1) > 0) | (empty != np.roll(empty, 1))
        run = np.cumsum(starts) - 1
        n_in_run, group = np.bincount(run, n * empty), self.group[starts]
        n_expected, n_lacking = (
            np.bincount(self.group, self.count(x), n_groups)[group] for x in (expected, expected & ~present)
        )
        elsewhere = np.bincount(self.group, self.count(expected & ~present) * ~empty, n_groups)[group]
        n_present, n_others = n_expected - n_lacking, n_lacking - n_in_run
        # A stage that no other sample lacks is plentiful. For any other, how often it is lacking is itself uncertain.
        plentiful = (0.5 / (n_present + 1)) ** n_in_run
        rare = np.exp(betaln(n_lacking + 0.5, n_present + 0.5) - betaln(n_others + 0.5, n_present + 0.5))
        chance = np.where(elsewhere == 0, plentiful, rare) * np.bincount(self.group, minlength=n_groups)[group]
        return np.asarray(((n_in_run > 1) & (n_present > 0) & (chance < CHANCE))[run][self.of_sample])


def note_nets(
    table: Table, evidence: Evidence, abundance: Mapping[Stage, Floats], apart: Sequence[str] | None = None
) -> None:
    """`apart` names the pairs that come from different nets; by default, those that do over all samples."""
    if not evidence.nets:
        return
    if apart is None:
        doubts = evidence.doubts(abundance, np.zeros(len(table), dtype=np.int64), 1)
        spans = [span for status, span, samples in doubts if status == NETS and samples.any()]
        apart = [f"{x.name}/{y.name}" for x, y in pairwise(abundance) if Stage(x.first, y.last) in spans]
    columns = listed(map(repr, evidence.nets))
    if apart:
        table.note(f"Warning: the stages of {listed(apart)} come from different nets ({columns}), a likely bias.")
    else:
        table.note(f"The samples differ in {columns}; group by it to keep them apart.")
