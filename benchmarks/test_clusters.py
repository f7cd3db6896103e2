"""Resampling whole visits against resampling their tows one by one, on simulated surveys."""

import numpy as np
import pandas as pd
import pytest

from zoomort import survey

STAGES = ["C1", "C2", "C3", "C4", "C5", "adult"]
DAYS = {"C1": 3.0, "C2": 3.5, "C3": 4.5, "C4": 6.5, "C5": 12.0}


@pytest.mark.parametrize("contender", ["zoomort", "single tows"])
@pytest.mark.parametrize("kind", ["mean", "pooled", "own durations"])
@pytest.mark.parametrize(("visits", "tows"), [(10, 2), (3, 10), (50, 4)])
def test_visits_cost_no_more_than_tows(race, visits, tows, kind, contender):
    rng = np.random.default_rng(0)
    group, day, _ = np.indices((4000 // (visits * tows), visits, tows)).reshape(3, -1)
    shared = np.repeat(rng.lognormal(4, 0.5, (len(day) // tows, 6)), tows, axis=0)
    table = pd.DataFrame(rng.poisson(shared * rng.lognormal(0, 0.3, shared.shape)), columns=STAGES)
    table = table.assign(area=group, day=day, species="Calanus finmarchicus", temperature=rng.uniform(4, 12, len(day)))
    options = {"by": "area", "rng": 0, "workers": 1, "cluster": None if contender == "zoomort" else "none"}
    options |= {} if kind == "own durations" else {"durations": DAYS, "estimator": kind}
    found = race(f"{visits} × {tows} tows, {kind}", contender, lambda: survey.vertical(table, **options), target=1)
    assert (found["n_effective"] <= visits).all() == (contender == "zoomort")
