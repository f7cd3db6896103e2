"""The vertical life table against Numba and SciPy, on simulated data. Each rival's answer is checked too."""

import math
from functools import partial

import numba
import numpy as np
import pytest
from measure import best_times, run_python
from scipy import stats
from scipy.optimize import elementwise

from zoomort import _core, vertical

RESAMPLES = 9999
DURATIONS = np.array([3.0, 3.5, 4.5, 6.5, 12.0, np.inf])


@pytest.fixture(scope="module")
def solves():
    rng = np.random.default_rng(1)
    a, b = rng.uniform(1, 15, (2, 1_000_000))
    m = rng.uniform(-0.1, 0.4, a.size)
    return np.expm1(m * a) / -np.expm1(-m * b), a, b, m


@numba.njit(fastmath=True, error_model="numpy")
def numba_newton(ratio, a, b):
    """Newton on ln R from its tangent at zero, stopping as soon as the next step could not matter."""
    out = np.empty(ratio.size)
    for i in range(ratio.size):
        m = 2 * math.log(ratio[i] * b[i] / a[i]) / (a[i] + b[i])
        for _ in range(50):
            if abs(m) * (a[i] + b[i]) < 1e-7:
                break
            up, down = math.expm1(m * a[i]), -math.expm1(-m * b[i])
            step = math.log(up / (down * ratio[i])) / (a[i] / up + a[i] - b[i] / down + b[i])
            m -= step
            if abs(step) * (a[i] + b[i]) < 1e-6:
                break
        out[i] = m
    return out


def scipy_find_root(ratio, a, b):
    """ln R has a slope between a and b, which gives a tight bracket."""
    excess = np.log(ratio * b / a)
    ends = excess / a, excess / b
    bracket = np.minimum(*ends) - 1e-9, np.maximum(*ends) + 1e-9

    def equation(m, ratio, a, b):
        return np.log(np.expm1(m * a) / (-np.expm1(-m * b) * ratio))

    return elementwise.find_root(equation, bracket, args=(ratio, a, b), tolerances={"xatol": 1e-13}).x


def test_solve(race, solves):
    *given, truth = solves
    tenth = [x[: truth.size // 10] for x in given]
    rivals = {"Numba": (lambda: numba_newton(*given), 15), "SciPy": (lambda: scipy_find_root(*tenth), 35, 10)}
    answers = race("vertical solve", lambda workers: vertical.mortality(*given, workers=workers), rivals, rounds=20)
    for found in answers.values():
        np.testing.assert_allclose(found, truth[: found.size], rtol=0, atol=1e-11)


@pytest.fixture(scope="module")
def survey():
    """200 groups of 20 samples, each sample at its own temperature."""
    rng = np.random.default_rng(2)
    durations = DURATIONS * rng.lognormal(0, 0.15, (200, 20, 1))
    entering = np.exp(-0.08 * np.cumsum(np.concatenate([np.zeros((200, 20, 1)), durations[..., :-1]], -1), -1))
    expected = 500 * entering * -np.expm1(-0.08 * durations)
    noise = rng.lognormal(0, 0.6, (200, 20, 1)) * rng.lognormal(0, 0.2, expected.shape)
    return rng.poisson(expected * noise) + 1.0, durations


def own_rates(counts, durations):
    x, y, a, b = counts[..., :-1], counts[..., 1:], durations[..., :-1], durations[..., 1:]
    rates = np.log1p(x / y) / a
    juveniles = (np.ascontiguousarray(part[..., :-1]).ravel() for part in (x / y, a, b))
    rates[..., :-1] = numba_newton(*juveniles).reshape(rates[..., :-1].shape)
    return rates


@numba.njit(fastmath=True, error_model="numpy")
def numba_resampled_means(rates, rng, out):
    n, pairs = rates.shape
    sums = np.empty(pairs)
    for resample in range(out.shape[1]):
        sums[:] = 0
        for _ in range(n):
            row = int(rng.random() * n)  # several times as fast as Numba's randint
            for pair in range(pairs):
                sums[pair] += rates[row, pair]
        for pair in range(pairs):
            out[pair, resample] = sums[pair] / n


def numba_mean(counts, durations):
    rng, replicates = np.random.default_rng(0), np.empty((counts.shape[-1] - 1, RESAMPLES))
    limits = []
    for rates in own_rates(counts, durations):
        numba_resampled_means(rates, rng, replicates)
        limits.append(np.quantile(replicates, [0.025, 0.975], axis=1, overwrite_input=True))
    return np.stack(limits, axis=1)


def scipy_mean(counts, durations):
    rates = own_rates(counts, durations)
    return np.array(
        stats.bootstrap((rates,), np.mean, axis=1, method="percentile", batch=200, rng=0).confidence_interval
    )


def zoomort_limits(counts, durations, workers=1, **options):
    found = vertical.estimate(counts, durations, rng=0, workers=workers, **options)
    return np.array([found.low, found.high])


def assert_same_limits(found, expected):
    assert np.max(np.abs(found - expected) / (expected[1] - expected[0])) < 0.08


def test_mean_percentile(race, survey):
    ours = partial(zoomort_limits, *survey, estimator="mean", ci="percentile")
    rivals = {"Numba": (lambda: numba_mean(*survey), 6), "SciPy": (lambda: scipy_mean(*survey), 12)}
    for found in race("vertical mean, percentile", ours, rivals).values():
        assert_same_limits(found, ours(n_resamples=50_000))


@numba.njit(fastmath=True, error_model="numpy")
def numba_pooled_root(weights, x, y, a, b, m):
    """Newton from a warm start, skipping samples that were not drawn, to the accuracy that a replicate needs."""
    for _ in range(50):
        f = slope = 0.0
        for i in range(x.size):
            if weights[i] == 0:
                continue
            first = math.exp(-m * a[i])
            share, rise = 1 - first, a[i] * first
            if b[i] < 1e9:
                both = math.exp(-m * (a[i] + b[i]))
                share /= 1 - both
                rise = (rise - share * (a[i] + b[i]) * both) / (1 - both)
            f += weights[i] * (x[i] - (x[i] + y[i]) * share)
            slope += weights[i] * (x[i] + y[i]) * rise
        m += f / slope
        if abs(f / slope) < 1e-5:
            break
    return m


@numba.njit(fastmath=True, error_model="numpy")
def numba_pooled_group(counts, durations, rng):
    pairs, n = counts.shape[0] - 1, counts.shape[1]
    weights, values, replicates = np.ones(n), np.empty(pairs), np.empty((pairs, RESAMPLES))
    for p in range(pairs):
        values[p] = numba_pooled_root(weights, counts[p], counts[p + 1], durations[p], durations[p + 1], 0.05)
    for resample in range(RESAMPLES):
        weights[:] = 0
        for _ in range(n):
            weights[int(rng.random() * n)] += 1
        for p in range(pairs):
            replicates[p, resample] = numba_pooled_root(
                weights, counts[p], counts[p + 1], durations[p], durations[p + 1], values[p]
            )
    return values, replicates


def numba_pooled(counts, durations):
    rng, n, limits = np.random.default_rng(0), counts.shape[1], []
    for group, days in zip(counts, np.minimum(durations, 1e10), strict=True):
        values, replicates = numba_pooled_group(group.T.copy(), days.T.copy(), rng)
        catch = group[:, :-1] + group[:, 1:]
        quantile = stats.t.ppf(0.975, catch.sum(axis=0) ** 2 / (catch**2).sum(axis=0) - 1)
        margin = quantile * replicates.std(axis=1, ddof=1) * np.sqrt(n / (n - 1))
        limits.append([values - margin, values + margin])
    return np.stack(limits, axis=1)


def test_pooled_own_durations(race, survey):
    rivals = {"Numba": (lambda: numba_pooled(*(x[:10] for x in survey)), 60, 20)}
    expected = zoomort_limits(*survey, n_resamples=20_000)
    for found in race("vertical pooled, own durations", partial(zoomort_limits, *survey), rivals, rounds=10).values():
        assert_same_limits(found, expected[:, : found.shape[1]])


@pytest.mark.parametrize("estimator", ["pooled", "mean"])
def test_bca_grows_with_the_samples(figure, survey, estimator):
    def bca(samples):
        counts, durations = (np.resize(x, (samples, 6)) for x in survey)
        return partial(zoomort_limits, counts, durations, estimator=estimator, ci="bca", n_resamples=999)

    best, _ = best_times({samples: bca(samples) for samples in (5000, 50_000)}, 5)
    figure(f"BCa, {estimator}: time for 50,000 samples over 5,000", best[50_000] / best[5000], most=15)


def test_distance_to_the_limit(figure, solves, survey):
    """A solve in vector exps, and a resample in the time that NumPy takes to make the random bits that it uses."""
    *given, exponents = solves
    groups, samples, _ = survey[0].shape
    source = np.random.SFC64(0)
    contenders = {
        "solve": lambda: vertical.mortality(*given, workers=1),
        "our exp": lambda: _core.numerics.apply("exp", exponents, np.empty(exponents.size)),
        "NumPy's exp": lambda: np.exp(exponents),
        "bits": lambda: source.random_raw(groups * RESAMPLES * samples // 4, output=False),  # 16 bits a draw
        "mean": lambda: zoomort_limits(*survey, estimator="mean", ci="percentile"),
        "pooled": lambda: zoomort_limits(*survey),
    }
    best, _ = best_times(contenders, 10)
    for job, unit in [("solve", "our exp"), ("solve", "NumPy's exp"), ("mean", "bits"), ("pooled", "bits")]:
        figure(f"distance to the limit: {job} over {unit}", best[job] / best[unit])


def test_memory_does_not_grow_with_groups_times_resamples(figure):
    def peak(groups, resamples):
        return run_python(
            "-c",
            "import numpy as np; from zoomort import vertical;"
            f"counts = np.random.default_rng(0).poisson(50, ({groups}, 20, 6));"
            f"vertical.estimate(counts, [3, 4, 5, 6, 9, np.inf], ci='percentile', n_resamples={resamples})",
        )[1]

    small, large = peak(200, 999), peak(2000, 9999)
    figure("MiB more for 2,000 groups x 9,999 resamples than for 200 x 999", large - small)
    assert large - small < 0.05 * 2000 * 9999 * 5 * 8 / 2**20
