"""Simulated tables whose headers, titles and keys say more than a role."""

import numpy as np
import pandas as pd
import pytest
from small_tables import STAGES, hauls, long, names, rates, read, seasonal, tanks, weeks, wide

from zoomort import InputError, simulate, survey, tables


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
        ("Häutungsintervall (Tage)", "duration", None),
        ("Süresi", "duration", None),
        ("Döngü (h)", "duration", "hours"),
        ("Lühiloomad", "animals", None),
        ("Årlig mängd, fältdata", "temperature", None),
        ("发育时间h", "duration", "hours"),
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


@pytest.mark.parametrize("gap", [",,,,\n", "Total,,,,\n"])
def test_a_footnote_is_no_sample(write, gap):
    text = wide(1).to_csv(index=False)
    table = tables.read_table(write(f"{text}{gap}scored at 50x,,,,\n,,by two people,,\n"))
    assert len(table) == 12
    assert len(tables.read_table(write(f"{text}{gap}S13,,,,\n"))) == 13


@pytest.mark.parametrize("form", ["{said}\n\n{table}", "{table},,,,\n{said}\n", "# {said}\n{table}"])
@pytest.mark.parametrize(
    "said, is_doubt",
    [
        ("All values log10(x+1)", True),
        ("Abundances square-root transformed for PRIMER", True),
        ("Counts were ln-transformed", True),
        ("Our sampling log (2021)", False),
        ("Cruise log 2021 leg 2", False),
    ],
)
def test_titles_and_footnotes_are_quoted_and_may_be_doubts(write, form, said, is_doubt):
    file = write(form.format(said=said, table=wide(1).to_csv(index=False)))
    result = rates(tables.read_table(file))
    assert f"{said}'." in " ".join(result.attrs["notes"])
    assert names(result, "title or footnote") == is_doubt
    if is_doubt:
        assert set(rates(tables.read_table(file, columns={"none": "title or footnote"}))["usable"]) == {"yes"}


@pytest.mark.parametrize(
    "used, other, is_doubt",
    [("Temp", "T8m", True), ("SST", "水温", True), ("Temp lucht (°C)", "Tw", True), ("Temp", "Tag", False)],
)
def test_a_deeper_temperature_under_any_header(used, other, is_doubt):
    degrees = np.repeat([14, 15.5, 18, 17, 20, 21.5], 3)
    table = hauls(1).assign(**{used: degrees, other: 0.6 * degrees + 1})
    assert names(survey.births(table, model="daphnia"), other) == is_doubt


def test_a_surface_temperature_is_said_to_be_one():
    notes = survey.births(hauls(1).assign(SST=18), model="daphnia").attrs["notes"]
    assert any(note.startswith("'SST' is that of the surface") for note in notes)


def test_rates_whose_unit_is_one_word():
    table, is_longer = tanks(1, failed=())[0], np.arange(16) % 8 < 2
    assert (
        "their unit"
        not in survey.compare(table.assign(per=np.where(is_longer, "day 1", "day 2")), between="fish")["status"][0]
    )
    table = table.assign(death=table["death"] * (1 + 6 * is_longer), per=np.where(is_longer, "week", "day"))
    assert "differ in their unit" in survey.compare(table, between="fish", hold="per")["status"][0]


@pytest.mark.parametrize("varies, power, role", [("counted (ml)", 1, "volume"), ("made up to (ml)", -1, "fraction")])
def test_the_one_of_two_volumes_at_the_bench_that_changes(write, varies, power, role):
    ml = np.repeat([10, 10, 20, 40, 20, 10], 3)
    table = hauls(1).assign(**{"made up to (ml)": 20, "counted (ml)": 20} | {varies: ml})
    table[["animals", "eggs"]] = (table[["animals", "eggs"]] * (ml[:, None] / 20) ** power).round()
    assert f"{{'{role}': '{varies}'}}" in " ".join(survey.eggs(table, development_time=3, ci=None).attrs["notes"])
    followed = read(table, write, columns={role: varies}, units={varies: "factor"} if power < 0 else {})
    found, wanted = (survey.eggs(x, development_time=3, ci=None)["death"] for x in (followed, hauls(1)))
    np.testing.assert_allclose(found, wanted, atol=0.002)


def test_strata_in_one_column_are_not_to_be_pooled():
    top, deep = wide(1).assign(Слой="20-0"), wide(2).assign(Слой="200-20", C3=lambda x: x["C3"] // 5)
    assert "{'depth': 'Слой'}" in " ".join(
        rates(pd.concat([top, deep]).rename(columns={"sample": "site"})).attrs["notes"]
    )


def test_stations_that_are_summed_unawares_and_then_filtered(write):
    table = long(1).rename(columns={"sample": "Stasjon"})
    table = table.assign(day=table.index % 12 // 6, flag=np.where(table.index.isin([24, 25, 31]), 4, 1))
    assert "added up" not in " ".join(rates(table)["status"])
    assert rates(read(table, write, where={"flag": 1}))["status"].str.contains("added up").tolist() == [
        False,
        True,
        True,
    ]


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


@pytest.mark.parametrize("splits, is_doubt", [([3, 1, 1, 0], True), ([0, 0, 1, 1], False), ([0, 0, 1, 2], False)])
def test_numbers_of_splits_by_stage_that_end_at_none(splits, is_doubt):
    table = long(1)
    table["podziały"] = table["stage"].map(dict(zip(STAGES, splits, strict=True)))
    assert names(rates(table), "podziały") == is_doubt


def test_splits_with_a_colon(write):
    factor = np.repeat([4, 4, 8, 16, 8, 4], 3)
    table = hauls(1).assign(Teilung=[f"1:{x}" for x in factor])
    table[["animals", "eggs"]] = table[["animals", "eggs"]] * 16 // factor[:, None]
    assert "{'fraction': 'Teilung'}" in " ".join(survey.eggs(table, development_time=3, ci=None).attrs["notes"])
    followed = read(table, write, columns={"fraction": "Teilung"})
    found, wanted = (survey.eggs(x, development_time=3, ci=None)["death"] for x in (followed, hauls(1)))
    np.testing.assert_allclose(found, wanted)


def test_a_second_split_stays_a_doubt_once_the_first_is_given(write):
    table = wide(1).assign(**{"Deling små": [8, 16] * 6, "Deling store": [2, 2, 4] * 4})
    given = {"columns": {"fraction": "Deling små"}, "units": {"Deling små": "factor"}}
    assert names(rates(read(table, write, **given)), "Deling store")
    assert not names(rates(read(table.assign(**{"Deling store": table["Deling små"]}), write, **given)), "Deling store")


@pytest.mark.parametrize("seed", range(3))
def test_a_wider_net_on_two_dates(seed):
    table = hauls(seed, 10).assign(**{"Håv (cm)": np.repeat([25] * 4 + [30] * 2 + [25] * 4, 3)})
    assert not names(survey.eggs(table, development_time=3, ci=None), "Håv (cm)")
    patches = np.repeat(np.random.default_rng(seed).lognormal(0, 0.05, 10), 3) * (table["Håv (cm)"] / 25) ** 2
    table[["animals", "eggs"]] = table[["animals", "eggs"]].mul(patches, axis=0).round()
    assert names(survey.eggs(table, development_time=3, ci=None), "Håv (cm)")


def test_sets_that_differ_much_but_perhaps_by_chance():
    ratios = np.repeat([0.8, 0.98, 0.93, 0.36, 0.62, 0.47, 0.63, 0.31, 0.37, 0.65, 0.45, 0.45], 3)
    table = hauls(1, 12).assign(eggs=lambda x: (x["animals"] * ratios).round())
    result = births(table.assign(Fixative=np.where(ratios < 0.4, "ethanol", "formalin")))
    assert set(result["usable"]) == {"yes"}
    assert "(ethanol, formalin) differ by enough to move a rate, but perhaps" in " ".join(result.attrs["notes"])


def test_failed_hauls_that_are_written_as_zeros_beside_a_remark():
    table = weeks(1).assign(Kommentar=None)
    table.loc[[9, 17], "Kommentar"] = "inget prov"
    assert not names(seasonal(table), "Kommentar")
    table.loc[[9, 17], STAGES] = 0
    assert names(seasonal(table), "Kommentar")


def test_egg_stages_under_any_headers(write):
    staged = simulate.hatching(rng=1)
    headers = {f"egg{k}": f"Huevos {'abcde'[k - 1]}" for k in range(1, 6)}
    found = survey.hatching(read(staged.rename(columns=headers), write, columns=headers), ci=None)
    np.testing.assert_allclose(found["birth"], survey.hatching(staged, ci=None)["birth"])


def test_a_measurement_that_ties_by_chance_is_no_unit():
    table = tanks(1, failed=())[0]
    table.insert(2, "r (/d)", np.array([0, 1, 0, 1, *range(2, 14)]) / 100 + 0.05)
    assert survey.compare(table, between="fish")["n_units"][0] == 16


def test_eggs_that_keep_to_a_fixed_number_while_the_animals_treble():
    rng, table = np.random.default_rng(1), hauls(1, 10).assign(przejrzano=100)
    table["animals"] = rng.poisson(150 * np.exp(0.04 * table["day"]))
    result = births(table.assign(eggs=rng.poisson(0.7 * table["animals"])))
    assert set(result["usable"]) == {"yes"}
    assert "could not be tested: 'przejrzano = 100'" in " ".join(result.attrs["notes"])
    assert names(births(table.assign(eggs=rng.poisson(70, 30))), "przejrzano")


@pytest.mark.parametrize(
    "header, value, is_doubt",
    [("Medium replaced (%)", 25, True), ("dilution rate (1/d)", 0.25, True), ("dilution", 10, False)],
)
def test_a_culture_that_was_diluted(header, value, is_doubt):
    table = hauls(1).assign(incubated=60, hatched=40, **{header: value})
    assert names(survey.hatching(table, ci=None), header) == is_doubt
    assert "unused" not in " ".join(survey.hatching(table, dilution=0.25, ci=None)["status"])


@pytest.mark.parametrize(
    "words, said", [(("daily", "weekly"), "has several units"), (("Tag", "Woche"), "goes exactly")]
)
def test_a_column_that_goes_exactly_with_the_groups(words, said):
    table = tanks(1, failed=())[0]
    result = survey.compare(table.assign(Basis=np.where(table["fish"] == "absent", *words)), between="fish")
    assert said in " ".join(result.attrs["notes"])


def test_a_share_of_the_sample_is_no_number_examined(write):
    table = hauls(1).assign(egg_subsample=0.5)
    assert "'examined'" not in " ".join(births(table).attrs["notes"])
    with pytest.raises(InputError, match="is under one animal"):
        births(read(table, write, columns={"examined": "egg_subsample"}))


def test_a_share_for_each_stage_is_named():
    table = long(1).assign(**{"% NR stained": lambda x: 90 - 25 * (x["stage"] == "C5") + x.index % 7})
    assert names(rates(table), "% NR stained")
    applied = long(1).assign(fraction=lambda x: np.where(x["stage"] == "C3", 0.25, 0.5))
    of_the_catch = long(1).assign(**{"%": lambda x: 100 * x["count"] / x.groupby("sample")["count"].transform("sum")})
    for harmless in (applied, of_the_catch.round(), table.assign(**{"% NR stained": 90 + table.index % 7})):
        assert "different shares" not in " ".join(rates(harmless).attrs["notes"])


def test_counts_beside_the_eggs_or_the_adults_are_named():
    rng = np.random.default_rng(2)  # that of the hauls would give counts which follow theirs
    result = births(hauls(1).assign(los=rng.poisson(90, 18), Chaoborus=rng.poisson(90, 18)))
    assert set(result["usable"]) == {"yes"}
    assert [note[:32] for note in result.attrs["notes"] if "counts beside" in note] == [
        "'los' has counts beside 'eggs'. "
    ]
    assert "'Picked' has counts beside 'adult'" in " ".join(rates(wide(1).assign(Picked=[0, 40, 0] * 4)).attrs["notes"])


def test_a_ship_that_is_named_after_a_copepod():
    with pytest.raises(InputError, match="If they are no taxa, give"):
        rates(wide(1).assign(Vessel=["Calanus", "Seol Mara"] * 6))


@pytest.mark.parametrize("days", [12, 13, 18, 24])
@pytest.mark.parametrize("header", ["duration_C5", "C5 duration"])
def test_whole_days_under_a_known_header_are_no_hours(header, days):
    table = wide(1)[["C5", "adult"]]
    found = survey.vertical(table.assign(**{header: days}), rng=1)
    assert found["status"].tolist() == survey.vertical(table, durations={"C5": days}, rng=1)["status"].tolist()
