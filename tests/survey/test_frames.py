"""DataFrames as users have them give a result, or a message in zoomort's own words."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from zoomort import InputError, simulate, survey, tables

LONG = pd.DataFrame({"site": "a", "sample": [1, 1, 2, 2], "stage": ["C5", "adult"] * 2, "count": [40, 14, 66, 19]})
R_NA = np.array([0x7FF00000000007A2], dtype="u8").view("f8")[0]


def with_attrs(table, attrs):
    table = table.copy()
    table.attrs = attrs
    return table


@pytest.mark.parametrize(
    "table",
    [
        LONG.set_index(["site", "sample"], drop=False).drop(columns="sample"),
        LONG.set_index(["sample", "stage"]),
        LONG.astype({"sample": ">i4", "count": ">f8"}),
        LONG.astype("category"),
        LONG.convert_dtypes(),
        LONG.convert_dtypes(dtype_backend="pyarrow"),
        LONG.assign(site=pd.array([None] * 4, pd.ArrowDtype(pa.null()))),
        LONG.assign(site=pd.array([[1]] * 4, pd.ArrowDtype(pa.list_(pa.int8())))),
        LONG.assign(tags=[{"a": 1}, [1], None, {2}]),
        pd.concat([LONG, LONG[:1].assign(sample=3, count=R_NA)]),
        *(with_attrs(LONG, x) for x in ({"units": 3, "roles": "x"}, {"notes": ["mine"]}, {"zoomort": 1})),
    ],
)
def test_odd_frames(table):
    found = survey.vertical(table, durations={"C5": 10}, by=None, ci=None)
    assert found[["mortality", "n"]].iloc[0].tolist() == pytest.approx([np.log1p(106 / 33) / 10, 2])
    assert found.attrs["notes"][0].startswith("Long table")
    assert tables.tidy_stages(table)["C5"].tolist()[:2] == [40, 66]


@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_an_index_of_dates_is_the_date(zone):
    series = pd.DataFrame(
        {"animals": [200, 260], "eggs": 100}, pd.date_range("2024-06-03", periods=2, freq="4D", tz=zone)
    )
    found = survey.eggs(series.assign(development_time=pd.Timedelta(hours=72)))
    assert found.loc[0, ["birth", "growth"]].tolist() == pytest.approx([np.log(1.5) / 3, np.log(1.3) / 4])


@pytest.mark.parametrize("name", ["eggs", "hatching", "size", "injury", "injury_tests", "hatching_curve"])
@pytest.mark.parametrize("by", [(), "site"])
def test_an_empty_table(name, by):
    make = getattr(simulate, {"injury_tests": "injury", "hatching_curve": "incubation"}.get(name, name))
    with pytest.raises(InputError, match="has no"):
        getattr(survey, name)(make(rng=1).assign(site="a")[:0], by=by)


@pytest.mark.parametrize("table", [pl.Series([1]), LONG.to_dict(), "survey.csv", None])
def test_what_is_no_pandas_frame_is_named(table):
    with pytest.raises(InputError, match=r"must be a pandas DataFrame, not (polars\.Series|dict|str|NoneType)"):
        survey.vertical(table)


def test_lengths_in_single_precision_keep_their_classes():
    animals, edges = simulate.size(rng=2), [0.6, 0.95, 1.3, 1.65, 2]
    single, double = (survey.size(x, edges=edges, ci=None) for x in (animals.astype({"length": "float32"}), animals))
    pd.testing.assert_frame_equal(single, double, check_exact=True)


def test_keys_join_as_written():
    record = pd.DataFrame({"site": ["07", "07", "7", "7"], "day": [0, 9] * 2, "temp": [8, 8, 20, 20]})
    hauls = pd.DataFrame({"site": 7.0, "day": [1, 4], "animals": 9, "eggs": 3})
    found = survey.eggs(hauls, model="daphnia", temperature=survey.TemperatureRecord(record))
    assert found["development_time"].item() == pytest.approx(2.687738)
    animals = simulate.size(dates=2, rng=1).assign(site="1.10")
    densities = pd.DataFrame(
        {"site": ["1.1", "1.1", "1.10", "1.10"], "day": [*animals["day"].unique()] * 2, "density": [9, 1, 5, 5]}
    )
    alone, both = (
        survey.size(animals, x, by="site", ci=None)["mortality"].tolist() for x in (densities[2:], densities)
    )
    assert both == alone


@pytest.mark.parametrize("name", ["vertical", "season", "life_cycle"])
def test_columns_that_are_locked_views_of_one_array_are_only_read(name):
    rng, stages = np.random.default_rng(0), ["C1", "C2", "C3", "C4", "C5", "adult"]
    counts = rng.poisson([90, 70, 60, 50, 60, 40], (30, 6)).astype(float)
    counts[3, 1] = np.nan
    counts.flags.writeable = False
    table = pd.DataFrame(counts, columns=stages, copy=False)
    table["date"] = pd.date_range("2024-03-01", periods=30, freq="4D")
    assert np.shares_memory(table["C2"].to_numpy(), counts)
    options = {"model": "calanus-finmarchicus", "temperature": 8, "ci": None}
    found, expected = (getattr(survey, name)(x, **options) for x in (table, table.copy()))
    pd.testing.assert_frame_equal(found, expected, check_exact=True)
    assert not np.shares_memory(tables.tidy_stages(table)["C2"].to_numpy(), counts)
