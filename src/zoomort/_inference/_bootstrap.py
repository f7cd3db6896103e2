"""Drive the compiled bootstrap, and turn its summaries into confidence intervals."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from hashlib import blake2b
from itertools import pairwise, product
from threading import get_ident
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from .. import _core
from .._base import assumptions, threads
from .._base.arguments import Booleans, Floats, Integers, choice, floats, scalar, whole_number
from .._base.errors import InputError, InputTypeError
from .._base.status import WITH_CARE, Status
from ._draft import Draft
from ._student import t_quantile
from ._units import Units

if TYPE_CHECKING:
    from .._core.resampling import Engine, Statistic, Workspace

Seed: TypeAlias = "int | np.random.Generator | np.random.SeedSequence | None"

MOST_RESAMPLES = 20_000_000
NANOSECONDS_PER_TASK = 4e6
NANOSECONDS_TO_SHARE_A_GROUP = 4e7
ROWS_OF_A_SLOW_GROUP = 20_000  # preparing a larger one can take longer than Ctrl-C should wait

ONE_SAMPLE = Status(
    "no interval from one sample",
    WITH_CARE,
    "One sample cannot show how much another would differ.",
    "Pool more samples. If the values are animals counted, `counted=True` may give an interval.",
    assumptions.ENOUGH,
)
NO_RESAMPLE = Status(
    "no interval: the resamples have no estimate",
    WITH_CARE,
    "Hardly any resample held the animals needed for a rate.",
    "Pool more samples.",
    assumptions.ENOUGH,
)
MANY_FAILED = Status(
    "over 5% of resamples had no estimate",
    WITH_CARE,
    "Many resamples lacked the animals needed for a rate, so the interval rests on the others.",
    "Pool more samples.",
    assumptions.ENOUGH,
)
NO_VARIATION = Status(
    "no variation between samples",
    WITH_CARE,
    "All samples give the same value, so the interval has no width.",
    "Check that rows were not copied, and that they are separate hauls.",
    assumptions.ENOUGH,
)


def generator(rng: Seed) -> "np.random.Generator":
    try:
        # Older releases of NumPy do not take a RandomState themselves.
        return np.random.default_rng(rng._bit_generator if isinstance(rng, np.random.RandomState) else rng)
    except (TypeError, ValueError) as error:
        kind = InputTypeError if isinstance(error, TypeError) else InputError
        raise kind(f"rng must be a seed of zero or more, or a NumPy Generator, not {rng!r}", "rng") from None


@dataclass(frozen=True)
class Resampling:
    """The checked options that every method's intervals share."""

    ci: str | None
    n_resamples: int
    confidence_level: float
    seed: int
    workers: int
    keys: Sequence[str] | None = None

    @classmethod
    def checked(cls, ci: str | None, n_resamples: int, confidence_level: float, rng: Seed, workers: int) -> Self:
        choice("ci", ci, ("t", "percentile", "bca", None))
        n_resamples = whole_number("n_resamples", n_resamples, 2, MOST_RESAMPLES)
        level = scalar("confidence_level", floats("confidence_level", confidence_level))
        if not 0 < level < 1:
            raise InputError(
                f"confidence_level must be between 0 and 1, such as 0.95, not {level:g}", "confidence_level"
            )
        threads.thread_count(workers)
        seed = int(generator(rng).integers(1 << 64, dtype=np.uint64))
        return cls(ci, n_resamples if ci else 0, level, seed, workers)

    @property
    def tail(self) -> float:
        return (1 - self.confidence_level) / 2

    def for_groups(self, keys: Sequence[str]) -> Self:
        """Tie each group's random stream to its key, not to its position."""
        return replace(self, keys=keys)

    def without_interval(self) -> Self:
        return replace(self, ci=None, n_resamples=0, keys=None)

    def seeds(self, n_groups: int) -> "np.ndarray[Any, np.dtype[np.uint64]]":
        if self.keys is None:
            return np.uint64(self.seed) + np.arange(n_groups, dtype=np.uint64)
        digests = b"".join(blake2b(key.encode(errors="replace"), digest_size=8).digest() for key in self.keys)
        return np.uint64(self.seed) + np.frombuffer(digests, dtype="<u8")


@dataclass(frozen=True)
class Summary:
    """What the engine keeps of the replicates, each as (groups, outputs). The quantiles are NaN for `t`."""

    value: Floats
    mean: Floats
    sd: Floats
    n_valid: Floats
    low: Floats
    high: Floats
    # From the jackknife variance v of each stratum of n rows, where there are several strata:
    jackknife_variance: Floats  # the sum of v
    shortfall: Floats  # the sum of v / n, which a bootstrap's variance lacks
    satterthwaite: Floats  # the sum of v² / (n - 1)


def resample(
    statistic: "Statistic",
    units: Integers | Units,
    n_outputs: int,
    options: Resampling,
    *,
    fixed_cost: float = 20,
    by_unit: bool = False,
) -> Summary:
    """Bootstrap groups whose strata have these `units`, or this many rows as (groups, strata).

    `fixed_cost` is roughly the nanoseconds that one output of one resample takes beyond its sums. It decides
    how work is shared between threads, and never changes a result. A statistic gets a weight for each row, unless
    it works `by_unit`.
    """
    fields = _core.resampling.FIELDS
    if isinstance(units, Units):
        sizes = units.sizes
        rows = units.rows
        clusters = () if units.are_rows or by_unit else (units.bounds, units.first)
    else:
        sizes, rows, clusters = units, units.sum(axis=1), ()
    summary = np.empty((len(sizes), n_outputs, len(fields)))
    draws = options.seeds(len(sizes)), options.n_resamples, options.ci or "", options.tail
    engine = _core.resampling.Engine(statistic, sizes, *draws, summary, *clusters)
    left_out = np.minimum(rows, 1024) if options.ci == "bca" or sizes.shape[1] > 1 else 0
    replicates = options.n_resamples + 200 + left_out
    costs = replicates * n_outputs * (rows + fixed_cost)
    # A group is shared between threads if it is long, or if the others could not keep them busy.
    few = len(sizes) < threads.thread_count(options.workers)
    large = (costs > (NANOSECONDS_PER_TASK if few else NANOSECONDS_TO_SHARE_A_GROUP)) & (options.n_resamples > 0)

    task_of_group = np.cumsum(costs) // NANOSECONDS_PER_TASK
    starts_task = (np.diff(task_of_group, prepend=-1) > 0) | large | np.roll(large, 1)
    bounds = [*np.flatnonzero(starts_task), len(sizes)]
    tasks = [partial(engine.run_groups, first, last) for first, last in pairwise(bounds) if not large[first]]
    slow = rows > ROWS_OF_A_SLOW_GROUP
    threads.run(tasks, options.workers, slow=bool((slow & ~large).any()))
    for group in np.flatnonzero(large):
        _share_group(engine, int(group), n_outputs, costs[group], options.workers, slow[group])
    return Summary(**{name: summary[..., index].copy() for index, name in enumerate(fields)})


def _share_group(engine: "Engine", group: int, n_outputs: int, cost: float, workers: int, slow: bool) -> None:
    n_blocks, length, n_spans = engine.layout(group)
    replicates, sums = np.empty((n_outputs, length)), np.empty((n_outputs, n_spans, 2))
    step = max(1, min(n_blocks // 32, int(n_blocks * NANOSECONDS_PER_TASK / cost)))
    spaces: dict[int, Workspace] = defaultdict(_core.resampling.Workspace)

    def fill(first: int) -> None:
        engine.run_blocks(group, spaces[get_ident()], replicates, first, first + step)

    threads.run([partial(fill, first) for first in range(0, n_blocks, step)], workers, slow=slow)
    spaces.clear()
    for call, steps in (engine.sum_span, range(n_spans)), (engine.reduce_output, [0]), (engine.reduce_output, [1, 2]):
        parts = [partial(call, group, replicates, sums, *part) for part in product(range(n_outputs), steps)]
        threads.run(parts, workers if replicates.size > 1e6 else 1)


def interval_of_samples(summary: Summary, n: Integers, n_effective: Floats, options: Resampling) -> Draft:
    """The interval from one stratum of n units. The bootstrap's variance is (n - 1) / n of the true one.

    A few heavy units tell as little about the variance as a few units do, so `n_effective` sets the degrees of freedom.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        standard_error = np.where(n > 1, summary.sd * np.sqrt(n / (n - 1)), np.nan)
    return interval(summary, standard_error, np.where(n > 1, np.maximum(n_effective - 1, 1), 0), n, options)


def interval_of_strata(
    summary: Summary, replicated: Booleans, n: Integers, options: Resampling, *, other_draws: bool
) -> Draft:
    """The interval from strata resampled apart, with Welch and Satterthwaite's degrees of freedom.

    `replicated` is false where an output rests on a stratum of one row. `other_draws` says that part of the
    variance comes from stated distributions, which have unlimited degrees of freedom.
    """
    variance = summary.sd**2 + summary.shortfall
    whole = np.maximum(variance, summary.jackknife_variance) if other_draws else summary.jackknife_variance
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.where(summary.satterthwaite > 0, np.maximum(whole**2 / summary.satterthwaite, 1), np.inf)
    standard_error = np.where(replicated, np.sqrt(variance), np.nan)
    n = np.broadcast_to(n, variance.shape).copy()
    return interval(summary, standard_error, np.where(replicated, freedom, 0), n, options)


def interval(
    summary: Summary, standard_error: Floats, degrees_of_freedom: Floats | Integers, n: Integers, options: Resampling
) -> Draft:
    """The interval that `options` asks for. There is none without degrees of freedom."""
    n_failed = (options.n_resamples - summary.n_valid).astype(np.int64)
    low, high = summary.low, summary.high
    if options.ci is None:
        return Draft(summary.value, standard_error, low, high, n, n_failed)
    estimated = np.isfinite(summary.value)
    replicated = degrees_of_freedom > 0
    if options.ci == "t":
        margin = t_quantile(degrees_of_freedom, options.tail, options.workers) * standard_error
        low, high = summary.value - margin, summary.value + margin
    flags = {
        ONE_SAMPLE: estimated & ~replicated,
        NO_RESAMPLE: estimated & replicated & (summary.n_valid < 2),
        MANY_FAILED: estimated & replicated & (summary.n_valid >= 2) & (n_failed > 0.05 * options.n_resamples),
        NO_VARIATION: replicated & (summary.sd <= 1e-12 * np.abs(summary.value) + 1e-15),
    }
    low, high = np.where(replicated, low, np.nan), np.where(replicated, high, np.nan)
    return Draft(summary.value, standard_error, low, high, n, n_failed, flags)


def exact_binomial(successes: Floats, trials: Floats, tail: float) -> tuple[Floats, Floats]:
    """The Clopper-Pearson limits of a proportion."""
    from scipy.special import betaincinv

    failures = trials - successes
    low = np.where(successes > 0, betaincinv(np.maximum(successes, 1), failures + 1, tail), 0.0)
    high = np.where(failures > 0, betaincinv(successes + 1, np.maximum(failures, 1), 1 - tail), 1.0)
    return low, high
