"""Two unused columns that may be the limits of depth strata."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ..._base.arguments import Integers
from .._cells import few_values
from .._table import Table
from ._findings import Fate, Finding

SURFACE = 5  # metres, within which the top stratum of a haul begins


def limits_of_strata(table: Table, columns: Sequence[str], visit: Integers, group: Integers) -> Iterator[Finding]:
    """Two columns side by side, in which each visit's ranges start near the surface and go on where another ends."""
    for names in (pair for pair in pairwise(table.columns) if set(pair) <= set(columns)):
        if any(few_values(table, name) is None for name in names):
            continue
        one, other = (np.abs(table.lenient_numbers(name)[0]) for name in names)
        if not ((one < other).all() or (other < one).all()):
            continue
        ends = np.unique(np.sort([one, other], axis=0), return_inverse=True)[1].reshape(2, -1)
        top, bottom = visit * (ends.max() + 1) + ends
        at_surface, goes_on = np.minimum(one, other) <= SURFACE, np.isin(top, bottom)
        from_surface = (np.bincount(visit, at_surface) > 0)[visit]
        n_going_on, n_loose = (np.bincount(group, x) for x in (goes_on & from_surface, ~goes_on & ~at_surface))
        are_strata = (n_going_on > 4 * n_loose) & (5 * n_going_on >= np.bincount(group))
        yield from (Finding(name, Fate.STRATA, are_strata[group]) for name in names if are_strata.any())
