"""Animals that are in no class, though they could belong to one that is analysed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._base import assumptions
from .._base.arguments import Booleans, Floats, Integers
from .._base.codes import combine_codes, first_rows
from .._base.errors import Placeholder, keyword, reading
from .._base.stages import ADULT, ADULTS, BY_WORD, Stage
from .._base.status import NO, WITH_CARE, Status
from .._base.wording import listed
from ._table import Table
from ._vocabulary import (
    MISSING,
    SUMMARY_WORDS,
    are_taxa,
    duration_stage,
    is_copepod,
    is_derived,
    is_design,
    is_not_animals,
    may_include,
    stage_hinted,
    unit_of,
    words,
)
from .layout import ROUNDING, Kind, rows_of, sample_codes, stage_of

SET_ASIDE = Status(
    "animals that were set aside could belong to these stages",
    WITH_CARE,
    "Their stage or their species is not known, or not understood. If they belong here, a stage is too scarce. A note "
    "names them.",
    "Give each label its stage, or none, with `stages={LABEL: STAGE}`. Leave out other taxa with "
    "`read_table(..., where={COLUMN: TAXON})`.",
    assumptions.COUNTS,
)
BETWEEN = Status(
    "an unknown stage may lie between the two",
    NO,
    "The table counts something else between them, so the younger may not moult straight into the older. A note names "
    "it.",
    "Give each label its stage, or none, with `stages={LABEL: STAGE}`.",
    assumptions.COUNTS,
)
LEAST_SCATTER = 0.3  # of that of the catch; a length or a salinity varies far less from haul to haul than a count does
# With the catch, for a column that only its place marks as a count.
_OF_EGG_TABLES = {
    "juvenile",
    "mature",
    "ephippial",
    "adults",
    "gravid",
    "loose_eggs",
}  # roles that no stage table reads
LEAST_CORRELATION, LEAST_T, LEAST_SAMPLES = 0.7, 4, 5
MOST_TIMES_MORE = 3  # than the last stage; a flowmeter follows the catch too
UNSTAGED_BELOW = 0.8  # of the sum of its stages, which a total from another subsample may fall a little short of


@dataclass(frozen=True)
class Aside:
    """`amount` is theirs in each sample, and `beside` that of the `stages` to which they could belong."""

    label: str
    stages: tuple[Stage, ...]
    amount: Floats
    beside: Floats
    cure: str
    is_between: bool = False  # the two stages, of which one is known only by a word such as copepodid
    total: Floats | None = None  # of all stages, if the label could stand for that
    evidence: str = "label"  # or, for a column that may be no count at all, "scatter" or "correlation"

    def doubts(self, table: Table, group: Integers) -> Iterator[tuple[Status, Stage, Floats]]:
        amount, beside = np.nan_to_num(self.amount).clip(0), np.nan_to_num(self.beside)
        amount = amount * self._are_counts(amount, beside, group)[group]
        if self.total is not None:
            amount *= (np.bincount(group, np.abs(amount - self.total) > ROUNDING * self.total) > 0)[group]
        if not amount.any():
            return
        share, names = amount / np.where(amount > 0, amount + beside, 1), listed(x.name for x in self.stages)
        table.note(
            f"Warning: {self.label!r} was set aside, with {amount.sum() / max(beside.sum(), 1e-300):.1%} as many "
            f"animals as {names}. {self.cure}"
        )
        if self.is_between:
            yield BETWEEN, Stage(self.stages[0].first, self.stages[-1].last), share
        else:
            yield from ((SET_ASIDE, stage, share) for stage in self.stages)

    def _are_counts(self, amount: Floats, catch: Floats, group: Integers) -> Booleans:
        n = np.bincount(group)
        if self.evidence == "label":
            return n > 0
        with np.errstate(divide="ignore", invalid="ignore"):
            x, y = (np.sqrt(each / (np.bincount(group, each) / n)[group]) for each in (amount, catch))
            x, y = (each - (np.bincount(group, each) / n)[group] for each in (x, y))
            xx, xy, yy = (np.bincount(group, each) for each in (x * x, x * y, y * y))
            r = np.minimum(xy / np.sqrt(xx * yy), 1)
            follows = (n >= LEAST_SAMPLES) & (np.bincount(group, amount) < MOST_TIMES_MORE * np.bincount(group, catch))
            follows &= (r > LEAST_CORRELATION) & (r * np.sqrt((n - 2) / (1 - r * r)) > LEAST_T)
        return np.asarray((xx >= LEAST_SCATTER**2 * yy) & (follows | (self.evidence == "scatter")))


def _cure(label: str) -> str:
    name, leave_out = (keyword("stages", {label: stage}) for stage in (Placeholder("STAGE"), ""))
    sexes = " (female or male, for one sex)" * (getattr(stage_hinted(label), "first", None) == ADULT)
    cure = f"Name its stage with {name}{sexes}, or give {leave_out} if it has none of these animals."
    if stage_hinted(label):
        cure += " But if it is a part of that stage's count that is not wanted, such as the dead, first take it off."
    return cure


def _has_a_word(stages: Sequence[Stage]) -> bool:
    return len(stages) == 2 and any(stage.written == BY_WORD for stage in stages)


def _overlapping(stage: Stage, classes: Sequence[Stage]) -> tuple[Stage, ...]:
    return tuple(x for x in classes if x.first <= stage.last and stage.first <= x.last)


def of_wide(table: Table, columns: Mapping[Stage, Sequence[str]], mapped: Sequence[str], prefix: str) -> list[Aside]:
    """The columns of numbers that stand among those of the stages, or whose headers hint at one."""
    names = [x.name for x in table.layout.columns]
    placed = sorted((names.index(name), stage.both_sexes) for stage, each in columns.items() for name in each)
    classes, known = (
        sorted({stage for _, stage in placed}),
        {*mapped, *(x.name for x in table.layout.columns if x.stage)},
    )

    def summed(stages: Sequence[Stage]) -> Floats:
        own = [name for stage, each in columns.items() if stage.both_sexes in stages for name in each]
        return np.nansum([table.lenient_numbers(name)[0] for name in own], axis=0)

    others, unit = [], unit_of(names[placed[0][0]], "space")
    for at, column in enumerate(table.layout.columns):
        name, hint = column.name, stage_hinted(column.name)
        if name in known or set(column.roles) - _OF_EGG_TABLES or not _may_count(table, name):
            continue
        before, after = [x for k, x in placed if k < at][-1:], [x for k, x in placed if k > at][:1]
        is_ours = words(name)[: len(words(prefix))] == words(prefix) and unit_of(name, "space") in (None, unit)
        if hint and is_ours and (prefix or not names_a_taxon(name)):
            stages, evidence = _overlapping(hint, classes), "scatter"
        elif before and is_ours and (prefix or not names_a_taxon(name)):
            stages = tuple(sorted({*before, *after}))
            has_room = before == after or _has_a_word(stages)  # among the sexes, or where a stage could be missing
            evidence = "scatter" if has_room else "correlation"
        else:
            continue
        amount = table.unused().lenient_numbers(name)[0]
        if not stages and (amount > 0).any():
            table.note(f"{name!r} was not read as a stage. {_cure(name)}")
        elif stages and not (amount < 0).any() and not runs_by_ones(amount):
            is_between, total = not hint and _has_a_word(stages), None if hint else summed(classes)
            others.append(Aside(name, stages, amount, summed(stages), _cure(name), is_between, total, evidence))
    return others


def runs_by_ones(values: Floats) -> bool:
    """As the numbers of jars do."""
    return len(values) > LEAST_SAMPLES and bool((np.diff(np.sort(values)) == 1).all())


def names_a_taxon(header: str) -> bool:
    return are_taxa([header]) or any(map(is_copepod, [header, *words(header)[:1]]))


def _may_count(table: Table, name: str) -> bool:
    rest = re.sub(r"^CV\b", "", name)  # at the start it is the stage, and no coefficient of variation
    return not (
        table.is_repeated(name) or duration_stage(name) or is_derived(rest) or is_design(name) or is_not_animals(name)
    )


def doubtful_kinds(table: Table, taxa: Sequence[str], mapped: Sequence[str]) -> list[Kind]:
    """Those of the chosen `taxa` whose stage is not known, and those of animals that may be of the taxon."""
    return [
        kind
        for kind in table.findings.kinds
        if (kind.stage or "(blank)") not in mapped or kind.taxon not in taxa
        if (
            not stage_of(kind, None)
            if kind.taxon in taxa
            else kind.taxon in MISSING or may_include(kind.taxon, taxa[0])
        )
        if not (is_derived(kind.stage) and not stage_of(kind, None)) and kind.stage.casefold() not in SUMMARY_WORDS
    ]


def of_long(
    whole: Table,
    kinds: Sequence[Kind],
    meanings: Mapping[Kind, Stage],
    column: str,
    is_read: Booleans,
    sample: Integers,
) -> list[Aside]:
    """Of the `whole` table's rows, each that `is_read` has a `sample`, and a stage by the `meanings` of its kind."""
    whole, taxon = whole.unused(), whole.find("taxon") or ""
    amounts = np.nan_to_num(whole.lenient_numbers(column)[0])
    amounts *= rows_of(whole, whole.findings.parameter) if whole.findings.parameter else 1
    haul, labels = sample_codes(whole, whole.layout.sample, whole.findings.calendar), whole.stage_labels()
    taxa = whole.keys(taxon) if taxon else None
    names, of_taxon = ([str(x or "") for x in taxa.values], taxa.codes) if taxa else ([""], np.zeros_like(haul))
    row_of_sample, own = np.flatnonzero(is_read)[first_rows(sample)], combine_codes([haul, of_taxon], len(haul))
    classes = sorted({stage.both_sexes for stage in meanings.values()})

    def rows_with(wanted: set[str]) -> Booleans:
        return labels.where([str(x or "") in wanted for x in labels.values])

    def of_classes(stages: Sequence[Stage]) -> Booleans:
        return is_read & rows_with({kind.stage for kind, x in meanings.items() if x.both_sexes in stages})

    def summed(rows: Booleans, within: Integers = own) -> Floats:
        return np.asarray(np.bincount(within, amounts * rows)[within[row_of_sample]], dtype=float)

    others, read = [], sorted({kind.taxon for kind in meanings})
    for name, label in sorted({kind[:2] for kind in kinds}):
        is_ours = name in read
        hosts = [name] if is_ours else [x for x in read if name in MISSING or may_include(name, x)]
        if not hosts:
            continue
        rows = rows_with({label}) & np.equal(names, name)[of_taxon] if taxon else rows_with({label})
        is_host = np.isin(names, hosts)[of_taxon[row_of_sample]] if taxon else True
        meant = next((x for kind, x in meanings.items() if kind.stage == label), None)
        hint = meant or stage_of(Kind(name, label, "", ""), None) or stage_hinted(label)
        stages = _overlapping(hint, classes) if hint else tuple(classes)
        pairs = [] if hint or not is_ours else [pair for pair in pairwise(classes) if _has_a_word(pair)]
        between = next((x for x in pairs if _lies_between(haul, of_classes(x[:1]), rows, of_classes(x[1:]))), None)
        cure = _cure(label or "(blank)")
        if not is_ours:
            label, only = f"{name or '(no taxon)'} {label}", reading("where", {taxon: hosts[0]})
            cure = f"If they are of this taxon, rename them; if not, give {only}."
        elif len(read) > 1:
            label = f"{name} {label}"
        if stages := between or stages:
            amount, beside = summed(rows, haul) * is_host, summed(of_classes(stages)) * is_host
            total = None if hint else summed(is_read)
            others.append(Aside(label or "(blank)", stages, amount, beside, cure, bool(between), total))
    return others


def _lies_between(haul: Integers, younger: Booleans, rows: Booleans, older: Booleans) -> bool:
    """In most samples, whose rows are usually in the order of life."""
    with np.errstate(invalid="ignore"):
        first, middle, last = (
            np.bincount(haul, x * np.arange(len(x))) / np.bincount(haul, x) for x in (younger, rows, older)
        )
    return bool(2 * ((middle - first) * (last - middle) > 0).sum() > np.isfinite(first + middle + last).sum())


def of_males(males: Floats, unsexed: Floats) -> Aside:
    """Adults beside males alone were taken for the total, but may well be the females."""
    females, leave_out = (keyword("stages", {Placeholder("LABEL"): stage}) for stage in ("female", ""))
    cure = (
        f"If the other adults are the females, give them {females}; if they include the males, give those {leave_out}."
    )
    return Aside("male", (ADULTS,), males, unsexed, cure)


def of_unstaged(totals: Mapping[Stage, Floats], abundance: Mapping[Stage, Floats]) -> list[Aside]:
    """A run that is smaller than its own stages is not their total, but animals that were not staged."""
    others, leave_out = [], keyword("stages", {Placeholder("LABEL"): ""})
    for run, amount in totals.items():
        stages = _overlapping(run, list(abundance))
        beside = np.nansum([abundance[stage] for stage in stages], axis=0)
        amount = np.where(amount < UNSTAGED_BELOW * beside, amount, 0)
        cure = f"Share them out among those; or if they are among them already, give {leave_out}."
        others.append(Aside(run.name, stages, amount, beside, cure))
    return others
