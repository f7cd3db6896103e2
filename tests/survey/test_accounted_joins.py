"""Simulated second tables that are matched to the wrong rows, or that say more than their values."""

import numpy as np
import pandas as pd
import pytest
from small_tables import hauls, read, tanks, wide, years

from zoomort import InputError, survey


@pytest.mark.parametrize("units", [("g/m2", "kg/ha"), ("ind m-3", "ind m-2")])
def test_a_covariate_whose_unit_changes(units):
    rates = years(1)
    fish = pd.DataFrame({"year": rates["year"], "fish": np.random.default_rng(1).lognormal(2, 1, 24)})
    result = survey.regress(rates, covariates=fish.assign(uom=np.repeat(units, 12)), on="fish")
    assert "differ in their unit" in result["status"][0]
    assert "do nothing" not in " ".join(result.attrs["notes"])


def test_two_tables_that_number_their_stations_differently(write):
    station = np.arange(12) % 4
    places = np.array(["Utsira", "Bud", "Eggum", "Vardø"])
    samples = wide(1).assign(station=station + 1, locality=places[station], date="2022-05-01")
    days = pd.date_range("2022-03-01", "2022-05-02").strftime("%Y-%m-%d")
    casts = pd.concat(
        pd.DataFrame({"date": days, "station": k + 1, "locality": places[k], "temperature": 10 - 2 * k})
        for k in range(4)
    )

    def found(casts, **options):
        record = survey.TemperatureRecord(read(casts, write, **options))
        return survey.vertical(samples, model="calanus-finmarchicus", temperature=record, by="locality", ci=None)

    right, reversed_ = found(casts), casts.assign(station=5 - casts["station"])
    assert not right["status"].str.contains("disagree").any()
    assert found(reversed_)["status"].str.contains("disagree").all()
    assert found(reversed_.rename(columns={"locality": "lokalitet"}))["status"].str.contains("disagree").all()
    assert found(reversed_.assign(locality=casts["locality"].str.upper()))["status"].str.contains("disagree").all()
    followed = found(reversed_, columns={"site": "locality"})
    pd.testing.assert_frame_equal(followed[["mortality", "status"]], right[["mortality", "status"]])


@pytest.mark.parametrize("is_reversed", [False, True])
def test_two_tables_whose_stations_lie_in_other_places(is_reversed):
    samples = wide(1).assign(station=np.arange(12) % 4, day=40, latitude=lambda x: 60.0 + 2 * x["station"])
    casts = pd.DataFrame({"station": np.repeat(np.arange(4), 50), "day": np.tile(np.arange(50), 4)})
    casts["latitude"] = 60.3 + 2 * (3 - casts["station"] if is_reversed else casts["station"])
    record = survey.TemperatureRecord(casts.assign(temperature=70 - casts["latitude"]))
    result = survey.vertical(samples, model="calanus-finmarchicus", temperature=record, ci=None)
    assert result["status"].str.contains("disagree").all() == is_reversed


@pytest.mark.parametrize("top, bottom, is_named", [(8, 18, True), (18, 8, False), (1, 4, False)])
def test_a_record_that_is_warmer_below(top, bottom, is_named):
    record = pd.DataFrame({"day": np.repeat(np.arange(0, 34), 2), "depth": [2, 18] * 34, "datum": "above bed"})
    record = survey.TemperatureRecord(
        record.assign(temperature=[top, bottom] * 34).rename(columns={"datum": "z"}), depth=3
    )
    result = survey.births(hauls(1), model="daphnia", temperature=record)
    assert result["status"].str.contains("warmer below").all() == is_named
    assert "could not be tested: 'z = above bed'." in " ".join(result.attrs["notes"])


@pytest.mark.parametrize("option", ["--temperature-record", "--rearing", "--densities"])
def test_a_second_file_for_one_option_is_not_dropped(refused, write, option):
    first, second = (write("day,temperature\n0,10\n", name) for name in ("a.csv", "b.csv"))
    assert f"{option} takes one file" in refused("eggs", "--example", option, first, f"{option}={second}")


@pytest.mark.parametrize("latitude, is_named", [(60.4, False), (64, True)])
def test_a_record_from_far_away(latitude, is_named):
    record = survey.TemperatureRecord(pd.DataFrame({"day": range(50), "latitude": latitude, "temperature": 8}))
    result = survey.vertical(wide(1).assign(day=40, latitude=60), model="calanus-finmarchicus", temperature=record)
    assert ("4.0° away" in " ".join(result.attrs["notes"])) == is_named


def animals_and_densities(trend):
    rng, day = np.random.default_rng(1), np.arange(0, 18, 3)
    animals = pd.DataFrame({"day": np.repeat(day, 100), "eggs": rng.poisson(1, 600), "lake": "Windermere"})
    own = pd.DataFrame({"day": np.repeat(day, 3), "density": rng.poisson(300, 18), "lake": "Windermere"})
    return animals, own, own.assign(lake="Esthwaite", density=rng.poisson(300 * np.exp(trend * own["day"])))


@pytest.mark.parametrize("trend", [-0.1, 0])
def test_densities_of_another_lake_are_left_out_if_they_differ(trend):
    animals, own, other = animals_and_densities(trend)
    both, alone = (
        survey.eggs(animals, densities=x, development_time=3, ci=None) for x in (pd.concat([own, other]), own)
    )
    assert np.allclose(both["death"], alone["death"]) == bool(trend)
    assert "Esthwaite" in " ".join(both.attrs["notes"])


@pytest.mark.parametrize("in_hours", [[18, 22], [10], [14]])
def test_rearing_in_days_and_hours_under_unknown_words(in_hours):
    degrees = np.repeat([10, 14, 18, 22], 3)
    rearing = pd.DataFrame({"temperature": degrees, "duration": 8 * ((degrees + 5) / 15) ** -2.0})
    assert survey.fit_development(rearing)["egg"](10) == pytest.approx(8, rel=0.05)
    with pytest.raises(InputError, match="Give all its rows in one unit"):
        survey.fit_development(rearing.assign(duration=rearing["duration"] * (1 + 23 * np.isin(degrees, in_hours))))


def test_densities_of_half_the_water_on_one_of_three_dates():
    animals, own, _ = (x[x["day"] < 9] for x in animals_and_densities(0))
    own = own.rename(columns={"density": "animals"}).assign(Litros=np.where(own["day"] == 3, 25, 50))
    assert "unequal" not in " ".join(survey.eggs(animals, densities=own, development_time=3, ci=None)["status"])
    own["animals"] = own["animals"] * own["Litros"] // 50
    assert survey.eggs(animals, densities=own, development_time=3, ci=None)["status"].str.contains("unequal").all()


def test_densities_that_were_averaged_over_unknown_words_are_named():
    animals, own, _ = animals_and_densities(0)
    parts = pd.concat([own.assign(estadio="juveniles"), own.assign(estadio="adultos")]).assign(
        contó=["Ana"] * 35 + ["Eva"]
    )
    notes = " ".join(survey.eggs(animals, densities=parts, development_time=3, ci=None).attrs["notes"])
    assert "averaged over 'estadio' (juveniles, adultos)" in notes
    assert "averaged over 'contó'" not in notes


def test_failed_tanks_that_look_like_the_controls_are_left_out_by_name(write):
    table, _ = tanks(1, failed=())
    has_fish = (table["fish"] == "present") & ~table["tank"].isin(["M1", "M5"])
    table = table.assign(
        recovered=4 * has_fish, death=table["death"] - 0.1 * ((table["fish"] == "present") & ~has_fish)
    )
    advice = next(x for x in survey.compare(table, between="fish").attrs["notes"] if x.startswith("Warning"))
    assert ("'tank!': VALUE" in advice, "hold" in advice) == (True, False)
    followed = survey.compare(read(table, write, where={"tank!": ["M1", "M5"]}), between="fish")
    assert (followed["usable"][0], abs(followed["difference"][0])) == ("yes", pytest.approx(0.1, abs=0.015))


@pytest.mark.parametrize("header, is_doubt", [("% carcasses", True), ("of which dead", True), ("% ovigerous", False)])
def test_the_dead_among_the_densities(header, is_doubt):
    animals, own, _ = animals_and_densities(0)
    result = survey.eggs(animals, densities=own.assign(**{header: 3 + 2 * own["day"]}), development_time=3, ci=None)
    assert result["status"].str.contains("may belong").all() == is_doubt


def test_a_covariate_of_zero_where_there_were_no_trawls(write):
    rng, table, was_sampled = np.random.default_rng(1), years(1), np.arange(24) % 8 != 3
    fish = pd.DataFrame({"year": table["year"], "herring": rng.uniform(20, 60, 24), "trawls": rng.integers(18, 30, 24)})

    def status(fish, **options):
        return survey.regress(table, covariates=read(fish, write, **options), on="herring")["status"][0]

    assert "code for missing" not in status(fish.assign(herring=fish["herring"] * was_sampled))
    fish[["herring", "trawls"]] = fish[["herring", "trawls"]].mul(was_sampled, axis=0)
    assert "code for missing" in status(fish)
    assert status(fish, where={"trawls!": "0"}) == "ok"


def test_a_flag_that_is_all_ones_is_no_temperature():
    record = pd.DataFrame({"day": range(30), "Temperature [degC]": np.linspace(8, 12, 30), "QV:Temperature": 1})
    result = survey.births(
        hauls(1).assign(day=lambda x: x["day"] + 1), model="daphnia", temperature=survey.TemperatureRecord(record)
    )
    assert "may belong" not in " ".join(result["status"])


def test_days_that_are_left_out_of_the_animals_leave_the_densities_too(run, write):
    animals, own, _ = animals_and_densities(0)
    files = [
        write(
            x.assign(day=pd.Timestamp("2022-07-01") + pd.to_timedelta(x["day"], "D"))
            .rename(columns={"day": "Datum"})
            .to_csv(index=False),
            name,
        )
        for x, name in ((animals, "a.csv"), (own, "d.csv"))
    ]
    told = run("eggs", files[0], "--densities", files[1], "--development-time", 3, "--where", "date!=2022-07-07").stderr
    assert "Kept 500 of 600" in told
    assert "Kept 15 of 18" in told


def test_days_that_add_up_from_stage_to_stage(write):
    days = np.outer([1.6, 1, 0.7], [3, 3.5, 4.5, 7])
    rearing = pd.DataFrame({"temperature": np.repeat([4, 8, 12], 4), "stage": ["C1", "C2", "C3", "C4"] * 3})

    def fitted(days, header="Días"):
        table = read(rearing.assign(**{header: days.ravel()}), write, columns={"duration": header})
        return survey.fit_development(table, "tabulated")["C2"](8)

    assert (fitted(days), fitted(days.cumsum(axis=1), "duration")) == pytest.approx((3.5, 6.5))
    with pytest.raises(InputError, match="seems to hold ages"):
        fitted(days.cumsum(axis=1))


def test_the_wells_of_a_plate_are_no_stages():
    wells = [f"{row}{k}" for row in "ABCD" for k in range(1, 4)]
    rearing = pd.DataFrame({"temperature": [10, 15, 20] * 4, "duration": [8, 4.5, 2.9] * 4, "putje": wells})
    assert list(survey.fit_development(rearing, "tabulated")) == ["egg"]


def test_rates_in_two_units_whose_words_are_unknown():
    table = tanks(1, failed=())[0].assign(Einheit=["1/Tag"] * 10 + ["1/Woche"] * 6)
    table["death"] *= np.where(table["Einheit"] == "1/Tag", 1, 7)
    result = survey.compare(table, between="fish")
    assert result["status"].str.contains("differ in their unit").all()
    assert sum("Einheit" in note and "Warning" in note for note in result.attrs["notes"]) == 1


def test_casts_whose_time_stands_on_their_first_row():
    casts = pd.DataFrame(
        {"day": [0, None, None, 9, None, None], "depth": [0, 10, 20] * 2, "temperature": [8, 7, 6] * 2}
    )
    result = survey.duration(survey.TemperatureRecord(casts, depth=0), model="daphnia")
    assert "If a blank repeats the cell above" in " ".join(result.attrs["notes"])


def test_densities_in_parts_on_some_dates_and_whole_on_others():
    animals, own, _ = animals_and_densities(0)
    early, late = own[own["day"] < 9], own[own["day"] >= 9]
    halves = [early.assign(density=early["density"] / 2, gruppe=x) for x in ("juv", "voksne")]
    result = survey.eggs(
        animals, densities=pd.concat([*halves, late.assign(gruppe="alle")]), development_time=3, ci=None
    )
    assert result["status"].str.contains("mixes sets").all()


@pytest.mark.parametrize("header, is_refused", [("Actual (°C)", True), ("gemessen", True), ("air (°C)", False)])
def test_rearing_whose_true_temperature_stands_beside_the_setting(write, header, is_refused):
    setting = np.repeat([8, 12, 16, 20], 3)
    actual = setting + np.random.default_rng(1).uniform(1.5, 3, 12).round(1)
    reared = pd.DataFrame({"Temp": setting, header: actual, "duration": 900 * (actual + 4) ** -2})
    if is_refused:
        with pytest.raises(InputError, match="temperature that was meant"):
            survey.fit_development(reared)
        assert survey.fit_development(read(reared, write, columns={"temperature": header}))["egg"](16) == pytest.approx(
            2.25, rel=0.01
        )
    else:
        assert survey.fit_development(reared)["egg"](16) < 2


def test_rearing_that_is_counted_from_the_egg():
    reared = pd.DataFrame({"temperature": np.tile([6, 9, 12], 3), "stage": np.repeat(["C1", "C2", "C3"], 3)})
    reared["Development time"] = [12, 8, 6, 14, 9.5, 7, 16, 11, 8]
    assert set(survey.fit_development(reared)) == {"C1", "C2", "C3"}
    with pytest.raises(InputError, match="ages"):
        survey.fit_development(reared.assign(**{"Counted from": "egg laying"}))
    reared["Development time"] *= 2
    with pytest.raises(InputError, match="ages"):
        survey.fit_development(reared)
    assert survey.fit_development(reared.rename(columns={"Development time": "duration"}))["C1"](9) == pytest.approx(16)


def test_rearing_of_another_species_or_in_another_unit(run, refused, write):
    reared = pd.DataFrame({"species": "Eudiaptomus gracilis", "temperature": [8, 14, 20], "duration": [9.5, 4.5, 2.5]})
    samples = write(hauls(1).assign(species="Daphnia galeata").to_csv(index=False))

    def command(table):
        return "births", samples, "--temperature", 14, "--rearing", write(table.to_csv(index=False), "reared.csv")

    assert "is of Eudiaptomus gracilis" in run(*command(reared)).stderr
    reared["species"] = "D. galeata"
    assert "Warning" not in run(*command(reared)).stderr
    assert "Kammer = 10" in run(*command(reared.assign(Kammer=10))).stderr
    in_hours = command(reared.assign(duration=24 * reared["duration"], Eenheid="uur"))
    assert "--unit duration=hours" in refused(*in_hours)
    assert run(*in_hours, "--unit", "duration=hours").table["development_time"][0] == pytest.approx(4.5)
    tally = pd.DataFrame({"temperature": np.repeat([8, 14, 20], 3), "days": [3, 6, 9] * 3, "hatched": [0, 2, 8] * 3})
    assert "the same at every temperature" in refused(*command(tally))


def test_as_many_young_as_adults_on_every_date():
    animals, own, _ = animals_and_densities(0)
    animals["stage"] = np.where((animals["eggs"] > 0) | (animals.index % 3 == 0), "adult", "juvenile")
    quotas = pd.concat(
        [animals[animals["stage"] == x].groupby("day").head(n) for x, n in (("adult", 10), ("juvenile", 15))]
    )
    for table, is_doubt in (animals, False), (quotas, True):
        densities = own.assign(adults=own["density"] * (animals["stage"] == "adult").mean())
        result = survey.eggs(table, densities=densities, development_time=3, ci=None)
        assert result["status"].str.contains("only some kinds").all() == is_doubt
    assert "same numbers of young" in " ".join(survey.births(quotas, development_time=3, ci=None).attrs["notes"])


def test_deaths_that_one_laboratory_writes_as_negative():
    table = tanks(1, failed=())[0]
    assert survey.compare(table, between="fish")["usable"][0] == "yes"
    table.loc[table["fish"] == "present", "death"] *= -1
    assert survey.compare(table, between="fish")["usable"][0] != "yes"


def test_the_number_of_a_depth_is_no_depth():
    casts = pd.DataFrame({"day": np.repeat(np.arange(-8, 20), 3), "Depth no.": [1, 2, 3] * 28, "Tiefe": [1, 5, 9] * 28})
    record = survey.TemperatureRecord(casts.assign(temperature=20 - casts["Tiefe"]), depth=2)
    with pytest.raises(InputError, match="if a column holds depths"):
        survey.births(hauls(1), model="daphnia", temperature=record)
