import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.integrate import quad

from zoomort import InputError, season, vertical

RATES, DAYS = st.floats(-0.3, 0.5), st.floats(0.2, 25)


def exact_ratio(m, a, b, trend, next_trend, cv):
    def survival(z, days):
        return (1 + z * days * cv**2) ** (-1 / mpmath.mpf(cv) ** 2) if cv else mpmath.exp(-z * days)

    with mpmath.workdps(60):
        cv = mpmath.mpf(cv)
        x, y = (mpmath.mpf(m) + each + mpmath.mpf("1e-30") for each in (trend, next_trend))
        return float((1 / survival(x, a) - 1) / x * y / (1 - (0 if np.isinf(b) else survival(y, b))))


def test_the_ratio_is_that_of_stages_integrated_over_age(build):
    m, trends = 0.1, {"trend": 0.05, "next_trend": 0.02}
    for a, b, printed in ((3, 4, 1.192628), (10, np.inf, 2.785351)):
        younger = quad(lambda left: np.exp((m + 0.05) * left), 0, a)[0]
        older = quad(lambda age: np.exp(-(m + 0.02) * age), 0, b)[0]
        assert season.stage_ratio(m, a, b, **trends) == pytest.approx(younger / older, rel=1e-12)
        assert younger / older == pytest.approx(printed, abs=5e-7)


@given(RATES, DAYS, DAYS | st.just(np.inf), st.floats(-0.2, 0.2), st.floats(-0.2, 0.2), st.sampled_from([0, 0.1, 0.25]))
def test_both_ways_against_mpmath(build, m, a, b, trend, next_trend, cv):
    m = max(m, 1e-3 - next_trend, -trend) if np.isinf(b) else m
    ratio, options = (
        exact_ratio(m, a, b, trend, next_trend, cv),
        {"trend": trend, "next_trend": next_trend, "duration_cv": cv},
    )
    assert season.stage_ratio(m, a, b, **options) == pytest.approx(ratio, rel=1e-11)
    assert season.mortality(ratio, a, b, **options) == pytest.approx(m, abs=1e-11)


@pytest.mark.parametrize("cv", [0, 0.6])
def test_with_one_trend_it_is_the_vertical_life_table(build, cv):
    rng = np.random.default_rng(0)
    ratio, a, trend = rng.lognormal(0, 4, 5000), rng.uniform(0.5, 30, 5000), rng.normal(0, 0.1, 5000)
    b = np.where(rng.random(5000) < 0.3, np.inf, rng.uniform(0.5, 30, 5000))
    expected = vertical.mortality(ratio, a, b, trend=trend, duration_cv=cv)
    found = season.mortality(ratio, a, b, trend=trend, next_trend=trend, duration_cv=cv)
    np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-11)


def test_where_there_is_no_answer(build):
    assert np.isnan(season.mortality([np.nan, -1, 0, np.inf], 3, 4)).all()
    assert np.isnan(season.mortality(1, [np.nan, 3, 3], [4, np.nan, 4], trend=[0, 0, np.nan])).all()
    assert season.mortality(0, 3, next_trend=-0.04) == pytest.approx(0.04)
    assert np.isnan(season.stage_ratio(0.01, 3, next_trend=-0.04))
    assert season.mortality([], 3, 4).shape == (0,)
    with pytest.raises(InputError, match="duration"):
        season.mortality(1, 0, 4)


def test_a_value_depends_on_neither_its_place_nor_the_threads(build):
    ratio = np.random.default_rng(0).lognormal(0, 1, 140_000)
    found = season.mortality(ratio, 3, 4, trend=0.05, workers=2)
    np.testing.assert_array_equal(season.mortality(ratio[::-7], 3, 4, trend=0.05, workers=1), found[::-7])
