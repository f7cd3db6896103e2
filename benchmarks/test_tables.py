"""Reading and tidying a simulated long table, against pandas.read_csv alone."""

import timeit

import numpy as np
import pandas as pd
import pytest

from zoomort import tables


def write_long_table(path, n_rows):
    rng, sample = np.random.default_rng(0), np.arange(n_rows) // 6
    dates = pd.date_range("1990-01-01", periods=10_000).strftime("%Y-%m-%d").to_numpy()
    columns = {"sample": "H" + pd.Series(sample).astype(str), "station": np.char.add("S", (sample % 40).astype(str))}
    columns |= {"date": dates[sample // 20 % 10_000], "species": "Calanus finmarchicus"}
    columns |= {
        "stage": np.resize(["CI", "CII", "CIII", "CIV", "CV", "adult"], n_rows),
        "abundance": rng.lognormal(4, 1, n_rows).round(3),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def long_table(tmp_path_factory):
    return write_long_table(tmp_path_factory.mktemp("tables") / "long.csv", 1_000_000)


def read_csv(path):
    with path.open("rb") as file:  # given a path, pandas would use both cores
        return pd.read_csv(file)


def tidy(path):
    return tables.tidy_stages(tables.read_table(path))


@pytest.mark.parametrize(
    ("contender", "read", "target"), [("zoomort", tidy, None), ("read_csv alone", read_csv, 0.333)]
)
def test_read_and_tidy(race, long_table, contender, read, target):
    assert len(race("read and tidy", contender, lambda: read(long_table), target=target, rounds=7)) > 160_000


def test_growth_is_linear(figure, long_table, tmp_path):
    paths = write_long_table(tmp_path / "short.csv", 250_000), long_table
    short, long = (min(timeit.repeat(lambda path=path: tidy(path), number=1, repeat=5)) for path in paths)
    figure(f"read and tidy: four times the rows took {long / short:.1f}x the time")
