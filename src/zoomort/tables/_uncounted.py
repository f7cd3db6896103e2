"""Stages that a long table leaves out of a sample because nobody counted them, as in a recount of the older ones."""

from collections.abc import Mapping

import numpy as np

from .._base import assumptions
from .._base.arguments import Booleans, Floats, Integers
from .._base.codes import combine_codes
from .._base.stages import Stage
from .._base.status import WITH_CARE, Status

UNCOUNTED = Status(
    "a common stage has no row in samples that are otherwise like the rest",
    WITH_CARE,
    "It was taken as zero. But that is the mark of a recount or a correction of some stages, or of subsamples that "
    "stop counting a stage once they have enough.",
    "If it was not counted there, give `absent='missing'`. If there were none, write the zeros in the table.",
    assumptions.COUNTS,
)
COMMON, LEAST_ANIMALS = 0.08, 5  # a stage with this share of the catch, and so many animals, is not missed by chance
LEAST_SAMPLES = 3  # that show a stage never to be rare, where a sample has no replicates to show it
ROUNDED = 0.01  # of a density, as it is written
ALIKE = 0.2  # of their sum, by which the other stages may differ; sieve fractions and seasons differ more


def counted_in_part(
    lacks: Mapping[Stage, Booleans], abundance: Mapping[Stage, Floats], group: Integers, visit: Integers | None
) -> Booleans:
    """The samples that `lack` a row of some stage which they should have had."""
    in_part, catch = np.zeros(len(group), dtype=bool), np.nansum(list(abundance.values()), axis=0)
    references = [(group, LEAST_SAMPLES)]
    references += [] if visit is None else [(combine_codes([group, visit], len(group)), 1)]
    for stage in lacks:
        values, others = abundance[stage], [x for other, x in abundance.items() if other != stage]
        has = values > 0
        is_rare = has & (values < COMMON * catch)
        if not (lacks[stage] & _is_common(has, is_rare, references)).any():
            continue  # as it mostly is, and the rest is slow
        is_rare |= has & _may_be_a_few_animals(values, others)
        if (missed := lacks[stage] & _is_common(has, is_rare, references)).any():
            in_part |= missed & _are_alike(others, lacks[stage], has, group)[group]
    return in_part


def _is_common(has: Booleans, is_rare: Booleans, references: list[tuple[Integers, int]]) -> Booleans:
    """In either of a sample's sets of others, if enough of them have the stage."""
    in_each = [((np.bincount(x, has) >= least) & (np.bincount(x, is_rare) == 0))[x] for x, least in references]
    return np.asarray(np.any(in_each, axis=0))


def _may_be_a_few_animals(values: Floats, others: list[Floats]) -> Booleans:
    """A density may be one, two or so, if the sample's other stages are then whole numbers too."""
    may_be = np.zeros(len(values), dtype=bool)
    for n in range(1, LEAST_ANIMALS):
        counts = np.nan_to_num(others) * n / np.where(values > 0, values, np.inf)
        may_be |= (np.abs(counts - counts.round()) <= ROUNDED * counts).all(axis=0)
    return may_be


def _are_alike(stages: list[Floats], some: Booleans, rest: Booleans, group: Integers) -> Booleans:
    """For each group, whether `some` samples hold as many as the `rest`, of those stages that they have."""
    apart, together = np.zeros((2, group.max() + 1))
    for values in stages:
        n, n_rest = (np.bincount(group, rows & (values > 0)) for rows in (some, rest))
        total, total_of_rest = (np.bincount(group, np.nan_to_num(values) * rows) for rows in (some, rest))
        expected = n * total_of_rest / n_rest.clip(1)
        apart += np.abs(total - expected)
        together += total + expected
    return np.asarray(apart < ALIKE * together)
