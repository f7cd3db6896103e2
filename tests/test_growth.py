import numpy as np
import pytest

from zoomort import growth


@pytest.mark.parametrize("order", [1, 2])
def test_rearing_is_the_regression_of_final_on_initial_length(order):
    rng = np.random.default_rng(0)
    initial = rng.uniform(0.5, 2.5, 60)
    final = 0.3 + 0.9 * initial + rng.normal(0, 0.03, 60)
    fit = growth.from_rearing(initial, final, 3, order=order)
    assert fit([0.7, 2]) == pytest.approx(np.polyval(np.polyfit(initial, final, order), [0.7, 2]))


def test_instars_follow_equation_6():
    sizes, d, t, b = np.array([0.25, 0.31, 0.38, 0.44, 0.48]), 2.5, 4, 0.33
    a1, a2, a3 = np.polyfit(sizes[:-1], sizes[1:], 2)
    printed = (a1 * t * b**2 + (d + a2 * t - t) * b + a3 * t) / d
    assert growth.from_instars(sizes, d, order=2).over(t)(b) == pytest.approx(printed)


def test_von_bertalanffy_composes_over_time():
    day = growth.VonBertalanffy(2.8, 0.06)
    assert day(day(0.6)) == pytest.approx(day.over(2)(0.6)) == pytest.approx(2.8 - 2.2 * np.exp(-0.12))


@pytest.mark.parametrize("seed", range(5))
def test_instar_sizes_from_a_simulated_histogram(seed):
    sizes = np.array([0.25, 0.31, 0.38, 0.46])
    lengths = np.repeat(sizes, [150, 100, 90, 60]) * np.random.default_rng(seed).lognormal(0, 0.03, 400)
    assert growth.instar_sizes(lengths.round(2)) == pytest.approx(sizes, rel=0.015)
    assert len(growth.instar_sizes(np.random.default_rng(seed).lognormal(0, 0.2, 400))) == 1


def test_birth_size():
    assert growth.birth_size([0.9, 0.62], [0.58, 0.7]) == pytest.approx(0.6)


def test_erratum_the_crossing_time_integrates_over_length():
    curve, days = growth.VonBertalanffy(2.8, 0.06), 1e-4
    exact = np.log(2.2 / 1.85) / 0.06
    assert growth.crossing_time(curve, 0.6, 0.95, days) == pytest.approx(exact, rel=1e-4)
    as_printed = days * np.log(0.95 / 0.6) / np.log(curve.over(days)(0.6) / 0.6)
    assert as_printed < 0.75 * exact
    assert growth.crossing_time(curve, 0.6, 3, 1) == np.inf


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: growth.from_rearing([1, 1], [1.1, 1.2], 2), "different lengths"),
        (lambda: growth.from_rearing([1, 2], [1.1, 0], 2), "final"),
        (lambda: growth.from_rearing([1, 2, 3], [1.1, 2, 3], 2, order=3), "order"),
        (lambda: growth.from_instars([0.3, 0.2, 0.4], 2), "rising"),
        (lambda: growth.VonBertalanffy(2.8, 0), "rate"),
    ],
)
def test_wrong_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
