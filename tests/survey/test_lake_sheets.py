"""Simulated sheets of measured animals and their densities, kept in ways that could be misread."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from zoomort import InputError, survey, tables
from zoomort.growth import VonBertalanffy

DAYS = [0, 3, 6, 9]
produce = partial(
    survey.production, length_mass="daphnia", development_time=3, growth=VonBertalanffy(2.4, 0.08), per="all", rng=1
)


def measured(adults=0.3, n=300):
    rng = np.random.default_rng(1)
    is_adult = rng.random(n * len(DAYS)) < adults
    length = np.where(is_adult, 1.3 + rng.exponential(0.2, len(is_adult)), rng.uniform(0.6, 1.3, len(is_adult)))
    eggs = is_adult * rng.poisson(2 * length)
    return pd.DataFrame({"day": np.repeat(DAYS, n), "length": length.clip(max=2.3).round(2), "eggs": eggs})


def densities():
    animals = np.random.default_rng(2).normal(100, 5, 3 * len(DAYS))
    return pd.DataFrame({"day": np.repeat(DAYS, 3), "haul": [1, 2, 3] * len(DAYS), "animals": animals})


def said(result):
    return " ".join([*result.attrs["notes"], *result["status"]])


def test_a_sound_sheet_has_no_doubt():
    assert set(produce(measured(), densities().assign(adults=lambda x: 0.3 * x["animals"]))["usable"]) == {"yes"}


def test_densities_with_a_row_for_the_young_and_one_for_the_adults():
    parts = [densities().assign(Gruppe=kind, animals=lambda x: x["animals"] / 2) for kind in ("juveniles", "adults")]
    result = produce(measured(), pd.concat(parts))
    assert "yes" not in set(result["usable"])
    assert "each 'Gruppe' has a row" in said(result)


@pytest.mark.parametrize("method", [produce, partial(survey.size, development_time=3, edges=[0.6, 1.3, 2.4])])
def test_adults_that_were_measured_by_quota(method):
    hauls, growth = densities().assign(adults=lambda x: 0.3 * x["animals"]), VonBertalanffy(2.4, 0.08)
    assert "only some kinds" not in said(method(measured(), hauls, growth=growth))
    assert set(method(measured(adults=0.75), hauls, growth=growth)["usable"]) == {"no"}


@pytest.mark.parametrize("header", ["total eggs", "eggs"])
def test_the_eggs_of_a_whole_length_class(header):
    animals = measured().assign(length=lambda x: x["length"].round(1))
    totals = animals.groupby(["day", "length"], as_index=False).agg(
        frequency=("eggs", "size"), **{header: ("eggs", "sum")}
    )
    of_each = animals.value_counts().rename("frequency").reset_index()
    assert "eggs of all of a row's animals" in said(survey.eggs(totals, densities(), development_time=3))
    assert "not clear how the eggs" in said(survey.eggs(totals, densities(), development_time=3))
    assert "not clear how the eggs" not in said(survey.eggs(of_each, densities(), development_time=3))


@pytest.mark.parametrize("header", ["mm per unit", "µm/div", "Calibration"])
def test_lengths_in_marks_beside_their_scale(header):
    marks = measured().assign(length=lambda x: 2 * x["length"], **{header: 0.5})
    result = produce(marks, densities())
    assert "yes" not in set(result["usable"])
    assert f"{header!r} was not used" in said(result)
    scaled, plain = produce(marks, densities(), length_scale=0.5), produce(measured(), densities())
    np.testing.assert_allclose(scaled["biomass"], plain["biomass"])
    assert set(scaled["usable"]) == {"yes"}


def test_a_scale_that_changes_is_a_doubt_though_one_is_given():
    scale = np.where(measured()["day"] < 5, 0.5, 0.4)
    marks = measured().assign(length=lambda x: x["length"] / scale, **{"mm per unit": scale})
    result = produce(marks, densities(), length_scale=0.5)
    assert "yes" not in set(result["usable"])
    assert "though it changes" in said(result)
    widths = measured().assign(length=lambda x: 2 * x["length"], **{"ocular width": lambda x: x["length"] / 3})
    assert set(produce(widths, densities(), length_scale=0.5)["usable"]) == {"yes"}


def classes():
    animals = measured().assign(length=lambda x: x["length"].round(1), carries=lambda x: x["eggs"] > 0)
    by_class = animals.groupby(["day", "length"], as_index=False)
    return by_class.agg(n=("eggs", "size"), clutch=("eggs", "mean"), carriers=("carries", "sum"))


def test_classes_whose_numbers_have_an_unknown_header(run, write):
    table = classes().drop(columns="carriers").rename(columns={"n": "Anzahl"})
    files = write(table.to_csv(index=False)), "--densities", write(densities().to_csv(index=False), "densities.csv")
    first = run("births", *files, "--development-time", "3")
    assert "yes" not in set(first.table["usable"])
    assert "give --column count=Anzahl" in first.stderr
    followed = run("births", *files, "--development-time", "3", "--column", "count=Anzahl").table
    np.testing.assert_allclose(followed["egg_ratio"], measured().groupby("day")["eggs"].mean())
    assert set(followed["usable"]) == {"yes"}


def test_a_few_measured_animals_are_no_classes():
    few = measured(n=15).assign(slide=np.arange(60) % 7)
    assert "taken for one animal" not in said(survey.births(few, densities(), development_time=3))


def test_the_clutch_of_those_with_eggs_in_each_class():
    table = classes().rename(columns={"carriers": "N with eggs"})
    assert "mean of those with eggs" in said(survey.births(table, densities(), development_time=3))
    assert "not clear" not in said(survey.births(table.drop(columns="N with eggs"), densities(), development_time=3))


def test_a_dilution_is_not_offered_as_the_volume():
    concentrate = np.repeat([50, 100, 60, 90], 3)
    counts = {"animals": 20_000 // concentrate, "eggs": 8000 // concentrate}
    hauls = densities().assign(**counts, **{"volume (L)": 10, "concentrate (mL)": concentrate, "counted (mL)": 5})
    notes = said(survey.eggs(hauls, development_time=3))
    assert "'concentrate (mL)' was not used, but may be the effort" in notes
    assert "{'volume': 'concentrate (mL)'}" not in notes
    assert "{'animals': 'per m3'}" in notes


@pytest.mark.parametrize("column", ["day", "animals", "eggs"])
def test_a_header_that_stands_twice_gets_an_error(column):
    hauls = densities().assign(eggs=40)
    twice = pd.concat([hauls, hauls[column] + 1], axis=1)
    assert column in repr(tables.describe(twice))
    with pytest.raises(InputError, match=f"2 columns.*{column}"):
        survey.births(twice, development_time=3)


def test_adults_that_are_set_aside_put_the_production_of_stages_in_doubt():
    counts = np.random.default_rng(1).poisson([190, 150, 110, 70, 120], (12, 5))
    hauls = pd.DataFrame(counts, columns=["C4", "C5", "males", "females", "ovigerous"]).assign(day=np.repeat(DAYS, 3))
    given = {"masses": {"C4": 3, "C5": 5, "adult": 8}, "durations": {"C4": 4, "C5": 5}, "per": "all"}
    result = survey.stage_production(hauls.assign(ovigerous=[60, 120, 180] * 4), **given)
    assert "'ovigerous' was set aside" in said(result)
    assert "set aside" in " ".join(result["status"])
