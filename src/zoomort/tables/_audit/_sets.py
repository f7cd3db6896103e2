"""The sets into which a column sorts the rows."""

import re

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from .._cells import Labels, few_values
from .._table import Table
from .._vocabulary import as_number, key_text, says_absent
from ..layout import DAY_NUMBERS
from ._differences import Units
from ._observed import Observed

MOST_SETS = 100
SEASONAL = 0.3  # of the way from chance to certainty, that two visits in one month of the year are of one set
MOST_MARKED = 0.5  # of a stage's rows, by a flag; a column that marks more tells of the stage
LEAST_REPEATS = 3  # of a remark that is a set of its own
MOST_CODES = 3  # more numbers than these are a measurement, unless each comes about as often
RARE = "(a remark)"
APART = 2  # times the ranges of two clusters together
_NET = re.compile(r"(?i)[µμ]m\b|(?<![a-z])(um|wp.?[23]|bongo|jud[ae]y|mocness|multinet|apstein|norpac)(?![a-z])")


def labels_of_sets(table: Table, name: str) -> Labels:
    labels = first_words(table, name) or table.keys(name)
    return rare_ones_merged(labels) if are_remarks(labels) else two_clusters(labels) or labels


def two_clusters(labels: Labels) -> Labels | None:
    """Measurements that lie close about two values far apart, as the depths of full and of short hauls do."""
    if len(labels.values) <= MOST_CODES or not labels.filled().all() or not are_numbers(labels):
        return None
    values = labels.numbers(as_number)
    ordered = np.sort(values)
    at = int(np.diff(ordered).argmax())
    low, high = ordered[: at + 1], ordered[at + 1 :]
    if min(len(low), len(high)) < LEAST_REPEATS or high[0] - low[-1] < APART * (np.ptp(low) + np.ptp(high)):
        return None
    return Labels((values >= high[0]) * 1, [f"{x[0]:g}..{x[-1]:g}" for x in (low, high)])


def could_be_nets(table: Table, name: str) -> bool:
    """By its role, or by microns or a net's name, which are the same in every language."""
    texts = [name, *map(str, few_values(table, name) or ())]
    return "mesh" in table.layout[name].roles or any(map(_NET.search, texts))


def first_words(table: Table, name: str) -> Labels | None:
    """The few words with which the names of many samples begin, as PAUL does in PAUL-0613-1."""
    if table.kind(name) in "biufmM" or len(few_values(table, name) or ()) <= 2 * MOST_CODES:
        return None
    labels = table.keys(name)
    heads = [re.match(r"([^\W\d_]+)[\W_]?\d", key_text(value)) for value in labels.values]
    found = Labels.merged(labels.codes, [head and head[1] for head in heads])
    return found if all(heads) and 1 < len(found.values) <= MOST_CODES else None


def numbered_stations(table: Table) -> Floats | None:
    """Each row's number, if the sites differ in nothing else."""
    if (column := table.first("site")) is None or len((labels := table.keys(column)).values) > MOST_SETS:
        return None
    parts = [re.fullmatch(r"(\D*)(\d+)", key_text(value)) for value in labels.values]
    if not all(parts) or len({x[1] for x in parts if x}) > 1:
        return None
    return np.array([float(x[2]) for x in parts if x])[labels.codes]


def sets_in(table: Table, name: str) -> Integers | None:
    """Where each row is an observation: its set. None if the column is constant, a measurement or a name."""
    if len(few_values(table, name) or ()) < 2:
        return None
    labels = two_clusters(table.keys(name)) or table.keys(name)
    if are_remarks(labels):
        return labels.codes
    most = MOST_CODES if are_numbers(labels) else min(MOST_SETS, len(table) // 2)
    return labels.codes if len(labels.values) <= most else None


def are_numbers(labels: Labels) -> bool:
    return all(as_number(x) is not None for x in labels.present())


def are_remarks(labels: Labels) -> bool:
    """They are texts, and often blank."""
    return bool(labels.filled().mean() <= 2 / 3) and all(as_number(x) is None for x in labels.present())


def rare_ones_merged(labels: Labels) -> Labels:
    """Of a remark that seldom comes again, all that counts is that there is one."""
    is_rare = (np.bincount(labels.codes) < LEAST_REPEATS)[labels.codes] & labels.filled()
    return Labels.merged(np.where(is_rare, len(labels.values), labels.codes), [*labels.values, RARE])


def sets_of(table: Table, name: str, labels: Labels, observed: Observed) -> Integers | None:
    """A blank is a set too. In a long table, None if the column only tells the stages of a sample apart."""
    if observed.kind is None:
        return labels.codes
    cell, filled = combine_codes([observed.unit, observed.kind], len(table)), labels.filled()
    if (labels.codes != labels.codes[first_rows(cell)][cell]).any():
        return labels.codes
    if table.varies_within(name, observed.unit).any():
        return _marked_samples(labels, observed.unit, observed.kind)
    of_sample = labels.codes[first_rows(observed.unit)]  # one row of a sample may speak for all
    of_sample[observed.unit[filled]] = labels.codes[filled]
    return np.asarray(of_sample[observed.unit])


def _marked_samples(labels: Labels, sample: Integers, kind: Integers) -> Integers | None:
    """If it is a flag, with one usual value for every stage: the samples that have another in any row, and the rest."""
    is_zero = labels.where([says_absent(value) for value in labels.values])
    is_marked = (labels.codes != np.bincount(labels.codes, ~is_zero).argmax()) & ~is_zero
    if (np.bincount(kind, is_marked) > MOST_MARKED * np.bincount(kind)).any():
        return None
    return np.asarray((np.bincount(sample, is_marked) > 0)[sample] * 1)


def are_few_sets(units: Units, is_number: bool) -> Booleans:
    sets = units.within(units.group, units.sets)
    n_sets, sizes = units.distinct(sets), np.bincount(sets, units.count)
    n = units.total(units.count)
    are_few = (n_sets <= MOST_SETS) & (n >= 2 * n_sets)
    if not is_number:
        return np.asarray(are_few)
    usual = (n / np.maximum(n_sets, 1))[units.group]
    is_uneven = units.total((sizes[sets] < 2) | (sizes[sets] < usual / 2)) > 0
    return np.asarray(are_few & ((n_sets <= MOST_CODES) | ~is_uneven))


def follows_the_seasons(table: Table, units: Units) -> Booleans:
    """They take turns too, but each keeps to its months; or over the years, mostly does."""
    calendar = table.findings.calendar
    if calendar is None or calendar.kind == DAY_NUMBERS or table.layout.shape in ("rearing", "growth"):
        return np.zeros(units.n_groups, dtype=bool)
    year, month = np.divmod(units.time.astype(np.int64).astype("M8[D]").astype("M8[M]").astype(np.int64), 12)
    month, sets = units.within(units.group, month), units.within(units.group, units.sets)

    def n_pairs(codes: Integers) -> Floats:
        return units.total(np.bincount(codes)[codes].astype(np.float64) - 1)

    with np.errstate(invalid="ignore", divide="ignore"):
        alike, by_chance = n_pairs(units.within(month, sets)) / n_pairs(month), n_pairs(sets) / n_pairs(units.group)
    n_years = units.distinct(units.within(units.group, year - year.min()))
    mostly = (n_years > 2) & (alike - by_chance > SEASONAL * (1 - by_chance))
    return np.asarray(mostly | (units.total(units.are_mixed(month)) == 0))
