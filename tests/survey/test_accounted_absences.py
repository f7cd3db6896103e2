"""Simulated long tables in which a stage has no row: because there were none, or because nobody counted it."""

import numpy as np
import pandas as pd
import pytest
from small_tables import DAYS, STAGES, long, rates, read

from zoomort import survey

UNCOUNTED = "a common stage has no row"


def doubted(result):
    return result["status"].str.contains(UNCOUNTED).tolist()


def recounted(seed, stages):
    table = long(seed).assign(Zähler="MK")
    again = table[table["stage"].isin(stages) & table["sample"].isin(table["sample"].unique()[::2])]
    return pd.concat([table, again.assign(Zähler="JS", count=np.random.default_rng(seed).poisson(again["count"]))])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stages, touched", [(["C5", "adult"], [True, True, False]), (["C4"], [True, True, True])])
def test_recounts_that_are_pooled_as_replicates(write, seed, stages, touched):
    table = read(recounted(seed, stages), write, columns={"replicate": "Zähler"})
    assert doubted(rates(table)) == touched
    followed = rates(table, absent="missing")
    assert set(followed["usable"]) == {"yes"}
    np.testing.assert_allclose(followed["mortality"], rates(long(seed))["mortality"], atol=0.02)


def test_a_later_export_that_corrects_some_stages(write):
    first = long(1, samples=24).assign(load=1)
    is_old = first["sample"].isin(first["sample"].unique()[:12])
    table = pd.concat([first[is_old], first[~is_old | first["stage"].isin(["C4", "C5"])].assign(load=2)])
    assert doubted(rates(read(table, write, where={"load": 2}))) == [True, False, True]
    assert doubted(rates(table, by="load")) == [False] * 3 + [True, False, True]


def test_subsamples_that_stop_at_a_quota_while_the_season_changes():
    rng, share = np.random.default_rng(1), np.geomspace(3, 0.01, 12)[:, None] ** [1, 0.5, 0, 0]
    parts = [pd.DataFrame(rng.poisson(60 * share), columns=STAGES).assign(replicate=k) for k in range(3)]
    table = pd.concat(parts).reset_index(names="sample").melt(["sample", "replicate"], None, "stage", "count")
    table = table[table["count"] > 0]
    assert not any(doubted(rates(table)))
    is_full = (table["replicate"] > 0) & (table["stage"] == "C3") & (table["sample"] < 3)
    assert doubted(rates(table[~is_full])) == [True, False, False]


def test_sieve_fractions_lack_stages_rightly(write):
    table = long(1)
    coarse = table.assign(count=table["count"] * table["stage"].map({"C3": 0, "C4": 2, "C5": 7, "adult": 8}) // 8)
    sieves = pd.concat([coarse.assign(Sieb="grob"), table.assign(count=table["count"] - coarse["count"], Sieb="fein")])
    assert not any(doubted(rates(read(sieves[sieves["count"] > 0], write, columns={"replicate": "Sieb"}))))


@pytest.mark.parametrize("caught", [4, 12, 40, 200])
@pytest.mark.parametrize("n_replicates", [1, 2])
def test_true_zeros_of_patchy_densities_are_seldom_doubted(caught, n_replicates):
    rng, shape = np.random.default_rng(caught), (200, 12, n_replicates, 4)
    counts = rng.poisson(caught / 4 * rng.lognormal(0, 0.7, (200, 12, 1, 4)) * rng.lognormal(0, 0.2, shape))
    index = pd.MultiIndex.from_product([*map(range, shape[:3]), STAGES], names=["site", "sample", "rep", "stage"])
    table = pd.DataFrame(
        {"density": (counts / rng.uniform(2, 9, (*shape[:3], 1))).ravel().round(3)}, index
    ).reset_index()
    result = survey.vertical(table[table["density"] > 0], durations=DAYS, by="site", ci=None)
    assert np.mean(doubted(result)) <= 0.05
