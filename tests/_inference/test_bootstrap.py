from itertools import product

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from scipy import optimize, stats
from twins import streams

from zoomort import _core
from zoomort._inference import Resampling, _bootstrap, resample

pytestmark = pytest.mark.usefixtures("build")


def bootstrap_mean(values, ci, n_resamples, level=0.95, rng=5, workers=1):
    values = np.ascontiguousarray(values, dtype=float).reshape(len(values), -1)
    statistic = _core.resampling.SampleMean(values, np.array([0, len(values)]))
    options = Resampling.checked(ci, n_resamples, level, rng, workers)
    return resample(statistic, np.array([[len(values)]]), values.shape[1], options)


@pytest.mark.parametrize(("n", "n_resamples"), [(2, 50), (20, 2500), (64, 70), (65, 70), (1000, 33), (1100, 33)])
def test_replicates_are_those_of_numpys_sfc64(n, n_resamples):
    values = np.random.default_rng(n).lognormal(0, 1, n)
    replicates = streams.weights(5, [n], n_resamples) @ values / n
    found = bootstrap_mean(values, "percentile", n_resamples)
    assert found.sd.item() == pytest.approx(replicates.std(ddof=1), rel=1e-12)
    assert [found.low.item(), found.high.item()] == pytest.approx(np.quantile(replicates, [0.025, 0.975]), rel=1e-12)


def test_every_number_of_rows_that_is_counted_in_vectors():
    for n in range(2, 68):
        values = np.random.default_rng(n).lognormal(0, 1, n)
        replicates = streams.weights(5, [n], 32) @ values / n
        assert bootstrap_mean(values, "t", 32).sd.item() == pytest.approx(replicates.std(ddof=1), rel=1e-12)


@pytest.mark.parametrize("n", [1024, 1025, 6000])
def test_a_jackknife_of_sets_gives_nearly_the_exact_acceleration(n):
    """For a mean it is a sixth of the skewness over root n. Sorted rows would show sets that are not random."""
    values = np.sort(np.random.default_rng(n).lognormal(0, 1.5, n))
    found = bootstrap_mean(values, "bca", 3000)
    levels = bootstrap_mean(values, "percentile", 3000)
    deviations = values - values.mean()
    acceleration = (deviations**3).sum() / (6 * (deviations**2).sum() ** 1.5)
    assert found.jackknife_variance.item() == pytest.approx(values.var(ddof=1) / n, rel=0.15)
    assert acceleration > 0.02 and found.high.item() > levels.high.item()
    skewed = np.array([found.low.item(), found.high.item()])
    exact = bca_limits(values, acceleration, 3000)
    assert skewed == pytest.approx(exact, abs=0.05 * found.sd.item())


def bca_limits(values, acceleration, n_resamples):
    """From the engine's own replicates, through its percentile limits."""

    def quantile(level):
        found = bootstrap_mean(values, "percentile", n_resamples, abs(1 - 2 * level))
        return (found.low if level < 0.5 else found.high).item()

    below = optimize.brentq(lambda level: quantile(level) - values.mean(), 0.2001, 0.8, xtol=1e-3)
    z0 = stats.norm.ppf(below)
    return [
        quantile(stats.norm.cdf(z0 + (z0 + z) / (1 - acceleration * (z0 + z)))) for z in stats.norm.ppf([0.025, 0.975])
    ]


WEIGHTS = streams.weights(5, [6], 300)


@given(
    arrays(float, 6, elements=st.sampled_from([0, 1, 1, -3, 1e6, np.nan]) | st.floats(-10, 10)),
    st.floats(0.001, 0.9999),
)
def test_quantiles_of_skewed_tied_and_failed_replicates(values, level):
    with np.errstate(invalid="ignore"):
        replicates = WEIGHTS @ np.nan_to_num(values) / (WEIGHTS @ np.isfinite(values))
    replicates = replicates[np.isfinite(replicates)]
    found = bootstrap_mean(values, "percentile", 300, level)
    assert found.n_valid.item() == len(replicates)
    expected = np.quantile(replicates, [0.5 - level / 2, 0.5 + level / 2]) if len(replicates) else [np.nan] * 2
    np.testing.assert_allclose([found.low.item(), found.high.item()], expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("n", [3, 40, 300, 1500])
def test_every_row_is_drawn_equally_often(n):
    rows = [0, 1, n // 2, n - 1]
    found = bootstrap_mean(n * np.eye(n)[:, rows], "t", 20_000)
    np.testing.assert_allclose(found.sd, np.sqrt(1 - 1 / n), rtol=0.025)  # four Monte Carlo errors


@pytest.mark.parametrize("ci", ["percentile", "bca"])
@pytest.mark.parametrize("n", [8, 45])
def test_intervals_agree_with_scipy(ci, n):
    values = np.random.default_rng(3).lognormal(0, 1, n)
    theirs = np.array(
        [
            stats.bootstrap((values,), np.mean, method=ci, n_resamples=20_000, rng=k).confidence_interval
            for k in range(10)
        ]
    )
    ours = bootstrap_mean(values, ci, 200_000)
    monte_carlo_error = theirs.std(axis=0, ddof=1) * np.sqrt(2 / 10)
    assert (np.abs([ours.low.item(), ours.high.item()] - theirs.mean(axis=0)) < 4 * monte_carlo_error).all()


@pytest.mark.parametrize("ci", ["t", "percentile", "bca"])
def test_sharing_a_group_between_threads_changes_no_bit(ci, monkeypatch):
    values = np.random.default_rng(4).normal(size=(70, 3))
    whole = bootstrap_mean(values, ci, 9999)
    monkeypatch.setattr(_bootstrap, "NANOSECONDS_TO_SHARE_A_GROUP", 0)
    monkeypatch.setattr(_bootstrap, "NANOSECONDS_PER_TASK", 1)
    np.testing.assert_equal(vars(bootstrap_mean(values, ci, 9999, workers=3)), vars(whole))


@pytest.mark.parametrize("values", [[1, 2, 4], [1, np.nan, np.nan]], ids=["all finite", "some fail"])
def test_replicates_summed_in_spans_have_the_exact_moments_however_they_are_shared(values, monkeypatch):
    n = 2 * 2**18 + 77
    monkeypatch.setattr(_bootstrap, "NANOSECONDS_TO_SHARE_A_GROUP", np.inf)
    whole = bootstrap_mean(values, "percentile", n)
    monkeypatch.setattr(_bootstrap, "NANOSECONDS_TO_SHARE_A_GROUP", 0)
    np.testing.assert_equal(vars(bootstrap_mean(values, "percentile", n, workers=3)), vars(whole))
    every = [kept.mean() for drawn in product(values, repeat=3) if len(kept := np.array(drawn)[np.isfinite(drawn)])]
    found = whole.n_valid.item() / n, whole.mean.item(), whole.sd.item()
    assert found == pytest.approx((len(every) / 27, np.mean(every), np.std(every)), abs=4 / np.sqrt(n))
