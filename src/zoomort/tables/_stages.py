"""Wide and long tables of copepod stages, to one row a sample."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from .._base.arguments import Floats, Integers, choice
from .._base.codes import distinct_pairs
from .._base.errors import InputError, Placeholder, keyword, naming, reading
from .._base.stages import ADULT, ADULTS, Stage, parse_run, parse_stage
from .._base.wording import counted, listed
from . import _long, _parameters, _set_aside, _taxa
from ._cells import GIVEN, UNIT, Cells, few_values
from ._classes import Classes
from ._effort import effort
from ._objects import EACH
from ._stage_doubts import SUMMED, Evidence, note_nets
from ._table import Table
from ._vocabulary import BRACKETS, duration_stage, is_not_animals, is_share, says_absent, squashed, unit_of
from .layout import ROUNDING, Kind, stage_of, taxon_prefixes, unit_texts

NO_PREFIX = "(no prefix)"


@dataclass(frozen=True)
class StageTable:
    samples: Table  # what describes each sample
    abundance: dict[Stage, Floats]  # both sexes together, youngest first
    adults: dict[str, Floats]  # by sex, where the table gives it
    taxon: str | None
    evidence: Evidence
    aside: str  # a sentence on the labels or columns that were not read as stages
    classes: Classes
    totals: dict[Stage, Floats]  # the runs that stand beside their own stages


@dataclass(frozen=True)
class StageOptions:
    taxon: str | None
    stages: Mapping[str, str] | None
    absent: str
    counted: bool = False
    asked: Collection[Stage] = ()  # classes that other options name

    def mapped(self, labels: Sequence[str], source: str) -> dict[str, Stage | None]:
        """The user's own reading of labels. An empty name sets a label aside."""
        stages: dict[str, Stage | None] = {}
        for label, name in (self.stages or {}).items():
            same = [each for each in labels if each == label] or [x for x in labels if squashed(x) == squashed(label)]
            if not same:
                raise InputError(f"{source} has no stage label {label!r}; the labels are {listed(labels, 30)}")
            stages |= dict.fromkeys(same, parse_run(name) if name else None)
        return stages


@dataclass(frozen=True)
class _Parts:
    """The abundances of each stage and sex."""

    samples: Table
    values: dict[Stage, Floats]
    evidence: Evidence
    is_rest: Callable[[Stage], bool]  # whether the unsexed are animals of their own, not a total
    aside: str
    classes: Classes


def tidy_stages(
    table: pd.DataFrame,
    *,
    taxon: str | None = None,
    stages: Mapping[str, str] | None = None,
    absent: str = "zero",
) -> pd.DataFrame:
    """One row for each sample and one column for each stage, from a wide or a long table.

    Parameters
    ----------
    table
        A wide or long table of stages, of your own or from `read_table`.
    taxon
        Picks rows by their taxon, or columns by their prefix.
    stages
        Labels of your own and the stage that each means, such as {"small": "C1-C2", "fem.": "AF"}.
    absent
        What a stage with no row in a sample of a long table is: "zero" or "missing".

    Returns
    -------
    pandas.DataFrame
        The columns that describe samples come first, unchanged. The stages are named egg, N1 to N6, C1 to C5 and adult,
        and runs of them as C1-C3. Then come `adult_female` and `adult_male` where the table gives sexes. NaN is
        missing.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import tables
    >>> counts = pd.DataFrame({"site": ["A", "A", "B"], "stage": ["CIV", "CV", "CV"], "count": [30, 12, 8]})
    >>> tables.tidy_stages(counts)
      site    C4    C5
    0    A  30.0  12.0
    2    B   0.0   8.0
    """
    whole = Table.of(Cells(table), taxon=taxon, stages=stages)
    _taxa.refuse_idle_taxon(whole, taxon)
    read = read_stages(whole, StageOptions(taxon, stages, absent), (), wanted=None)
    note_nets(read.samples, read.evidence, read.abundance)
    abundances = {stage.name: values for stage, values in read.abundance.items()}
    abundances |= {f"adult_{sex}": values for sex, values in read.adults.items()}
    read.samples.frame = read.samples.frame.assign(**abundances)
    return read.samples.to_frame()


def read_stages(
    table: Table,
    options: StageOptions,
    by: Sequence[str],
    needed: Sequence[str] = (),
    wanted: Sequence[str] | None = (),
) -> StageTable:
    """`needed` columns must have one value for each sample. `wanted` ones, or for None all, are kept if they do."""
    choice("absent", options.absent, ("zero", "missing"))
    is_long = table.find("stage") is not None
    whole = _parameters.of_animals(table)
    table, taxon, spellings = _taxa.select_rows(whole, options.taxon, by)
    if is_long:
        parts = _read_long(whole, table, spellings, options, by, needed, wanted)
    else:
        parts, prefix = _read_wide(table, options)
        taxon = taxon or prefix or None
    counts = {stage: _both_sexes(parts, stage) for stage in sorted({stage.both_sexes for stage in parts.values})}
    abundance = parts.classes.without_totals(parts.samples, counts)
    totals = {x: counts[x] for x in parts.classes.totals}
    adults = {stage.sex: parts.values[stage] for stage in sorted(parts.values) if stage.sex and stage.first == ADULT}
    aside = [*parts.evidence.aside, *_set_aside.of_unstaged(totals, abundance)]
    if set(adults) == {"male"} and ADULTS in parts.values and not parts.is_rest(ADULTS):
        aside.append(_set_aside.of_males(adults["male"], parts.values[ADULTS]))
    evidence = replace(parts.evidence, aside=aside)
    return StageTable(parts.samples, abundance, adults, taxon, evidence, parts.aside, parts.classes, totals)


def _no_stages(table: Table, labels: Sequence[str]) -> InputError:
    roles = {"stage": _column_of_stages(table) or Placeholder("NAME")}
    roles |= {} if table.first("abundance", "count") else {"abundance": Placeholder("NAME")}
    hinted = {x: y.name for x in labels if (y := parse_stage(BRACKETS.sub("", x).strip())) and not is_share(x)}
    shares = " (shares are not read as abundances, and give no trend)" if any(map(is_share, labels)) else ""
    return InputError(
        f"{table.source} has no copepod stages (such as C1, CIV or adult) among {listed(labels, 20) or 'its rows'}"
        f"{shares}; name those that count animals with {keyword('stages', hinted or {Placeholder('LABEL'): 'C1'})}, "
        f"or name a column of stages with {reading('columns', roles)}"
    )


def _column_of_stages(table: Table) -> str | None:
    """One that was not taken for them, as the table has no known column of abundances."""
    held = {name: {parse_stage(str(x)) for x in few_values(table, name) or ()} for name in table.columns}
    return next((name for name, stages in held.items() if len(stages - {None}) > 1), None)


def _wide_columns(table: Table, options: StageOptions) -> tuple[dict[Stage, list[str]], str, Classes]:
    mapped = options.mapped(table.columns, table.source)
    parsed = [each for each in table.findings.stage_columns if each[0] not in mapped]
    prefixes = taxon_prefixes(parsed)
    if options.taxon == NO_PREFIX and "" in prefixes:
        prefixes = [""]
    elif options.taxon and prefixes != [""] and not (table.find("taxon") and "" in prefixes):
        prefixes = _taxa.matching(options.taxon, [prefix for prefix in prefixes if prefix], table.source)
    else:
        prefixes = sorted({x for _, x, stage in parsed if 0 < stage.first == stage.last < ADULT}) or prefixes
    if not options.taxon and len({squashed(prefix) for prefix in prefixes}) > 1:
        raise _taxa.several_taxa(table, "has stage columns of", [prefix or NO_PREFIX for prefix in prefixes])
    columns: dict[Stage, list[str]] = {}
    for name, _, stage in [each for each in parsed if each[1] in prefixes]:
        if stage in columns and not (stage.is_run and any(x != stage and stage.holds(x) for _, _, x in parsed)):
            table.series(name)  # refuses two columns of the very same name
            raise InputError(
                f"{table.source}: the columns {columns[stage][0]!r} and {name!r} are both {stage.name}; "
                f"rename one, or set it aside with {keyword('stages', {name: ''})}"
            )
        columns[stage] = [name]
    for name, meant in mapped.items():
        if meant:
            columns.setdefault(meant, []).append(name)
    if not columns:
        raise _no_stages(table, table.columns)
    labels = {stage.both_sexes: names[0] for stage, names in columns.items()}
    classes = Classes.of(table, labels, options.asked, {x.both_sexes for x in mapped.values() if x})
    return (
        {x: y for x, y in columns.items() if x.both_sexes in {*classes.labels, *classes.totals}},
        prefixes[0],
        classes,
    )


def _read_wide(table: Table, options: StageOptions) -> tuple[_Parts, str]:
    columns, prefix, classes = _wide_columns(table, options)
    if options.absent != "zero":
        raise InputError(
            f"{keyword('absent', options.absent)} is for long tables, and {table.source} has a column for each stage; "
            f"if its zeros mean missing, give {reading('missing', ['0'])}"
        )
    used = [name for stage in sorted(columns) for name in columns[stage]]
    divisor = effort(table, used)
    values = {
        stage: reduce(np.add, [table.abundances(name, counted=options.counted) for name in names])
        for stage, names in columns.items()
    }
    for stage, name in ((stage, name) for stage, names in columns.items() if len(names) > 2 for name in names):
        if np.allclose(2 * table.abundances(name), values[stage], ROUNDING, equal_nan=True):
            cure = keyword("stages", {name: ""})
            table.doubt(SUMMED, f"{name!r} is the sum of the other columns of {stage.name}; set it aside with {cure}")
    if divisor is not None and not options.counted:
        values = {stage: column / divisor for stage, column in values.items()}
    table.note(f"Wide table: {counted(len(table), 'sample')}, one a row; stages in {listed(used, 20)}.")
    others = [x.name for x in table.layout.columns if x.name not in used and not x.roles and not duration_stage(x.name)]
    if aside := f"Columns not read as stages: {listed(others)}." * bool(others):
        table.note(aside)
    if blanks := sum(int(np.isnan(column).sum()) for column in values.values()):
        table.note(f"{counted(blanks, 'blank abundance')}: missing, not zero.")
    samples = table.without(table.with_companions(used))
    uncounted = _set_aside.of_wide(table, columns, list(options.mapped(table.columns, table.source)), prefix)
    evidence = replace(Evidence.of_wide(table, columns), aside=uncounted)
    return _Parts(samples, values, evidence, lambda _: False, aside, classes), prefix


def _refuse_samples_as_columns(table: Table, kinds: Sequence[Kind]) -> None:
    """Naming one of them as the abundance would give a rate, but from that sample alone."""
    others = [x.name for x in table.layout.columns if not x.roles and not table.is_repeated(x.name)]
    numbers = [name for name in others if not table.unused().lenient_numbers(name)[1].any()]
    if len(table) == len(kinds) and len(numbers) > 2:
        raise InputError(
            f"{table.source} seems to have a row for each stage and a column for each sample ({listed(numbers, 4)}). "
            "Transpose it, so that each sample is a row. If it is one sample, name its counts with "
            f"{naming('abundance')}"
        )


def _abundance(table: Table, kinds: Sequence[Kind], options: StageOptions) -> tuple[Floats, str, list[str]]:
    """The values, their column, and the units that its rows state."""
    count, abundance = table.find("count"), table.find("abundance")
    if not (count or abundance):
        _refuse_samples_as_columns(table, kinds)
    prefer_count = not table.is_given("abundance") and (options.counted or table.is_given("count"))
    column = count if count and (prefer_count or not abundance) else table.need("abundance")
    unit_column, stated = table.find("unit"), sorted({kind.unit for kind in kinds} - {""})
    if column != (abundance or count) or not stated or (unit_column and _unit_is_anothers(table, column)):
        values, stated = table.abundances(column, counted=options.counted), []
    else:
        by_row = unit_column and table.layout[column].unit_origin != GIVEN
        texts = table.labels(unit_column) if unit_column and by_row else unit_texts(table, column)
        units = {unit_of(text, "space") for text in stated}
        if len({squashed(text) for text in stated}) > 1 and (
            None in units or len({x.dimension for x in units if x}) > 1
        ):
            place = unit_column if unit_column and by_row else table.companion(column, UNIT) or column
            best = max(stated, key=lambda x: (not is_not_animals(x), bool(unit_of(x, "space"))))
            cure = f"give all abundances in one unit, or choose with {reading('where', {place: best})}"
            raise InputError(f"{table.source}: {column!r} has several units ({listed(stated)}); {cure}")
        table.check_abundance(column, stated, options.counted)
        blank = {None} if len(stated) < len({kind.unit for kind in kinds}) and len(units) > 1 else set()
        values = table.converted(
            column, table.amounts(column, whole=options.counted), texts, units | blank, "space", -1
        )
    if status := table.named("occurrenceStatus"):
        labels = table.labels(status)
        absent = labels.where([says_absent(value) for value in labels.values])
        values = np.where(absent & np.isnan(values), 0, values)
    return values, column, stated


def _divisor(table: Table, column: str, units: Sequence[str]) -> Floats | None:
    """The volume that each row's count is from, and the share of it that was counted, as far as they are known."""
    volume = effort(table, [column], units)
    is_count = table.find("unit") and not any(unit_of(text, "space") for text in units)
    has_fraction = volume is not None and table.find("fraction")
    share = _parameters.share_counted(table) if is_count and not has_fraction else None
    return share if volume is None else volume if share is None else volume * share


def _unit_is_anothers(table: Table, column: str) -> bool:
    """Whether the column of units goes with a quantity that was turned down, such as a biomass."""
    return any(role == "abundance" and name != column for name, role, _ in table.findings.rejected) or (
        squashed(table.need("unit")) == "organismquantitytype" and squashed(column) != "organismquantity"
    )


def _read_long(
    whole: Table,
    table: Table,
    taxa: list[str],
    options: StageOptions,
    by: Sequence[str],
    needed: Sequence[str],
    wanted: Sequence[str] | None,
) -> _Parts:
    """`table` has those rows of the `whole` that are of the `taxa`."""
    stage_column, sex_column = table.need("stage"), table.find("sex")
    kinds = [kind for kind in table.findings.kinds if kind.taxon in taxa]
    labels = list(dict.fromkeys(kind.stage or "(blank)" for kind in kinds))
    own_reading = options.mapped(labels, table.source)
    mapped = {stage.both_sexes for stage in own_reading.values() if stage}
    meanings = {kind: meant for kind in kinds if (meant := stage_of(kind, options.stages))}
    if not meanings:
        raise _no_stages(table, labels)
    others = sorted({kind.stage or "(blank)" for kind in kinds if kind not in meanings})
    if aside := f"Labels set aside as not stages: {listed(others, 20)}." * bool(others):
        table.note(aside)
    Classes.refuse_two_codes(table.source, {x.stage: y for x, y in meanings.items() if x.stage not in own_reading})
    classes = Classes.of(table, {y.both_sexes: x.stage for x, y in meanings.items()}, options.asked, mapped)
    meanings = {x: y for x, y in meanings.items() if y.both_sexes in {*classes.labels, *classes.totals}}
    stages = sorted(set(meanings.values()) | classes.gaps)
    slot = _slots(table, sex_column, {(x.stage, x.sex): stages.index(y) for x, y in meanings.items()})
    is_stage = slot >= 0
    table, slot = table.chosen(is_stage, "row of any stage"), slot if is_stage.all() else slot[is_stage]

    if (named := table.findings.named_sample) and None in (names := table.keys(named)).values:
        table.refuse(names.codes == names.values.index(None), named, "names no sample; fill it in")
    sample, key = _long.identify_samples(table, by)
    measured, kept = _parameters.of_abundance(table)
    values, abundance_column, units = _abundance(measured, list(meanings), options)
    unsound, is_suspect = _parameters.flagged(measured)
    values = np.where(unsound, np.nan, values) if unsound.any() else values
    if (divisor := _divisor(measured, abundance_column, units)) is not None:
        if options.counted and len(distinct_pairs(sample[kept], divisor)[0]) > len(np.unique(sample[kept])):
            raise InputError("counted needs all stages of a sample counted in the same share of it", "counted")
        values = values if options.counted else values / divisor
    used = [stage_column, abundance_column, sex_column or ""]
    read = dict.fromkeys(stage.name for stage in stages if stage.both_sexes not in classes.totals)
    table.note(
        f"Long table: {counted(sample.max() + 1, 'sample')}{' by ' + listed(key) if key else ''}; "
        f"abundance in {abundance_column}; stages {listed(read, 13)}."
    )
    if idle := [x.name for x in table.layout.columns if not (x.roles or x.origin) and x.name not in (*key, *needed)]:
        table.note(f"Columns with no role: {listed(idle)}.")
    sums, has_row = _long.spread(measured, sample[kept], slot[kept], values, (sample.max() + 1, len(stages)), used)
    if measured is not table:  # a stage that has other parameters was there, and its abundance is missing
        sums[sample, slot], has_row[sample, slot] = np.where(has_row, sums, np.nan)[sample, slot], True
    if (lost := _long.in_other_groups(table, key, sample, slot, len(stages))).any():
        sums[lost], has_row[lost] = np.nan, True
        table.note(f"The groups leave {counted(lost.sum(), 'stage')} of a sample with no value: missing, not zero.")
    # An animal is listed under one sex or none, so a stage is absent only if all of its slots are.
    absent = ~np.column_stack(
        [has_row[:, [other.both_sexes == stage.both_sexes for other in stages]].any(axis=1) for stage in stages]
    )
    if options.absent == "missing":
        sums[absent] = np.nan
    if abundance_column == EACH:  # a sample with no volume has no zeros either
        sums[np.bincount(sample[kept], ~np.isnan(values), len(sums)) == 0] = np.nan
    if absent[:, [stage.both_sexes not in classes.totals for stage in stages]].any():
        other_reading = keyword("absent", "missing" if options.absent == "zero" else "zero")
        table.note(f"A stage with no row in a sample is {options.absent}; {other_reading} reads it otherwise.")
    if blanks := int(np.isnan(values).sum()):
        table.note(f"{counted(blanks, 'blank abundance')}: missing, not zero.")
    optional = [name for name in table.columns if name not in used and not table.is_repeated(name)]
    samples = _long.per_sample(table, sample, needed, optional if wanted is None else wanted)
    totals = {name for taxon, name in table.findings.totals if taxon in {squashed(kind.taxon) for kind in kinds}}
    suspect, twice = np.zeros((2, len(table)))
    suspect[kept] = is_suspect
    if np.count_nonzero(has_row & ~lost) < len(table) and abundance_column != EACH:
        twice[kept] = _long.recounted(sample[kept], slot[kept], measured.stage_labels().codes, values) / 2
    evidence = Evidence.of_long(table, sample, slot, stages, absent, {_parameters.SUSPECT: suspect, SUMMED: twice})
    if doubtful := _set_aside.doubtful_kinds(whole, taxa, list(own_reading)):
        is_read = _taxa.rows_of_taxa(whole, taxa)
        is_read[is_read] = is_stage
        read_apart = {kind: stage for kind, stage in meanings.items() if stage.both_sexes in classes.labels}
        uncounted = _set_aside.of_long(whole, doubtful, read_apart, abundance_column, is_read, sample)
        evidence = replace(evidence, aside=uncounted)
    by_stage = dict(zip(stages, sums.T, strict=True))
    return _Parts(samples, by_stage, evidence, lambda x: bool(sex_column) and x.name not in totals, aside, classes)


def _slots(table: Table, sex_column: str | None, slot_of: Mapping[tuple[str, str], int]) -> Integers:
    """Each row's place among the stages, or -1."""
    stages, sexes = table.stage_labels(), table.keys(sex_column) if sex_column else None
    texts = [["" if x is None else str(x) for x in labels.values] if labels else [""] for labels in (stages, sexes)]
    slots = np.array([[slot_of.get((stage, sex), -1) for sex in texts[1]] for stage in texts[0]], dtype=np.int64)
    return slots.ravel()[stages.codes * len(texts[1]) + sexes.codes if sexes else stages.codes]


def _both_sexes(parts: _Parts, stage: Stage) -> Floats:
    """A stage's animals, each counted once. Beside its sexes, an unsexed figure is their total or the rest."""
    sexed = [values for part, values in sorted(parts.values.items()) if part.both_sexes == stage and part.sex]
    if not sexed:
        return parts.values[stage]
    summed, unsexed = np.sum(sexed, axis=0), parts.values.get(stage)
    if unsexed is None:
        return summed
    if parts.is_rest(stage):
        parts.samples.note(f"{stage.name}: unsexed animals were added to the sexed ones.")
        return summed + unsexed
    if ((unsexed > 0) & (unsexed < (1 - ROUNDING) * summed)).any():
        cure = keyword("stages", {Placeholder("LABEL"): stage.name})
        raise InputError(
            f"{parts.samples.source}: {stage.name} is smaller than its sexes together, so it is not their total. If it "
            f"holds unsexed animals, give it and the sexes one name with {cure}"
        )
    parts.samples.note(f"{stage.name}: the total stands beside its sexes, and was counted once.")
    return np.where(unsexed > 0, unsexed, np.where(np.isnan(summed), unsexed, summed))
