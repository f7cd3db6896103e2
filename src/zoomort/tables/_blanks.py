"""Blanks that may stand for zeros."""

from collections.abc import Sequence

import numpy as np

from .._base import assumptions
from .._base.arguments import Booleans, Floats, Integers
from .._base.status import WITH_CARE, Status

BLANK_OR_ZERO = Status(
    "blanks were taken as missing, but may mean that none were caught",
    WITH_CARE,
    "The counts go down to one, and yet none is zero. Leaving out the empty samples makes the animals too common.",
    "Write 0 where none were caught. If a blank does mean not counted, remove those rows.",
    assumptions.COUNTS,
)
LEAST_ONES = 2


def blanks_that_may_be_zero(columns: Sequence[Floats], group: Integers) -> list[Booleans]:
    """For each column, where NaN is a blank and infinity is no cell at all. A row of blanks was not counted."""
    blanks = [np.isnan(values) for values in columns]
    if not any(map(np.any, blanks)):
        return blanks
    has_zeros = np.bincount(group, np.any([values == 0 for values in columns], axis=0)) > 0
    is_counted = np.any([np.isfinite(values) for values in columns], axis=0)
    for values, blank in zip(columns, blanks, strict=True):
        least = np.full(len(has_zeros), np.nan)
        np.fmin.at(least, group, np.where(np.isfinite(values), values, np.nan))
        # In densities, one animal shows as a least value that recurs, and whose double comes too.
        ones, twos = (np.bincount(group, np.isclose(values, n * least[group], rtol=0.01)) for n in (1, 2))
        reaches_one = np.where(least == 1, ones >= LEAST_ONES, np.minimum(ones, twos) > LEAST_ONES)
        blank &= is_counted & (reaches_one & ~has_zeros)[group]
    return blanks
