import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from twins import eggs as twin

from zoomort import hatching

pytestmark = pytest.mark.usefixtures("build")

SHARES = np.full(6, 1 / 6)


@given(st.lists(st.integers(1, 20), min_size=1, max_size=6), st.integers(1, 130))
def test_stage_fractions_against_eggs_aged_one_by_one(hours, interval):
    stage = np.repeat(np.arange(len(hours)), hours)
    left = sum(hours) - 0.5 - np.arange(sum(hours))
    expected = [np.bincount(stage, (left > k * interval) & (left < (k + 1) * interval)) / hours for k in (0, 1)]
    found = hatching.stage_fractions(np.divide(hours, sum(hours)), sum(hours) / 24, interval / 24)
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("death", [0, 0.2])
@pytest.mark.parametrize("phase", [-40, 60])
def test_stages_recover_pulsed_births_where_uniform_ages_fail(death, phase):
    """Half a day that holds the daily pulse of hatching, and half a day that does not."""
    animals, _, by_age, births = twin.population(41, development_time=3, death=death, pulse=True)
    start, end = 40 * 200 + phase, 40 * 200 + phase + 100
    true_birth = births[start:end].sum() / animals[start] / 0.5
    staged = twin.by_stage(by_age[start], SHARES)
    found = hatching.estimate_staged(*animals[[start, end]], staged, None, 0.5, 3, stage_shares=SHARES, ci=None)
    # Uncorrected, H also counts the eggs that die in the quarter of a day before they are due.
    assert found.birth.value == pytest.approx(true_birth * np.exp(death / 4), rel=0.001)
    assert abs(hatching.uniform_birth(animals[start], staged.sum(), 3) - true_birth) > 0.1


def test_egg_survival_and_adult_mortality_of_a_pulsed_population():
    animals, adults, by_age, births = twin.population(42, development_time=3, death=0.2, pulse=True)
    start, end = 40 * 200 + 100, 41 * 200 + 100
    staged = twin.by_stage(by_age[[start, end]], SHARES)
    found = hatching.estimate_staged(
        *animals[[start, end]], *staged, 1, 3, stage_shares=SHARES, adults=adults[start], ci=None
    )
    survival = np.exp(-0.2)
    assert found.egg_survival.value == pytest.approx(survival) == hatching.egg_survival(*staged, SHARES, 3, 1)
    assert found.adult_mortality.value == pytest.approx(adults[start] / animals[start] * (1 - survival))
    assert found.juvenile_mortality.value == pytest.approx((1 - adults[start] / animals[start]) * (1 - survival))
    share, _ = hatching.staged_shares(staged[0], SHARES, 3, 1)
    plain = hatching.rates(
        *animals[[start, end]], staged[0].sum(), 1, share, egg_survival=survival, adults=adults[start]
    )
    for name in ("birth", "growth", "death", "adult_mortality", "juvenile_mortality"):
        assert getattr(plain, name) == pytest.approx(getattr(found, name).value)
    # What Eq. 8 gives exactly is the newborn that are alive at the end.
    alive = births[start:end] @ np.exp(-0.2 * (1 - (np.arange(200) + 0.5) / 200))
    assert found.birth.value == pytest.approx(alive / animals[start])


def cover(found, truth):
    return np.mean((found.low <= truth) & (truth <= found.high))


@pytest.mark.parametrize("n", [3, 6])
def test_staged_intervals_cover_93_to_97_percent(n):
    rng = np.random.default_rng(n)
    before, after = np.array([150, 110, 80]), np.array([160, 120, 90])
    (n0, adults, *e0), (n1, *e1) = twin.hauls(rng, 5000, n, 500, 150, *before), twin.hauls(rng, 5000, n, 520, *after)
    options = {"interval": 1, "development_time": 3, "stage_shares": [1 / 3] * 3}
    found = hatching.estimate_staged(
        n0, n1, np.stack(e0, -1), np.stack(e1, -1), adults=adults, n_resamples=499, rng=0, **options
    )
    survival = 90 / 110
    birth, adult = 80 * survival / 500, 0.3 * (1 - survival)
    truths = birth, 0.04, birth - 0.04, 80 / 340, survival, adult, birth - 0.04 - adult
    covers = [cover(rate, truth) for rate, truth in zip(vars(found).values(), truths, strict=True)]
    assert min(covers) >= 0.93, covers
    assert max(covers) <= 0.97, covers


@pytest.mark.parametrize("n", [3, 6])
def test_incubation_intervals_cover_93_to_97_percent(n):
    rng = np.random.default_rng(n)
    (n0, e), (n1,) = twin.hauls(rng, 5000, n, 500, 600), twin.hauls(rng, 5000, n, 520)
    found = hatching.estimate(n0, n1, e, 1, rng.binomial(200, 0.25, 5000), 200, n_resamples=499, rng=0)
    for rate, truth in ((found.birth, 0.3), (found.death, 0.26), (found.hatched_share, 0.25)):
        assert 0.93 <= cover(rate, truth) <= 0.97


@pytest.mark.parametrize(("hatched", "incubated"), [(1, 3), (1, 1000), (88, 402), (59, 60), (400_000, 10**6)])
def test_the_binomial_draws_have_the_right_distribution(hatched, incubated):
    exact = stats.binom(incubated, hatched / incubated)
    for level in (0.5, 0.9, 0.99):
        found = hatching.monte_carlo(
            1,
            incubated,
            1,
            hatched,
            incubated,
            initial_sd=0,
            eggs_sd=0,
            n_resamples=200_000,
            confidence_level=level,
            rng=0,
        )
        assert found.standard_error == pytest.approx(exact.std(), rel=0.01)
        assert [found.low, found.high] == pytest.approx(exact.interval(level), abs=1e-6 + 0.05 * exact.std())


def test_monte_carlo_against_numpy_and_on_any_workers():
    rng, size = np.random.default_rng(0), 2_000_000
    draws = rng.normal(752.8, 70.2, size) * rng.binomial(402, 88 / 402, size) / 402 / rng.normal(563.2, 30.3, size)
    one, two = (
        hatching.monte_carlo(
            563.2, 752.8, 1, 88, 402, initial_sd=30.3, eggs_sd=70.2, n_resamples=size, rng=0, workers=k
        )
        for k in (1, 2)
    )
    assert vars(one) == vars(two)
    assert [one.standard_error, one.low, one.high] == pytest.approx(
        [draws.std(), *np.quantile(draws, [0.025, 0.975])], rel=0.003
    )


def test_each_point_of_the_chain_binomial_curve_is_one_binomial():
    hatched = np.array([5, 0, 30, 53, 12])
    found = hatching.curve(hatched, 100, n_resamples=100_000, rng=0)
    shares = np.cumsum(hatched) / 100
    assert found.value == pytest.approx(shares)
    assert found.standard_error == pytest.approx(np.sqrt(shares * (1 - shares) / 100), rel=0.01)
    assert [found.low[2], found.high[2]] == pytest.approx(np.divide(stats.binom.interval(0.95, 100, 0.35), 100))


def test_incubations():
    times, hatched = [0.5, 1, 1.5, 2.5], [10, 40, 5, 45]
    np.testing.assert_equal(hatching.incubation_share(times, hatched, 125, [1, 2.5, 2]), [0.4, 0.8, np.nan])
    assert hatching.hatching_rate(times, hatched) == pytest.approx(
        stats.linregress(times, np.cumsum(hatched) / 100).slope
    )
    found = hatching.uniformity_test(hatched, np.diff(times, prepend=0))
    assert [found.statistic, found.p_value] == pytest.approx(list(stats.chisquare(hatched, [20, 20, 20, 40])))
    assert found.degrees_of_freedom == 3


def test_egg_survival_is_flagged_above_one_and_withheld_for_long_intervals():
    found = hatching.estimate_staged(100, 100, [30, 20], [30, 26], [1, 1.01, 2.5], 2, stage_shares=[0.5, 0.5], ci=None)
    np.testing.assert_allclose(found.egg_survival.value, [26 / 30, np.nan, np.nan])
    assert found.birth.value[1] == pytest.approx((20 + 0.01 * 30) / 101)
    assert "exceeds half the development time" in found.birth.status[1]
    assert "births too low" in found.birth.status[2]
    assert np.isnan(hatching.egg_survival([30, 20], [30, 26], [0.5, 0.5], 2, 1.01))
    high = hatching.estimate_staged(100, 100, [30, 20], [30, 36], 1, 2, stage_shares=[0.5, 0.5], ci=None)
    assert (high.egg_survival.value, high.birth.status) == (1.2, "egg survival above 1")


def test_no_animals_give_nan_and_no_eggs_give_no_births():
    found = hatching.estimate_staged([[0], [9]], 9, [0, 0], [0, 0], 1, 2, stage_shares=[0.5, 0.5], ci=None)
    np.testing.assert_equal(found.birth.value, [np.nan, 0])
    assert "no animals at the start" in found.birth.status[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hatching.stage_fractions([0.5, 0.4], 3, 1), "stage_shares must be a list that sums to 1"),
        (lambda: hatching.staged_shares([1, 2, 3], [0.5, 0.5], 3, 1), "eggs must end in an axis of 2"),
        (lambda: hatching.estimate(5, 5, 5, 1, 11, 10), "hatched must be at most"),
        (lambda: hatching.curve([6, 5], 10), "hatched must be at most"),
        (lambda: hatching.incubation_share([1, 2], [6, 5], 10, 1), "hatched must be at most"),
        (lambda: hatching.monte_carlo(5, 5, 1, 11, 10, initial_sd=1, eggs_sd=1), "hatched must be at most"),
        (lambda: hatching.dilution_birth(1), "dilution"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
