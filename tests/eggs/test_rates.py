import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats
from twins import eggs as twin, streams

from zoomort import eggs

pytestmark = pytest.mark.usefixtures("build")

METHODS = ["paloheimo", "edmondson", "caswell", "keen"]
amounts = st.floats(1e-3, 1e6)


def slow_rates(method, n0, n1, e, t, d):
    c, r = e / n0, math.log(n1 / n0) / t
    birth = {
        "paloheimo": math.log1p(c) / d,
        "edmondson": math.log1p(c / d),
        "caswell": c / d * (r / math.expm1(r) if r else 1),
        "keen": math.log1p(c * t / d) / t,
    }[method]
    return birth, r, birth - r


@given(st.sampled_from(METHODS), amounts, amounts, amounts | st.just(0), st.floats(0.1, 30), st.floats(0.1, 30))
def test_against_the_formulas(method, n0, n1, e, t, d):
    for final in (n1, n0):
        found = eggs.rates(n0, final, e, t, d, method=method)
        assert [found.birth, found.growth, found.death] == pytest.approx(
            slow_rates(method, n0, final, e, t, d), rel=1e-11
        )


@pytest.mark.parametrize("death", [0.05, 0.3])
def test_paloheimo_recovers_the_birth_rate_of_a_steady_population(death):
    animals, _, by_age, births = (column[-400:] for column in twin.population(150, death=death))
    found = eggs.rates(animals[0], animals[-1], by_age[0].sum(), 399 / 200, 3)
    assert found.birth == pytest.approx(births[0] * 200 / animals[0], rel=0.003)
    assert found.death == pytest.approx(death, abs=0.001)


def test_a_date_with_no_animals_spoils_only_its_own_rates():
    found = eggs.rates([0, 10, np.nan, 10, 10], [5, 0, 5, 20, 20], [3, 5, 5, 5, 5], 2, [3, 3, 3, np.nan, 3])
    assert found.status.tolist() == [
        "no animals at the start",
        "no animals at the end",
        "a count is missing",
        "no egg development time",
        "ok",
    ]
    assert np.isfinite([found.birth, found.growth, found.death]).tolist() == [
        [0, 1, 0, 0, 1],
        [0, 0, 0, 1, 1],
        [0, 0, 0, 0, 1],
    ]


@pytest.mark.parametrize("method", METHODS)
def test_every_replicate_against_the_slow_twin(method):
    n0, e, n1 = np.array([90.0, 120, 70, 101]), np.array([40.0, 75, 20, 60]), np.array([130.0, 99, 160])
    replicates = [
        slow_rates(method, w[:4] @ n0 / 4, w[4:] @ n1 / 3, w[:4] @ e / 4, 2, 3) for w in streams.weights(1, [4, 3], 200)
    ]
    found = eggs.estimate(n0, n1, e, 2, 3, method=method, ci="percentile", n_resamples=200, rng=1)
    limits = [[rate.low, rate.high] for rate in vars(found).values()]
    np.testing.assert_allclose(limits, np.quantile(replicates, [0.025, 0.975], axis=0).T, rtol=1e-11)


def test_growth_has_welchs_interval_when_hauls_differ_little():
    n0, n1 = 1000 + np.array([3.0, -5, 9]), 1000 + np.array([1.0, -2, 4, 0, 2, -1])
    found = eggs.estimate(n0, n1, n0, 1, 3, n_resamples=400_000, rng=0).growth
    welch = stats.ttest_ind(np.log(n1), np.log(n0), equal_var=False).confidence_interval()
    assert [found.low, found.high] == pytest.approx(list(welch), rel=0.01)


def test_bca_agrees_with_scipy_on_two_samples():
    n0, n1 = np.random.default_rng(0).lognormal(4, 0.8, (2, 9))
    theirs = [
        stats.bootstrap((n0, n1), lambda a, b, axis: np.log(b.mean(axis) / a.mean(axis)), rng=k).confidence_interval
        for k in range(20)
    ]
    ours = eggs.estimate(n0, n1, n0, 1, 3, ci="bca", n_resamples=200_000, rng=0).growth
    assert (np.abs([ours.low, ours.high] - np.mean(theirs, axis=0)) < 4 * np.std(theirs, axis=0) * np.sqrt(0.1)).all()


def assert_cover(found, truths):
    for rate, truth in zip(vars(found).values(), truths, strict=True):
        assert 0.93 <= np.mean((rate.low <= truth) & (truth <= rate.high)) <= 0.97


@pytest.mark.parametrize(("n_initial", "n_final"), [(3, 3), (5, 5), (10, 10), (4, 8)])
def test_default_intervals_cover_93_to_97_percent(n_initial, n_final):
    rng = np.random.default_rng(n_initial)
    (n0, e), (n1,) = twin.hauls(rng, 6000, n_initial, 200, 150), twin.hauls(rng, 6000, n_final, 240)
    assert_cover(eggs.estimate(n0, n1, e, 2, 3, n_resamples=499, rng=0), slow_rates("paloheimo", 200, 240, 150, 2, 3))


@pytest.mark.parametrize("n", [1, 3])
def test_intervals_from_stated_cvs_cover_93_to_97_percent(n):
    rng = np.random.default_rng(5)
    n0, n1, ratio = (rng.gamma(cv**-2, mean * cv**2, (6000, n)) for mean, cv in ((200, 0.3), (240, 0.3), (0.75, 0.15)))
    found = eggs.estimate(n0, n1, n0 * ratio, 2, 3, density_cv=0.3, egg_ratio_cv=0.15, n_resamples=499, rng=0)
    assert_cover(found, slow_rates("paloheimo", 200, 240, 150, 2, 3))


def test_one_haul_gives_no_interval_to_the_rates_that_rest_on_it():
    found = eggs.estimate([90, 120, 70], [130], [40, 75, 20], 2, 3, rng=0)
    assert [rate.status for rate in vars(found).values()] == ["ok", *["no interval from one sample"] * 2]
    assert np.isnan([found.growth.low, found.death.standard_error]).all()


def test_a_haul_without_an_egg_count_still_counts_for_growth():
    found = eggs.estimate([100, 300], [400, np.nan], [50, np.nan], 2, 3, ci=None)
    assert [found.birth.value, found.growth.value] == pytest.approx([np.log(1.5) / 3, np.log(2) / 2])


def test_one_seed_gives_the_same_bits_for_any_workers():
    n0, e, n1 = twin.hauls(np.random.default_rng(0), 100, 5, 200, 150, 240)
    for cvs in ({}, {"density_cv": 0.2, "egg_ratio_cv": 0.1}):
        np.testing.assert_equal(*(vars(eggs.estimate(n0, n1, e, 2, 3, rng=3, workers=k, **cvs).death) for k in (1, 3)))


def test_categories_and_clutches():
    found = eggs.from_categories(juvenile=[10, 0], mature=[3, 0], one_egg=[2, 0], two_eggs=[4, 0], ephippial=[1, 0])
    assert (found.animals.tolist(), found.eggs.tolist()) == ([20, 0], [10, 0])
    np.testing.assert_equal(found.shares["ephippial"], [0.05, np.nan])
    assert eggs.from_clutch([4, 0], [2.5, np.nan]).tolist() == [10, 0]


@pytest.mark.parametrize("wrong", [{"initial": -1}, {"interval": 0}, {"development_time": -2}, {"method": "lynch"}])
@pytest.mark.parametrize("function", [eggs.rates, eggs.estimate])
def test_a_wrong_argument_is_named(function, wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        function(**{"initial": 5, "final": 6, "eggs": 2, "interval": 1, "development_time": 2} | wrong)
