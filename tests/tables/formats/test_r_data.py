"""Files that R wrote, against the values in r_files/make.R."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rdata

from zoomort import InputError, tables

FILES = Path(__file__).parent / "r_files"
DAYS = [pd.Timestamp("2023-06-01"), pd.Timestamp("2023-07-11")]
MOMENTS = [pd.Timestamp("2023-06-01 11:00"), pd.Timestamp("2023-12-01 23:30")]
HOURS = [pd.Timedelta(hours=48), pd.Timedelta(hours=6)]
AROUND_NA = {
    "real": [1.5, -0.002],
    "whole": [7, -3],
    "sure": ["True", "False"],
    "text": ['a b\n"c\\?', "å"],
    "level": ["C5", "C4"],
    "day": DAYS,
    "iday": DAYS,
    "at": MOMENTS,
    "parts": MOMENTS,
    "hours": HOURS,
    "span": HOURS,
    "period": HOURS,
    "weeks": [pd.Timedelta(days=7), pd.Timedelta(days=14)],
    "big": [2**53 + 1, 4],
    "clock": ["14:30:00", "00:00:05"],
    "itime": ["14:30:00", "00:00:05"],
    "deferred": ["2.5", "10"],
    "stage": ["C5", "C4"],
    "density": [1, 3],
    "both.high": [4, 6],
    "inner.x": [1, 3],
    "single": [1, 3],
}


@pytest.mark.parametrize("form", ["", "-ascii", "-hex", "-2", "-little"])
def test_column_classes(form):
    table = tables.read_table(FILES / f"classes{form}.rds")
    for name, expected in AROUND_NA.items():
        first, missing, last = table[name].tolist()
        assert [first, last] == expected, name
        assert pd.isna(missing) or missing == "", name
    assert (table["sequence"].tolist(), table["wrapped"].tolist()) == ([4, 5, 6], [1, 2, 3])
    np.testing.assert_array_equal(table["coded"], [5, np.nan, np.nan])
    assert set(table["density [unit]"]) == {"L-1"}
    negative = table["negative"].to_numpy(float, na_value=np.nan)  # R itself loses one in a text save
    np.testing.assert_array_equal(negative, [np.nan if form in ("-ascii", "-hex") else -4, np.nan, 0])
    notes = " ".join(table.attrs["notes"])
    assert "'coded' has 2 values that it declares missing" in notes
    assert "'nested' was set aside" in notes


@pytest.mark.parametrize("name", ["workspace.RData", "workspace-ascii.RData"])
def test_a_workspace_with_code_and_an_na_that_is_no_zero(name):
    np.testing.assert_array_equal(tables.tidy_stages(tables.read_table(FILES / name))["C5"], [np.nan, 0])


def test_a_text_save_from_windows(write):
    data = gzip.decompress((FILES / "workspace-ascii.RData").read_bytes()).replace(b"\n", b"\r\n")
    assert tables.read_table(write(data))["stage"].tolist() == ["C4", "C5"] * 2


def test_encodings(write):
    assert tables.read_table(FILES / "encodings.rda")["gear"].tolist() == ["håv"] * 3
    guessed = tables.read_table(FILES / "code-page.rds")
    assert (guessed["site"].item(), "Windows-1252" in guessed.attrs["notes"][0]) == ("£eba", True)
    assert tables.read_table(FILES / "code-page.rds", encoding="cp1250")["site"].item() == "Łeba"
    polish = gzip.decompress((FILES / "code-page.rds").read_bytes()).replace(b"\5UTF-8", b"\6CP1250")
    assert tables.read_table(write(polish))["site"].item() == "Łeba"


@pytest.mark.parametrize("form", ["xdr", "ascii"])
def test_long_columns_of_text(tmp_path, form):
    texts = [["", "-1", "x" * 300, "å", None, str(k)][k % 6] for k in range(3000)]
    rdata.write_rds(tmp_path / "a.rds", pd.DataFrame({"a": pd.Series(texts, dtype=object), "b": 1.0}), file_format=form)
    assert tables.read_table(tmp_path / "a.rds")["a"].tolist() == [text or "" for text in texts]


@pytest.mark.parametrize("name", ["classes.rds", "workspace-ascii.RData"])
def test_a_file_cut_short_is_refused(write, name):
    data = gzip.decompress((FILES / name).read_bytes())
    for end in range(40, len(data) - 1, len(data) // 30):
        with pytest.raises(InputError, match="cannot be read"):
            tables.read_table(write(data[:end]))


def test_zones_that_are_posix_rules():
    table = tables.read_table(FILES / "zones.rds")
    for k in range(1, 7):
        assert table[f"at.{k}"].dt.strftime("%Y-%m-%d %H:%M").fillna("").tolist() == table[f"shown.{k}"].tolist()


def test_deferred_strings_are_the_text_that_r_shows():
    assert b"deferred_string" in gzip.decompress((FILES / "deferred.rds").read_bytes())
    table = tables.read_table(FILES / "deferred.rds")
    assert ("=" + table["deferred"]).tolist() == table["shown"].tolist()


def test_zstd_is_refused_by_name():
    with pytest.raises(InputError, match=r'zstd.*compress = "gzip"'):
        tables.read_table(FILES / "zstd.rds")
