"""Simulated tables whose headers, titles and keys say more than a role."""

import numpy as np
import pandas as pd
import pytest
from small_tables import hauls, long, names, rates, read, seasonal, weeks, wide, years

from zoomort import InputError, survey, tables


def births(table, **options):
    return survey.births(table, development_time=3, rng=1, **options)


@pytest.mark.parametrize(
    "header, role, unit",
    [
        ("Temperature of water", "temperature", None),
        ("Temp oF", "temperature", "°F"),
        ("Daphnia's egg duration", "duration", None),
        ("durée d'incubation (heures)", "duration", None),
        ("duration (d) under 24 h of light", "duration", "days"),
        ("duration (h), read each day", "duration", "hours"),
        ("Tiere in 5 ml", "animals", "5 ml"),
        ("Tiere (20 ml)", "animals", "20 ml"),
        ("Tiere per m3 (30 L trap)", "animals", "m3"),
    ],
)
def test_only_units_are_read_as_units(header, role, unit):
    table = hauls(1).assign(temperature=15, duration=3).rename(columns={role: header})
    found = tables.describe(table, columns={role: header})[header].unit
    assert (found and found.removeprefix("per ")) == unit


def test_animals_and_eggs_from_aliquots_of_two_sizes(write):
    columns = {"animals": "Tiere in 5 ml", "eggs": "Eier in 20 ml"}
    with pytest.raises(InputError, match="give both in one unit"):
        births(read(hauls(1).rename(columns=columns), write, columns=columns))


@pytest.mark.parametrize("older, is_doubt", [("экз/л", False), ("экз/м3", True), ("ind/m3", True)])
def test_units_in_unknown_words_that_differ_between_stages(older, is_doubt):
    headers = {x: f"{x} ({'экз/л' if x in ('C3', 'C4') else older})" for x in ("C3", "C4", "C5", "adult")}
    result = rates(wide(1).rename(columns=headers), stages={header: stage for stage, header in headers.items()})
    assert result["status"].str.contains("was not applied").all() == is_doubt


def test_eggs_for_each_female_under_a_header_that_is_not_understood(write):
    table = hauls(1).assign(eggs=lambda x: x["eggs"] / x["animals"]).rename(columns={"eggs": "Eier/Tier"})
    assert "yes" not in set(births(read(table, write, columns={"eggs": "Eier/Tier"}))["usable"])
    followed = births(read(table, write, columns={"eggs": "Eier/Tier"}, units={"Eier/Tier": "per animal"}))
    np.testing.assert_allclose(followed["birth"], births(hauls(1))["birth"])


@pytest.mark.parametrize("header", ["Eggs in first 100 ind.", "Eier von 100 Tieren", "oeufs sur 100"])
def test_eggs_of_a_fixed_number_of_animals(write, header):
    table = hauls(1).assign(eggs=np.random.default_rng(1).poisson(80, 18)).rename(columns={"eggs": header})
    assert "yes" not in set(births(read(table, write, columns={"eggs": header}))["usable"])
    followed = births(read(table.assign(n100=100), write, columns={"eggs": header, "examined": "n100"}))
    assert set(followed["usable"]) == {"yes"}
    np.testing.assert_allclose(followed["birth"].mean(), np.log(1.8) / 3, rtol=0.05)
    assert set(births(read(table, write, columns={"eggs": header}, units={header: "count"}))["usable"]) == {"yes"}


def test_the_animals_among_which_eggs_were_counted_are_offered_as_such(write):
    rng, table = np.random.default_rng(1), hauls(1)
    table = table.assign(bekeken=rng.integers(40, 120, 18), eggs=lambda x: rng.poisson(0.8 * x["bekeken"]))
    assert "{'examined': 'bekeken'}" in " ".join(births(table).attrs["notes"])


def test_a_part_of_the_eggs_that_is_said_to_be_one():
    resting = np.repeat([0, 0, 10, 60, 120, 200], 3)
    table = hauls(1).assign(eggs=lambda x: x["eggs"] + resting, **{"of which ephippial": resting})
    result = births(table)
    assert names(result, "of which ephippial")
    assert "loose_eggs" not in " ".join(result.attrs["notes"])


def test_a_number_of_eggs_is_not_taken_for_females_with_none():
    assert tables.describe(hauls(1).rename(columns={"eggs": "No. eggs"}))["No. eggs"].roles == ("eggs",)


@pytest.mark.parametrize(
    "header, unit", [("peso ng/ind", "ng"), ("mass_mg", "mg"), ("mass (ng C)", "ng C"), ("kg2", "µg")]
)
def test_the_unit_of_a_mass_with_or_without_brackets(header, unit):
    result = survey.production(hauls(1).assign(**{header: 44}), mass_each=header, development_time=3, ci=None)
    assert result["unit"][0].startswith(f"{unit} per")


@pytest.mark.parametrize("units", [("g/m2", "kg/ha"), ("ind m-3", "ind m-2")])
def test_a_covariate_whose_unit_changes(units):
    rates = years(1)
    fish = pd.DataFrame({"year": rates["year"], "fish": np.random.default_rng(1).lognormal(2, 1, 24)})
    result = survey.regress(rates, covariates=fish.assign(uom=np.repeat(units, 12)), on="fish")
    assert "differ in their unit" in result["status"][0]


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
    followed = found(reversed_, columns={"site": "locality"})
    pd.testing.assert_frame_equal(followed[["mortality", "status"]], right[["mortality", "status"]])


@pytest.mark.parametrize("gap", [",,,,\n", "Total,,,,\n"])
def test_a_footnote_is_no_sample(write, gap):
    text = wide(1).to_csv(index=False)
    table = tables.read_table(write(f"{text}{gap}scored at 50x,,,,\n,,by two people,,\n"))
    assert len(table) == 12
    assert len(tables.read_table(write(f"{text}{gap}S13,,,,\n"))) == 13


def test_a_title_is_quoted(write):
    notes = tables.read_table(write(f"All values log10(x+1)\n\n{wide(1).to_csv(index=False)}")).attrs["notes"]
    assert "Nothing that those rows say was applied: 'All values log10(x+1)'." in notes


@pytest.mark.parametrize("labels", [("C1", "C2"), ("M", "F")])
def test_labels_that_only_look_like_stages_or_sexes(labels):
    fish = hauls(2).assign(eggs=lambda x: x["eggs"] // 2)
    assert names(births(pd.concat([hauls(1).assign(Becken=labels[0]), fish.assign(Becken=labels[1])])), "Becken")


def test_millilitres_of_many_sizes_by_stage():
    table, rng = long(1), np.random.default_rng(1)
    table["ml"] = np.where(table["stage"] == "C3", rng.integers(5, 40, len(table)), 100)
    assert names(rates(table), "ml")


@pytest.mark.parametrize("header", ["sample", "tow", "unit", "split", "subsample"])
def test_treatments_under_a_header_that_has_a_role(header):
    def with_fish(share):
        fish = hauls(2).assign(eggs=lambda x: (x["eggs"] * share).round())
        return pd.concat([hauls(1).assign(**{header: "control"}), fish.assign(**{header: "fish"})])

    assert names(births(with_fish(0.4)), header)
    assert set(births(with_fish(1))["usable"]) == {"yes"}


@pytest.mark.parametrize("header", ["sample", "fraction", "sex", "unit"])
def test_carcasses_under_a_header_that_has_a_role(header):
    live = wide(1).rename(columns={"sample": "station"})
    dead = live.assign(C3=live["C3"] // 20, C4=live["C4"] // 10, C5=live["C5"] // 3)
    assert names(rates(pd.concat([live.assign(**{header: "live"}), dead.assign(**{header: "dead"})])), header)


@pytest.mark.parametrize("header, others", [("depth", {}), ("max depth", {}), ("lower_depth", {"upper_depth": 0})])
def test_short_hauls_under_a_header_that_has_a_role(header, others):
    is_short = np.arange(28) % 4 == 1
    table = weeks(1).assign(**others, **{header: np.where(is_short, 30, 150)})
    assert not names(seasonal(table), header)
    table.loc[is_short, ["C5", "adult"]] //= 3
    assert names(seasonal(table), header)


def test_bottles_from_several_depths_are_known_to_differ():
    deep = weeks(2).assign(C3=lambda x: x["C3"] // 5)
    assert not names(seasonal(pd.concat([weeks(1).assign(depth=5), deep.assign(depth=40)])), "depth")
