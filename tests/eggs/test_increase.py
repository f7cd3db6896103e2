import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from zoomort import eggs


@given(st.integers(1, 300), st.floats(0, 1), st.sampled_from([0.5, 0.25]) | st.floats(0.01, 0.99), st.booleans())
def test_against_scipy(n, share, chance, second_brood):
    k = round(n * share)
    found = eggs.increase_test(50, 50 + k + n * second_brood, n, chance + second_brood)
    g_test = stats.power_divergence([k, n - k], [n * chance, n * (1 - chance)], lambda_="log-likelihood")
    assert found.probability == pytest.approx(
        math.comb(n, k) * chance**k * (1 - chance) ** (n - k), rel=1e-9, abs=1e-200
    )
    g = max(g_test.statistic, 0)  # at a perfect fit SciPy's can round below zero, and its p-value is then NaN
    assert [found.g_statistic, found.p_value] == pytest.approx([g, stats.chi2.sf(g, 1)], rel=1e-6, abs=1e-6)
    assert found.exact_p_value == pytest.approx(stats.binomtest(k, n, chance).pvalue, rel=1e-9, abs=1e-200)
    assert found.status == "ok"


def test_keens_three_cases_of_zero_probability():
    found = eggs.increase_test(100, [95, 121, 141, 119, 119], 20, [0.5, 0.5, 1.5, 1.5, 1])
    assert found.probability.tolist() == found.p_value.tolist() == found.exact_p_value.tolist() == [0] * 5
    assert found.status.tolist() == [
        "the population decreased",
        *["more hatchlings than eggs"] * 2,
        *["fewer hatchlings than eggs after a whole development time"] * 2,
    ]


def test_certain_outcomes():
    found = eggs.increase_test(100, [120, 100], [20, 0], [1, 0.4])
    assert found.probability.tolist() == found.p_value.tolist() == found.exact_p_value.tolist() == [1, 1]


def test_two_development_times_are_outside_the_model():
    found = eggs.increase_test(100, [140, np.nan], 20, [2, 0.5])
    assert np.isnan([found.probability, found.p_value]).all()
    assert "outside the binomial model" in found.status[0]


def test_densities_are_refused_with_the_reason():
    with pytest.raises(ValueError, match=r"initial must be whole numbers counted, not densities \(the count sets"):
        eggs.increase_test(18.26, 20, 7, 0.5)
