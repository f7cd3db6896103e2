"""The classes that a curve is fitted to."""

import numpy as np
import pytest
from twins import size as twin

from zoomort import growth, simulate, size, survey

FLAT = twin.Population.with_mortality([0.15] * 5)


@pytest.mark.parametrize("edges", [twin.EDGES, None])
@pytest.mark.parametrize("step", [0.05, 0.1, 0.125])
def test_rounding_gives_no_slope(step, edges):
    data = FLAT.data(3, 20_000) | {"edges": edges}
    data |= {name: np.round(data[name] / step) * step for name in ("lengths", "final_lengths")}
    found = size.curve(**data, ci=None)
    assert abs(found.slope.value) < 0.015  # a third of its standard error at 1,000 animals


def test_the_unit_of_length_changes_nothing():
    data = FLAT.data(3, 300, np.random.default_rng(0)) | {"edges": None}
    microns = {name: data[name] * 1000 for name in ("lengths", "final_lengths", "birth_size")}
    found = size.curve(**data | microns | {"growth": growth.VonBertalanffy(2800, 0.06)}, ci=None)
    np.testing.assert_allclose(found.mortality.value, size.curve(**data, ci=None).mortality.value, atol=1e-7)


def test_bins_and_selectivity_by_class_follow_the_merged_classes():
    data, bounds = FLAT.data(3, 50_000), np.arange(0.6, 2.85, 0.05)
    caught = np.array([0.5, 0.7, 1, 1, 1])
    efficiency = caught[np.searchsorted(twin.EDGES, bounds[:-1] + 0.025) - 1]
    before, after = (np.histogram(data[name], bounds)[0] for name in ("lengths", "final_lengths"))
    clutches = np.histogram(data["lengths"], bounds, weights=data["clutches"])[0] / np.maximum(before, 1)
    binned = {
        "lengths": size.Binned(bounds, before * efficiency),
        "final_lengths": size.Binned(bounds, after * efficiency),
    }
    found = size.curve(**data | binned | {"clutches": clutches}, selectivity=caught, ci=None)
    np.testing.assert_allclose(found.mortality.value, 0.15, atol=0.015)


def test_edges_that_leave_no_class_to_spare_are_flagged():
    found = size.curve(**FLAT.data(3, 500) | {"edges": [0.6, 0.75, 0.9, 1.3]}, n_resamples=99)
    assert found.slope.status.startswith("too few classes beyond the newborn")


def test_moults_raise_the_dispersion():
    smooth, moulting = (
        survey.size(
            simulate.size(0.15, animals=1000, dates=2, interval=2, birth_cv=0.03, instar_days=days, rng=0),
            curve=2,
            n_resamples=99,
        )
        for days in (0, 3)
    )
    assert smooth["dispersion"][0] < 2 < 10 < moulting["dispersion"][0]
