"""Formats that state their structure. All numbers are made up."""

import datetime as dt
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from zoomort import InputError, development, survey, tables

pytestmark = pytest.mark.usefixtures("either_reader")

RATE, EGG = np.log(3) / 10, development.DAPHNIA["egg"]


def last_pair(*files, **options):
    return survey.vertical(tables.read_table(files), **options or {"durations": {"C5": 10}}, ci=None).iloc[-1]


def archive(core, *extensions, link="coreid"):
    """Each part is its row type, its file's name and its text, whose first column is the id."""
    stream, parts = io.BytesIO(), []
    with zipfile.ZipFile(stream, "w") as zipped:
        for k, (kind, name, content) in enumerate([core, *extensions]):
            zipped.writestr(name, content)
            terms = content.partition("\n")[0].split(",")[1:]
            fields = "".join(f'<field index="{n}" term="http://x/terms/{term}"/>' for n, term in enumerate(terms, 1))
            tag, key = ("extension", link) if k else ("core", "id")
            parts.append(
                f'<{tag} rowType="http://x/{kind}" ignoreHeaderLines="1"><files><location>{name}</location></files>'
                f'<{key} index="0"/>{fields}</{tag}>'
            )
        zipped.writestr("meta.xml", f"<archive>{''.join(parts)}</archive>")
    return io.BytesIO(stream.getvalue())


EVENTS = "Event", "e.txt", "id,eventID,parentEventID\nc,c,\nv,v,c\n1,t1,v\n2,t2,v\n"


def occurrences(more="", cells=("",) * 4):
    rows = zip(["1,a,CV,30", "1,b,adult,10", "2,c,CV,10", "2,d,adult,10"], cells, strict=True)
    return (
        "Occurrence",
        "o.txt",
        f"id,occurrenceID,lifeStage,individualCount{more}\n" + "".join(f"{x}{y}\n" for x, y in rows),
    )


def measurements(*rows):
    head = "id,occurrenceID,measurementType,measurementValue,measurementUnit"
    return "ExtendedMeasurementOrFact", "m.txt", "\n".join([head, *rows, ""])


@pytest.mark.parametrize("link", ["coreid", "coreId", "coreID"])
def test_any_spelling_of_the_link_to_the_core(link):
    assert last_pair(archive(EVENTS, occurrences(), link=link))[["mortality", "n"]].tolist() == [pytest.approx(RATE), 2]


@pytest.mark.parametrize("unit", ["mg dry weight per m2", "% biomass", "biovolume", "µgC/L"])
def test_a_quantity_that_is_no_number_of_animals_gives_way_to_the_count(unit):
    quantities = occurrences(",organismQuantity,organismQuantityType", [f",{x},{unit}" for x in (1, 8, 2, 9)])
    measured = measurements(*(f"{row},Concentration,7,{unit}" for row in ("1,a", "1,b", "2,c", "2,d")))
    assert last_pair(archive(EVENTS, quantities))["mortality"] == pytest.approx(RATE)
    assert last_pair(archive(EVENTS, occurrences(), measured))["mortality"] == pytest.approx(RATE)


def test_abundances_in_several_units_are_converted_or_refused():
    def quantities(unit):
        cells = [",3000,individuals per m3", ",1000,individuals per m3", f",1,{unit}", f",1,{unit}"]
        return archive(EVENTS, occurrences(",organismQuantity,organismQuantityType", cells))

    assert last_pair(quantities("individuals per litre"))["mortality"] == pytest.approx(RATE)
    for unit in ("individuals per m2", "mg C per m3"):
        with pytest.raises(InputError, match=r"one unit|no number of animals"):
            last_pair(quantities(unit))


def test_counts_are_divided_by_the_sample_size_in_its_own_unit():
    events = "Event", "e.txt", "id,eventID,sampleSizeValue,sampleSizeUnit\n1,t1,2,cubic metre\n2,t2,500,litre\n"
    assert last_pair(archive(events, occurrences()))["mortality"] == pytest.approx(np.log1p(35 / 25) / 10)


def test_a_measurement_comes_from_the_nearest_event_that_has_it():
    measured = measurements(
        "c,,Sea water temperature,50,Degrees Fahrenheit", "2,,Sea water temperature,4,Degrees Celsius"
    )
    found = survey.vertical(
        tables.read_table(archive(EVENTS, occurrences(), measured)), by="eventID", model="calanus-finmarchicus"
    )
    days = 4083 * (np.array([10, 4]) + 9.11) ** -2.05
    assert found["mortality"].tolist() == pytest.approx(np.log([4, 2]) / days)


def test_a_gbif_download_counts_each_occurrence_once_zipped_or_not(write):
    head = "gbifID,occurrenceID,eventID,scientificName,lifeStage,sex,individualCount\n"
    interpreted = head + "7,x,t,Aus bus,Juvenile,,40\n8,x,t,Aus bus,Adult,,20\n"
    verbatim = head + "8,x,t,A. bus,AF,,20\n7,x,t,A. bus,CV,,40\n"
    zipped = archive(("Occurrence", "occurrence.txt", interpreted), ("Occurrence", "verbatim.txt", verbatim))
    for files in ([zipped], [write(verbatim, "verbatim.txt"), write(interpreted, "occurrence.txt")]):
        assert last_pair(*files)["mortality"] == pytest.approx(RATE)


def test_gbifs_simple_download_has_no_quoting_and_no_events(write):
    rows = [
        f'{k}\t5" net\t2024-06-03\t{lat}\tAus bus\t{x}\n'
        for k, (lat, x) in enumerate([(1, "CV\t30"), (1, "adult\t10"), (2, "CV\t10"), (2, "adult\t10")])
    ]
    head = "gbifID\tremark\teventDate\tdecimalLatitude\tscientificName\tlifeStage\tindividualCount\n"
    found = last_pair(write(head + "".join(rows).replace('5" net', '"5 net')))
    assert found[["mortality", "n"]].tolist() == [pytest.approx(RATE), 2]


def egg_time(content, **options):
    record = survey.TemperatureRecord(tables.read_table(io.StringIO(content)), **options)
    return survey.duration(record, model="daphnia", end="2024-05-15")["duration"].item()


def days(row):
    return "".join(row.format(day=day) for day in range(1, 20))


TOA5 = '"TOA5","x","CR6","1","v","p","2","t"\n"TIMESTAMP","RECORD",{}\n"TS","RN",{}\n"","",{}\n'


@pytest.mark.parametrize(
    "content",
    [
        "time,temp,flag,chl\nUTC,degree_F,1,mg m-3\n" + days("2024-05-{day:02}T00:00:00Z,59,1,2\n"),
        "date,temp,salinity\n,kelvin,1e-3\n" + days("2024-05-{day:02},288.15,31\n"),
        TOA5.format('"WT","Temp_Max","Lux"', '"degC","degC","lx"', '"Smp","Max","Tot"')
        + days('"2024-05-{day:02} 24:00:00",1,15,30,9\n'),
        TOA5.format('"WTemp"', '"C"', '"Avg"')
        + days('"2024-05-{day:02} 00:00",1,15\n"2024-05-{day:02} 08:00",1,"-INF"\n"2024-05-{day:02} 16:00",1,7999\n'),
        '"Plot Title: F"\n"#","Date Time, GMT+01:00","Temp, °F (LGR S/N: 1, LBL: 20 °C)"\n'
        + days("1,05/{day:02}/24 01:00:00 PM,59\n"),
        "#,Date-Time (CEST),Ch: 2 - Temperature (°C),Ch: 1 - Light (lux)\n"
        + days("1,05/{day:02}/2024 13:00:00,15,4\n"),
    ],
    ids=["ERDDAP", "CF units", "TOA5", "TOA5 codes", "HOBOware", "HOBOconnect"],
)
def test_loggers(content):
    assert egg_time(content) == pytest.approx(EGG(15))


def test_a_hobo_header_gives_the_zone():
    record = '"Plot Title: x"\n"#","Date Time, GMT-08:00","Temp, °C"\n' + days("1,05/{day:02}/24 00:00:00,15\n")
    found = survey.duration(tables.read_table(io.StringIO(record)), model="daphnia", end="2024-05-15T08:00Z")
    assert str(found["end"].item()) == "2024-05-15 00:00:00"


def test_an_ecotaxa_type_row_is_not_data():
    content = "object_id\tobject_date\tlength\n[t]\t[t]\t[f]\no1\t20240603\t20\n"
    assert tables.read_table(io.StringIO(content))["object_date"].tolist() == ["20240603"]


@pytest.mark.parametrize("header", ["depth (m)", "PrDM", "pressure (dbar)"])
def test_casts_are_read_at_the_animals_depth(header):
    scans = [
        f"2024-05-{day:02} 10:00:{k * 9:02},{z + day / 100},{20 - z - day / 100}\n"
        for day in range(1, 20)
        for k, z in enumerate([1, 4, 7])
    ]
    content = f"date,{header},temp\n" + "".join(scans)
    assert egg_time(content, depth=5) == pytest.approx(EGG(15))
    with pytest.raises(InputError, match=r"casts from 1\.01 to 7\.19 m"):
        egg_time(content)


def test_a_moored_loggers_pressure_is_no_depth():
    assert egg_time("date,pressure,temp\n" + days("2024-05-{day:02},{day}.5,15\n")) == pytest.approx(EGG(15))


def test_sensors_are_named_with_their_depths_or_as_unused():
    table = tables.read_table(
        io.StringIO("date,Temp_surface,Temp_200cm,Temp_bottom\n" + days("2024-05-{day:02},20,10,4\n"))
    )
    found = survey.duration(survey.TemperatureRecord(table, depth=1), model="daphnia", end="2024-05-15")
    assert found["duration"].item() == pytest.approx(EGG(15))
    assert all(x in "".join(found.attrs["notes"]) for x in ("Temp_200cm at 2 m", "no depth: Temp_bottom"))


def saved(book):
    book.save(stream := io.BytesIO())
    return io.BytesIO(stream.getvalue())


def xlsx(rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    return saved(book)


def xls(rows, change):
    book = xlwt.Workbook()
    sheet = book.add_sheet("s", cell_overwrite_ok=True)
    for (r, c), cell in np.ndenumerate(np.array(rows, dtype=object)):
        sheet.write(r, c, cell)
    change(book, sheet)
    return saved(book)


def test_serials_count_from_the_workbooks_own_day():
    rows = [["date", "animals", "eggs"], [43984, 200, 100], [43988, 260, 90]]
    old_mac = xlsx(rows, lambda book: setattr(book, "epoch", dt.datetime(1904, 1, 1)))
    for file in (old_mac, xls(rows, lambda book, _: setattr(book, "dates_1904", 1))):
        assert str(survey.eggs(tables.read_table(file), development_time=3)["start"][0].date()) == "2024-06-03"


def test_an_error_in_an_old_workbook_is_warned_of():
    file = xls([["C5", "adult"], [40, 20]], lambda _, sheet: sheet.row(1).set_cell_error(0, "#REF!"))
    assert "has errors" in tables.read_table(file).attrs["notes"][0]


def test_elapsed_hours_are_durations():
    rows = [
        ["day", "animals", "eggs", "development time"],
        [0, 200, 100, dt.timedelta(hours=60)],
        [4, 260, 90, dt.timedelta(hours=60)],
    ]
    assert survey.eggs(tables.read_table(xlsx(rows)))["development_time"][0] == 2.5


def test_a_hidden_sheet_is_read_only_by_name():
    def hide_one(book):
        hidden = book.create_sheet("old", 0)
        hidden.sheet_state, book.active = "hidden", 1
        hidden.append(["C5", "adult"])
        hidden.append([1, 1])

    found = [
        tables.read_table(xlsx([["C5", "adult"], [40, 20]], hide_one), sheet=x)["C5"].item() for x in (None, 1, "old")
    ]
    assert found == ["40", "40", "1"]


@pytest.mark.parametrize("key", ["tank", "jar", "depth"])
def test_merged_numbers_fill_down_unless_they_are_counts(key):
    def merge(book):
        for cells in ("A2:A3", "B2:B3", "D2:D3"):
            book.active.merge_cells(cells)

    file = xlsx([[key, "temp", "C5", "adult"], [4, 6, 30, 20], [None, None, 10, None]], merge)
    found = last_pair(file, by=key, model="calanus-finmarchicus")
    assert found[[key, "n", "mortality"]].tolist() == [4, 1, pytest.approx(np.log(2.5) / (4083 * 15.11**-2.05))]


def test_merges_in_ods_are_placed_past_repeated_cells():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="s")
    spans = {"north": {"numberrowsspanned": 2}, "7": {"numbercolumnsrepeated": 2}}
    for cells in (["C5", "adult", "site"], ["7", "north"], ["7", None]):
        sheet.addElement(row := table.TableRow())
        for value in cells:
            row.addElement(
                cell := table.TableCell(valuetype="string", **spans.get(value, {}))
                if value
                else table.CoveredTableCell()
            )
            cell.addElement(text.P(text=value or ""))
    book.spreadsheet.addElement(sheet)
    assert tables.read_table(saved(book))["site"].tolist() == ["north", "north"]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Озеро Байкал,Ладожское озеро,северная станция", "cp1251"),
        ("びわこの北のていてん,かすみがうらの南のかんそくてん,すわこの中央", "cp932"),
    ],
)
def test_the_likely_encoding_is_named(names, encoding):
    data = ("site,C5\n" + "".join(f"{name},1\n" for name in names.split(","))).encode(encoding)
    assert f"encoding='{encoding}'" in tables.read_table(io.BytesIO(data)).attrs["notes"][0]


@pytest.mark.parametrize("kind", ["relative abundance", "DNA sequence reads", "SACFOR scale"])
def test_shares_and_ranks_give_way_to_the_count(kind):
    quantities = occurrences(",organismQuantity,organismQuantityType", [f",{x},{kind}" for x in (1, 8, 2, 9)])
    assert last_pair(archive(EVENTS, quantities))["mortality"] == pytest.approx(RATE)


def test_sample_sizes_of_different_kinds_are_refused():
    events = "Event", "e.txt", "id,eventID,sampleSizeValue,sampleSizeUnit\n1,t1,2,m3\n2,t2,30,minutes\n"
    with pytest.raises(InputError, match="m3, minutes"):
        last_pair(archive(events, occurrences()))


def test_an_abundance_in_two_units_is_two_columns_to_choose_from():
    counts = {"1,a": 30, "1,b": 10, "2,c": 10, "2,d": 10}
    rows = [f"{row},Abundance,{n * k},{unit}" for row, n in counts.items() for k, unit in ((1, "m-3"), (50, "m-2"))]
    with pytest.raises(InputError, match="could be the abundance"):
        last_pair(archive(EVENTS, occurrences(), measurements(*rows)))
    chosen = tables.read_table(
        archive(EVENTS, occurrences(), measurements(*rows)), columns={"abundance": "Abundance (m-2)"}
    )
    assert tables.tidy_stages(chosen)["C5"].tolist() == [1500, 500]


def test_levels_under_an_unknown_header_are_not_averaged_in_silence():
    record = tables.read_table(io.StringIO("date,z,temp\n" + days("2024-05-{day:02},0,20\n2024-05-{day:02},30,4\n")))
    status = survey.duration(record, model="daphnia", end="2024-05-15")["status"].item()
    assert status == f"temperatures at one time differ by over 3 °C; {tables.SORTED.phrase}"
