import datetime as dt
import io

import pytest

from zoomort import InputError, survey, tables

TEXT = """id,station,date,depth,dose,C5,adult
1,007,2019-11-05,5,1.0,4,2
2,7,2020-01-20 18:00,5.0,1.5,4,2
3,1.1,2020-03-01,50,2.0,4,2
4,1.10,2020-06-30 23:00,100,10,4,2
5,North,2021-06-01,,1.0,4,2
6,north,2021-12-01,20,1.0,4,2
"""


def kept(**where):
    return "".join(tables.read_table(io.StringIO(TEXT), where=where)["id"])


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ({"station": "007"}, "1"),
        ({"station": 7}, "2"),
        ({"site": "1.10"}, "4"),
        ({"station": 1.1}, "3"),
        ({"station": "north"}, "6"),
        ({"station": "NORTH"}, "56"),
        ({"depth": "5"}, "12"),
        ({"dose": "1"}, "156"),
        ({"depth": "5..50"}, "1236"),
        ({"depth": slice(20, None)}, "346"),
        ({"dose": ["..1", "10.."]}, "1456"),
        ({"year": "2020.."}, "23456"),
        ({"month": "11..2"}, "126"),
        ({"month": "June"}, "45"),
        ({"date": "2020-01..2020-06"}, "234"),
        ({"date": "2020-01-20"}, "2"),
        ({"date": slice(None, dt.date(2020, 6, 30))}, "1234"),
    ],
)
def test_where(where, rows):
    assert kept(**where) == rows


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"station": "07"}, "no row"),
        ({"station": "1..9"}, "row 6, column 'station': 'North' is not a number"),
        ({"depth": "200.."}, "no row"),
        ({"depth": "a..b"}, "two numbers"),
        ({"date": "1/2/20..3/4/20"}, "as 2013-10-03"),
        ({"year>": "2020"}, "LOW..HIGH"),
    ],
)
def test_a_condition_that_selects_nothing_is_refused(where, cause):
    with pytest.raises(InputError, match=cause):
        kept(**where)


@pytest.mark.parametrize(
    ("written", "keys"),
    [
        (["10", "9"], [9, 10]),
        (["2.5", "2"], [2, 2.5]),
        (["1.10", "2.20"], ["1.10", "2.20"]),
        (["07", "1e3"], ["1e3", "07"]),
    ],
)
def test_keys_are_numbers_only_if_they_print_as_written(written, keys):
    table = tables.read_table(io.StringIO("site,C5,adult\n" + "".join(f"{key},4,2\n" for key in written)))
    found = survey.vertical(table, durations={"C5": 10}, by="site", ci=None)["site"].tolist()
    assert list(map(repr, found)) == list(map(repr, keys))


def test_the_whole_file_says_whether_the_unsexed_are_a_total():
    rows = [("A", "F", 1), ("A", "M", 1), ("A", "", 2), ("B", "F", 9), ("B", "", 2)]
    text = "site,stage,sex,count\nA,C5,,8\n" + "".join(f"{site},adult,{sex},{n}\n" for site, sex, n in rows)
    assert tables.tidy_stages(tables.read_table(io.StringIO(text), where={"site": "A"}))["adult"].item() == 4


def test_a_key_on_one_row_of_a_sample_selects_the_whole_sample():
    text = "sample,site,stage,count\n1,A,C5,40\n1,,adult,14\n2,B,C5,9\n2,,adult,5\n"
    table = tables.read_table(io.StringIO(text), where={"site": "A"})
    assert tables.tidy_stages(table)[["C5", "adult"]].to_numpy().tolist() == [[40, 14]]
