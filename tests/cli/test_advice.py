"""Each test takes its options from a message, and must reach the rates of a tidy twin. All tables are simulated."""

import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
from small_tables import hauls, wide, years

OPTIONS = re.compile(r"(?:(?:--column|--unit|--where|--net|--stage|--encoding) (?:'[^']*'|\S*[^\s,.;])(?: and)? ?)+")
EGG_TIME, DURATIONS = ("--development-time", 3), ("--durations", "C3=3,C4=4,C5=6")


def offered(message, after, *answers):
    """The first options `after` some words, with the `answers` in place of their words in capitals."""
    assert after in message, message
    words, answers = shlex.split(OPTIONS.search(message.partition(after)[2])[0]), iter(answers)
    return [re.sub(r"FIRST\.\.LAST|\b[A-Z]{4,}\b", lambda _: next(answers), x) for x in words if x != "and"]


@pytest.fixture
def file(write):
    return lambda table, name="table.csv": write(table.to_csv(index=False), name)


@pytest.fixture
def assert_right(run, file):
    def check(result, twin, *command, rate="birth"):
        tidy = run(command[0], file(twin, "twin.csv"), *command[1:]).table
        assert result.table[rate].tolist() == pytest.approx(tidy[rate].tolist())
        assert result.table["status"].tolist() == tidy["status"].tolist()

    return check


def with_mothers():
    table = hauls(1)
    return table, np.random.default_rng(1).binomial(table["animals"], 0.3)


def test_animals_that_were_counted_in_parts(run, refused, file, assert_right):
    twin, gravid = with_mothers()
    parts = {"Młode": twin["animals"] - gravid - 40, "Bez jaj": 40, "Z jajami": gravid, "Jaja": twin["eggs"]}
    command = "births", file(twin[["day"]].assign(**parts)), *EGG_TIME
    options = offered(refused(*command), "counted apart", *parts)
    assert_right(run(*command, *options, "--column", "eggs=Jaja"), twin, "births", *EGG_TIME)


def test_a_mean_clutch_that_is_given_as_the_eggs(run, refused, file, assert_right):
    twin, gravid = with_mothers()
    table = twin[["day"]].assign(Totali=twin["animals"], Ovigere=gravid, Uova=twin["eggs"] / gravid)
    command = "births", file(table), *EGG_TIME
    options = offered(refused(*command), "of all the animals, or", "Uova", "Ovigere")
    assert_right(run(*command, "--column", "animals=Totali", *options), twin, "births", *EGG_TIME)

    mistaken = run(*command, *offered(refused(*command), "what it lacks", "Totali", "Uova"), "--column", "none=Ovigere")
    assert "yes" not in set(mistaken.table["usable"])
    options = offered(mistaken.stderr, "mean of those with eggs", "Ovigere")
    assert_right(run(*command, "--column", "animals=Totali", *options), twin, "births", *EGG_TIME)


def test_litres_sampled_and_millilitres_counted(run, file, assert_right):
    twin = hauls(1)
    litres, ml = np.repeat([20, 40, 20, 10, 40, 20], 3), np.repeat([10, 10, 20, 20, 5, 10], 3)
    table = twin.assign(**{x: twin[x] * litres * ml // 50 for x in ("animals", "eggs")})
    command = "eggs", file(table.assign(**{"Water (L)": litres, "Geteld (ml)": ml})), *EGG_TIME
    told = run(*command).stderr
    of_the_part = told.partition("Warning: 'Geteld (ml)'")[2]
    options = [*offered(told, "Warning: 'Water (L)'"), *offered(of_the_part, "out of 100")]
    assert_right(run(*command, *options), twin, "eggs", *EGG_TIME, rate="death")


def test_injuries_need_one_error(run, refused, file, assert_right):
    twin = pd.DataFrame({"size_class": [1, 2], "examined": [600, 400], "injured": [25, 14], "scar_duration": [1.5, 2]})
    names = ["Klasse", "Alle", "verletzt", "Narbendauer"]
    command = "injury", file(twin.set_axis(names, axis=1))
    assert "include the injured" in refused(*command)
    assert_right(run(*command, *offered(refused(*command), "lacks", *names)), twin, "injury", rate="mortality")


def test_a_table_of_growth_needs_one_error(run, refused, file, write):
    start = np.linspace(0.6, 2, 12)
    names = ["Anfang", "Ende", "Tage"]
    twin = pd.DataFrame({"initial length": start, "final length": 0.5 + 0.8 * start, "days": 3})
    animals = write(run("example", "size").stdout, "animals.csv")
    command = "size", animals, *EGG_TIME, "--resamples", 19, "--seed", 1, "--growth"
    reared = file(twin.set_axis(names, axis=1))
    followed = run(*command, reared, *offered(refused(*command, reared), "lacks", *names))
    assert followed.stdout == run(*command, file(twin, "twin.csv")).stdout


def test_an_error_comes_with_the_guess_at_the_encoding(run, write, assert_right):
    twin = hauls(1)
    text = twin.set_axis(["day", "個体数の合計", "抱えている卵の数"], axis=1).to_csv(index=False)
    command = "births", write(text.encode("cp932")), *EGG_TIME
    command += (*offered(run(*command, exit_code=2).stderr, "names look wrong"),)
    options = offered(run(*command, exit_code=2).stderr, "lacks", "個体数の合計", "抱えている卵の数")
    assert_right(run(*command, *options), twin, "births", *EGG_TIME)


def test_stations_under_an_unknown_header(run, file, assert_right):
    twin = wide(1).rename(columns={"sample": "station"}).assign(date="2021-05-04")
    command = "vertical", file(twin.rename(columns={"station": "Stasjon"})), *DURATIONS
    followed = run(*command, *offered(run(*command).stderr, "names the stations", "Stasjon"))
    assert_right(followed, twin, "vertical", *DURATIONS, rate="mortality")

    strata = pd.concat([twin.assign(upper_depth=0, lower_depth=20), twin.assign(upper_depth=20, lower_depth=50)])
    command = "vertical", file(strata.rename(columns={"station": "Stasjon"})), *DURATIONS
    followed = run(*command, *offered(run(*command).stderr, "names the stations", "Stasjon"))
    assert_right(followed, twin, "vertical", *DURATIONS, rate="mortality")


def test_a_net_for_the_young_and_one_for_the_old(run, file, assert_right):
    twin = wide(1).rename(columns={"sample": "station"})
    fine, coarse = twin.assign(Red="CalVET", adult=twin["adult"] // 4), twin.assign(Red="Bongo", C3=twin["C3"] // 4)
    command = "vertical", file(pd.concat([fine, coarse])), *DURATIONS
    options = offered(run(*command).stderr, "sound for some of the stages", "C5-adult", "C3-C4")
    assert_right(run(*command, *options), twin, "vertical", *DURATIONS, rate="mortality")


def test_the_days_between_two_remarks(run, file):
    day = np.arange(-8, 20, 0.25)
    is_indoors = (day >= 6) & (day < 10)
    record = pd.DataFrame({"day": day, "temperature": np.where(is_indoors, 23, 14 + 0.1 * np.sin(day))})
    record["Notiz"] = pd.Series({np.argmax(day == 6): "Logger geborgen", np.argmax(day == 10): "wieder im See"})
    command = "births", file(hauls(1)), "--model", "daphnia", "--temperature-record", file(record, "logger.csv")
    told = run(*command).stderr
    assert "'Logger geborgen' (day 6); 'wieder im See' (day 10)" in told

    followed = run(*command, *offered(told, "lasted", "6..10"), "--max-gap", 6).table
    sound = run(*command[:-1], file(record.assign(temperature=14, Notiz=None), "sound.csv")).table
    assert followed["birth"].tolist() == pytest.approx(sound["birth"].tolist(), rel=0.02)


@pytest.mark.parametrize("spelling", [str.upper, "{}see".format])
def test_sites_of_covariates_that_are_spelt_otherwise(run, file, spelling):
    fish = np.random.default_rng(1).uniform(1, 10, 48)
    rates = pd.concat([years(k).assign(lake=lake) for k, lake in enumerate(["Ost", "West"])], ignore_index=True)
    rates["mortality"] += 0.01 * fish
    covariates = pd.DataFrame({"Gewässer": rates["lake"].map(spelling), "year": rates["year"], "Fische": fish})
    command = "regress", file(rates), "--on", "Fische", "--covariates", file(covariates, "fish.csv")
    result = run(*command)
    if spelling is str.upper:
        assert "Gewässer (for lake)" in result.stderr
        assert "ignoring capitals" in result.stderr
        assert result.table["estimate"].tolist() == pytest.approx([0.01], abs=0.001)
    else:
        followed = run(*command, *offered(result.stderr, "sites of the rates"))
        assert "Spell them alike" in followed.stderr
        assert "yes" not in set(followed.table["usable"])


def test_the_role_that_a_header_would_have_is_named(refused, file):
    assert "(try abundance or animals or prey)" in refused("eggs", file(hauls(1)), "--column", "density=animals")


@pytest.mark.parametrize("header", ["Eggs/100 females", "eggs per 100 females", "eggs/100 ind"])
def test_eggs_for_each_hundred_keep_their_hundred(run, file, assert_right, header):
    twin = hauls(1)
    table = twin[["day", "animals"]].assign(**{header: 100 * twin["eggs"] / twin["animals"]})
    command = "births", file(table), *EGG_TIME
    first = run(*command, exit_code=None)
    assert_right(run(*command, *offered(first.stderr, "Give") if first.exit_code else ()), twin, "births", *EGG_TIME)
    assert_right(run(*command, "--column", f"egg_ratio={header}"), twin, "births", *EGG_TIME)


@pytest.mark.parametrize("header", ["Tempo (horas)", "Horas"])
def test_hours_under_an_unknown_word(run, refused, file, assert_right, header):
    twin = pd.DataFrame({"time (h)": [6, 12, 18, 24, 30], "hatched": [23, 24, 20, 25, 21], "incubated": 200})
    command = "hatching", file(twin.rename(columns={"time (h)": header})), "--curve", "--seed", 1
    command += (*offered(refused(*command), "no column for the time", header),)
    assert "yes" not in set(run(*command).table["usable"])
    followed = run(*command, *offered(run(*command).stderr, "no unit that zoomort knows"))
    assert_right(followed, twin, "hatching", "--curve", "--seed", 1, rate="hatching_rate")

    command = "births", file(hauls(1).assign(**{header: 72})), "--column", f"duration={header}"
    assert "yes" not in set(run(*command).table["usable"])
    assert_right(run(*command, *offered(run(*command).stderr, "no unit that")), hauls(1), "births", *EGG_TIME)


def two_lakes():
    day = np.arange(-8, 20, 0.5)
    records = {
        x: pd.DataFrame({"day": day, "temperature": t + np.sin(day)}) for x, t in (("Erken", 14), ("Vällen", 20))
    }
    return pd.concat([hauls(k).assign(lake=lake) for k, lake in enumerate(records)]), records


@pytest.mark.parametrize("form", ["sheets", "columns", "files"])
def test_a_record_for_each_lake(run, file, tmp_path, form):
    samples, records = two_lakes()
    command = "births", file(samples), "--model", "daphnia", "--by", "lake", "--temperature-record"
    twin = run(*command, file(pd.concat([x.assign(lake=lake) for lake, x in records.items()]), "twin.csv")).table
    if form == "files":
        with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
            for lake, record in records.items():
                archive.writestr(f"{lake}.csv", record.to_csv(index=False))
        pd.testing.assert_frame_equal(run(*command, tmp_path / "both.zip").table, twin)
        return
    if form == "sheets":
        with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
            for lake, record in records.items():
                record.to_excel(book, sheet_name=lake.replace("ä", "a"), index=False)
        command += (f"{tmp_path / 'log.xlsx'}#Erken",)
    else:
        wide_record = records["Erken"][["day"]].assign(**{f"T {x}": y["temperature"] for x, y in records.items()})
        command += file(wide_record, "log.csv"), "--column", "temperature=T Erken"
    assert "yes" not in set(run(*command).table["usable"])
    followed = run(*command, *offered(run(*command).stderr, "one site at a time")).table
    pd.testing.assert_frame_equal(followed, twin[twin["lake"] == "Erken"])


def test_depths_under_an_unknown_header_in_both_tables(run, refused, file):
    day = np.arange(-8, 20.0)
    record = pd.concat(pd.DataFrame({"day": day, "Tiefe": z, "temperature": 20 - z + np.sin(day)}) for z in (1, 4, 8))
    traps = hauls(1).assign(Tiefe=[1, 4, 8] * 6)
    command = "births", file(traps), "--model", "daphnia", "--temperature-record", file(record, "log.csv")
    followed = run(*command, *offered(refused(*command), "holds depths"))
    renamed = [file(x.rename(columns={"Tiefe": "depth"}), f"{k}.csv") for k, x in enumerate((traps, record))]
    assert followed.stdout == run("births", renamed[0], *command[2:-1], renamed[1]).stdout


def test_casts_under_an_unknown_header(run, file):
    day = np.arange(-8, 20.0)
    record = pd.concat(pd.DataFrame({"day": day, "Tiefe": z, "temperature": 20 - z + np.sin(day)}) for z in (1, 4, 8))
    command = "births", file(hauls(1)), "--model", "daphnia", "--temperature-record"
    log = file(record, "log.csv")
    followed = run(*command, log, *offered(run(*command, log).stderr, "gives the depths"), "--depth", 4)
    assert followed.stdout == run(*command, file(record.query("Tiefe == 4"), "one.csv")).stdout


def test_rearing_with_a_column_for_each_stage(run, refused, file):
    reared = pd.DataFrame({"temperature": [4, 8, 12], "C4 (days)": [9, 6, 4.5], "C5 (days)": [14, 9, 7]})
    command = "vertical", file(wide(1)[["C5", "adult"]]), "--temperature", 8, "--rearing", file(reared, "reared.csv")
    assert "a row of its own" in refused(*command)
    assert run(*command, "--column", "duration=C5 (days)").table["duration"].tolist() == pytest.approx([9])


def test_stages_with_an_unknown_word_in_their_unit(run, refused, file, assert_right):
    command = "vertical", file(wide(1).rename(columns=lambda x: x if x == "sample" else f"{x} (ant/m3)")), *DURATIONS
    followed = run(*command, *offered(refused(*command), "count animals"))
    assert_right(followed, wide(1), "vertical", *DURATIONS, rate="mortality")


def test_covariates_in_long_form(run, refused, file):
    rates, values = years(1), np.random.default_rng(1).uniform(1, 9, (2, 24))
    chemistry = pd.concat(
        rates[["year"]].assign(Parameter=x, Verdi=y) for x, y in zip(["Chl", "P"], values, strict=True)
    )
    command = "regress", file(rates.assign(mortality=rates["mortality"] + 0.02 * values[0])), "--covariates"
    command += (file(chemistry, "chemistry.csv"), "--on")
    followed = run(*command, "Verdi", *offered(refused(*command, "Chl"), "Choose its rows"))
    assert followed.table["estimate"].tolist() == pytest.approx([0.02], abs=0.002)


def test_the_limits_of_layers_in_a_lake(run, file, assert_right):
    twin = hauls(1).assign(upper_depth=[0, 2, 6] * 6, lower_depth=[2, 6, 20] * 6)
    twin["eggs"] //= [1, 2, 4] * 6
    command = "births", file(twin.rename(columns={"upper_depth": "Van", "lower_depth": "Tot"})), *EGG_TIME
    assert_right(run(*command, *offered(run(*command).stderr, "limits of depth strata")), twin, "births", *EGG_TIME)
