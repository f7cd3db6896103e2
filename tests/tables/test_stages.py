import itertools

import numpy as np
import pandas as pd
import pytest

from zoomort import tables

pytestmark = pytest.mark.usefixtures("either_reader")

LONG = "sample,stage,abundance\na,CI,5\na,CII,3\nb,CI,4\nb,nauplii,9\nc,CI,\nc,CII,1\nc,CII,2\n"


def tidy(*paths, columns=None, **options):
    return tables.tidy_stages(tables.read_table(paths, columns=columns), **options)


def notes(table):
    return "\n".join(table.attrs["notes"])


def test_a_blank_cell_is_missing_and_a_zero_is_zero(write):
    table = tidy(write("site,C1,C2,colour\nx,5,,red\ny,0,2,blue\n"))
    np.testing.assert_equal(table[["C1", "C2"]].to_numpy(), [[5, np.nan], [0, 2]])
    assert table["site"].tolist() == ["x", "y"]
    assert "not read as stages: colour" in notes(table)


def test_a_long_table_says_what_it_summed_filled_and_set_aside(write):
    table = tidy(write(LONG))
    np.testing.assert_equal(table[["C1", "C2"]].to_numpy(), [[5, 3], [4, 0], [np.nan, 3]])
    for said in ("absent='missing'", "Summed repeated rows for 1 stage of a sample, first at row 8", "nauplii"):
        assert said in notes(table)


def test_absent_stages_can_be_missing(write):
    np.testing.assert_equal(tidy(write(LONG), absent="missing")["C2"].to_numpy(), [3, np.nan, 3])


def test_sample_names_that_restart_at_each_station_are_not_summed(write):
    table = tidy(write("station,sample,stage,count\nA,1,C1,5\nA,1,C2,3\nB,1,C1,7\nB,1,C2,2\n"))
    assert table[["station", "C1", "C2"]].to_numpy().tolist() == [["A", 5, 3], ["B", 7, 2]]


def test_sample_names_are_text(write):
    table = tidy(write("sample,stage,count\n1.1,C1,5\n1.10,C1,3\n01.1,C2,7\nNA,C2,1\n"))
    assert table["sample"].tolist() == ["1.1", "1.10", "01.1", "NA"]


def test_an_unknown_column_that_tells_repeated_rows_apart_is_named(write):
    path = write("sample,jar,stage,count\n1,x,C1,5\n1,y,C1,3\n1,x,C2,2\n")
    assert "They differ in jar" in notes(tidy(path))
    assert tidy(path, columns={"replicate": "jar"})["C1"].tolist() == [5, 3]


@pytest.mark.parametrize(
    ("text", "adults"),
    [
        ("C5,AF,AM\n9,4,1\n", 5),
        ("C5,AF,AM,adults\n9,4,1,5\n", 5),
        ("C5,AF,AM,total adults\n9,4,1,7\n", 7),
        ("sample,stage,sex,n\n1,C5,,9\n1,adult,F,4\n1,adult,male,1\n1,adult,,5\n", 5),
        ("sample,stage,sex,n\n1,C5,F,5\n1,C5,M,4\n1,adult,F,4\n1,adult,male,1\n1,adult,unknown,2\n", 7),
    ],
)
def test_each_adult_is_counted_once(write, text, adults):
    table = tidy(write(text))
    assert table[["C5", "adult", "adult_female", "adult_male"]].to_numpy().tolist() == [[9, adults, 4, 1]]
    pd.testing.assert_frame_equal(tables.tidy_stages(table), table)


def test_a_taxon_picks_rows_or_prefixed_columns(write):
    long = write("sample,species,stage,n\n1,Aus bus,C1,5\n1,Aus cus,C1,6\n1,AUS_BUS,C2,7\n", "long.csv")
    wide = write("depth_m,Abus_C1,Abus_C2,Acus_C1\n50,5,7,6\n")
    for path in (long, wide):
        assert tidy(path, taxon="Aus bus")[["C1", "C2"]].to_numpy().tolist() == [[5, 7]]
        with pytest.raises(ValueError, match="several taxa"):
            tidy(path)
        with pytest.raises(ValueError, match="is not a taxon"):
            tidy(path, taxon="Xus yus")


def test_any_label_can_be_mapped(write):
    table = tidy(write("small,C3,big one,C4\n8,3,2,99\n"), stages={"small": "C1+C2", "Big One": "CIV", "C4": ""})
    assert table[["C1+C2", "C3"]].to_numpy().tolist() == [[8, 3]]
    assert table["C4"].tolist() == [2]


def test_files_with_the_same_columns_are_stacked(write):
    table = tidy(write("C1,C2,C3\n1,2,3\n", "a.csv"), write("c2,c1\n5,4\n", "b.csv"))
    np.testing.assert_equal(table.to_numpy(), [[1, 2, 3], [4, 5, np.nan]])


EVENTS = "eventID,parentEventID,eventDate\ncruise,,2020-05-01\ne1,cruise,\ne2,cruise,2020-06-02\ne3,cruise,\n"
OCCURRENCES = (
    "eventID,scientificName,lifeStage,organismQuantity,occurrenceStatus\n"
    "e1,Aus bus,CI,10,present\ne1,Aus bus,CII,,absent\ne2,Aus bus,CII,4,present\n"
)


def test_darwin_core_in_any_order(write):
    for paths in itertools.permutations([write(EVENTS, "x.csv"), write(OCCURRENCES, "y.csv")]):
        table = tidy(*paths)
        assert table[["eventDate", "C1", "C2"]].to_numpy().tolist() == [["2020-05-01", 10, 0], ["2020-06-02", 0, 4]]
        assert "1 event with no occurrence" in notes(table)


def test_an_occurrence_without_its_event_is_an_error(write):
    with pytest.raises(ValueError, match=r"y.csv, row 4, column 'eventID': 'e2' is not an event in x.csv"):
        tidy(write(EVENTS.replace("e2", "e9"), "x.csv"), write(OCCURRENCES, "y.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C1,C2\n1,2\n\n3,-9\n", r"table.csv, row 4, column 'C2': '-9' is negative"),
        ("C1,C2\n1,two\n", r"row 2, column 'C2': 'two' is not a number"),
        ("C1,C2\n1,inf\n", "not a finite number"),
        ("C1,C2\n1,2\n3,4,5\n", "row 3 has more cells"),
        ("C1,C2\n" + "1,2\n" * 300 + "3,4,5\n", "row 302 has more cells"),
        ("C1,CI,C2\n1,2,3\n", "are both C1"),
        ("C5,AF,AM,adult\n9,4,1,2\n", "not their total"),
        ("a,b\n1,2\n", "no copepod stages"),
        ("sample,stage,n\n1,zoea,2\n", "no copepod stages .* among zoea"),
        ("sample,stage,weight\n1,C1,2\n", "no column for the abundance"),
        ("sample,stage,n\n1,C1,2\n,C2,3\n", "row 3, column 'sample': a blank cell names no sample"),
        ("sample,stage,n,unit\n1,C1,2,per m2\n1,C2,3,per m3\n", "one unit"),
        ("C1,C2\n", "no rows of data"),
        ("", "is empty"),
        ("1,2\n3,4\n", "no header"),
    ],
)
def test_bad_tables(write, text, message):
    with pytest.raises(ValueError, match=message):
        tidy(write(text))
