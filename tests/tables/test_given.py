"""Roles, units and missing codes hold for their own file and column, travel with the rows, and are used or refused."""

import io
import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

from zoomort import InputError, survey, tables

pytestmark = pytest.mark.usefixtures("either_reader")

BIRTH, GROWTH = np.log(1.5) / 3, np.log(1.3) / 4
HOURS = "site,day,Tiere,eggs,development_time\n,,per l,per l,hours\nA,0,200,100,72\nA,4,260,90,72\n"


def read(text, **options):
    return tables.read_table(io.StringIO(text), **options)


def rates(table, **options):
    return survey.eggs(table, ci=None, **options).loc[0, ["birth", "growth"]].tolist()


@pytest.mark.parametrize(
    "change",
    [
        lambda table: pd.concat(
            [table[:1], read(HOURS.replace("hours", "min").replace("72", "4320"), columns={"animals": "Tiere"})[1:]]
        ),
        lambda table: table.merge(pd.DataFrame({"site": ["A"], "lake": ["x"]})),
        lambda table: table[["day", "Tiere", "eggs", "development_time"]],
        lambda table: table.sample(frac=1, random_state=1).reset_index(),
        lambda table: pickle.loads(pickle.dumps(table)),
        lambda table: read(table.to_csv(index=False)),
        lambda table: pd.read_parquet(io.BytesIO(table.to_parquet())),
        lambda table: dd.from_pandas(table, npartitions=2).shuffle("site"),
    ],
)
def test_meaning_survives(change):
    assert rates(change(read(HOURS, columns={"animals": "Tiere"}))) == pytest.approx([BIRTH, GROWTH])


def test_a_table_stored_by_the_first_release_keeps_its_meaning():
    index = pd.MultiIndex.from_product([["a.csv"], [3, 4]], names=["source file", "source row"])
    table = pd.DataFrame(
        {"date": ["3/6/24", "7/6/24"], "Tiere": ["200", "260"], "eggs": ["100", "x"], "duration": "72"}, index
    )
    table.attrs = {"notes": [], "units": {"duration": "hours"}, "roles": {"animals": "Tiere"}, "date_order": "dmy"}
    with pytest.raises(InputError, match=r"a\.csv, row 4, column 'eggs'"):
        rates(table)
    table["eggs"] = "100"
    assert rates(table) == pytest.approx([BIRTH, GROWTH])


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("day,animals (per m3),eggs (per m3)\n0,200,100\n", "day,animals (per L),eggs (per L)\n4,0.26,0.09\n"),
        ("day,animals,eggs\n,per 100 m3,per 100 m3\n0,20000,10000\n", "day,animals,eggs\n,m-3,m-3\n4,260,90\n"),
        ("time (h),animals,eggs\n0,200,100\n", "time (days),population,embryos\n4,260,90\n"),
        ("day,count,eggs,volume (L)\n0,200,100,1000\n", "day,count,eggs,volume (m3)\n4,520,90,2\n"),
    ],
)
def test_files_in_different_units_are_converted(write, first, second):
    paths = [write(first, "a.csv"), write(second, "b.csv")]
    for order in (paths, paths[::-1]):
        assert rates(tables.read_table(order), development_time=3) == pytest.approx([BIRTH, GROWTH])


@pytest.mark.parametrize(
    "second", ["day,animals (per m2),eggs (per m2)\n4,260,90\n", "day,animals (per L),eggs\n4,0.26,0.09\n"]
)
def test_units_that_cannot_be_converted_are_refused(write, second):
    first = (
        "day,animals (per m3),eggs\n0,200,100\n"
        if second.count("per") == 1
        else second.replace("m2", "m3").replace("4,", "0,")
    )
    with pytest.raises(InputError, match="unit"):
        rates(tables.read_table([write(first, "a.csv"), write(second, "b.csv")]), development_time=3)


def test_units_that_differed_are_not_forgotten_with_their_companion(write):
    paths = (
        write("day,animals,eggs\n,L-1,L-1\n0,2,1\n", "a.csv"),
        write("day,animals,eggs\n,m-3,m-3\n4,2600,9\n", "b.csv"),
    )
    with pytest.raises(InputError, match=r"keep the column 'animals \[unit\]'"):
        rates(tables.read_table(paths)[["day", "animals", "eggs"]], development_time=3)


def test_a_role_for_one_file(write):
    paths = write("Tag,x,y,eggs\n0,200,1,100\n", "a.csv"), write("day,x,y,eggs\n4,260,1,90\n", "b.csv")
    table = tables.read_table(paths, columns={"a.csv:day": "Tag", "animals": "x"})
    assert rates(table, development_time=3) == pytest.approx([BIRTH, GROWTH])


def test_a_guess_can_be_turned_off():
    text = "common,day,animals,eggs\nDaphnia,0,200,100\nBosmina,4,260,90\n"
    assert rates(read(text, columns={"taxon": ""}), development_time=3) == pytest.approx([BIRTH, GROWTH])


CODED = "station,jar,depth,day,C5,adult,salinity\n99,99,99,99,40,20,99\n98,999,5,96,99,20,31\n"


@pytest.mark.parametrize("by", ["station", "jar", "depth", "day"])
def test_a_code_spares_keys(by):
    table = read(CODED, missing=[99, 999])
    found = survey.vertical(table, durations={"C5": 10}, by=by, ci=None).set_index(by)["mortality"]
    assert found[99] == pytest.approx(np.log(3) / 10)
    assert found.drop(99).isna().tolist() == [True]
    assert table["salinity"].tolist() == ["", "31"]


@pytest.mark.parametrize("missing", [{"temp": [0]}, {"b.csv": 0}, {"b.csv:temp": ["0"]}, {"temperature": [0]}])
def test_a_code_for_one_file_or_column(write, missing):
    paths = write("day,animals,eggs,temp\n0,200,0,8\n", "a.csv"), write("day,animals,eggs,temp\n4,260,90,0\n", "b.csv")
    table = tables.read_table(paths, missing=missing)
    assert table[["eggs", "temp"]].apply(pd.to_numeric).fillna(-1).to_numpy().tolist() == [[0, 8], [90, -1]]
    assert "b.csv: 1 cell with a code for missing (1 in temp)." in table.attrs["notes"]


def test_bad_cells_can_be_missing_and_are_counted():
    table = read("site,C5,adult,temp\nlost,40,20,6\nA,lost,20,-99\nA,-3,<1,6\n", bad_cells="missing")
    assert "4 bad cells taken as missing (2 in C5, 1 in adult, 1 in temp)" in table.attrs["notes"][0]
    found = survey.vertical(table, durations={"C5": 10}, by="site", ci=None)
    assert found[["site", "n"]].to_numpy().tolist() == [["A", 0], ["lost", 1]]


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"date": "Datum"}},
        {"columns": {"other.csv:day": "day"}},
        {"missing": {"salinity": [0]}},
        {"missing": {"other.csv:": [0]}},
        {"units": {"salinity": "hours"}},
        {"units": {"eggs": "°F"}},
        {"sheet": "June"},
    ],
)
def test_an_option_that_names_nothing_is_refused(write, options):
    with pytest.raises(InputError):
        tables.read_table(write(HOURS), **options)


@pytest.mark.parametrize(
    "text",
    [
        "day,density,eggs,unit\n0,200,100,per m3\n4,0.26,0.09,per L\n",
        "day,animals,egg_ratio (%)\n0,200,50\n4,260,9\n",
        "day,animals,eggs per 100 animals\n0,200,50\n4,260,9\n",
        "day,count,eggs,split\n0,50,25,1/4\n4,130,9,1/2\n",
        "day,animals,eggs\n0,200,100\n4,260,9\nmean,230,54\nSD,42,64\n",
        "site,day,animals,eggs\na,0,200,100\na,4,260,9\na Total,4,460,109\nGrand Total,4,460,109\n",
    ],
)
def test_scales_and_summaries_in_plain_tables(text):
    assert rates(read(text), development_time=3) == pytest.approx([BIRTH, GROWTH])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("day,animals (1000 ind/m2),eggs (ind/m2)\n0,0.2,100\n", "one unit"),
        ("day,animals (10³ m-3),eggs (m-3)\n0,0.2,100\n", "one unit"),
        ("day,count,eggs (per L),volume\n0,2000,100,10\n", "is a density, but 'count' a count"),
        ("day,density,egg count,volume\n0,200,1000,10\n", "is a density, but 'egg count' a count"),
        ("month,day,animals,eggs\n6,29,200,100\n7,3,260,90\n", "no year"),
    ],
)
def test_what_would_give_a_wrong_ratio_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        rates(read(text), development_time=3)


def test_each_file_may_have_its_own_column_for_a_role(write):
    paths = write("day,A,B,eggs\n0,200,5,100\n", "a.csv"), write("day,A,B,eggs\n4,7,260,90\n", "b.csv")
    table = tables.read_table(paths, columns={"a.csv:animals": "A", "b.csv:animals": "B"})
    assert rates(table, development_time=3) == pytest.approx([BIRTH, GROWTH])
    assert np.isnan(rates(tables.read_table(paths, columns={"a.csv:animals": "A"}), development_time=3)[1])


def test_a_file_without_a_unit_does_not_take_anothers(write):
    paths = (
        write("day,animals (per m3),eggs (per m3)\n0,200,100\n", "a.csv"),
        write("day,animals,eggs\n4,0.26,0\n", "b.csv"),
    )
    with pytest.raises(InputError, match="only some files"):
        rates(tables.read_table(paths), development_time=3)
    table = tables.read_table(paths, units={"b.csv:animals": "per L", "b.csv:eggs": "per L"})
    assert rates(table, development_time=3) == pytest.approx([BIRTH, GROWTH])


def test_loggers_in_other_units_of_temperature_and_depth(write):
    first = write("day,depth (ft),Temp (°F)\n0,0,68\n0,32.8084,50\n", "a.csv")
    record = tables.read_table([first, write("day,depth_cm,Temp (°C)\n9,0,20\n9,1000,10\n", "b.csv")])
    found = survey.duration(survey.TemperatureRecord(record, depth=5, max_gap=9), model="daphnia", end=8)
    assert found["duration"].item() == pytest.approx(4.418526, rel=1e-5)


def test_a_renamed_column_does_not_shed_its_unit():
    table = read(HOURS, columns={"animals": "Tiere"})
    assert rates(table.rename(columns=str.upper)) == pytest.approx([BIRTH, GROWTH])
    with pytest.raises(InputError, match=r"rename the companion 'duration \[unit\]'"):
        rates(table.rename(columns={"development_time": "duration"}))


@pytest.mark.parametrize("options", [{"missing": [-9]}, {"bad_cells": "missing"}])
def test_a_date_or_a_volume_that_is_made_missing_leaves_its_row_out(options):
    text = "date,count,eggs,volume\n2024-06-03,200,100,1\n2024-06-03,7,7,-9\n2024-06-07,260,90,1\n"
    table = read(text + ("-9" if "missing" in options else "2024-06-31") + ",7,7,1\n", **options)
    assert rates(table, development_time=3) == pytest.approx([BIRTH, GROWTH])
