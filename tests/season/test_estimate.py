import numpy as np
import pytest
from field import seasons
from hypothesis import given, settings, strategies as st
from twins import season as twin

from zoomort import InputError, season, vertical

WEEKS = np.arange(60, 340, 7.0)
DURATIONS = seasons.stage_days(seasons.warming(WEEKS))
EXPECTED = seasons.abundances(WEEKS)


def noisy(seed, surveys=1, peak=3000):
    return seasons.Noise(hauls=1, haul=0.4, peak=peak).catches(np.random.default_rng(seed), EXPECTED, surveys)


def constant(day):
    return 6 + 0 * day


@pytest.mark.parametrize("first", [0, 30, 62])
@pytest.mark.parametrize("temperature", [seasons.warming, constant])
@pytest.mark.parametrize("cohorts", [seasons.TWO_COHORTS, ((130, 15, 1), (230, 25, 0.6))])
def test_cohorts_without_noise(first, temperature, cohorts):
    days = np.arange(first, 365, 7.0)
    counts = seasons.abundances(days, temperature=temperature, cohorts=cohorts)
    found = season.estimate(counts, seasons.stage_days(temperature(days)), days)
    assert (np.abs(found.value - 0.08) < [0.003, 0.003, 0.003, 0.003, 0.007]).all()
    assert np.abs(found.steady - 0.08).max() > 0.06
    assert set(found.status.ravel()) == {"ok"}


def test_a_rate_that_changes_through_the_year():
    def mortality(day):
        return 0.08 + 0.04 * np.sin(2 * np.pi * day / 365)

    found = season.estimate(seasons.abundances(WEEKS, mortality), DURATIONS, WEEKS, per=14)
    np.testing.assert_allclose(found.value[:, :3], np.tile(mortality(WEEKS[::2] + 3.5), (3, 1)).T, atol=0.007)


@pytest.mark.parametrize("growth", [0, 0.03])
def test_steady_or_exponential_recruitment_gives_the_vertical_rate(build, growth):
    days = np.array([3, 4, 9, np.inf])
    shares = np.cumprod([1, *1 / vertical.stage_ratio(0.12, days[:-1], days[1:], trend=growth, duration_cv=0.3)])
    counts = np.exp(growth * WEEKS)[:, None] * shares
    found = season.estimate(counts, days, WEEKS, duration_cv=0.3)
    np.testing.assert_allclose(found.value, 0.12, atol=1e-6)
    np.testing.assert_allclose(found.steady, 0.12 + growth, atol=1e-10)
    np.testing.assert_allclose(found.trend, growth, atol=1e-6)
    assert set(found.status.ravel()) == {"ok"}


@pytest.mark.parametrize("together", [1, 3])
def test_against_the_slow_twin(build, monkeypatch, together):
    counts, cluster = noisy(1)[0, :, 3:] + 1, np.arange(len(WEEKS)) // together
    rates, errors = twin.estimate(counts, DURATIONS[:, 3:], WEEKS, (WEEKS - 60) // 70, cluster)
    usual = season.estimate(counts, DURATIONS[:, 3:], WEEKS, per=70, clusters=cluster)
    assert (np.abs(usual.value - rates) < 0.01 * errors).all()
    monkeypatch.setattr("zoomort._smooth._fit.TOLERANCE", 1e-8)
    found = season.estimate(counts, DURATIONS[:, 3:], WEEKS, per=70, clusters=cluster)
    np.testing.assert_allclose(found.value, rates, atol=1e-6)
    np.testing.assert_allclose(found.standard_error, errors, atol=1e-6)


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.sampled_from([1e-9, 1e12]), st.sampled_from(["pooled", "kvile"]))
def test_units_and_order_change_nothing(seed, unit, estimator):
    counts, order = noisy(seed)[0], np.random.default_rng(seed).permutation(len(WEEKS))
    found = season.estimate(counts, DURATIONS, WEEKS, per=56, estimator=estimator)
    other = season.estimate(counts[order] * unit, DURATIONS[order], WEEKS[order] + 1000, per=56, estimator=estimator)
    np.testing.assert_allclose(other.value, found.value, atol=1e-6)
    np.testing.assert_allclose(other.standard_error, found.standard_error, rtol=1e-4)


@pytest.mark.parametrize("options", [{}, {"ci": "percentile", "n_resamples": 99}, {"estimator": "kvile", "per": 70}])
def test_one_bad_series_stops_no_other_and_threads_change_no_bit(options):
    counts = noisy(2, 40)
    counts[1], counts[2], counts[3, 2:], counts[4, :, 2] = 0, np.nan, np.nan, 0
    counts[5] = 100 * counts[5] / counts[5].sum(axis=1, keepdims=True)
    found = season.estimate(counts, DURATIONS, WEEKS, rng=1, workers=2, **options)
    alone = season.estimate(counts[0], DURATIONS, WEEKS, rng=1, workers=1, **options)
    for name in ("value", "low", "status"):
        np.testing.assert_array_equal(getattr(found, name)[0], getattr(alone, name))
    causes = ["no animals in either", "no sample has both", "too few dates", "no animals in the older", "are shares of"]
    for series, cause in enumerate(causes, 1):
        assert cause in found.status[series, 0, 1]
        assert np.isnan(found.value[series, :, 1]).all()
    assert np.isfinite(found.value[4, :, 0]).all()


def test_a_fixed_number_counted_is_no_density():
    counts = np.random.default_rng(0).multinomial(150, EXPECTED / EXPECTED.sum(axis=1, keepdims=True))
    assert all("shares of a fixed total" in status for status in season.estimate(counts, DURATIONS, WEEKS).status.flat)


def test_diapause_is_flagged_in_both_pairs_that_hold_the_resting_stage():
    days = np.arange(60, 365, 7.0)
    expected = seasons.abundances(days, resting=(180, 400))
    counts = seasons.Noise(peak=30000).catches(np.random.default_rng(0), expected, 20)
    found = season.estimate(counts, seasons.stage_days(seasons.warming(days.repeat(3))), days.repeat(3))
    autumn, spring = found.status[:, found.period >= 10], found.status[:, (found.period >= 4) & (found.period <= 6)]
    assert np.mean(["the older stage piles up" in x for x in autumn[..., 3].flat]) > 0.95
    assert np.mean(["the younger stage piles up" in x or "no animals" in x for x in autumn[..., 4].flat]) > 0.95
    assert np.mean(["piles up" in x for x in spring.flat]) < 0.02


@pytest.mark.parametrize(("offsets", "gap", "sparse"), [([0], 7, False), ([0], 30, True), ([0, 1, 2], 30, True)])
def test_dates_too_far_apart(offsets, gap, sparse):
    days = (np.arange(60, 340, gap)[:, None] + offsets).ravel()
    counts = seasons.abundances(days)[:, :3]
    flagged = [
        ["too far apart" in x for x in season.estimate(counts, own, days).status.flat] for own in ([3, 4, 5], 40)
    ]
    assert set(flagged[0]) == {sparse}
    assert not any(flagged[1])


def test_duration_error_adds_the_effect_of_stretching_them():
    counts = noisy(3)[0]
    plain, stretched = (season.estimate(counts, DURATIONS * k, WEEKS, per=70) for k in (1, 1.01))
    found = season.estimate(counts, DURATIONS, WEEKS, per=70, duration_error=0.2, duration_correlation=1)
    added = np.sqrt(found.standard_error**2 - plain.standard_error**2)
    np.testing.assert_allclose(added, 20 * np.abs(stretched.value - plain.value), atol=0.002)
    assert added.mean() > 0.01


def test_resampled_limits_are_near_t_with_many_visits_and_flagged_with_few():
    days = np.arange(100, 220, 0.25)
    counts = seasons.Noise(hauls=1, haul=0.3).catches(
        np.random.default_rng(0), seasons.abundances(days[::4]).repeat(4, 0), 1
    )
    given = counts[0, :, :3], seasons.stage_days(seasons.warming(days))[:, :3], days
    usual = season.estimate(*given, per=60)
    for ci in ("percentile", "bca"):
        found = season.estimate(*given, per=60, ci=ci, rng=1)
        np.testing.assert_allclose(found.high - found.low, usual.high - usual.low, rtol=0.12)
    assert all(
        "too few visits" in x for x in season.estimate(noisy(0), DURATIONS, WEEKS, ci="bca", rng=1).status[0, 4:, 0]
    )
    assert np.isnan(season.estimate(*given, ci=None).low).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": WEEKS[1:]}, "times must give a time to each"),
        ({"times": np.append(WEEKS[1:], np.nan)}, "times must give a time to each"),
        ({"latitude": WEEKS}, "latitude must be within"),
        ({"sites": ["a", None] * 20}, "sites must give every sample a label"),
        ({"estimator": "mean"}, "estimator must be one of"),
        ({"estimator": "kvile", "duration_cv": 0.2}, "no use for duration_cv"),
        ({"counts": EXPECTED[:, :1]}, "two stages or more"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(InputError, match=message):
        season.estimate(**{"counts": EXPECTED, "durations": DURATIONS, "times": WEEKS} | change)


def test_empty_arrays():
    assert season.estimate(np.empty((0, 40, 6)), DURATIONS, WEEKS).value.shape[::2] == (0, 5)
    assert season.estimate(np.empty((0, 3)), 3, []).value.shape == (0, 2)


@pytest.mark.parametrize("options", [{}, {"ci": "bca"}, {"duration_error": 0.1}, {"estimator": "kvile"}], ids=str)
def test_a_visit_with_no_durations_leaves_its_period_an_interval(options):
    counts, durations = noisy(3)[0], DURATIONS.copy()
    durations[17, :-1] = np.nan
    given, options = (counts, durations, WEEKS), options | {"per": 56, "rng": 0}
    found = season.estimate(*given, **options)
    without = season.estimate(*(np.delete(x, 17, axis=0) for x in given), **options)
    np.testing.assert_array_equal(np.isfinite(found.low), np.isfinite(without.low))
    np.testing.assert_allclose(found.standard_error, without.standard_error, rtol=0.25)


def test_a_stage_that_was_not_recorded_is_no_sign_of_diapause():
    days = np.arange(0, 180, 5.0)
    counts = np.column_stack([50.0 + days % 7, 30 + days % 3])
    for filling, is_flagged in (np.nan, False), (0, True):
        counts[12:18, 0] = filling
        assert ("piles up" in season.estimate(counts, [5, 6], days, per=30).status[2, 0]) == is_flagged


def test_the_regression_on_one_date_gives_a_status_and_no_warning():
    found = season.estimate([[27, 13]], [2, 1.5], [0], estimator="kvile")
    assert np.isnan(found.value).all()
    assert "dates" in found.status[0, 0]
