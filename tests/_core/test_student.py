import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import special

from zoomort._inference import t_quantile

pytestmark = pytest.mark.usefixtures("build")


def test_the_printed_table():
    """Fisher and Yates, two-sided 5%."""
    found = t_quantile([1, 2, 5, 10, 30, 120, np.inf], 0.025)
    assert found.round(3).tolist() == [12.706, 4.303, 2.571, 2.228, 2.042, 1.98, 1.96]


@given(st.floats(-0.3, 6), st.floats(-16, -0.31))
def test_the_tail_beyond_a_quantile_is_the_one_asked_for(log_freedom, log_tail):
    freedom, tail = 10**log_freedom, 10**log_tail
    with mpmath.workdps(40):
        t, half = mpmath.mpf(float(t_quantile(freedom, tail))), mpmath.mpf(freedom) / 2
        beyond = mpmath.betainc(half, 0.5, 0, freedom / (freedom + t * t), regularized=True) / 2
    assert float(beyond) == pytest.approx(tail, rel=5e-12, abs=0)


@pytest.mark.parametrize("tail", [0.4, 0.16, 0.05, 0.025, 0.005, 1e-6])
def test_scipy_agrees_on_both_sides_of_the_change_of_method(tail):
    freedom = np.geomspace(1, 1e5, 3000).reshape(-1, 3)
    np.testing.assert_allclose(t_quantile(freedom, tail), -special.stdtrit(freedom, tail), rtol=1e-10)


def test_the_edges():
    assert np.isnan(t_quantile([0, -1, np.nan], 0.025)).all()
    assert t_quantile([1, 7, np.inf], 0.5).tolist() == [0, 0, 0]
    assert t_quantile(np.empty((0, 3)), 0.025).shape == (0, 3)
