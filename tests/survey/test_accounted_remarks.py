"""Simulated tables with remarks in free text, and the conditions that leave their rows out."""

import shlex

import numpy as np
import pandas as pd
import pytest
from small_tables import DAYS, hauls, long, names, rates, read, tanks, wide

from zoomort import InputError, simulate, survey, tables

LOST = "no sugar in the formalin, eggs lost"


def said(result):
    return " ".join(result.attrs["notes"])


def with_remarks(seed):
    remarks = [None, "calm", None, "light rain", LOST, None, "windy", "new boat"]
    return hauls(seed, 8).assign(Comments=np.repeat(remarks, 3))


@pytest.mark.parametrize("seed", range(3))
def test_one_bad_remark_where_most_dates_have_one(seed, run, write):
    table = with_remarks(seed)
    assert set(survey.births(table, development_time=3)["usable"]) == {"yes"}
    table.loc[table["Comments"] == LOST, "eggs"] //= 2
    assert names(survey.births(table, development_time=3), "Comments")
    command = "births", write(table.to_csv(index=False)), "--development-time", "3"
    advice = run(*command).stderr.partition("if not, its rows with ")[2].partition(". If the leap")[0]
    followed = run(*command, *shlex.split(advice))
    assert (followed.stdout.count(",yes,ok"), "Kept 21 of 24" in followed.stderr) == (7, True)


@pytest.mark.parametrize("usual", [None, "ok"])
def test_remarks_are_quoted_where_the_numbers_show_nothing(usual):
    remarks = [usual] * 9 + ["mer belle", "filet perdu, remplacé par un autre", usual]
    result = rates(wide(1).assign(Observations=remarks))
    assert set(result["usable"]) == {"yes"}
    assert "'Observations', as zoomort cannot: 'filet perdu, remplacé par un autre'; 'mer belle'" in said(result)
    assert "remarks to be read" in repr(tables.describe(wide(1).assign(Observations=remarks)))


def test_labels_and_names_are_no_remarks():
    table = wide(1).assign(boat=["Ida", "Eva"] * 6, region=["Gulf of Maine", "Bay of Fundy", "Long Island Sound"] * 4)
    table["term"] = [None, "http://example.org/vocabulary/S10/current/S102"] * 6
    assert "Read the remarks" not in said(rates(table))


def test_remarks_among_rates_and_rearing_are_quoted_too(run, write):
    assert "'bird netting replaced'" in said(
        survey.compare(tanks(1, failed=())[0].assign(notes=["bird netting replaced", *[None] * 15]), between="fish")
    )
    degrees = np.repeat([6, 10, 14, 18], 3)
    rearing = pd.DataFrame({"temperature": degrees, "duration": 900 * (degrees + 9.0) ** -2, "stage": "C5"})
    reared = write(rearing.assign(notes=["heater failed overnight", *[None] * 11]).to_csv(index=False), "reared.csv")
    samples = write(wide(1)[["C5", "adult"]].to_csv(index=False))
    told = run("vertical", samples, "--rearing", reared, "--temperature", "9").stderr
    assert "'heater failed overnight'" in told
    assert "reared.csv not used: notes." in told


@pytest.mark.parametrize("seed", range(3))
def test_two_failed_tanks_among_harmless_remarks(seed):
    notes = pd.Series({2: "fish got in", 6: "hole in the wall", 3: "netting replaced", 8: "some periphyton"})
    assert not names(survey.compare(tanks(seed, failed=())[0].assign(notes=notes), between="fish"), "notes")
    assert names(survey.compare(tanks(seed)[0].assign(notes=notes), between="fish"), "notes")


def test_a_condition_that_leaves_rows_out(write):
    table = hauls(1).assign(boat=["Ida", "Eva", "Mia"] * 6)
    assert set(read(table, write, where={"boat!": "Ida"})["boat"]) == {"Eva", "Mia"}
    assert set(read(table, write, where={"boat !": ["Ida", "Mia"]})["boat"]) == {"Eva"}
    assert set(read(table, write, where={"day!": "3..9"})["day"].astype(int)) == {0, 12, 15}
    assert set(read(table.rename(columns={"boat": "boat!"}), write, where={"boat!": "Ida"})["boat!"]) == {"Ida"}


@pytest.mark.parametrize("condition", ["day>", "day <", "animals>"])
def test_an_inequality_is_not_taken_for_an_equality(write, condition):
    with pytest.raises(InputError, match="is no condition; give a range"):
        read(hauls(1), write, where={condition: 3})


def test_a_stage_that_a_condition_leaves_out_is_missing(write):
    table = long(1).assign(flag=lambda x: np.where(x.index == 3, "bad", "good"))
    found, wanted = (rates(read(table, write, where=x)) for x in ({"flag!": "bad"}, {"flag": "good"}))
    pd.testing.assert_frame_equal(found, wanted)
    assert found["n"].tolist() == [11, 12, 12]


def test_a_span_between_two_remarks_in_a_record(run, write):
    rng, days = np.random.default_rng(1), pd.date_range("2023-05-25", "2023-06-25", freq="3h")
    is_indoors = (days >= "2023-06-08") & (days < "2023-06-10")
    record = pd.DataFrame({"date": days, "temperature": 16 + 6 * is_indoors + rng.normal(0, 0.1, len(days))})
    record["Event"] = pd.Series(["pulled, left in lab", "redeployed"], np.flatnonzero(np.diff(is_indoors)) + 1)
    table = hauls(1).assign(date=lambda x: pd.Timestamp("2023-06-01") + pd.to_timedelta(x.pop("day"), "D"))
    log = write(record.to_csv(index=False), "log.csv")
    command = "births", write(table.to_csv(index=False)), "--model", "daphnia", "--temperature-record", log
    assert "--where 'log.csv:date!=FIRST..LAST'" in run(*command).stderr.replace('"', "'")
    followed = run(*command, "--where", "log.csv:date!=2023-06-08..2023-06-09")
    births = [float(line.split(",")[6]) for line in followed.stdout.splitlines()[1:]]
    assert np.ptp(births) < 0.2 * np.mean(births)


def test_eggs_in_ephippia_among_animals_with_no_lengths(write):
    rng = np.random.default_rng(1)
    kind = rng.choice(["", "subitaan", "ephippium"], 600, p=[0.5, 0.35, 0.15])
    clutch = np.where(kind == "", 0, 1 + rng.poisson(2, 600))
    table = pd.DataFrame({"day": np.repeat([0, 3, 6], 200), "eggs": clutch, "broedtype": kind})
    assert not names(survey.births(table, development_time=3), "broedtype")
    table["eggs"] = np.where(kind == "ephippium", 2, clutch)
    assert names(survey.births(table, development_time=3), "broedtype")


def test_animals_with_no_lengths_are_audited_too():
    rng, lake = np.random.default_rng(1), np.tile(["Ost", "West"], 300)
    table = pd.DataFrame({"day": np.repeat([0, 3, 6], 200), "eggs": rng.poisson(1 + (lake == "Ost")), "See": lake})
    assert names(survey.births(table, development_time=3), "See")


@pytest.mark.parametrize("units, is_doubt", [(["m"], False), (["ft"], True), (["m", "ft"], True), (["x"], False)])
def test_a_column_of_units_beside_the_depths_of_a_record(write, units, is_doubt):
    record = pd.DataFrame({"day": np.repeat(np.arange(-5, 25), 3), "depth": np.tile([0, 15, 30], 30)})
    record = record.assign(code=np.repeat(units, 90 // len(units)), temperature=20 - record["depth"] / 3)

    def births(record):
        return survey.births(hauls(1), model="daphnia", temperature=survey.TemperatureRecord(record, depth=6))

    assert births(record)["status"].str.contains("was not applied").all() == is_doubt
    if units == ["ft"]:
        followed = births(read(record, write, units={"depth": "ft"}))
        np.testing.assert_allclose(followed["birth"], births(record.assign(depth=record["depth"] * 0.3048))["birth"])
        assert set(followed["usable"]) == {"yes"}


def test_a_factor_by_which_the_counts_are_multiplied(write):
    table = long(1).assign(Faktor=lambda x: np.where(x["stage"] == "C3", 8, 2))
    table["count"] = table["count"] // table["Faktor"]
    assert "units={'Faktor': 'factor'}" in said(rates(table))
    followed = rates(read(table, write, columns={"fraction": "Faktor"}, units={"Faktor": "factor"}))
    wanted = rates(table.assign(count=table["count"] * table.pop("Faktor")))
    np.testing.assert_allclose(followed["mortality"], wanted["mortality"])


def test_strata_whose_counts_were_not_divided_by_their_volumes(write):
    top, deep = long(1).assign(upper_depth=0, lower_depth=20), long(2).assign(upper_depth=20, lower_depth=100)
    table = pd.concat([top.assign(volume=5), deep.assign(volume=20)]).rename(columns={"sample": "station"})
    table = table.rename(columns={"count": "value"})
    assert names(rates(table), "volume")
    assert not names(rates(read(table, write, columns={"volume": "volume"})), "volume")


@pytest.mark.parametrize("label, summary", [("Mittelwert", "mean"), ("Summa", "sum"), ("Reserve", "max")])
def test_a_row_of_means_or_sums_under_any_word(label, summary):
    table = wide(1).assign(sample=[f"H{k}" for k in range(12)])
    last = table.drop(columns="sample").agg([summary]).assign(sample=label)
    assert rates(pd.concat([table, last], ignore_index=True))["n"][0] == 12 + (summary == "max")


def test_a_predator_that_lowers_the_catch_is_no_count_behind_the_rate():
    rng = np.random.default_rng(1)
    predators = rng.uniform(1, 15, 20)
    surveys = [
        simulate.vertical(0.03 + 0.01 * x, DAYS, samples=8, rng=k).assign(year=2000 + k)
        for k, x in enumerate(predators)
    ]
    by_year = rates(pd.concat(surveys), by="year")
    by_year["mean_catch"] = by_year["next_mean_catch"] = 900 / predators[by_year["year"] - 2000]
    result = survey.regress(
        by_year, covariates=pd.DataFrame({"year": 2000 + np.arange(20), "Sagitta": predators}), on="Sagitta"
    )
    assert not result["status"].str.contains("a count behind").any()


def test_a_change_of_trap_spoils_only_its_own_interval():
    rng, day = np.random.default_rng(1), np.arange(0, 15, 3)
    animals = pd.DataFrame({"day": np.repeat(day, 100), "eggs": rng.poisson(1, 500)})
    densities = pd.DataFrame({"day": np.repeat(day, 3), "density": rng.poisson(300, 15), "gear": ["a"] * 6 + ["b"] * 9})
    status = survey.eggs(animals, densities=densities, development_time=3, ci=None)["status"]
    assert status.str.contains("different nets").tolist() == [False, True, False, False]


def test_missing_columns_are_asked_for_together():
    with pytest.raises(InputError, match="'animals': NAME, 'eggs': NAME"):
        survey.eggs(hauls(1).rename(columns={"animals": "Tiere", "eggs": "Eier"}), development_time=3)
    with pytest.raises(InputError, match="'stage': 'Stadium', 'abundance': NAME"):
        rates(long(1).rename(columns={"stage": "Stadium", "count": "Antal"}))


def test_hatchlings_that_truly_keep_rising(write):
    course = pd.DataFrame({"time": [0.5, 1, 1.5, 2], "hatched": [20, 30, 35, 50], "incubated": 200})
    for units, is_doubt in ({}, True), ({"hatched": "count"}, False):
        result = survey.hatching(hauls(1), incubation=read(course, write, units=units), ci=None)
        assert result["status"].str.contains("running total").any() == is_doubt
