"""Long tables: tell their samples apart and spread their rows over columns."""

import re
from collections.abc import Sequence

import numpy as np

from .._arguments import Floats, Integers
from ._names import counted, known_name, listed, squashed
from ._table import Table, combine_codes, first_rows

# Columns that say where, when or with which haul a row was taken.
_DESIGN = re.compile(
    r"(sample|haul|tow|cast|cruise|survey|site|station|lake|location|locality|region|transect|replicate|rep|"
    r"treatment|tank|stratum|layer|daynight)(id|code|name|no|nr|number)?|"
    r"(min|max|minimum|maximum|upper|lower)?depth.*|(event|sample|sampling|collection)?date.*|"
    r"datetime|timestamp|year|month|days?|doy|time.*|hour"
)


def varies_within(table: Table, column: str, sample: Integers) -> np.ndarray:
    """The rows whose filled cell differs from another of the same sample."""
    labels = table.labels(column)
    filled = labels.filled()
    seen = np.full(sample.max(initial=0) + 1, -1)
    if len(labels.values) < 2:
        return np.zeros(len(sample), dtype=bool)
    rows = np.s_[::-1] if filled.all() else np.flatnonzero(filled)[::-1]
    seen[sample[rows]] = labels.codes[rows]
    return filled & (seen[sample] != labels.codes)


def identify_samples(table: Table, also: Sequence[str]) -> tuple[Integers, list[str]]:
    """Each row's sample, and the columns that tell samples apart.

    A sample's name often restarts at each station or date, so such columns count too where they vary under one
    name, as do those in `also`.
    """
    named = table.find("sample")
    key, sample = [], np.zeros(len(table), dtype=np.int64)
    if named:
        labels = table.labels(named)
        if None in labels.values:
            table.refuse(labels.codes == labels.values.index(None), named, "names no sample; fill it in")
        key, sample = [named], labels.codes
    given = [table.roles[role] for role in ("site", "date", "replicate", "depth") if role in table.roles]
    design = [column for column in table.columns if _DESIGN.fullmatch(known_name(column) or squashed(column))]
    for column in dict.fromkeys([*also, *given, *([] if named and squashed(named) == "eventid" else design)]):
        if column not in key and varies_within(table, column, sample).any():
            key.append(column)
            sample = combine_codes([sample, table.labels(column).codes], len(table))
    return sample, key


def spread(
    table: Table, sample: Integers, slot: Integers, values: Floats, n_slots: int, used: Sequence[str]
) -> tuple[Floats, np.ndarray]:
    """Sums as (samples, slots), and which of them have any row."""
    n_samples = sample.max(initial=-1) + 1
    cell = sample * n_slots + slot
    n_rows = np.bincount(cell, minlength=n_samples * n_slots)
    if n_rows.max(initial=0) > 1:
        repeated = n_rows[cell] > 1
        _report_repeats(table.rows(repeated), cell[repeated], used)
        order = np.argsort(values, kind="stable")  # a sum must not depend on the order of rows
        values, cell = values[order], cell[order]
    sums = np.bincount(cell, values, n_samples * n_slots).astype(float, copy=False)
    return sums.reshape(n_samples, n_slots), n_rows.reshape(n_samples, n_slots) > 0


def _report_repeats(repeats: Table, cell: Integers, used: Sequence[str]) -> None:
    cell = combine_codes([cell], len(cell))
    others = [name for name in repeats.columns if name not in used and repeats.columns.count(name) == 1]
    differing = [
        name for name in others if squashed(name) != "occurrenceid" and varies_within(repeats, name, cell).any()
    ]
    hint = f" They differ in {listed(differing, 4)}; if that tells samples apart, give --column replicate=NAME."
    first = repeats.frame.index[int(np.setdiff1d(np.arange(len(cell)), first_rows(cell))[0])]
    repeats.note(
        f"Summed repeated rows for {counted(cell.max() + 1, 'stage')} of a sample, "
        f"first at row {first[1] if repeats.from_files else first}.{hint if differing else ''}"
    )


def per_sample(
    table: Table, sample: Integers, needed: Sequence[str], optional: Sequence[str], key: Sequence[str]
) -> Table:
    """One row a sample, with the columns that hold one value for each. A needed one must, and the `key` does."""
    first = first_rows(sample)
    samples = table.rows(first)
    kept = {}
    for column in dict.fromkeys([*needed, *optional]):
        kept[column] = samples.frame[column]
        if column in key:
            continue
        differs, filled = varies_within(table, column, sample), table.labels(column).filled()
        if column in needed and differs.any():
            other = table.frame[column].iloc[(filled & (sample == sample[differs][0])).argmax()]
            table.refuse(
                differs, column, f"differs from {listed([repr(str(other))])} in the same sample; give it one value"
            )
        if differs.any():
            del kept[column]
        elif not filled.all():
            source, rows = first.copy(), np.flatnonzero(filled)[::-1]
            source[sample[rows]] = rows
            kept[column] = table.frame[column].iloc[source].set_axis(samples.frame.index)
    samples.frame = samples.frame.iloc[:, :0].assign(**{name: column.array for name, column in kept.items()})
    return samples
