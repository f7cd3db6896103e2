import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import integrate
from twins.vertical import exact_ratio

from zoomort import vertical

pytestmark = pytest.mark.usefixtures("build")

DURATIONS = [0.1, 0.37, 1, 3, 4, 17, 100]
SIZES = [1e-300, 1e-17, 1e-12, 1e-8, 1e-5, 9e-4, 1.1e-3, 0.004, 0.03, 0.3, 1, 2.5, 6, 13, 20]
durations = st.floats(0.1, 100)


def test_reference_values():
    assert vertical.mortality([2, 0.5], 3, 4) == pytest.approx([0.28699, -0.11475], abs=5e-6)
    assert vertical.mortality(0.75, 3, 4) == 0
    assert vertical.stage_ratio(0, 3, 4) == 0.75
    assert vertical.mortality(np.expm1(1.5), 10) == pytest.approx(0.15, rel=1e-15)


def test_solve_and_inverse_against_mpmath():
    cases = itertools.product(DURATIONS, DURATIONS, [0, *SIZES, *np.negative(SIZES)])
    a, b, scaled = np.array(list(cases)).T
    m = scaled / np.maximum(a, b)
    ratio = np.array([float(exact_ratio(*case)) for case in zip(m, a, b, strict=True)])
    assert np.max(np.abs(vertical.mortality(ratio, a, b) - m) * np.minimum(a, b)) < 1e-12
    np.testing.assert_allclose(vertical.stage_ratio(m, a, b), ratio, rtol=1e-13)


def test_a_dense_sweep_against_numpy():
    rng = np.random.default_rng(0)
    a, b = 10 ** rng.uniform(-1, 2, (2, 300_000))
    m = rng.choice([-20, 20], a.size) * 10 ** -rng.exponential(1.5, a.size) / np.maximum(a, b)
    error = vertical.mortality(np.expm1(m * a) / -np.expm1(-m * b), a, b) - m
    assert np.max(np.abs(error) * np.minimum(a, b)) < 1e-12


@given(st.floats(-280, 280), st.floats(-9, 9), st.floats(-9, 9))
def test_any_positive_ratio_has_its_root(log_ratio, log_a, log_b):
    ratio, a, b = 10**log_ratio, 10**log_a, 10**log_b
    assert float(exact_ratio(vertical.mortality(ratio, a, b), a, b)) == pytest.approx(ratio, rel=1e-11, abs=0)


@pytest.mark.parametrize("cv", [0, 0.5])
def test_no_root_gives_nan(cv):
    assert np.isnan(vertical.mortality([0, -0.5, -1, -3, np.inf, -np.inf, np.nan], 3, 4, duration_cv=cv)).all()
    assert np.isnan(vertical.mortality([-0.5, -1, -3, np.inf, np.nan], 3, duration_cv=cv)).all()
    assert np.isnan(vertical.stage_ratio([-0.1, np.nan], 3, duration_cv=cv)).all()
    assert vertical.mortality(0, 3, duration_cv=cv) == vertical.stage_ratio(0, 3, duration_cv=cv) == 0


@pytest.mark.parametrize("function", [vertical.mortality, vertical.stage_ratio])
@pytest.mark.parametrize("older", [4, np.inf])
@pytest.mark.parametrize("missing", ["duration", "next_duration", "trend", "duration_cv"])
def test_nan_in_gives_nan_out(function, older, missing):
    for value in (0, 0.2, 0.75):
        assert np.isnan(function(value, **{"duration": 3, "next_duration": older} | {missing: np.nan}))


def test_erratum_eq_15_has_a_stray_factor():
    m, beta, a, b = 0.1, 0.05, 3, 4

    def aged_between(young, old):
        return integrate.quad(lambda age: np.exp(-beta * age) * np.exp(-m * age), young, old)[0]

    ratio = aged_between(0, a) / aged_between(a, a + b)
    assert ratio == pytest.approx(1.259590, abs=5e-7)
    assert vertical.stage_ratio(m, a, b, trend=beta) == pytest.approx(ratio, rel=1e-13)
    assert vertical.mortality(ratio, a, b, trend=beta) == pytest.approx(m, rel=1e-12)
    as_printed = vertical.mortality(ratio * np.exp(beta * a), a, b, trend=beta)
    assert as_printed == pytest.approx(0.144, abs=5e-4)


@given(durations, durations | st.just(np.inf), st.floats(1e-6, 1), st.floats(-0.9, 20))
def test_gamma_durations_against_mpmath(a, b, cv, scaled):
    m = abs(scaled) / a if np.isinf(b) else scaled / max(a, b)
    ratio = float(exact_ratio(m, a, b, cv)) if abs(m) > 1e-200 else a / b
    assert vertical.stage_ratio(m, a, b, duration_cv=cv) == pytest.approx(ratio, rel=1e-12, abs=1e-190)
    found = vertical.mortality(ratio, a, b, duration_cv=cv)
    assert float(exact_ratio(found, a, b, cv)) == pytest.approx(ratio, rel=1e-12, abs=1e-190)


def test_gamma_durations_against_simulated_animals():
    rng = np.random.default_rng(1)
    first, second = rng.gamma(1 / 0.36, [[3 * 0.36], [4 * 0.36]], (2, 1_000_000))
    life = rng.exponential(1 / 0.15, first.size)
    ratio = np.minimum(life, first).mean() / np.clip(life - first, 0, second).mean()
    assert vertical.mortality(ratio, 3, 4, duration_cv=0.6) == pytest.approx(0.15, abs=0.001)


def test_gamma_durations_can_leave_a_small_ratio_without_a_root():
    # With exponential durations R = (a / b) (1 + m b), and m must exceed -1 / a.
    assert vertical.mortality(1.01, 4, 2, duration_cv=1) == pytest.approx(-0.2475)
    assert np.isnan(vertical.mortality(0.99, 4, 2, duration_cv=1))
    assert vertical.mortality(1e-6, 2, 4, duration_cv=1) == pytest.approx((2e-6 - 1) / 4, rel=1e-13)


@given(st.floats(-3, 30).filter(lambda m: abs(m) > 1e-200), st.floats(0.3, 6))
def test_egg_mortality_inverts_the_balance(m, days):
    eggs = 5000 * -np.expm1(-m * days) / m
    assert vertical.egg_mortality(eggs, 5000, days) == pytest.approx(m, rel=1e-12, abs=1e-13)


def test_egg_mortality_without_eggs_or_laying_is_nan():
    assert np.isnan(vertical.egg_mortality([0, 5, 0], [5, 0, 0], 2)).all()


def test_any_container_dtype_or_stride():
    expected = [vertical.mortality(float(r), 3.0, 4.0) for r in (1, 2, 3)]
    read_only = np.array([1.0, 2, 3])
    read_only.flags.writeable = False
    packed = np.array([(0, 1), (0, 2), (0, 3)], dtype=[("pad", "u1"), ("r", "f8")])["r"]
    for ratio in (
        [1, 2, 3],
        read_only,
        packed,
        np.array([3.0, 0, 2, 0, 1])[::-2],
        pd.Series([1, 2, 3], dtype="Int64"),
        *(np.array([1, 2, 3], dtype=kind) for kind in ("u1", "f2", ">f8", object)),
    ):
        assert vertical.mortality(ratio, 3, 4).tolist() == expected
    for holed in (pd.Series([1, None], dtype="Float64"), np.ma.array([1, 2], mask=[0, 1]), [1, None]):
        np.testing.assert_equal(vertical.mortality(holed, 3, 4), [expected[0], np.nan])
    assert vertical.mortality(np.empty((0, 3)), 3, 4).shape == (0, 3)
    assert isinstance(vertical.mortality(2, 3), float)


def test_neighbours_and_workers_change_no_bit():
    rng = np.random.default_rng(2)
    ratio, a = rng.lognormal(0, 2, (2, 150_000))
    b, cv = rng.choice([4, np.inf], a.size), rng.choice([0, 0.3], a.size)
    together = vertical.mortality(ratio, a, b, duration_cv=cv, workers=1)
    np.testing.assert_array_equal(vertical.mortality(ratio, a, b, duration_cv=cv, workers=3), together)
    alone = [vertical.mortality(ratio[k], a[k], b[k], duration_cv=cv[k]) for k in range(200)]
    np.testing.assert_array_equal(alone, together[:200])


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"duration": 0}, ValueError, "duration must be greater than zero"),
        ({"duration": np.inf}, ValueError, "duration must be finite"),
        ({"next_duration": [4, -1]}, ValueError, "next_duration .* -1 at index 1"),
        ({"duration_cv": 1.2}, ValueError, "duration_cv"),
        ({"trend": np.inf}, ValueError, "trend"),
        ({"ratio": "2"}, TypeError, "ratio"),
        ({"ratio": 2j}, TypeError, "ratio"),
        ({"ratio": None}, TypeError, "ratio"),
        ({"ratio": [1, 2], "duration": [1, 2, 3]}, ValueError, r"ratio \(2,\), duration \(3,\)"),
    ],
)
def test_a_wrong_argument_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        vertical.mortality(**{"ratio": 2, "duration": 3, "next_duration": 4} | arguments)
