import io

import numpy as np
import pandas as pd
import pytest

from zoomort import InputError, survey, tables
from zoomort.tables import Table


def read(text, **options):
    return tables.read_table(io.StringIO(text), **options)


def stamps(text, **options):
    return [str(stamp) for stamp in Table.of(read(text, **options)).times().stamps()]


def years(*cells):
    table = pd.DataFrame({"eventDate": cells, "C5": 40, "adult": 14})
    return survey.vertical(table, durations={"C5": 10}, by="year", ci=None)["year"].tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "2019",
        "2019-08",
        "2019-08-13/15",
        "2019-03/2019-05",
        "2019-12-31T23:50Z/2020-01-01T00:10Z",
        "2019-08-13T10:00/10:20",
    ],
)
def test_a_period_gives_its_year(cell):
    assert years(cell) == [2019]


@pytest.mark.parametrize("cell", ["2019/2020", "2019-12-30/2020-01-02"])
def test_a_period_across_years_gives_none(cell):
    with pytest.raises(InputError, match="more than one year"):
        years(cell)


@pytest.mark.parametrize("cell", ["2019-08", "2019-08-13/15"])
def test_a_period_gives_no_day(cell):
    with pytest.raises(InputError, match=r"row 2, column 'date'.*more than one day"):
        stamps(f"date,n\n{cell},1\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("date,time\n2024-06-01,7:5:9\n", "2024-06-01 07:05:09"),
        ("date,n\n2024-06-01 7:5,1\n", "2024-06-01 07:05:00"),
        ("date,n\n2024-06-30 24:00:00,1\n", "2024-07-01 00:00:00"),
        ("date,Local Time,temp\n2024-06-01,2:30 PM,9\n", "2024-06-01 14:30:00"),
        ("time,temp\nseconds since 1970-01-01T00:00:00Z,degree_C\n1717200000,9\n", "2024-06-01 00:00:00"),
        ("time,temp\nhours since 2024-06-01,degree_C\n36,9\n", "2024-06-02 12:00:00"),
        ("date,n\n98-06-03,1\n98-06-05,1\n", "1998-06-03 00:00:00"),
        ("date,n\n13.06.24,1\n17.06.24,1\n", "2024-06-13 00:00:00"),
    ],
)
def test_forms_of_time(text, expected):
    assert stamps(text)[0] == expected


@pytest.mark.parametrize("cells", [("23.07.01", "23.07.09"), ("24-Jun-03", "24-Jun-06"), ("24/06/03", "2024-06-06")])
def test_a_year_first_that_makes_the_tighter_series_is_asked_about(cells):
    text = "date,n\n" + "".join(f"{cell},1\n" for cell in cells)
    with pytest.raises(InputError, match="date_order='ymd'"):
        stamps(text)
    assert stamps(text, date_order="ymd")[0].startswith(("2023-07-01", "2024-06-03"))


def test_a_slip_does_not_turn_the_order():
    with pytest.raises(InputError, match="row 4"):
        stamps("date,n\n13/06/14,1\n20/06/14,1\n41/06/14,1\n")


def test_the_whole_file_settles_the_order_before_any_row_is_dropped():
    text = "site,date,n\nA,6/4/2014,1\nB,6/24/2014,1\n"
    assert stamps(text, where={"site": "A"}) == ["2014-06-04 00:00:00"]
    assert str(Table.of(read(text).iloc[:1]).times().stamps()[0]) == "2014-06-04 00:00:00"


def test_each_file_keeps_its_own_order_through_a_concat():
    both = pd.concat([read("date,n\n6/4/2014,1\n6/24/2014,1\n"), read("date,n\n6/4/2014,1\n24/6/2014,1\n")])
    assert Table.of(both).times().stamps().strftime("%m-%d").tolist() == ["06-04", "06-24", "04-06", "06-24"]


def test_a_time_that_is_not_read_is_mentioned_and_can_be_named():
    text = "date,time,temp\n2024-06-01,0930,9\n2024-06-09,1415,9\n"
    assert "'time' was not used" in "".join(survey.duration(read(text), model="daphnia").attrs["notes"])
    assert stamps(text, columns={"time": "time"}) == ["2024-06-01 09:30:00", "2024-06-09 14:15:00"]


@pytest.mark.parametrize(
    "kind", ["date32[pyarrow]", "timestamp[s][pyarrow]", "timestamp[ms, tz=UTC][pyarrow]", "category"]
)
def test_typed_dates(kind):
    dates = pd.Series(pd.to_datetime(["2024-06-03", "2024-06-07"])).astype(kind)
    found = survey.eggs(pd.DataFrame({"date": dates, "animals": [200, 260], "eggs": 9}), development_time=3, ci=None)
    assert found["growth"][0] == pytest.approx(np.log(1.3) / 4)
