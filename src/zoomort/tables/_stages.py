"""Wide and long tables of copepod stages, to one row a sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from .._arguments import Floats, Integers, choice
from .._errors import InputError
from .._provenance import chose
from . import _long, _taxa
from ._names import ROLES, counted, known_name, listed, squashed
from ._stage_names import ADULT, FIRST_COPEPODITE, Stage, parse_header, parse_run, parse_sex, parse_stage
from ._table import Table, first_rows
from ._units import effort


@dataclass(frozen=True)
class StageTable:
    samples: Table  # what describes each sample
    abundance: dict[Stage, Floats]  # both sexes together, youngest first
    adults: dict[str, Floats]  # by sex, where the table gives it
    taxon: str | None


@dataclass(frozen=True)
class StageOptions:
    taxon: str | None
    stages: Mapping[str, str] | None
    absent: str
    counted: bool = False

    def mapped(self, labels: Sequence[str], source: str) -> dict[str, Stage | None]:
        """The user's own reading of labels. An empty name sets a label aside."""
        found: dict[str, Stage | None] = {}
        for label, name in (self.stages or {}).items():
            same = [own for own in labels if own == label] or [
                own for own in labels if squashed(own) == squashed(label)
            ]
            if not same:
                raise InputError(f"{source} has no stage label {label!r}; the labels are {listed(labels, 30)}")
            found |= dict.fromkeys(same, parse_run(name) if name else None)
        return found


def tidy_stages(
    table: pd.DataFrame,
    *,
    taxon: str | None = None,
    stages: Mapping[str, str] | None = None,
    absent: str = "zero",
) -> pd.DataFrame:
    """One row for each sample and one column for each stage, from a wide or a long table.

    The columns that describe samples come first, unchanged. The stages are named egg, N1 to N6, C1 to C5 and
    adult, followed by adult_female and adult_male where the table gives sexes. NaN is missing.

    Parameters
    ----------
    taxon
        Picks rows by their taxon, or columns by their prefix.
    stages
        Labels of your own and the stage that each means, such as {"small": "C1+C2", "fem.": "AF"}.
    absent
        What a stage with no row in a sample of a long table is: "zero" or "missing".
    """
    found = read_stages(Table(table), StageOptions(taxon, stages, absent), (), None)
    abundances = {stage.name: values for stage, values in found.abundance.items()}
    abundances |= {f"adult_{sex}": values for sex, values in found.adults.items()}
    tidy = found.samples.frame.assign(**abundances)
    tidy.attrs = found.samples.attrs | {"notes": found.samples.notes}
    return tidy


def read_stages(table: Table, options: StageOptions, by: Sequence[str], needed: Sequence[str] | None) -> StageTable:
    """`needed` names the columns to keep for each sample; None keeps all that can be."""
    choice("absent", options.absent, ("zero", "missing"))
    is_long = table.find("stage") is not None
    table, taxon = _taxa.select_rows(table, options.taxon, by)
    if is_long:
        samples, parts, unsexed_is_own = _read_long(table, options, by, needed)
    else:
        samples, parts, taxon = _read_wide(table, options, taxon)
        unsexed_is_own = False
    stages = sorted({stage.both_sexes for stage in parts})
    chose("the stages", sorted(parts))
    for younger, older in pairwise(stages):
        if younger.last >= older.first:
            raise InputError(f"{table.source}: {younger.name} and {older.name} overlap; set one aside with --stage")
    abundance = {stage: _both_sexes(samples, stage, parts, unsexed_is_own) for stage in stages}
    adults = {stage.sex: parts[stage] for stage in sorted(parts) if stage.sex and stage.first == ADULT}
    return StageTable(samples, abundance, adults, taxon)


def _no_stages(table: Table, labels: Sequence[str]) -> ValueError:
    return InputError(
        f"{table.source} has no copepod stages (such as C1, CIV or adult) among {listed(labels, 20) or 'its rows'}; "
        "name them with --stage LABEL=C1, or name a column of stages with --column stage=NAME"
    )


def _read_wide(table: Table, options: StageOptions, taxon: str | None) -> tuple[Table, dict[Stage, Floats], str | None]:
    mapped = options.mapped(table.columns, table.source)
    free = [name for name in table.columns if name not in mapped and name not in table.roles.values()]
    parsed = [(name, *found) for name in free if (found := parse_header(name))]
    # A prefix is a taxon only if it heads a juvenile stage: "depth_m" is no male of the taxon "depth".
    prefixes = sorted({prefix for _, prefix, stage in parsed if 0 < stage.first < ADULT} or {""})
    if options.taxon and prefixes != [""] and not (table.find("taxon") and "" in prefixes):
        prefixes = _taxa.matching(options.taxon, [prefix for prefix in prefixes if prefix], table.source)
    elif len({squashed(prefix) for prefix in prefixes}) > 1:
        names = listed(prefix or "(no prefix)" for prefix in prefixes)
        raise InputError(f"{table.source} has stage columns of several taxa; choose one with --taxon: {names}")
    chosen = [(name, stage) for name, prefix, stage in parsed if prefix in prefixes]
    columns: dict[Stage, list[str]] = {}
    for name, stage in chosen:
        if stage in columns:
            raise InputError(
                f"{table.source}: the columns {columns[stage][0]!r} and {name!r} are both {stage.name}; "
                f"rename one, or set it aside with --stage '{name}='"
            )
        columns[stage] = [name]
    for name, meant in mapped.items():
        if meant:
            columns.setdefault(meant, []).append(name)
    if not columns:
        raise _no_stages(table, table.columns)

    used = [name for stage in sorted(columns) for name in columns[stage]]
    divisor = effort(table, used)
    divisor = np.ones(len(table)) if divisor is None or options.counted else divisor
    parts = {
        stage: np.sum([table.amounts(name, whole=options.counted) for name in names], axis=0) / divisor
        for stage, names in columns.items()
    }
    others = [name for name in table.columns if name not in used]
    table.note(f"Wide table: {counted(len(table), 'sample')}, one a row; stages in {listed(used, 20)}.")
    if unknown := [
        name
        for name in others
        if not known_name(name) and name not in table.roles.values() and "duration" not in squashed(name)
    ]:
        table.note(f"Columns not read as stages: {listed(unknown)}.")
    if blanks := sum(int(np.isnan(values).sum()) for values in parts.values()):
        table.note(f"{counted(blanks, 'blank abundance')}: missing, not zero.")
    samples = table.rows(np.ones(len(table), dtype=bool))
    samples.frame = table.frame.loc[:, ~table.frame.columns.isin(used)]
    return samples, parts, taxon or prefixes[0] or None


def _abundance(table: Table, options: StageOptions) -> tuple[Floats, str]:
    count = table.find("count")
    prefer_count = count and "abundance" not in table.roles and (options.counted or "count" in table.roles)
    column = count if count and (prefer_count or not table.find("abundance")) else table.need("abundance")
    values = table.amounts(column, whole=options.counted)
    if status := table.named("occurrenceStatus"):
        labels = table.labels(status)
        absent = labels.where([squashed(value) == "absent" for value in labels.values])
        values = np.where(absent & np.isnan(values), 0, values)
    if units := table.named("organismQuantityType") or table.named("unit") or table.named("units"):
        labels = table.labels(units)
        first = next((squashed(value) for value in labels.values if value is not None), "")
        chose("the unit", first)
        differs = labels.where([value is not None and squashed(value) != first for value in labels.values])
        table.refuse(differs, units, "is not the unit of the rows before it; give all abundances in one unit")
    return values, column


def _read_long(
    table: Table, options: StageOptions, by: Sequence[str], needed: Sequence[str] | None
) -> tuple[Table, dict[Stage, Floats], bool]:
    stage_column, sex_column = table.need("stage"), table.find("sex")
    labels = table.labels(stage_column)
    names = ["(blank)" if value is None else str(value) for value in labels.values]
    mapped = options.mapped(names, table.source)
    meanings = [mapped[name] if name in mapped else parse_stage(name) for name in names]
    if not any(meanings):
        raise _no_stages(table, names)
    if aside := [name for name, stage in zip(names, meanings, strict=True) if stage is None]:
        table.note(f"Labels set aside as not one stage: {listed(sorted(aside), 20)}.")
    is_stage = labels.where([stage is not None for stage in meanings])
    table, label_of_row = table.rows(is_stage), labels.codes[is_stage]

    sexes, sex_of_row = [""], np.zeros(len(table), dtype=np.int64)
    if sex_column:
        sex_labels = table.labels(sex_column)
        sexes, sex_of_row = [parse_sex(value) for value in sex_labels.values], sex_labels.codes
    combination = label_of_row * len(sexes) + sex_of_row
    stage_of = {}
    for code in np.flatnonzero(np.bincount(combination)):
        stage = meanings[code // len(sexes)]
        assert stage is not None
        stage_of[code] = Stage(stage.first, stage.last, stage.sex or sexes[code % len(sexes)])
    stages = sorted(set(stage_of.values()) | _gaps(list(stage_of.values())))
    slot_of = np.zeros(combination.max() + 1, dtype=np.int64)
    slot_of[list(stage_of)] = [stages.index(stage) for stage in stage_of.values()]

    values, abundance_column = _abundance(table, options)
    sample, key = _long.identify_samples(table, by)
    if (divisor := effort(table, [abundance_column])) is not None:
        if options.counted and (divisor != divisor[first_rows(sample)][sample]).any():
            raise InputError("--counted needs all stages of a sample counted in the same share of it")
        values = values if options.counted else values / divisor
    used = [stage_column, abundance_column, sex_column or ""]
    table.note(
        f"Long table: {counted(sample.max() + 1, 'sample')}{' by ' + listed(key) if key else ''}; "
        f"abundance in {abundance_column}; stages {listed(dict.fromkeys(stage.name for stage in stages), 13)}."
    )
    _warn_of_nets(table, sample, slot_of[combination], stages)
    sums, listed_cells = _long.spread(table, sample, slot_of[combination], values, len(stages), used)
    # An animal is listed under one sex or none, so a stage is absent only if all of its slots are.
    absent = ~np.column_stack(
        [listed_cells[:, [other.both_sexes == stage.both_sexes for other in stages]].any(axis=1) for stage in stages]
    )
    if options.absent == "missing":
        sums[absent] = np.nan
    if absent.any():
        other_reading = "missing" if options.absent == "zero" else "zero"
        table.note(f"A stage with no row in a sample is {options.absent}; --absent {other_reading} reads it otherwise.")
    if blanks := int(np.isnan(values).sum()):
        table.note(f"{counted(blanks, 'blank abundance')}: missing, not zero.")
    optional = [name for name in table.columns if name not in used and table.columns.count(name) == 1]
    samples = _long.per_sample(table, sample, needed or (), optional if needed is None else (), key)
    return samples, dict(zip(stages, sums.T, strict=True)), sex_column is not None


def _warn_of_nets(table: Table, sample: Integers, slot: Integers, stages: list[Stage]) -> None:
    """A ratio means little if its two stages were caught by different nets."""
    for column in [
        name for name in table.columns if known_name(name) in ROLES["mesh"] or name == table.roles.get("mesh")
    ]:
        nets = table.labels(column)
        filled, order = nets.filled(), sorted({stage.both_sexes for stage in stages})
        if len(np.unique(nets.codes[filled])) < 2:
            continue
        stage_of_row = np.array([order.index(stage.both_sexes) for stage in stages])[slot]
        net = np.full((sample.max() + 1, len(order)), -1)
        net[sample[filled], stage_of_row[filled]] = nets.codes[filled]
        apart = [
            f"{order[k].name}/{order[k + 1].name}"
            for k, (young, old) in enumerate(pairwise(net.T))
            if young.max() >= 0 <= old.max()
            and (((young != old) & (young >= 0) & (old >= 0)).any() or not np.intersect1d(young[young >= 0], old).size)
        ]
        if apart:
            table.note(f"Warning: the stages of {listed(apart)} come from different nets ({column!r}), a likely bias.")
        else:
            table.note(f"The samples differ in {column!r}; --by or --where keeps them apart.")


def _gaps(stages: list[Stage]) -> set[Stage]:
    """Stages with no row anywhere that lie between two nauplii or two copepodites that have some."""
    covered = {index for stage in stages for index in range(stage.first, stage.last + 1)}
    gaps = set()
    for series in (range(1, FIRST_COPEPODITE), range(FIRST_COPEPODITE, ADULT + 1)):
        if present := covered.intersection(series):
            gaps |= {Stage(index, index) for index in range(min(present), max(present)) if index not in covered}
    return gaps


def _both_sexes(samples: Table, stage: Stage, parts: dict[Stage, Floats], unsexed_is_own: bool) -> Floats:
    """A stage's animals, each counted once. Beside its sexes, an unsexed figure is their total or the rest."""
    sexed = [values for part, values in sorted(parts.items()) if part.both_sexes == stage and part.sex]
    if not sexed:
        return parts[stage]
    summed, unsexed = np.sum(sexed, axis=0), parts.get(stage)
    if unsexed is None:
        return summed
    both = (unsexed > 0) & (summed > 0)
    rounding = 0.011 * summed[both]
    excess = unsexed[both] - summed[both]
    is_rest = unsexed_is_own and not (both.any() and (np.abs(excess) <= rounding).all())
    chose(f"what an unsexed {stage.name} is", is_rest)
    if is_rest:
        samples.note(f"{stage.name}: unsexed animals were added to the sexed ones.")
        return summed + unsexed
    if (excess < -rounding).any():
        raise InputError(
            f"{samples.source}: {stage.name} is smaller than its sexes together, so it is not their total. "
            "If it holds unsexed animals, give it and the sexes the same name with --stage LABEL=" + stage.name
        )
    samples.note(f"{stage.name}: the total stands beside its sexes, and was counted once.")
    return np.where(unsexed > 0, unsexed, np.where(np.isnan(summed), unsexed, summed))
