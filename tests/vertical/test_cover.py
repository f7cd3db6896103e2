"""Intervals against simulated surveys with a known rate."""

import numpy as np
import pytest
from scipy import stats
from twins.vertical import simulated_surveys

from zoomort import vertical


def cover(found, truth):
    return np.mean((found.low <= truth) & (truth <= found.high))


@pytest.mark.parametrize("samples", [3, 5, 10, 30])
@pytest.mark.parametrize(("older", "m"), [(50, 0.15), (1.5, 0.35)])
@pytest.mark.slow
def test_default_intervals_cover_93_percent_and_are_not_much_wider_than_students(samples, older, m):
    counts = simulated_surveys(np.random.default_rng(samples), 20_000, samples, older, m)
    # A survey that caught none of one stage has no rate to put an interval around: 3% of the smallest ones.
    # Any other survey without an interval counts as a miss.
    counts = counts[counts.sum(axis=1).all(axis=1)]
    found = vertical.estimate(counts, [3, 4], n_resamples=499, rng=0)
    assert cover(found, m) >= 0.93
    if samples >= 10:
        students = 2 * stats.t.ppf(0.975, found.n - 1) * found.standard_error
        assert np.mean(found.high - found.low) <= 1.15 * students.mean()


def test_in_sparse_samples_mean_is_biased_and_pooled_is_not():
    counts = simulated_surveys(np.random.default_rng(0), 4000, 30, 1.5, 0.35)
    assert vertical.estimate(counts, [3, 4], ci=None).value.mean() == pytest.approx(0.35, abs=0.015)
    assert vertical.estimate(counts, [3, 4], ci=None, estimator="mean").value.mean() < 0.3


@pytest.mark.parametrize("correlation", [0, 1])
@pytest.mark.parametrize("estimator", ["pooled", "mean"])
def test_uncertain_durations_are_carried_into_the_interval(correlation, estimator):
    rng = np.random.default_rng(1)
    counts = simulated_surveys(rng, 6000, 20, 200, 0.15)
    believed = [3, 4] * rng.lognormal(0, 0.15, (6000, 1, 1 if correlation else 2))
    options = {"n_resamples": 499, "rng": 0, "estimator": estimator, "duration_correlation": correlation}
    assert cover(vertical.estimate(counts, believed, **options), 0.15) < 0.85
    assert 0.93 <= cover(vertical.estimate(counts, believed, duration_error=0.15, **options), 0.15) <= 0.97


def test_the_exact_interval_is_conservative():
    counts = np.random.default_rng(2).poisson([15 * 1.259590, 15], (5000, 1, 2))
    assert 0.95 <= cover(vertical.estimate(counts, [3, 4], counted=True, n_resamples=2), 0.15) <= 0.98
