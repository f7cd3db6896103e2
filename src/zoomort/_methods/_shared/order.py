"""Put rows in an order that depends on their values alone."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from hashlib import blake2b

import numpy as np

from ... import _core
from ..._base import threads
from ..._base.arguments import Floats, Integers

ROWS_IN_A_BLOCK = 1 << 15

Column = Floats | Callable[[slice], Floats]  # the second is worked out a block at a time


def order_keys(
    values: Mapping[str, Column], cluster: Integers | None, n_rows: int, workers: int = 1
) -> list[np.ndarray]:
    """For `lexsort`. Clusters tie only if their values are the same, and then their order changes nothing."""
    hashes = row_hashes(values, n_rows, workers)
    if cluster is None or cluster.max(initial=-1) + 1 == n_rows:
        return [hashes]
    of_cluster = np.zeros(cluster.max() + 1, dtype=np.uint64)
    np.add.at(of_cluster, cluster, hashes)
    return [hashes, cluster, of_cluster[cluster]]


def _in_blocks(step: Callable[[slice], None], n_rows: int, workers: int) -> None:
    starts = range(0, n_rows, ROWS_IN_A_BLOCK)
    threads.side_by_side([partial(step, slice(start, start + ROWS_IN_A_BLOCK)) for start in starts], workers, n_rows)


def row_hashes(values: Mapping[str, Column], n_rows: int, workers: int = 1) -> np.ndarray:
    """Zero and NaN add nothing, so a column that is empty in a group does not change its order."""
    hashes = np.zeros(n_rows, dtype=np.uint64)
    salts = [int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), "little") for name in values]

    def add(block: slice) -> None:
        for salt, column in zip(salts, values.values(), strict=True):
            _core.numerics.add_hashes(column(block) if callable(column) else column[block], salt, hashes[block])

    _in_blocks(add, n_rows, workers)
    return hashes


def stacked_rows(columns: Sequence[Floats], rows: Integers, workers: int) -> Floats:
    """These rows of each column, as (rows, columns)."""
    table = np.empty((len(rows), len(columns)))

    def fill(block: slice) -> None:
        for index, column in enumerate(columns):
            table[block, index] = column[rows[block]]

    _in_blocks(fill, len(rows), workers)
    return table
