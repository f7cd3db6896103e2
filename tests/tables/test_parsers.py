"""Stage names, dates, missing values, selection and warnings, by example and by property."""

import csv
import io
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from zoomort import survey, tables
from zoomort._base.stages import parse_stage
from zoomort.tables import Table
from zoomort.tables._vocabulary import parse_header

ROMAN = ["", "I", "II", "III", "IV", "V", "VI"]


def read(text, **options):
    return tables.read_table(io.StringIO(text), **options)


def meaning(stage):
    return stage and f"{stage.name} {stage.sex}".strip()


@pytest.mark.parametrize(
    ("stage", "labels"),
    [
        (
            "C1",
            [
                "C1",
                "CI",
                "c-1",
                "copepodite I",
                "copepodites C1",
                "1;_CI",
                "C1 (copepodite I)",
                "Cop. 1",
                "C1 (copepodite)",
            ],
        ),
        ("N6", ["N6", "NVI", "nauplius VI", "N6;_Nauplius_6", "nauplii N6"]),
        ("adult", ["C6", "CVI", "adult", "Adults", "total adults"]),
        ("adult female", ["AF", "C6f", "CVI F", "Female;_Adult", "adult female", "females", "♀", "AF (adult female)"]),
        ("adult male", ["AM", "C6M", "Male;_Adult", "male adults"]),
        ("C5 male", ["C5m", "CV male"]),
        ("C1-C3", ["C1-C3", "CI-III", "C1-3", "cop I-III", "CI – CIII", "C1 to C3", "C1+C2+C3", "C1_3", "C1.C3"]),
        ("C1-C3", ["Copepodites (CI-CIII)", "copepodite stages 1-3", "C1-2-3", "c1,2,3", "copepodid CI-CIII"]),
        ("C4-C5", ["C4,5", "CIV/V", "C4 & C5", "C4 and C5", "CIV-V", "C4..C5"]),
        ("C4-C5 female", ["C4-5F", "female CIV-CV"]),
        ("C1-C5", ["Copepodite", "copepodids", "total copepodites", "cop", "CI-V", "C1-C3 + C4-C5"]),
        ("N1-N6", ["nauplii", "Nauplius", "NP", "NI-VI", "naup", "Nauplii (N1-N6)", "naupliar stages"]),
        ("N4-C2", ["N4-C2", "NIV-CII"]),
        ("C1-adult", ["C1-C6", "copepodites + adults", "CI-adult"]),
        (None, ["C7", "total", "1", "IV", "I-III", "C3-C1", "C1+C3", "C1/C3", "C5/adult", "nauplii (C1-C3)", "C1-C7"]),
        (None, ["F1;_Furcilia_1", "Cal1;_Calyptopis_1", "Z1;_Zoea_I", "2;_CI", "C1 (calyptopis 1)", "C1?", "subadult"]),
    ],
)
def test_stage_labels(stage, labels):
    assert {label: meaning(parse_stage(label)) for label in labels} == dict.fromkeys(labels, stage)


@pytest.mark.parametrize(
    ("header", "prefix", "stage"),
    [
        ("Cfin_C4_m2", "cfin", "C4"),
        ("calfin_c1_100m3", "calfin", "C1"),
        ("CfinCIV", "cfin", "C4"),
        ("CIV (ind/m3)", "", "C4"),
        ("C5_ind_m-2", "", "C5"),
        ("C4m2", "", "C4"),
        ("M. longa AF [no./m³]", "m longa", "adult female"),
        ("Cfin_M_m2", "cfin", "adult male"),
        ("abundance_C2", "", "C2"),
        ("CI_III", "", "C1-C3"),
        ("C1+C2 (ind/m3)", "", "C1-C2"),
        ("Acartia_C4-5_m3", "acartia", "C4-C5"),
        ("TlonCI-III", "tlon", "C1-C3"),
        ("Cyclops nauplii [ind/L]", "cyclops", "N1-N6"),
        ("copepodites m-3", "", "C1-C5"),
    ],
)
def test_stage_columns(header, prefix, stage):
    found = parse_header(header)
    assert (found[0], meaning(found[1])) == (prefix, stage)


@pytest.mark.parametrize(
    "header",
    [
        "NP",
        "nauplii length",
        "C1-C3 (%)",
        "C1_length",
        "C1 (%)",
        "C1 (mm)",
        "log_C1",
        "total_C1",
        "C5/adult",
        "duration_C1",
        "barnacle_N1",
        "F_C5_ratio",
    ],
)
def test_derived_columns_are_not_stages(header):
    assert parse_header(header) is None


@given(
    st.sampled_from(["C", "copepodite", "Copepodid", "copepodites C", "N", "nauplius"]),
    st.integers(1, 5),
    st.sampled_from(["", " ", "-", "_", ". "]),
    st.booleans(),
    st.sampled_from([str.upper, str.lower, str.title]),
    st.sampled_from(["", "Cfin_", "Oithona similis "]),
    st.sampled_from(["", "_m2", " (ind/m3)", " per litre"]),
)
def test_any_spelling_of_a_stage(kind, number, joint, roman, case, prefix, unit):
    label = case(f"{kind}{joint}{ROMAN[number] if roman else number}")
    assert (
        meaning(parse_stage(label)) == meaning(parse_header(prefix + label + unit)[1]) == f"{kind[0].upper()}{number}"
    )
    assert parse_header(f"{prefix}{label}-{label}") is None
    assert meaning(parse_stage(f"{label}-6")) == f"{kind[0].upper()}{number}-{'N6' if kind[0] in 'Nn' else 'adult'}"


@given(st.text("CNIVcnivAFMfm0123456 _-;()/.", max_size=12) | st.text(max_size=20))
def test_a_stage_is_never_found_without_its_letters(label):
    for stage in (parse_stage(label), (parse_header(label) or [None])[-1]):
        assert stage is None or stage.name[0].lower() in label.lower() or stage.name == "adult"


def stamps(text, **options):
    return [str(stamp) for stamp in Table.of(read(text, **options)).times().stamps()]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("date,n\n2013-10-03,1\n2013-10-04T06:30,1\n", ["2013-10-03 00:00:00", "2013-10-04 06:30:00"]),
        ("date,n\n2013-10-03T14:10:00-0700,1\n2013-10-04 06:30Z,1\n", ["2013-10-03 14:10:00", "2013-10-04 06:30:00"]),
        ("date,n\n20131003,1\nNA,1\n", ["2013-10-03 00:00:00", "NaT"]),
        ('date,n\n12-Aug-20,1\n"Sept 3, 1968",1\n', ["2020-08-12 00:00:00", "1968-09-03 00:00:00"]),
        ("date,n\n6/4/14,1\n6/24/14 1:05 PM,1\n", ["2014-06-04 00:00:00", "2014-06-24 13:05:00"]),
        ("date,n\n6.4.2014,1\n24.6.2014,1\n", ["2014-04-06 00:00:00", "2014-06-24 00:00:00"]),
        ("date,n\n41550.5,1\n2013-10-04,1\n", ["2013-10-03 12:00:00", "2013-10-04 00:00:00"]),
        ("year,month,day,hour\n2013,10,3,14\n2013,Oct,4,6\n", ["2013-10-03 14:00:00", "2013-10-04 06:00:00"]),
        ("year,doy\n2012,61\n", ["2012-03-01 00:00:00"]),
        ("date,time\n2013-10-03,14:11\n", ["2013-10-03 14:11:00"]),
    ],
)
def test_dates(text, expected):
    assert stamps(text) == expected


def test_zones_make_instants():
    times = Table.of(read("date,n\n2013-10-03T14:00-07:00,1\n2013-10-04T02:30+0530,1\n")).times()
    assert times.days[1] - times.days[0] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["6/4/14", "7/5/14"], "date_order="),
        (["24/6/14", "6/24/14"], "has the month first"),
        (["2013-02-30"], "is not a date"),
        (["131003"], "is not a date"),
        (["1380800000"], "is not a date"),
        (["2013", "2014"], "could be a year"),
        (["2013-10-03T10:00Z", "2013-10-04T09:00"], "has no time zone"),
    ],
)
def test_doubtful_dates_are_refused(cells, message):
    with pytest.raises(ValueError, match=message):
        stamps("date,n\n" + "".join(f"{cell},1\n" for cell in cells))


FORMATS = ["%Y-%m-%d", "%Y%m%d", "%d-%b-%y", "%d %B %Y", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%b %d %Y"]


@given(
    st.lists(st.dates(datetime(1950, 1, 1).date(), datetime(2049, 12, 31).date()), min_size=1, max_size=4),
    st.sampled_from(FORMATS),
)
def test_a_date_is_read_right_or_refused(days, form):
    text, expected = "date,n\n" + "".join(f"{day:{form}},1\n" for day in days), [f"{day} 00:00:00" for day in days]
    assert stamps(text, date_order="mdy" if form.startswith("%m") else "dmy") == expected
    both_ways = form[:2] in ("%d", "%m") and form[3:5] in ("%d", "%m") and all(day.day <= 12 for day in days)
    if (both_ways and any(day.day != day.month for day in days)) or ("%y" in form and tighter_year_first(days, form)):
        with pytest.raises(ValueError, match="date_order="):
            stamps(text)
    else:
        assert stamps(text) == expected


def tighter_year_first(days, form):
    other = "%y-%b-%d" if "%b" in form else f"%y{form[2]}%m{form[2]}%d"
    try:
        swapped = [datetime.strptime(f"{day:{form}}", other).date() for day in days]
    except ValueError:
        return False
    return max(swapped) - min(swapped) < max(days) - min(days)


@given(st.lists(st.text("0123456789-/.:TZ +JanMPAe", max_size=20), min_size=1, max_size=3))
def test_any_text_for_a_date_gives_a_time_or_a_message(cells):
    try:
        assert len(Table.of(pd.DataFrame({"date": cells})).times().stamps()) == len(cells)
    except ValueError as error:
        assert "column 'date'" in str(error)


@given(
    st.lists(
        st.tuples(
            st.text('abé ,;"\t=#', min_size=1, max_size=6).map(lambda text: f"x{text}y"),
            st.none() | st.integers(0, 10**7),
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(",;\t"),
    st.booleans(),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_small_table_comes_back_as_it_was(either_reader, rows, separator, commas, ending, encoding):
    text = io.StringIO()
    cells = [[site, "" if n is None else f"{n / 100:.2f}".replace(".", "," if commas else "."), 1] for site, n in rows]
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows([["site", "C1", "C2"], *cells])
    table = tables.tidy_stages(tables.read_table(io.BytesIO(text.getvalue().encode(encoding))))
    assert table["site"].tolist() == [site for site, _ in rows]
    np.testing.assert_equal(table["C1"].to_numpy(), [np.nan if n is None else n / 100 for _, n in rows])


@given(
    st.lists(
        st.sampled_from(["C1", "C2", "stage", "n", "sample", ",", ",", ";", "\n", "\n", '"', "1", "-", " ", "#", "é"]),
        max_size=30,
    )
)
def test_any_text_for_a_table_gives_a_table_or_a_message(either_reader, pieces):
    try:
        assert len(tables.tidy_stages(read("".join(pieces)))) > 0
    except ValueError as error:
        assert "the open file" in str(error)


def test_missing_values(either_reader):
    text = "sample,C1,C2\n" + "".join(
        f"999,{cell},1\n" for cell in ["", "NA", "NaN", "NAN", ".", "-", "-9.0", "999", "nd"]
    )
    table = tables.tidy_stages(read(text, missing=[-9, "999", "ND"]))
    assert table["C1"].isna().all()
    assert set(table["sample"]) == {"999"}


SITES = "site,date,C1,C2\nA,2020-05-01,4,2\nB,2020-05-01,6,2\nC,2021-05-01,8,2\n"


def test_where(run, refused, write):
    arguments = "vertical", write(SITES), "--durations", "C1=3,C2=4", "--by", "site"
    assert run(*arguments, "--where", "site=a", "--where", "site=C").table["site"].tolist() == ["A", "C"]
    assert run(*arguments, "--where", "year=2020", "--where", "C1=6.0").table["site"].tolist() == ["B"]
    assert "has site = D; it has A, B, C" in refused(*arguments, "--where", "site=D")


def test_counts_with_a_volume_and_a_subsample_fraction():
    table = tables.tidy_stages(read("sample,stage,count,volume,fraction\n1,C1,30,2,0.25\n1,C2,40,2,1\n"))
    assert table[["C1", "C2"]].to_numpy().tolist() == [[60, 20]]
    wide = "volume,C1,C2\n2,30,40\n"
    assert "columns={'volume': NAME}" in "".join(tables.tidy_stages(read(wide)).attrs["notes"])
    assert tables.tidy_stages(read(wide, columns={"volume": "volume"}))["C1"].item() == 15


@pytest.mark.parametrize(
    ("rows", "warned"),
    [
        ("1,C1,5,64\n1,C2,4,200\n", True),
        ("1,C1,5,64\n2,C2,4,200\n", True),
        ("1,C1,5,64\n1,C2,4,64\n2,C1,5,200\n2,C2,4,200\n", False),
    ],
)
def test_stages_from_different_nets(rows, warned):
    assert (
        "C1/C2 come from different nets"
        in "".join(tables.tidy_stages(read(f"sample,stage,n,mesh (µm)\n{rows}")).attrs["notes"])
    ) == warned


@pytest.mark.parametrize(
    ("temperatures", "warning"),
    [([12, 0, 0, 0, 12], "3 readings of exactly 0"), ([59, 60, 61], "Fahrenheit"), ([0.4, 0.1, 0, 0, 0, 0.1], None)],
)
def test_temperatures_that_look_wrong(temperatures, warning):
    record = pd.DataFrame({"day": range(len(temperatures)), "temp": temperatures})
    warnings = [note for note in survey.duration(record, model="daphnia").attrs["notes"] if note.startswith("Warning")]
    assert [warning in note for note in warnings] == ([True] if warning else [])


def test_a_negative_code_for_a_temperature_points_to_its_cell():
    with pytest.raises(ValueError, match=r"row 3, column 'temp': '-9' is no water temperature.*missing=\['-9'\]"):
        survey.duration(read("day,temp\n1,5\n2,-9\n"), model="daphnia")


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        (
            '"TOA5","buoy","CR1000","4311","CR1000.Std.27","CPU:lake.CR1","2210","Daily"\n'
            '"TIMESTAMP","RECORD","BattV","WTemp_Avg"\n"TS","RN","Volts","Deg C"\n"","","Smp","Avg"\n',
            '"2024-05-{day:02} 00:00:00",{day},"NAN",15\n',
            {},
        ),
        ("DateTime\twtr_0\twtr_2.5\n", "2024-05-{day:02} 00:00\t20\t15\n", {"depth": 2.5}),
        ("time,station,temp\nUTC,unitless,degree_C\n", "2024-05-{day:02}T00:00:00Z,A,15\n", {}),
        (
            '"Plot Title: 10"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 10)"\n',
            "{day},05/{day:02}/24 12:00:00 AM,59\n",
            {},
        ),
    ],
    ids=["Campbell TOA5", "GLEON", "ERDDAP", "HOBO"],
)
def test_logger_files(either_reader, head, row, options):
    record = survey.TemperatureRecord(read(head + "".join(row.format(day=day) for day in range(1, 20))), **options)
    assert survey.duration(record, model="daphnia", end="2024-05-15")["duration"].item() == pytest.approx(4.418526)
