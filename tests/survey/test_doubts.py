"""A doubt about the data is a status on the rates that it touches, and on no others."""

import numpy as np
import pandas as pd
import pytest

from zoomort import simulate, survey

DAYS = {"C3": 4, "C4": 6, "C5": 10}
FILL = "a value looks like a code for missing"


def hauls(years=(2001, 2002, 2003), n=4):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.poisson([70, 60, 40, 15], (2 * len(years) * n, 4)), columns=[*DAYS, "adult"])
    dates = [f"{year}-05-{day + 1:02}" for year in years for day in range(n)] * 2
    return table.assign(site=np.repeat(["a", "b"], len(table) // 2), date=dates, sample=range(len(table)))


def long(table):
    return table.melt([x for x in table if x not in (*DAYS, "adult")], var_name="stage", value_name="abundance")


def flagged(table, phrase, **options):
    found = survey.vertical(table, by="site", durations=DAYS, ci=None, **options)
    assert (found["status"][~found["status"].str.contains(phrase)] == "ok").all()
    return (found["site"] + " " + found["pair"])[found["status"].str.contains(phrase)].tolist()


@pytest.mark.parametrize("shape", [lambda table: table, long])
@pytest.mark.parametrize("code", [9999, 1e20, 32767])
def test_a_fill_value(shape, code):
    table = hauls().astype({"C4": float})
    table.loc[2, "C4"] = code
    assert flagged(shape(table), FILL) == ["a C3/C4", "a C4/C5"]
    assert flagged(shape(table), FILL, combine="C3+C4") == ["a C3+C4/C5"]


def test_a_fill_value_is_seen_before_it_is_divided():
    table = long(hauls()).rename(columns={"abundance": "count"}).assign(volume=7.3)
    table.loc[len(table) - 1, "count"] = 9999
    assert flagged(table, FILL) == ["b C5/adult"]


def test_fill_values_in_the_other_methods():
    series = simulate.eggs(dates=4, rng=1)
    series.loc[0, "animals"] = 99999
    assert survey.eggs(series, ci=None)["status"].tolist() == [FILL, "ok", "ok"]
    animals = simulate.size(rng=1)
    densities = animals.groupby(["day", "haul"], as_index=False)["density"].first()
    densities.loc[0, "density"] = 999999
    assert FILL in survey.size(animals, densities, ci=None)["status"][0]
    scars = simulate.injury(rng=1)
    scars.loc[0, "examined"] = 99999
    assert FILL in survey.injury(scars, ci=None)["status"][0]


@pytest.mark.parametrize("shape", [lambda table: table, lambda table: long(table).query("abundance > 0")])
@pytest.mark.parametrize(("years", "n"), [((2001, 2002, 2003), 4), (range(2001, 2013), 1)])
def test_a_stage_not_counted_in_some_years(shape, years, n):
    table = hauls(years, n)
    table.loc[(table["site"] == "b") & (table["date"] < ("2002" if n > 1 else "2005")), "C3"] = 0
    assert flagged(shape(table), "may not have been counted") == ["b C3/C4"]


def test_a_rare_stage_is_seldom_taken_for_one_not_counted():
    rng, n = np.random.default_rng(0), 400 * 30
    table = pd.DataFrame({"site": np.arange(n) // 30, "year": np.arange(n) % 10, "C5": rng.poisson(30, n)})
    found = survey.vertical(table.assign(adult=rng.poisson(0.7, n)), by="site", durations=DAYS, ci=None)
    assert (found["status"] != "ok").mean() < 0.05


def test_absent_rows_beside_written_zeros():
    table = long(hauls())
    table.loc[0, "abundance"] = 0
    assert flagged(table.drop(index=5), "writes its zeros") == ["a C3/C4"]
    assert flagged(table.drop(index=5), "writes its zeros", absent="missing") == []


@pytest.mark.parametrize("column", ["mesh (µm)", "gear", "net_mesh_aperture"])
def test_stages_from_different_nets(column):
    table = long(hauls())
    is_fine = (table["stage"] == "C3") & (table["site"] == "b") & (table["date"] < "2002")
    assert flagged(table.assign(**{column: np.where(is_fine, 64, 200)}), "different nets") == ["b C3/C4"]
    assert flagged(table.assign(**{column: np.where(table["sample"] % 2, 64, 200)}), "different nets") == []


def test_dates_with_different_nets():
    series = simulate.eggs(dates=4, rng=1)
    found = survey.eggs(series.assign(mesh=np.where(series["day"] > 0, 64, 200)), ci=None)
    assert found["status"].tolist() == ["the dates were sampled with different nets", "ok", "ok"]
