"""Intervals and the curve's test against samples from the test population."""

import numpy as np
import pytest
from twins import size as twin

from zoomort import size


@pytest.mark.parametrize("days", [2, 3])
@pytest.mark.parametrize("pattern", twin.PATTERNS)
@pytest.mark.slow
def test_joint_intervals_cover_92_to_98_percent(pattern, days):
    rng, truth = np.random.default_rng(days), np.array(twin.PATTERNS[pattern])
    population, covered = twin.Population.with_mortality(truth), []
    for _ in range(500):
        found = size.estimate(**population.data(days, 1000, rng), n_resamples=128, rng=rng)
        covered.append((found.low <= truth) & (truth <= found.high))
    cover = np.mean(covered, axis=0)
    assert 0.92 <= cover.min() <= cover.max() <= 0.98, cover


@pytest.mark.slow
def test_the_curve_recovers_a_linear_rise():
    data = twin.Population.with_mortality([0.15] * 5).data(2, 20_000)
    centres = size.estimate(**data, ci=None).mean_length
    data = twin.Population.with_mortality(0.1 * centres).data(2, 20_000)
    for order in (1, 2):
        found = size.curve(**data, order=order, at=[0.8, 1.5, 2.1], ci=None)
        np.testing.assert_allclose(found.mortality.value, [0.08, 0.15, 0.21], atol=0.012)
        assert found.slope.value == pytest.approx(0.1, abs=0.01)


@pytest.mark.slow
def test_the_slope_test_keeps_its_level_and_has_power():
    rng = np.random.default_rng(0)

    def rejected(pattern, n, runs, order):
        population = twin.Population.with_mortality(twin.PATTERNS[pattern])
        curves = [size.curve(**population.data(3, n, rng), order=order, n_resamples=128, rng=rng) for _ in range(runs)]
        return np.mean([found.p_value < 0.05 for found in curves])

    assert 0.025 <= rejected("flat", 200, 600, 1) <= 0.075
    assert rejected("flat", 200, 600, 2) <= 0.075
    assert rejected("rising", 1000, 50, 1) > 0.65  # merging the classes of the newborn costs some power


def test_a_curve_needs_more_classes_than_terms():
    data = twin.Population.with_mortality([0.15] * 5).data(2, 500) | {"edges": [0.6, 1.3]}
    assert size.curve(**data, ci=None).slope.status.startswith("too few classes")
