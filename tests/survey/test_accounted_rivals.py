"""Simulated tables in which an unused column holds splits, flags, another temperature, or the time of day."""

import re

import numpy as np
import pandas as pd
import pytest
from small_tables import STAGES, hauls, long, names, rates, read, seasonal, weeks, wide

from zoomort import InputError, simulate, survey, tables


@pytest.mark.parametrize("young, old", [("1/32", "1/16"), ("1/10", "1/5"), ("1/2", "1")])
def test_splits_that_are_written_as_fractions(young, old, write):
    table = long(1)
    is_old = table["stage"].isin(["C5", "adult"])
    split = table.assign(count=table["count"] * (1 + is_old), Teil=np.where(is_old, old, young))
    assert names(rates(split), "Teil")
    mended = rates(read(split, write, columns={"fraction": "Teil"}))
    np.testing.assert_allclose(mended["mortality"], rates(table)["mortality"])


def test_the_advice_on_two_columns_of_splits_names_a_column_of_animals():
    table = wide(1)
    table.insert(0, "split C3-C4", ["1/32", "1/16"] * 6)
    table.insert(1, "split C5-C6", ["1/8", "1/16", "1/4"] * 4)
    result = rates(table)
    assert names(result, "split C3-C4")
    assert "{'C3': 'per m3'}" in " ".join(result.attrs["notes"])


@pytest.mark.parametrize("usual, mark", [(1, 4), ("good", "not counted"), (None, "x")])
@pytest.mark.parametrize("factor", [0, 5])
def test_a_flag_on_some_stages_of_some_samples(usual, mark, factor):
    table = long(2)
    is_bad = (table["sample"] % 3 == 0) & (table["stage"] == "C4")
    table = table.assign(count=table["count"] * np.where(is_bad, factor, 1), Vlag=[[usual, mark][x] for x in is_bad])
    assert names(rates(table), "Vlag")


def test_a_flag_that_marks_nothing_wrong_seldom_changes_a_grade():
    rng = np.random.default_rng(1)
    flagged = (long(seed).assign(Vlag=rng.choice(["A", "B"], 48, p=[0.9, 0.1])) for seed in range(60))
    assert sum(names(rates(table, ci=None), "Vlag") for table in flagged) <= 3


def test_absent_is_no_flag():
    table = long(2)
    table.loc[(table["sample"] % 3 == 0) & (table["stage"] == "adult"), "count"] = 0
    assert not names(rates(table.assign(Status=np.where(table["count"] > 0, "present", "absent"))), "Status")


@pytest.mark.parametrize("guess", ["sfc_temp", "Surface temp", "SST"])
@pytest.mark.parametrize("other", ["T_0_100m", "Mittel (°C)"])
def test_a_second_temperature_beside_a_weak_guess(guess, other, write):
    table = wide(3).assign(**{guess: np.linspace(10, 12, 12), other: [*np.linspace(5, 7, 11), -999]})
    if not tables.describe(table)[guess].roles:  # then neither is taken
        with pytest.raises(InputError, match="needs a temperature"):
            survey.vertical(table, model="calanus-finmarchicus")
        return
    assert names(survey.vertical(table, model="calanus-finmarchicus"), other)
    confirmed = read(table, write, columns={"temperature": guess})
    for result in (
        rates(table),
        survey.vertical(table, model="calanus-finmarchicus", temperature=guess),
        survey.vertical(confirmed, model="calanus-finmarchicus"),
    ):
        assert set(result["usable"]) == {"yes"}


@pytest.mark.parametrize(
    "columns", [{"temperature": 6, "T_bottom": 3}, {"SST": 9, "air_t": 15}, {"SST": 9, "T_5": 8.6}]
)
def test_a_second_temperature_that_is_no_rival(columns):
    assert set(survey.vertical(wide(3).assign(**columns), model="calanus-finmarchicus")["usable"]) == {"yes"}


def traps(migrating, seed=1):
    """The animals are deep by day, and if they migrate, shallow by night."""
    rng = np.random.default_rng(seed)
    rows = pd.MultiIndex.from_product([range(0, 18, 3), ["Tag", "Nacht"], [1, 4, 8, 12], [1, 2]])
    table = rows.to_frame(index=False, name=["day", "Zeit", "depth", "haul"])
    centre = np.where((table["Zeit"] == "Nacht") & migrating, 2, 9)
    animals = rng.poisson(10 + 300 * np.exp(-(((table["depth"] - centre) / 3) ** 2)))
    return table.assign(animals=animals, eggs=rng.poisson(0.8 * animals), temperature=21 - table["depth"])


def test_sets_whose_animals_are_in_warmer_water():
    assert "Warning: 'Zeit'" not in " ".join(survey.births(traps(False), model="daphnia").attrs["notes"])
    result = survey.births(traps(True), model="daphnia")
    assert names(result, "Zeit")
    assert "write them as day and night" in " ".join(result.attrs["notes"])
    followed = traps(True).replace({"Tag": "day", "Nacht": "night"})
    assert set(survey.births(followed, model="daphnia", night_hours=8)["usable"]) == {"yes"}
    assert names(survey.births(traps(False).rename(columns={"depth": "Tiefe"}), model="daphnia"), "Tiefe")


def test_the_eggs_of_one_taxon_are_not_set_against_the_animals_of_another(write):
    columns = {"Daphnia": [200, 220], "Daphnia eggs": [100, 110], "Bosmina": [400, 380], "Bosmina eggs": [100, 95]}
    table = pd.DataFrame({"day": [0, 3], **columns})
    for given in (table, read(table, write, columns={"eggs": "Bosmina eggs"})):
        with pytest.raises(InputError, match="columns of Bosmina, Daphnia; choose one with"):
            survey.births(given, development_time=2)
    np.testing.assert_allclose(survey.births(table, taxon="Bosmina", development_time=2)["birth"], np.log(1.25) / 2)


def test_a_table_with_eggs_is_no_temperature_record():
    table = pd.DataFrame({"day": [0, 3], "Wasserflöhe": [200, 220], "eggs": [100, 110], "temperature": 17})
    assert tables.describe(table).shape == "unknown"


@pytest.mark.parametrize("header", ["{} log10(x+1)", "ln({})", "log_{}", "{}_log2"])
def test_logarithms_are_refused(header):
    logs = np.log1p(wide(1)[STAGES]).rename(columns=header.format)
    with pytest.raises(InputError, match="seems to hold logarithms"):
        rates(logs, stages={header.format(stage): stage for stage in STAGES})


@pytest.mark.parametrize("header", ["development time (days from egg)", "duration (days after hatching)"])
def test_ages_are_not_taken_for_durations(header):
    reared = pd.DataFrame(
        {"stage": ["C4", "C5"] * 3, "temperature": [4, 4, 8, 8, 12, 12], header: [56, 77, 33, 45, 21, 30]}
    )
    with pytest.raises(InputError, match="seems to hold ages"):
        survey.fit_development(reared, form="q10")


def test_days_from_moult_to_moult_are_durations():
    header = "duration (days from moult to moult)"
    reared = {"stage": ["C4", "C5"] * 2, "temperature": [4, 4, 8, 8], header: [11, 21, 6, 12]}
    assert survey.fit_development(pd.DataFrame(reared), form="q10")["C5"](8) == pytest.approx(12)


def test_a_blank_is_chosen_as_the_notes_show_it(write):
    table = wide(1).assign(remark=["", "", "spilt"] * 4)
    assert len(read(table, write, where={"remark": "(blank)"})) == 8


@pytest.mark.parametrize("water", ["Water temp (°C)", "SST", "Sjøtemp (°C)"])
def test_a_weather_station_s_temperature_beside_that_of_the_water(water):
    record = pd.DataFrame({"date": pd.date_range("2001-01-01", periods=365), "Temp (°C)": 12.0, water: 6.0})
    hauls = simulate.season(rng=1).drop(columns="temperature")
    assert names(survey.season(hauls, temperature=survey.TemperatureRecord(record), per="all"), water)


def test_a_number_of_splits_that_differs_by_stage():
    table = long(1)
    splits = table["stage"].map({"C3": 3, "C4": 3, "C5": 2, "adult": 1}) + table["sample"] % 2
    assert names(
        rates(table.assign(count=table["count"] * 16 // 2**splits, **{"Folsom splits": splits})), "Folsom splits"
    )


def test_recounts_of_some_stages_are_doubted_and_parts_are_not():
    table = long(1)
    again = table[(table["stage"] == "adult") & (table["sample"] % 3 > 0)]
    summed = rates(pd.concat([table, again.assign(count=again["count"] + 2)]))
    assert summed["status"].str.contains("repeated rows were added up").tolist() == [False, False, True]
    for parts in (again.assign(count=again["count"] // 5), table):
        assert set(rates(pd.concat([table, parts]))["usable"]) == {"yes"}


def test_a_subtotal_beside_its_parts():
    table = long(1)
    adults = table[table["stage"] == "adult"]
    parts = adults.assign(count=adults["count"] // 3), adults.assign(count=adults["count"] - adults["count"] // 3)
    assert rates(pd.concat([table, *parts]))["status"].str.contains("added up").tolist() == [False, False, True]
    assert set(rates(pd.concat([table.drop(adults.index), *parts]))["usable"]) == {"yes"}


def test_the_numbers_of_a_closing_net_are_no_meshes():
    """The youngest stage is only in the top stratum."""
    limits = [(0, 20), (20, 50), (50, 100)]
    strata = [wide(k).assign(Net=k + 1, upper_depth=top, lower_depth=end) for k, (top, end) in enumerate(limits)]
    table = pd.concat(strata, ignore_index=True).assign(C3=lambda x: np.where(x["Net"] == 1, 5 * x["C3"], 0))
    table = table.rename(columns={"sample": "station"})
    assert "different nets" not in rates(table)["status"][0]
    assert "different nets" in rates(table.assign(Net=100 * table["Net"]))["status"][0]


def test_sexes_under_merged_headers(write):
    table = tables.read_table(write("haul,C4,CV,,CVI,\n,,f,m,F,M\n1,90,30,40,25,15\n2,80,35,25,20,30\n"))
    plain = pd.DataFrame({"C4": [90, 80], "C5": [70, 60], "adult": [40, 50]})
    found, wanted = (survey.vertical(x, durations={"C4": 4, "C5": 6}, ci=None)["mortality"] for x in (table, plain))
    np.testing.assert_allclose(found, wanted)


def test_the_advice_to_pool_two_columns_can_be_followed(run, write):
    table = pd.concat([wide(1).assign(a="x", b=1), wide(2).assign(a="y", b=2, C3=lambda x: 3 * x["C3"])])
    command = "vertical", write(table.to_csv(index=False)), "--durations", "C3=3,C4=4,C5=6"
    advice = re.findall(r"pool them with (--column) (\S+)\.", run(*command).stderr)
    followed = run(*command, *np.ravel(advice))
    assert (len(advice), followed.exit_code, "Warning: 'b'" in followed.stderr) == (2, 0, False)


def scars(injured):
    classes = np.repeat([1, 2, 3, 4], 2)
    table = pd.DataFrame({"size_class": classes, "Wunde": ["neu", "alt"] * 4, "injured": injured})
    return table.assign(examined=900, scar_duration=2)


def test_sets_of_injuries_that_differ_one_way_in_small_classes_and_the_other_in_large():
    options = {"reference": 4, "rng": 1}
    assert names(survey.injury(scars([26, 6, 82, 46, 156, 186, 224, 310]), **options), "Wunde")
    for seed in range(20):
        alike = scars(np.random.default_rng(seed).binomial(900, np.repeat([0.03, 0.09, 0.17, 0.25], 2)))
        assert not names(survey.injury(alike, **options), "Wunde")


def test_a_closing_total_is_not_the_header(write):
    table = tables.read_table(write("Estadio,E1,E2\nuno,20,39\ndos,17,32\nTotal,37,71\n"))
    assert table.to_numpy().tolist() == [["uno", "20", "39"], ["dos", "17", "32"]]


@pytest.mark.parametrize("header", ["of which healed", "davon alt"])
def test_some_of_the_injured_in_a_few_classes(header):
    table = pd.DataFrame({"size_class": [1, 2, 3, 4], "examined": 900, "injured": [32, 128, 342, 534]})
    table = table.assign(scar_duration=2, Stadium=[1, 2, 3, 4])
    assert names(survey.injury(table.assign(**{header: [20, 46, 186, 110]}), reference=4, rng=1), header)
    assert not names(survey.injury(table, reference=4, rng=1), "Stadium")


@pytest.mark.parametrize(
    "header, value, grade",
    [
        ("Incubation time (h)", 12, "with care"),
        ("Inkubasjon (d)", 2, "with care"),
        ("Incubation time (h)", 23.5, "yes"),
        ("Tow (min)", 10, "yes"),
    ],
)
def test_an_incubation_that_did_not_last_as_long_as_the_interval(header, value, grade):
    hauls = {"day": [0, 0, 0, 1, 1, 1], "animals": [200, 210, 190, 230, 220, 240], "eggs": [160, 150, 155] * 2}
    table = pd.DataFrame({**hauls, "incubated": 60, "hatched": 15, header: value})
    result = survey.hatching(table, rng=1)
    assert (result["usable"].tolist(), names(result, header)) == ([grade], grade != "yes")


def test_samples_as_columns_are_to_be_transposed():
    table = wide(1)
    across = table.set_index("sample").T.add_prefix("St ").rename_axis("stage").reset_index()
    with pytest.raises(InputError, match="Transpose it"):
        rates(across)
    np.testing.assert_allclose(rates(across.set_index("stage").T)["mortality"], rates(table)["mortality"])


def test_an_unread_stage_after_the_last_is_named_with_its_cure():
    table = wide(1)
    sexes = table.assign(**{"CVI hunn": table["adult"] - 5, "CVI hann": 5}).drop(columns="adult")
    assert "'CVI hunn' was not read as a stage" in " ".join(rates(sexes).attrs["notes"])
    followed = rates(sexes, stages={"CVI hunn": "adult", "CVI hann": "adult"})
    np.testing.assert_allclose(followed["mortality"], rates(table)["mortality"])


def test_the_healed_are_not_taken_as_worked_out_from_a_few_rows():
    injured = {"injured": [27, 92, 145, 226, 255], "alt": [0, 31, 63, 103, 119], "prey": [3, 2.4, 2, 1.8, 1.6]}
    table = pd.DataFrame({"size_class": [1, 2, 3, 4, 5], "examined": [1500, 1200, 1000, 900, 800], **injured})
    result = survey.injury(table.assign(scar_duration=2), reference=5, rng=1)
    assert names(result, "alt")


def test_healed_scars_that_are_half_of_each_class():
    scars = pd.DataFrame({"size_class": [1, 2, 3], "examined": [900, 800, 700], "injured": [36, 94, 188]})
    table = scars.assign(scar_duration=2, **{"of which old": scars["injured"] // 2})
    assert names(survey.injury(table, rng=1), "of which old")


@pytest.mark.parametrize("used", ["Superfície (°C)", "Temp"])
@pytest.mark.parametrize("other", ["Tméd 0-100m", "Tmean", "Teau_2m", "water_2m", "Wassertemperatur", "Tair", "O2_2m"])
def test_a_second_temperature_in_any_language(used, other):
    degrees = np.random.default_rng(1).normal([11, 6], 0.1, (12, 2))
    table = wide(1).assign(**{used: degrees[:, 0], other: degrees[:, 1]})
    result = survey.vertical(table, model="calanus-finmarchicus", rng=1)
    assert names(result, other) == (other not in ("Tair", "O2_2m"))


def test_fixed_durations_beside_a_temperature_that_changes():
    for spread, is_told in (6, True), (2, False):
        notes = rates(wide(1).assign(temperature=np.linspace(5, 5 + spread, 12))).attrs["notes"]
        assert any("the same days were used" in note for note in notes) == is_told
    table = wide(1).assign(temperature=np.linspace(5, 11, 12))
    in_part = survey.vertical(table, model="calanus-finmarchicus", durations={"C5": 9})
    assert "the same days" not in " ".join(in_part.attrs["notes"])
    table = table.rename(columns={"temperature": "Temperatura"})
    assert (
        "temperature='Temperatura'"
        in survey.vertical(table, model="calanus-finmarchicus", temperature=8).attrs["notes"][-1]
    )


def test_the_number_of_the_net_of_each_stratum_is_no_doubt():
    stations = wide(1).rename(columns={"sample": "station"})
    strata = pd.concat(
        stations.assign(Filet=k, upper_depth=top, lower_depth=top + 50, C3=stations["C3"] * share)
        for k, (top, share) in enumerate([(0, 1.5), (50, 1), (100, 0.5)])
    )
    assert rates(strata)["status"].tolist() == rates(strata.drop(columns="Filet"))["status"].tolist()
    assert "cannot show" not in " ".join(rates(strata).attrs["notes"])


def test_the_dead_of_a_stage_under_an_unknown_word():
    notes = rates(wide(1).assign(**{"C5 muertos": lambda x: x["C5"] // 3})).attrs["notes"]
    (told,) = [note for note in notes if "'C5 muertos'" in note]
    assert "such as the dead, first take it off" in told


def test_adults_beside_males_alone_may_be_the_females():
    table = wide(1)
    sexes = table.assign(male=table["adult"] // 3, adult=table["adult"] - table["adult"] // 3)
    assert rates(sexes)["status"].str.contains("set aside").tolist() == [False, False, True]
    for parts, stages in (sexes, {"adult": "female"}), (sexes.assign(adult=table["adult"]), {"male": ""}):
        pd.testing.assert_frame_equal(
            rates(parts, stages=stages)[["mortality", "status"]], rates(table)[["mortality", "status"]]
        )


def test_splits_that_change_beside_a_volume_that_was_used():
    table = hauls(1, 3).rename(columns={"animals": "count", "eggs": "egg count"}).assign(volume=50)
    table["Folsom splits"] = np.where(table["day"] > 0, 3, 2)
    assert names(survey.eggs(table, development_time=3, rng=1), "Folsom splits")


def test_metres_that_follow_the_eggs_are_none():
    table = hauls(1, 8).eval("animals = animals * (1 + day % 9) / 3.1").eval("eggs = animals * 0.8")
    table["Sichttiefe (m)"] = table["eggs"] / 10 + np.random.default_rng(1).normal(0, 4, len(table))
    assert "Sichttiefe (m)' was not used" not in " ".join(survey.births(table, development_time=3).attrs["notes"])
    assert names(survey.births(table.rename(columns={"Sichttiefe (m)": "lose"}), development_time=3), "lose")


def test_flowmeter_readings_beside_raw_counts():
    table = weeks(1)
    ends = np.cumsum(np.random.default_rng(1).integers(500, 2000, len(table) + 1))
    table = table.assign(**{"Flow start": ends[:-1], "Flow end": ends[1:]})
    assert names(seasonal(table), "Flow end")
    assert "unequal" not in seasonal(tables.read_table(table, units=dict.fromkeys(STAGES, "per m3")))["status"][0]


@pytest.mark.parametrize("header", ["verletzt (Prozent)", "blessés (pourcent)", "heridos porcentaje"])
def test_injuries_in_percent_in_other_languages(header):
    table = pd.DataFrame({"size_class": [1, 2], "examined": [900, 800], header: [3, 7], "scar_duration": 2})
    with pytest.raises(InputError, match="is a share"):
        survey.injury(tables.read_table(table, columns={"injured": header}))


@pytest.mark.parametrize("header", ["m3 filtered", "Acqua filtrata (mc)", "tow length (m)"])
def test_what_was_filtered_in_any_unit(header):
    assert names(seasonal(weeks(1).assign(**{header: np.random.default_rng(1).uniform(10, 40, 28).round(1)})), header)
