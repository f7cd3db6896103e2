import numpy as np
import pytest
from scipy import stats

from zoomort import simulate, vertical

pytestmark = pytest.mark.usefixtures("build")


def slow_run(rng, mortality, durations, recruitment, days, trend, duration_cv, individual_cv, daily_cv):
    """Every recruit, day by day."""
    weather, counts = np.maximum(rng.normal(1, daily_cv, days), 0), np.zeros(len(durations))
    for born in range(days):
        n = int(recruitment * np.exp(-trend * (born + 0.5)) + rng.random())
        age, frailty = born + rng.random(n), np.maximum(rng.normal(1, individual_cv, n), 0)
        moults = np.cumsum(np.maximum(rng.normal(1, duration_cv, (n, len(durations) - 1)), 0) * durations[:-1], axis=1)
        ago = (np.arange(20 * (born + 1)) + 0.5) / 20
        stage = ((age[:, None] - ago)[..., None] > moults[:, None]).sum(axis=-1)
        loss = frailty * (np.take(mortality, stage) * weather[ago.astype(int)] * (ago < age[:, None])).sum(axis=1) / 20
        np.add.at(counts, (age[:, None] > moults).sum(axis=1), rng.random(n) < np.exp(-loss))
    return counts


def test_against_the_slow_twin_with_every_noise():
    rng = np.random.default_rng(0)
    options = {
        "recruitment": 12.5,
        "days": 12,
        "trend": 0.05,
        "duration_cv": 0.5,
        "individual_cv": 0.5,
        "daily_cv": 0.6,
    }
    stages = {"mortality": [0.3, 0.1, 0.2], "durations": np.array([2, 3, np.inf])}
    slow = np.array([slow_run(rng, **stages, **options) for _ in range(500)])
    fast = simulate.stage_counts(**stages, **options, samples=20_000, rng=0)
    assert (np.abs(fast.mean(axis=0) - slow.mean(axis=0)) < 4 * stats.sem(slow)).all()
    np.testing.assert_allclose(fast.std(axis=0), slow.std(axis=0), rtol=0.13)  # four errors of the twin's SD


@pytest.mark.parametrize("recruitment", [0.4, 25, 300])
def test_means_and_variances_of_many_stages(recruitment):
    rates, durations = np.array([0.2, 0.05, 0.3, 0.1]), np.array([2.5, 4, 1, 6])
    entering = recruitment * np.exp(-np.cumsum([0, *(rates * durations)[:-1]]))
    counts = simulate.stage_counts(rates, durations, recruitment=recruitment, samples=20_000, rng=0)
    assert (
        np.abs(counts.mean(axis=0) - entering * -np.expm1(-rates * durations) / rates) < 4 * stats.sem(counts)
    ).all()


def test_survivors_are_binomial_however_they_are_screened():
    alive = np.exp(-0.15 * np.arange(60)) * -np.expm1(-0.15) / 0.15
    total = simulate.stage_counts(0.15, [np.inf], days=60, samples=60_000, rng=0)[:, 0]
    assert [total.mean(), total.var()] == pytest.approx([25 * alive.sum(), 25 * alive @ (1 - alive)], rel=0.02)


def test_the_noise_is_normal_and_hauls_are_lognormal():
    steady = {"mortality": 0, "durations": [1, 1], "recruitment": 100, "samples": 2_000_000, "rng": 0}
    deviates = 10 * (simulate.stage_counts(**steady | {"recruitment": 1}, ratio_cv=0.1)[:, 0] - 1)
    assert stats.kstest(deviates, "norm").pvalue > 0.01
    assert np.mean(np.abs(deviates) > 3.5) == pytest.approx(2 * stats.norm.sf(3.5), rel=0.12)
    hauls = simulate.stage_counts(**steady | {"samples": 30_000}, patchiness=0.5)[:, 0]
    assert [hauls.mean(), hauls.std()] == pytest.approx([100, 50], rel=0.02)


@pytest.mark.parametrize("distribution", ["normal", "gamma"])
def test_duration_cv_cuts_the_bias_to_under_five_percent(distribution):
    counts = simulate.stage_counts(duration_cv=0.6, duration_distribution=distribution, samples=3000, rng=0)
    plain, corrected = (
        vertical.estimate(counts, [10, np.inf], duration_cv=cv, ci=None).value.item() / 0.15 for cv in (0, 0.6)
    )
    assert 0.73 < plain < 0.81
    assert corrected == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("trend", [0.05, -0.05])
def test_a_known_trend_is_removed_for_juvenile_pairs_too(trend):
    counts = simulate.stage_counts(0.1, [3, 4, np.inf], trend=trend, samples=4000, rng=0)
    for given, expected in ((0, 0.1 + trend), (trend, 0.1)):
        assert vertical.estimate(counts, [3, 4, np.inf], trend=given, ci=None).value == pytest.approx(
            expected, abs=0.002
        )


def test_erratum_eq_8_counts_eleven_cohorts_as_juvenile():
    cohorts = np.exp(-0.15 * np.arange(400))
    assert vertical.mortality(cohorts[:11].sum() / cohorts[11:].sum(), 10) == pytest.approx(0.165)
    assert vertical.estimate(simulate.stage_counts(samples=4000, rng=0), [10, np.inf], ci=None).value == pytest.approx(
        0.15, abs=0.001
    )


def test_a_run_depends_on_the_seed_and_its_position_alone():
    many = simulate.stage_counts(samples=2000, duration_cv=0.3, rng=1, workers=1)
    np.testing.assert_array_equal(simulate.stage_counts(samples=2000, duration_cv=0.3, rng=1, workers=3), many)
    np.testing.assert_array_equal(simulate.stage_counts(samples=45, duration_cv=0.3, rng=1), many[:45])


def test_a_population_that_dies_out_ends_normally():
    assert not simulate.stage_counts(1e6, rng=0)[:, 1].any()
    assert not simulate.stage_counts(recruitment=0, rng=0).any()


@pytest.mark.parametrize(
    "options",
    [{"recruitment": 1e9}, {"samples": 10**7, "recruitment": 1000}, {"mortality": 1e-9}, {"trend": -50, "days": 100}],
)
def test_too_large_a_simulation_is_refused(options):
    with pytest.raises(ValueError, match=r"too large.*the limit is"):
        simulate.stage_counts(**options)
