"""Whole numbers that floats would merge, and units of time that CF allows."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xarray as xr
from pyarrow import parquet

from zoomort import survey, tables

IDS = [1700000000000000001, 1700000000000000002]
COUNTS = {"C4": [40, 50, 60], "C5": [30, 20, 10]}


def stations(path):
    result = survey.vertical(tables.read_table(path), durations={"C4": 4, "C5": 5}, by="station", ci=None)
    return [str(name) for name in result["station"][:2]]


@pytest.mark.parametrize("kind", [pa.int64(), pa.uint64()])
def test_long_ids_beside_a_null_in_parquet(tmp_path, kind):
    parquet.write_table(pa.table({"station": pa.array([*IDS, None], kind), **COUNTS}), tmp_path / "a.parquet")
    assert stations(tmp_path / "a.parquet") == list(map(str, IDS))


def test_long_ids_beside_a_fill_value_in_netcdf(tmp_path):
    variables = {name: ("n", values) for name, values in COUNTS.items()}
    variables["station"] = "n", np.array([*IDS, -1]), {"_FillValue": -1}
    xr.Dataset(variables).to_netcdf(tmp_path / "a.nc")
    assert stations(tmp_path / "a.nc") == list(map(str, IDS))


@pytest.mark.parametrize(("unit", "days"), [("weeks", 7), ("week", 7), ("fortnights", 14), ("common_years", 365)])
def test_units_of_time_that_are_whole_days(tmp_path, unit, days):
    time = "time", np.array([0, 1, 120], dtype="i1"), {"units": f"{unit} since 1901-06-01"}
    xr.Dataset({"animals": ("time", [3, 4, 5])}, {"time": time}).to_netcdf(tmp_path / "a.nc")
    elapsed = tables.read_table(tmp_path / "a.nc")["time"] - pd.Timestamp("1901-06-01")
    assert elapsed.dt.days.tolist() == [0, days, 120 * days]
