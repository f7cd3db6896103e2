"""Long tables: tell their samples apart and spread their rows over columns."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from .._base.arguments import Booleans, Floats, Integers
from .._base.codes import combine_codes, first_rows
from .._base.errors import InputError, Placeholder, naming, reading
from .._base.wording import counted, listed
from ._objects import EACH
from ._table import Table
from ._taxa import names_each_row
from ._uncounted import LEAST_ANIMALS
from ._vocabulary import is_not_animals, squashed
from .layout import sample_codes

MOST_SIEVES = 3
RARE = 0.1  # of a stage's mean
SAME_COUNT = 0.08  # of their mean, within which two counts of the same animals lie


def identify_samples(table: Table, also: Sequence[str]) -> tuple[Integers, list[str]]:
    """Each row's sample, and the columns that tell samples apart. Those in `also` part a sample that they vary in."""
    key = list(table.layout.sample)
    sample = sample_codes(table, key, table.findings.calendar)
    for column in [name for name in also if name not in key]:
        differs = table.varies_within(column, sample)
        if "taxon" in table.layout[column].roles and names_each_row(table):
            differs = differs | ~table.keys(column).filled()
        if differs.any():
            parted = np.bincount(sample[differs], minlength=sample.max() + 1)[sample] > 0
            key.append(column)
            sample = combine_codes([sample, (table.keys(column).codes + 1) * parted], len(table))
    return sample, key


def in_other_groups(table: Table, key: Sequence[str], sample: Integers, slot: Integers, n_slots: int) -> Booleans:
    """By sample and slot: the values that a flag or a unit puts in another group, as `where` leaves them out."""
    lost = np.zeros((sample.max() + 1, n_slots), dtype=bool)
    flags = [x for x in key if x not in table.layout.sample and set(table.layout[x].roles) <= {"unit"}]
    if not flags:
        return lost
    haul = identify_samples(table, [name for name in key if name not in flags])[0]
    if any(table.varies_within(name, combine_codes([haul, slot], len(table))).any() for name in flags):
        return lost  # it parts the animals of a stage, as a species or a sieve does

    def has_slot(codes: Integers) -> Booleans:
        held = np.zeros((codes.max() + 1, n_slots), dtype=bool)
        held[codes, slot] = True
        return held[codes[first_rows(sample)]]

    group = combine_codes([table.keys(name).codes for name in flags], len(table))
    return has_slot(haul) & has_slot(group) & ~has_slot(sample)


def spread(
    table: Table, sample: Integers, slot: Integers, values: Floats, shape: tuple[int, int], used: Sequence[str]
) -> tuple[Floats, np.ndarray]:
    """Sums as (samples, slots), and which of them have any row."""
    cell = sample * shape[1]
    cell += slot
    sums, has_row = np.zeros(shape), np.zeros(shape, dtype=bool)
    has_row.ravel()[cell] = True
    if np.count_nonzero(has_row) < len(cell):
        repeated = np.bincount(cell)[cell] > 1
        if EACH not in used:  # objects are meant to be summed
            table.report.is_mostly_summed |= bool(repeated.mean() > 0.5)
            _report_repeats(table.rows(repeated), cell[repeated], values[repeated], used)
        order = np.argsort(values, kind="stable")  # a sum must not depend on the order of rows
        values, cell = values[order], cell[order]
    np.add.at(sums.ravel(), cell, values)
    return sums, has_row


def recounted(sample: Integers, slot: Integers, label: Integers, values: Floats) -> Booleans:
    """The repeated rows of the samples in which only some stages repeat: as a recount, or as parts and their total."""
    cell, values = combine_codes([sample, slot, label], len(sample)), np.nan_to_num(values)
    is_repeated = (np.bincount(cell, values > 0) > 1)[cell]
    mean = (np.bincount(cell, values) / np.bincount(cell))[cell]
    differs = is_repeated & ~_has_total(cell, values)[cell] & (np.abs(values - mean) > SAME_COUNT * mean)
    has_single, has_parts = (np.bincount(sample, x) > 0 for x in (~is_repeated & (values > 0), differs))
    is_recount = is_repeated & (has_single & ~has_parts)[sample]
    return np.asarray(
        is_recount | _beside_their_total(sample, slot, label, values) | _fall_short(sample, slot, cell, values)
    )


def _fall_short(sample: Integers, slot: Integers, cell: Integers, values: Floats) -> Booleans:
    """Where several hauls are summed unawares: the rows of a stage that is in fewer, though it is never rare."""
    n_rows, most = np.bincount(cell)[cell], np.zeros(sample.max() + 1, dtype=np.int64)
    np.maximum.at(most, sample, n_rows)
    is_rare = (values < LEAST_ANIMALS) | (values < RARE * (np.bincount(slot, values) / np.bincount(slot).clip(1))[slot])
    return np.asarray((n_rows < most[sample]) & (most[sample] > MOST_SIEVES) & (np.bincount(slot, is_rare) == 0)[slot])


def _has_total(cell: Integers, values: Floats) -> Booleans:
    """For each cell, whether one of its rows is the sum of the others."""
    return np.bincount(cell, np.isclose(2 * values, np.bincount(cell, values)[cell], 1e-3)) > 0


def _beside_their_total(sample: Integers, slot: Integers, label: Integers, values: Floats) -> Booleans:
    """Rows of several labels that were given one stage, of which one is the sum of two or more others."""
    cell = combine_codes([sample, slot], len(sample))
    has_labels = np.bincount(cell, label != label[first_rows(cell)][cell]) > 0
    return np.asarray((has_labels & _has_total(cell, values) & (np.bincount(cell, values > 0) > 2))[cell])


def _report_repeats(repeats: Table, cell: Integers, values: Floats, used: Sequence[str]) -> None:
    cell = combine_codes([cell], len(cell))
    others = [name for name in repeats.columns if name not in used and not repeats.is_repeated(name)]
    ids = "occurrenceid", "gbifid", "coreid"
    differing = [name for name in others if squashed(name) not in ids and repeats.varies_within(name, cell).any()]
    for name in differing:
        by_kind = {is_not_animals(str(value)): value for value in repeats.labels(name).present()}
        if len(by_kind) == 2 and len(repeats.labels(name).values) < 10:
            cure = reading("where", {name: str(by_kind[False])})
            raise InputError(f"{repeats.source} has rows of {by_kind[True]} beside the others; choose with {cure}")
    cures = (
        " or ".join(naming(role) for role in ("site", "replicate")),
        reading("where", {Placeholder("NAME"): Placeholder("VALUE")}),
    )
    hint = f" They differ in {listed(differing, 4)}. If they are samples of their own, give {cures[0]}"
    hint += f"; if nets, {naming('mesh')}"
    hint += f"; if they are recounts, or not all are wanted, choose with {cures[1]}, or remove the old rows."
    if (_has_total(cell, values) & (np.bincount(cell) > 2)).all():
        hint = " In each, one row is the sum of the others: remove those rows."
    _, first = repeats.file_and_row(int(np.setdiff1d(np.arange(len(cell)), first_rows(cell))[0]))
    repeats.note(
        f"Summed repeated rows for {counted(cell.max() + 1, 'stage')} of a sample, "
        f"first at row {first}.{hint if differing else ''}"
    )


def per_sample(table: Table, sample: Integers, needed: Sequence[str], optional: Sequence[str]) -> Table:
    """One row a sample, with the columns that hold one value for each. A needed one must."""
    first = first_rows(sample)
    kept, is_first = {}, np.zeros(len(table), dtype=bool)
    is_first[first] = True
    in_order = is_first if (np.diff(first) > 0).all() else first  # a mask is quicker
    for column in dict.fromkeys([*needed, *optional]):
        source = first
        if column not in table.layout.sample:
            differs, filled = table.varies_within(column, sample), table.keys(column).filled()
            if column in needed and differs.any():
                other = table.written(int((filled & (sample == sample[differs][0])).argmax()), column)
                problem = (
                    f"differs from {listed([repr(other)])} in the same sample; give it one value, or name a column"
                )
                problem += f" that tells the samples apart with {naming('sample')}"
                table.refuse(differs, column, problem)
            if differs.any():
                continue
            if not filled.all():
                source, rows = first.copy(), np.flatnonzero(filled)[::-1]
                source[sample[rows]] = rows
        for name in table.with_companions([column]):
            series = table.series(name)
            kept[name] = pd.Series(
                series.array[in_order if source is first else source], dtype=series.dtype, copy=False
            )
    samples = copy(table)
    samples.frame = pd.DataFrame(kept, pd.RangeIndex(len(first)), copy=False).set_axis(table.frame.index[first])
    return samples
