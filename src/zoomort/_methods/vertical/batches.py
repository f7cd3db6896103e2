"""Estimate a survey's groups in batches that stay in the cache, each from start to end on one thread."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ..._base import threads
from ..._base.arguments import Floats, Integers
from ..._inference import Draft, Resampling
from ...vertical import StageSamples, estimate_pairs
from .._shared.order import stacked_rows
from .._shared.pairs import StagePairs

DRAWS_IN_A_BATCH = 30_000_000  # about 50 ms, which is how long Ctrl-C waits
MOST_ROWS, BATCHES_PER_THREAD = 1 << 15, 4


def estimate_groups(
    read: StagePairs, rows: Integers, estimator: str, trend: float, counted: bool, options: Resampling
) -> tuple[Draft, Floats, Floats]:
    """As `estimate_pairs`, of the samples in the order of `rows`."""
    bounds, names, error = read.groups.bounds, read.groups.names(), read.duration_error

    def estimate(first: int, last: int, workers: int) -> tuple[Draft, Floats, Floats]:
        batch, groups = rows[bounds[first] : bounds[last]], slice(first, last)
        samples = StageSamples(
            stacked_rows(read.counts, batch, workers),
            stacked_rows(read.days, batch, workers),
            bounds[first : last + 1] - bounds[first],
            np.array(list(read.pairs.values())),
            np.full((last - first, len(read.pairs)), read.options.duration_cv),
            read.older_share,
            None if read.visit is None else read.visit[batch],
        )
        own_error = replace(error, younger=error.younger[groups], older=error.older[groups])
        own_options = replace(options, workers=workers).for_groups(names[groups])
        return estimate_pairs(samples, estimator, np.array(trend), own_error, counted, own_options)

    size = min(DRAWS_IN_A_BATCH // (options.n_resamples + 200) + 1, MOST_ROWS)
    firsts = np.flatnonzero(np.diff(bounds[:-1] // size, prepend=-1)).tolist()
    if len(firsts) < BATCHES_PER_THREAD * threads.thread_count(options.workers) or np.diff(bounds).max() > size:
        return estimate(0, len(names), options.workers)  # the threads share each step instead
    batches = [partial(estimate, first, last, 1) for first, last in pairwise([*firsts, len(names)])]
    drafts, n_effective, shifts = zip(*threads.as_wholes(batches, options.workers), strict=True)
    return Draft.stacked(drafts), np.concatenate(n_effective), np.concatenate(shifts)
