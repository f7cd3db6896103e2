"""The simulators' field conditions."""

import numpy as np
import pytest

from zoomort import InputError, simulate


@pytest.mark.slow
def test_cruises_vary_as_asked():
    table = simulate.vertical(
        cruises=1500, samples=2, recruitment=300, cruise_patchiness=0.5, cruise_ratio_cv=0.4, rng=0
    )
    ratios = np.log(table["C5"] / table["adult"]).to_numpy().reshape(-1, 2)
    assert np.cov(ratios.T)[0, 1] == pytest.approx(np.log1p(0.4**2), rel=0.1)
    assert np.var(np.log(table["C5"])) == pytest.approx(np.log1p(0.5**2) + np.log1p(0.4**2) / 2, rel=0.1)
    with pytest.raises(InputError, match="cruise_ratio_cv needs cruises"):
        simulate.vertical(cruise_ratio_cv=0.4)


def test_a_plan_shows_that_cruises_count_for_more_than_tows():
    noise = {"ratio_cv": 0.2, "cruise_ratio_cv": 0.4, "estimator": "pooled", "rng": 0}
    found = simulate.plan(0.15, {"C5": 10}, samples=[1, 8], cruises=[5, 40], precision=0.02, **noise)
    width = found.set_index(["samples", "cruises"])["half_width"]
    assert width[1, 40] < 0.5 * width[8, 5]
    assert (found["cover"] > 0.91).all()
    # To first order, the rate's SD is that of ln(ratio) times (1 - exp(-m a)) / a.
    spread = np.sqrt(np.log1p(0.4**2) + (0.2**2 + 1 / 130 + 1 / 37) / 8) * -np.expm1(-1.5) / 10
    assert found["needed"].iloc[-1] == pytest.approx((2.2 * spread / 0.02) ** 2, rel=0.2)


def test_lengths_are_rounded_and_grow_by_moults():
    lengths = simulate.size(reading=0.1, growth_cv=0.25, birth_cv=0.06, rng=0)["length"]
    np.testing.assert_allclose(lengths * 10, (lengths * 10).round())
    assert lengths.min() < 0.6
    instars = np.unique(simulate.size(instar_days=3, rng=0)["length"])[:4]
    assert instars == pytest.approx(2.8 - 2.2 * np.exp(-0.18 * np.arange(4)), abs=0.005)


def test_a_seasonal_population_grows_by_its_true_rates():
    table = simulate.eggs(swing=0.8, hauls=1, patchiness=0, animals=1e9, rng=0)
    growth = np.diff(np.log(table["animals"])) / 3
    assert growth == pytest.approx((table["true_birth"] - table["true_death"]).to_numpy()[:-1], abs=1e-4)
    assert np.ptp(growth) > 0.3
