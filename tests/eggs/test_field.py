"""Both dates' eggs, the error of counting, and nested replicates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from zoomort import InputError, eggs, simulate, survey

EXACT = {"density_cv": 0, "egg_ratio_cv": 0, "n_resamples": 100_000, "rng": 0}


@given(st.floats(0.5, 20), st.floats(0.5, 6), st.floats(0, 3), st.floats(0, 3))
def test_both_dates_weighs_the_two_egg_ratios(days, development, first, last):
    weight = max(0, days - development) / (2 * days)
    expected = ((1 - weight) * np.log1p(first) + weight * np.log1p(last)) / development
    given = 100, 50, 100 * first, days, development
    options = {"method": "both_dates", "final_eggs": 50 * last}
    assert eggs.rates(*given, **options).birth == pytest.approx(expected, abs=1e-12)
    assert eggs.estimate(*given, **options, ci=None).birth.value == pytest.approx(expected, abs=1e-12)


def test_both_dates_follows_a_season_better_and_needs_the_last_eggs():
    table = simulate.eggs(swing=0.8, death=0.25, interval=6, dates=11, animals=1e5, rng=0)
    truth = table.groupby("day")["true_birth"].first().to_numpy()[:-1]
    one, both = (np.std(survey.eggs(table, method=name)["birth"] - truth) for name in ("paloheimo", "both_dates"))
    assert both < 0.4 * one
    with pytest.raises(InputError, match="needs final_eggs"):
        eggs.rates(1, 1, 1, 7, 3, method="both_dates")
    assert eggs.estimate(9, 9, 5, 5, 3, method="both_dates", final_eggs=np.nan).birth.status == "a count is missing"


def test_only_birth_and_death_are_doubted_when_dates_are_far_apart():
    found = eggs.estimate([90, 110], [95, 120], [40, 55], [6, 6.1], 3, rng=0)
    assert found.growth.status.tolist() == ["ok", "ok"]
    assert [status[:30] for status in found.death.status] == ["ok", "the dates are over two develop"]


def test_counting_error_is_that_of_animals_caught_with_their_clutches():
    table = simulate.eggs(0.2, 0.2, clutch=6, animals=2000, patchiness=0, dates=1, hauls=20_000, rng=0)
    spread = np.std(np.log1p(table["eggs"] / table["animals"]) / 3)
    found = eggs.estimate(2000, 2000, round(table["eggs"].mean()), 3, 3, counted=True, clutch=6, **EXACT)
    assert found.birth.standard_error == pytest.approx(spread, rel=0.02)
    assert found.growth.standard_error == pytest.approx(np.sqrt(2 / 2000) / 3, rel=0.02)
    with pytest.raises(InputError, match="clutch is for the counting error"):
        eggs.estimate(20, 20, 9, 3, 3, clutch=6)


def test_categories_give_the_clutches():
    table = pd.DataFrame({"day": [0, 1], "juvenile": [5000, 6000], "one_egg": 2000, "two_eggs": 3000})
    per_animal = np.repeat([0, 1, 2], [5000, 2000, 3000])
    found = survey.eggs(table, development_time=3, counted=True, **EXACT)
    assert found["birth_se"][0] == pytest.approx(stats.sem(per_animal) / 1.8 / 3, rel=0.02)


def test_nested_cvs_recover_those_simulated_and_agree_with_scipy():
    rng = np.random.default_rng(0)
    counts = 500 * (1 + rng.normal(0, 0.15, (20_000, 1)) + rng.normal(0, 0.08, (20_000, 4)))
    counts[rng.random(counts.shape) < 0.3] = np.nan
    found = eggs.sampling_cvs(counts)
    assert [found.sample_cv, found.subsample_cv] == pytest.approx([0.15, 0.08], rel=0.02)
    few = [row[~np.isnan(row)] for row in counts[:6] if not np.isnan(row).all()]
    found = eggs.sampling_cvs(counts[:6])
    assert (found.f_statistic, found.p_value) == pytest.approx(tuple(stats.f_oneway(*few)))


@pytest.mark.parametrize(
    ("counts", "status"),
    [
        ([[0, 0], [0, 0]], "no animals"),
        ([[3], [5]], "no sample has two subsamples"),
        ([[3, 5]], "only one sample"),
        ([[1, 9], [2, 8]], "samples vary less than their subsamples: their CV is taken as zero"),
    ],
)
def test_nested_cvs_say_why_they_are_missing(counts, status):
    found = eggs.sampling_cvs(counts)
    assert found.status == status
    assert not found.sample_cv > 0


def test_a_sample_of_the_same_name_at_another_site_is_another():
    counts = np.array([[52, 44], [71, 80], [60, 55], [30, 35]])
    table = pd.DataFrame({"day": 0, "site": [*"aaaabbbb"], "haul": [1, 1, 2, 2] * 2, "animals": counts.ravel()})
    assert survey.sampling_cvs(table)["sample_cv"][0] == pytest.approx(eggs.sampling_cvs(counts).sample_cv)
    with pytest.raises(InputError, match="which sample each subsample is from"):
        survey.sampling_cvs(table.drop(columns="haul"))
