"""Files that are stacked may be of different populations, with no column that says so."""

import numpy as np
import pandas as pd
import pytest
from small_tables import DAYS, STAGES, hauls, names, rates, seasonal, weeks, wide

from zoomort import InputError, simulate, survey, tables


def stacked(tmp_path, parts, **options):
    for name, table in parts.items():
        table.to_csv(tmp_path / name, index=False)
    return tables.read_table([tmp_path / name for name in parts], **options)


def lakes(more_eggs=2):
    other = hauls(2)
    return {"east.csv": hauls(1), "west.csv": other.assign(eggs=more_eggs * other["eggs"])}


def births(table, **options):
    return survey.eggs(table, development_time=3, rng=1, **options)


def test_files_that_differ_are_a_doubt_and_each_cure_works(tmp_path):
    parts = lakes()
    table = stacked(tmp_path, parts)
    assert list(table) == list(parts["east.csv"])
    assert names(births(table), "file")
    alone = births(parts["west.csv"])["birth"].tolist()
    assert births(table, by="file").query("file == 'west'")["birth"].tolist() == pytest.approx(alone)
    for where in ({"file": "west"}, {"file!": "east"}):
        assert births(stacked(tmp_path, parts, where=where))["birth"].tolist() == pytest.approx(alone)
    for role in ("replicate", "none"):
        pooled = births(stacked(tmp_path, parts, columns={role: "file"}))
        assert pooled["status"].tolist() == births(pd.concat(parts.values()))["status"].tolist()


def test_files_of_one_population_change_no_grade(tmp_path):
    parts = lakes(more_eggs=1)
    assert births(stacked(tmp_path, parts))["status"].tolist() == births(pd.concat(parts.values()))["status"].tolist()
    season = weeks(3)
    assert seasonal(stacked(tmp_path, {"a.csv": season[:14], "b.csv": season[14:]})).equals(seasonal(season))


def test_a_column_that_tells_the_files_apart_speaks_for_them(tmp_path):
    result = births(stacked(tmp_path, {name: table.assign(See=name[0]) for name, table in lakes().items()}))
    assert names(result, "See")
    assert not any("'file'" in note for note in result.attrs["notes"])


@pytest.mark.parametrize("is_long", [False, True])
def test_stages_of_two_populations(tmp_path, is_long):
    parts = {
        f"{k}.csv": simulate.vertical(m, DAYS, samples=12, rng=k)[STAGES].assign(day=np.arange(12))
        for k, m in enumerate((0.05, 0.25))
    }
    parts = {k: x.melt("day", var_name="stage", value_name="count") if is_long else x for k, x in parts.items()}
    table = stacked(tmp_path, parts)
    assert names(rates(table), "file")
    assert "file" not in tables.tidy_stages(table)


def test_a_file_for_each_stage_makes_whole_samples(tmp_path):
    long = wide(1).melt("sample", var_name="stage", value_name="count")
    young = long["stage"] < "C5"
    assert rates(stacked(tmp_path, {"young.csv": long[young], "old.csv": long[~young]})).equals(rates(long))


def test_loggers_of_two_lakes(tmp_path):
    day = np.arange(-8, 20, 0.5)
    cold = pd.DataFrame({"day": day, "temperature": 12 + np.sin(day)})
    record = stacked(tmp_path, {"cold.csv": cold, "warm.csv": cold.assign(temperature=20 + np.cos(day))})
    assert names(survey.eggs(hauls(1), model="daphnia", temperature=survey.TemperatureRecord(record), rng=1), "file")


def test_rates_are_compared_between_their_files(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.01, (2, 8))
    parts = {f"{k}.csv": pd.DataFrame({"mortality": 0.1 * (k + 1) + noise[k], "se": 0.01}) for k in (0, 1)}
    result = survey.compare(stacked(tmp_path, parts), between="file")
    assert abs(result["difference"].iloc[-1]) == pytest.approx(0.1, abs=0.015)


def test_files_in_two_units_do_not_leap_once_converted(tmp_path):
    season = weeks(3).melt("day", var_name="stage", value_name="abundance")
    late = season[season["day"] > 90].eval("abundance = abundance / 1000")
    units = {"a.csv:abundance": "per m3", "b.csv:abundance": "per litre"}
    result = seasonal(stacked(tmp_path, {"a.csv": season[season["day"] <= 90], "b.csv": late}, units=units))
    assert result["status"].tolist() == seasonal(season)["status"].tolist()


def test_rates_whose_files_differ_in_their_unit(tmp_path):
    daily = pd.DataFrame({"mortality": np.random.default_rng(1).normal(0.1, 0.01, 8), "mortality_se": 0.01})
    parts = {
        f"{unit}.csv": (days * daily).rename(columns={"mortality": f"mortality (per {unit})"})
        for unit, days in (("day", 1), ("week", 7))
    }
    assert "differ in their unit" in survey.compare(stacked(tmp_path, parts), between="file")["status"][0]
    table = stacked(tmp_path, {"a.csv": daily, "b.csv": 7 * daily}, units={"b.csv:mortality": "per week"})
    assert "differ in their unit" in survey.compare(table, between="file")["status"][0]


def test_files_that_are_named_by_numbers_are_no_counts(tmp_path):
    season = weeks(3)[["day", *STAGES]]
    notes = seasonal(stacked(tmp_path, {"2020.csv": season[:14], "2021.csv": season[14:]})).attrs["notes"]
    assert not any("{'file': STAGE}" in note for note in notes)


def test_a_condition_that_names_its_file(tmp_path):
    one, condition = {"east.csv": hauls(1, 3)}, {"east.csv:day!": "3"}
    assert set(stacked(tmp_path, one, where=condition)["day"].astype(int)) == {0, 6}
    with pytest.raises(InputError, match="one of several stacked files"):
        stacked(tmp_path, lakes(), where=condition)
    with pytest.raises(InputError, match="both with FILE: and without"):
        stacked(tmp_path, one, where=condition | {"day!": "6"})
