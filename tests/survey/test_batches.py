"""A large survey is estimated in batches of groups, which changes no bit."""

import numpy as np
import pandas as pd
import pytest

from zoomort import _core, survey
from zoomort._methods.vertical import batches


@pytest.fixture(scope="module")
def hauls():
    rng = np.random.default_rng(0)
    counts = rng.poisson(rng.lognormal(1.5, 1.5, (900, 1)) * [3, 2, 1.0]) * np.where(
        rng.random((900, 3)) < 0.05, np.nan, 1
    )
    table = pd.DataFrame(counts, columns=["C4", "C5", "adult"])
    return table.assign(
        site=rng.integers(150, size=900),
        date=pd.Timestamp("2020-05-01") + pd.to_timedelta(rng.integers(4, size=900), "D"),
        temperature=rng.uniform(3, 10, 900),
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"cluster": "none", "counted": True},
        {"estimator": "mean", "ci": "bca"},
        {"ci": None},
        {"duration_error": 0.2},
    ],
    ids=str,
)
def test_batches_give_the_rates_of_the_whole(hauls, options, monkeypatch):
    options = {"by": "site", "model": "calanus-finmarchicus", "n_resamples": 99, "rng": 1} | options
    whole, calls, estimate = survey.vertical(hauls, **options), [], batches.estimate_pairs
    monkeypatch.setattr(batches, "MOST_ROWS", 40)
    monkeypatch.setattr(batches, "estimate_pairs", lambda *given: calls.append(1) or estimate(*given))
    found = survey.vertical(hauls.sample(frac=1, random_state=0), workers=2, **options)
    assert len(calls) > 20
    pd.testing.assert_frame_equal(found, whole, check_exact=True)


def test_the_hashes_that_order_rows_are_those_of_splitmix(build):
    """A seed's resamples rest on that order. pandas hashes whole numbers with the same mixer."""
    values, hashes = np.array([1.5, 0, -2, np.nan, np.inf, -0.0, 5e-324] * 9), np.ones(63, dtype=np.uint64)
    _core.numerics.add_hashes(values, 2**63 + 5, hashes)
    mixed = pd.util.hash_array(values.view(np.uint64) ^ np.uint64(2**63 + 5))
    np.testing.assert_array_equal(hashes, mixed * (np.abs(values) > 0) + np.uint64(1))
