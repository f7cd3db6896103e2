"""Hauls that were taken together are resampled together."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

from zoomort import InputError, growth, simulate, survey, vertical

DAYS = {"C4": 6, "C5": 10}
ONE_VISIT = "one visit: the interval leaves out variation between visits"
INTERVAL = ["mortality", "se", "low", "high", "n", "n_effective", "status"]


def tows(per_visit=(1, 2, 3, 4, 2, 5), seed=0):
    rng, visit = np.random.default_rng(seed), np.repeat(np.arange(len(per_visit)), per_visit)
    shared = rng.lognormal(4, 0.7, (len(per_visit), 2))[visit]
    table = pd.DataFrame(rng.poisson(shared), columns=list(DAYS))
    return table.assign(
        date=[f"2020-0{1 + k // 2}-15" for k in visit], site=np.where(visit % 2, "A", "B"), tow=range(len(visit))
    )


def rates(table, **options):
    return survey.vertical(table, **{"durations": DAYS, "rng": 1} | options)


@pytest.mark.parametrize("estimator", ["pooled", "mean"])
@pytest.mark.parametrize("own_durations", [False, True])
@pytest.mark.parametrize("ci", ["t", "bca"])
def test_against_scipy_drawing_whole_visits(build, estimator, own_durations, ci):
    per_visit = np.random.default_rng(1).integers(1, 5, 12)
    counts, visit = tows(per_visit)[list(DAYS)].to_numpy(), np.repeat(np.arange(12), per_visit)
    days = [6, 10] * np.random.default_rng(2).uniform(1 - 0.2 * own_durations, 1, counts.shape)

    def rate(drawn, axis):
        weights = (drawn[..., None] == visit).sum(axis=-2)
        if estimator == "mean":
            return weights @ vertical.mortality(counts[:, 0] / counts[:, 1], *days.T) / weights.sum(axis=-1)
        return vertical.estimate(weights[..., None] * counts, days, ci=None).value[..., 0]

    expected = stats.bootstrap([np.arange(12)], rate, n_resamples=20_000, random_state=0)
    found = vertical.estimate(counts, days, estimator=estimator, clusters=visit, ci=ci, n_resamples=50_000, rng=0)
    assert found.standard_error[0] == pytest.approx(expected.standard_error * np.sqrt(12 / 11), rel=0.02)
    weights = np.bincount(visit, counts.sum(axis=1) if estimator == "pooled" else None)
    assert found.n_effective[0] == pytest.approx(weights.sum() ** 2 / (weights**2).sum())
    margin = stats.t.ppf(0.975, found.n_effective - 1) * found.standard_error
    limits = expected.confidence_interval if ci == "bca" else np.ravel([found.value - margin, found.value + margin])
    assert [found.low[0], found.high[0]] == pytest.approx(list(limits), abs=0.12 * expected.standard_error)


def test_by_default_a_visit_is_one_site_and_day():
    table = tows()
    found, apart = rates(table), rates(table, cluster="none")
    assert any("17 hauls in 6 visits" in note for note in found.attrs["notes"])
    assert not any("visits" in note for note in apart.attrs["notes"])
    assert found["mortality"][0] == pytest.approx(apart["mortality"][0], rel=1e-12)
    assert found["se"][0] > 1.3 * apart["se"][0]
    pd.testing.assert_frame_equal(apart, rates(table[list(DAYS)]), check_exact=True)
    same = [
        rates(table.assign(cruise=table["date"] + table["site"]).drop(columns="site"), cluster="cruise"),
        rates(table.assign(date=table["date"] + [f" {hour:02}:30" for hour in table["tow"]])),
        rates(
            table.assign(
                date=table["date"].map({"2020-01-15": "1/2/20", "2020-02-15": "3/2/20", "2020-03-15": "4/2/20"})
            )
        ),
        rates(table.melt(["date", "site", "tow"], var_name="stage", value_name="abundance")),
    ]
    for each in same:
        pd.testing.assert_frame_equal(each[INTERVAL], found[INTERVAL], check_exact=True)
    pd.testing.assert_frame_equal(rates(table, cluster="date"), rates(table.drop(columns="site")), check_exact=True)


def test_one_visit_says_what_its_interval_leaves_out():
    table = tows([6])
    assert rates(table)["status"][0] == rates(tows(), cluster="year")["status"][0] == ONE_VISIT
    assert rates(table)["se"][0] == rates(table, cluster="none")["se"][0]
    for asked in ({"by": "date"}, {"cluster": "none"}, {"ci": None}):
        assert rates(table, **asked)["status"][0] == "ok"
    lopsided = tows([3, 3]).assign(C3=1.0)
    lopsided.loc[3:, list(DAYS)] = 0
    assert rates(lopsided, durations=DAYS | {"C3": 4})["status"][1] == "no interval: one visit has all the animals"


@settings(max_examples=20)
@given(st.lists(st.integers(1, 6), min_size=2, max_size=8), st.integers(0, 99), st.sampled_from(["t", "bca"]))
def test_workers_order_and_other_groups_change_no_bit(per_visit, seed, ci):
    table = tows(per_visit, seed).assign(area="north")
    options = {"by": "area", "ci": ci, "n_resamples": 60_000}
    crowded = pd.concat([table, tows(seed=seed).assign(area="south")]).sample(frac=1, random_state=seed)
    pd.testing.assert_frame_equal(
        rates(table, workers=1, **options), rates(crowded, workers=3, **options)[:1], check_exact=True
    )


def test_bad_clusters_are_refused():
    with pytest.raises(InputError, match="no column 'cruise'"):
        rates(tows(), cluster="cruise")
    with pytest.raises(InputError, match="names no cluster"):
        rates(tows().assign(cruise=[None, *"ab" * 8]), cluster="cruise")
    dates = np.array(["2020-01-01", "NaT", "2020-02-01"], dtype="datetime64[ns]")
    for labels in (["a", np.nan, "b"], pd.Series([1, None, 2], dtype="Int64"), np.ma.masked_equal([1, 0, 2], 0), dates):
        with pytest.raises(InputError, match="every sample a label"):
            vertical.estimate(np.ones((3, 2)), [3, 4], clusters=labels)
    with pytest.raises(InputError, match="would not be used"):
        survey.eggs(simulate.eggs(rng=0), cluster="haul", density_cv=0.1, egg_ratio_cv=0.1)


@pytest.mark.parametrize(
    ("method", "make", "column"),
    [(survey.eggs, simulate.eggs, "death_se"), (survey.hatching, simulate.hatching, "growth_se")],
)
def test_copies_of_a_sites_haul_add_nothing_to_a_series(method, make, column):
    once = make(dates=3, rng=0).rename(columns={"haul": "site"})
    copied, options = pd.concat([once] * 5), {"n_resamples": 40_000, "rng": 1}
    expected = method(once, **options)[column].tolist()
    assert method(copied, **options)[column].tolist() == pytest.approx(expected, rel=0.02)
    assert (method(copied, cluster="none", **options)[column] < 0.5 * np.array(expected)).all()
    one_site = copied[(copied["day"] > 0) | (copied["site"] == 1)].assign(
        animals=lambda x: x["animals"] + np.arange(len(x))
    )
    assert [ONE_VISIT in status for status in method(one_site, rng=1)["status"]] == [True, False]
    blanked = copied.reset_index(drop=True).astype({"animals": float})
    blanked.loc[(blanked["day"] == 0) & (blanked["site"] > 1), blanked.columns.intersection(["animals", "adults"])] = (
        np.nan
    )
    assert [ONE_VISIT in status for status in method(blanked, rng=1)["status"]] == [True, False]


def test_copies_of_a_sites_density_add_nothing_to_size_classes():
    animals = simulate.size(dates=2, animals=3000, density=9000, rng=0).drop(columns="density")
    once = pd.DataFrame({"day": [0, 0, 0, 3, 3, 3], "site": [*"abcabc"], "density": [50, 100, 190, 60, 90, 200]})
    options = {"growth": growth.VonBertalanffy(2.8, 0.06), "edges": [0.6, 1.3], "n_resamples": 5000, "rng": 1}
    expected = survey.size(animals, once, **options)["se"].tolist()
    assert survey.size(animals, pd.concat([once] * 5), **options)["se"].tolist() == pytest.approx(expected, rel=0.05)
    assert survey.size(animals, pd.concat([once] * 5), cluster="none", **options)["se"][0] < 0.5 * expected[0]


def test_hauls_named_alike_at_two_sites_are_two_whatever_the_order_of_rows():
    one = simulate.size(dates=2, hauls=2, rng=0)
    table = pd.concat([one.assign(site=site) for site in "abc"], ignore_index=True)
    found = [survey.size(table.sample(frac=1, random_state=seed), n_resamples=99, rng=1) for seed in range(3)]
    assert any("12 hauls in 6 visits" in note for note in found[0].attrs["notes"])
    for other in found[1:]:
        pd.testing.assert_frame_equal(other, found[0], check_exact=True)


@pytest.mark.parametrize(
    "form", ["0{day}/02/2020 {hour:02}:15", "{day}.2.20 {hour}:15", "2020-02-0{day}T{hour:02}:15+02:00"]
)
def test_tows_at_their_own_times_are_one_visit_even_if_the_order_of_dates_is_open(form):
    table = tows().drop(columns="site")
    timed = table.assign(
        date=[form.format(day=date[6], hour=hour) for date, hour in zip(table["date"], table["tow"], strict=True)]
    )
    pd.testing.assert_frame_equal(rates(timed), rates(table), check_exact=True)


def test_dask_finds_the_same_visits():
    dask_frame = pytest.importorskip("dask.dataframe")
    table = pd.concat([tows(seed=seed).assign(area=seed) for seed in range(4)], ignore_index=True)
    in_parts = rates(dask_frame.from_pandas(table.sample(frac=1, random_state=0).reset_index(drop=True), 3), by="area")
    pd.testing.assert_frame_equal(in_parts, rates(table, by="area"), check_exact=True)
