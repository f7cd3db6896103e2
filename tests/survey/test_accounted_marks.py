"""Simulated tables in which codes, flags, remarks or units mark a few rows."""

import re

import numpy as np
import pandas as pd
import pytest
from small_tables import STAGES, hauls, long, names, rates, read, seasonal, tanks, weeks, wide, years

from zoomort import InputError, simulate, survey, tables

CODE = "a value looks like a code for missing"


@pytest.mark.parametrize("rows, largest", [([2], 450), ([2, 7], 900), ([2, 7, 9], 3000)])
def test_a_code_among_counts_of_its_own_size(rows, largest):
    table = wide(1).assign(C4=np.geomspace(100, largest, 12).round())
    assert CODE not in " ".join(rates(table)["status"])
    table.loc[rows, "C4"] = 999
    assert rates(table)["status"].str.contains(CODE).tolist() == [True, True, False]


def test_true_counts_of_999_are_seldom_taken_for_codes():
    counts = np.random.default_rng(1).lognormal(np.log([900, 700]), 0.5, (40_000, 2)).round()
    table = pd.DataFrame(counts, columns=["C5", "adult"]).assign(site=np.arange(40_000) // 20)
    result = survey.vertical(table, durations={"C5": 6}, by="site", ci=None)
    assert (counts == 999).sum() > 30
    assert result["status"].str.contains(CODE).sum() <= 1


@pytest.mark.parametrize("renamed", [STAGES, ["C3"], ["adult"]])
def test_stages_that_the_user_names_are_compared_too(renamed):
    labels = {stage: f"Klasse {'abcd'[STAGES.index(stage)]}" for stage in renamed}
    lossy = wide(2).assign(Arte="Bongo", **{renamed[0]: lambda x: x[renamed[0]] // 4})
    table = pd.concat([wide(1).assign(Arte="WP2"), lossy], ignore_index=True).rename(columns=labels)
    assert names(rates(table, stages={label: stage for stage, label in labels.items()}), "Arte")


@pytest.mark.parametrize("good, bad", [(1, 9), (None, "nicht gezählt")])
def test_a_flag_on_zeros_at_stations_of_their_own(good, bad):
    table, is_lost = wide(1).rename(columns={"sample": "station"}), np.arange(12) % 4 == 1
    table["QV"] = [[good, bad][x] for x in is_lost.tolist()]
    assert not names(rates(table), "QV")
    assert names(rates(table.assign(C3=table["C3"] * ~is_lost)), "QV")


@pytest.mark.parametrize("seed", range(3))
def test_one_bad_remark_among_harmless_ones(seed):
    table = hauls(seed).assign(remarks=[None, "windy", None] * 6)
    table.loc[table["day"] == 9, "remarks"] = "eggs lost"
    assert not names(survey.births(table, development_time=3), "remarks")
    table.loc[table["day"] == 9, "eggs"] //= 2
    assert names(survey.births(table, development_time=3), "remarks")


def test_a_remark_on_an_ordinary_date_is_seldom_a_doubt():
    def is_doubt(seed):
        rng, table = np.random.default_rng(seed), hauls(seed, 8)
        table["eggs"] = (table["eggs"] * np.repeat(np.exp(0.2 * rng.standard_t(4, 8)), 3)).round()
        table["remarks"] = np.where(table["day"] == 3 * rng.integers(8), "rain", None)
        return names(survey.births(table, development_time=3, ci=None), "remarks")

    assert sum(map(is_doubt, range(100))) <= 5


def test_a_covariate_of_zero_for_years_that_were_not_sampled():
    table, is_lost = years(1), np.arange(24) % 5 == 3
    predators = np.random.default_rng(2).lognormal(2, 0.5, 24) * ~is_lost
    covariates = pd.DataFrame({"year": table["year"], "Sagitta": predators, "Nota": np.where(is_lost, "sin datos", "")})
    result = survey.regress(table, covariates=covariates, on="Sagitta")
    assert names(result, "Nota")
    assert "not used: Nota." in " ".join(result.attrs["notes"])


@pytest.mark.parametrize("hold", [(), "basis"])
def test_rates_in_two_units_under_any_header(hold):
    table, is_longer = tanks(1, failed=())[0], np.arange(16) % 8 < 2
    table = table.assign(death=table["death"] * (1 + 2 * is_longer), basis=np.where(is_longer, "per 3 d", "per day"))
    assert "differ in their unit" in survey.compare(table, between="fish", hold=hold)["status"][0]


def test_balanced_sets_in_which_the_effect_differs():
    table, is_longer = tanks(1, failed=())[0], np.arange(16) % 8 < 2
    table = table.assign(Bezug=np.where(is_longer, "Woche", "Tag"))
    assert not names(survey.compare(table, between="fish"), "Bezug")
    assert names(survey.compare(table.assign(death=table["death"] * (1 + 6 * is_longer)), between="fish"), "Bezug")


def test_units_in_unknown_words(write):
    table = long(1)
    is_old = table["stage"].isin(["C5", "adult"])
    mixed = table.rename(columns={"count": "abundance"}).assign(Bezug=np.where(is_old, "pro 10 m³", "pro m³"))
    mixed["abundance"] *= np.where(is_old, 10, 1)
    assert names(rates(mixed), "Bezug")
    followed = rates(read(mixed, write, columns={"unit": "Bezug"}))
    np.testing.assert_allclose(followed["mortality"], rates(table)["mortality"])


def test_splits_that_grow_with_the_season():
    table = hauls(1).assign(**{"Folsom splits": np.repeat([1, 1, 2, 2, 3, 4], 3)})
    assert names(survey.eggs(table, development_time=3, rng=1), "Folsom splits")
    assert not names(survey.eggs(table.assign(**{"Folsom splits": 2}), development_time=3, rng=1), "Folsom splits")


def test_each_sieve_with_its_own_split(write):
    table = long(1)
    coarse = table.assign(count=table["count"] * table["stage"].map({"C3": 1, "C4": 4, "C5": 7, "adult": 8}) // 8)
    fine = table.assign(count=table["count"] - coarse["count"], Motoda="1/32")
    sieves = pd.concat([fine, coarse.assign(count=8 * coarse["count"], Motoda="1/4")])
    assert "{'fraction': 'Motoda'}" in " ".join(rates(sieves).attrs["notes"])
    followed = rates(read(sieves, write, columns={"fraction": "Motoda"}))
    np.testing.assert_allclose(followed["mortality"], rates(table)["mortality"])


def test_two_aliquots_in_millilitres():
    table = wide(1).assign(**{"ml small": [5, 10] * 6, "ml large": [10, 15, 25] * 4})
    assert names(rates(table), "ml small")
    assert not names(rates(table.assign(**{"ml large": 250})), "ml small")


@pytest.mark.parametrize("header", ["% Daphnia", "Daphnia percent", "% individuals"])
def test_a_percentage_is_not_taken_for_the_animals(header):
    table = hauls(1).rename(columns={"animals": header})
    assert not tables.describe(table)[header].roles
    with pytest.raises(InputError, match="no column for the animals"):
        survey.eggs(table, development_time=3)


@pytest.mark.parametrize("is_long", [False, True])
def test_sexes_that_are_named_as_adults_beside_their_total(is_long):
    table = wide(1).assign(hunn=lambda x: x["adult"] - x["adult"] // 3, hann=lambda x: x["adult"] // 3)
    sexes = table.drop(columns="adult")
    if is_long:
        table, sexes = (x.melt("sample", var_name="stage", value_name="count") for x in (table, sexes))
    stages = {"hunn": "adult", "hann": "adult"}
    assert "added up" in rates(table, stages=stages)["status"][2]
    assert set(rates(sexes, stages=stages)["usable"]) == {"yes"}


def test_doubled_signs_of_sex_are_plurals():
    sexes = wide(1).assign(**{"♀♀": lambda x: x["adult"] - 3, "♂♂": 3}).drop(columns="adult")
    np.testing.assert_allclose(rates(sexes)["mortality"], rates(wide(1))["mortality"])


def test_a_running_total_of_hatchlings():
    course = simulate.incubation(development_time=1, every=0.25, rng=1)[["time", "hatched", "incubated"]]
    total = course.assign(hatched=course["hatched"].cumsum(), incubated=2000)
    samples = hauls(1, 2).assign(day=lambda x: x["day"] / 6)
    for run in (survey.hatching_curve, lambda x, **rest: survey.hatching(samples, incubation=x, **rest)):
        assert run(total, rng=1)["status"].str.contains("running total").all()
        assert not run(course, rng=1)["status"].str.contains("running total").any()


@pytest.mark.parametrize("seed", range(3))
def test_a_remark_on_one_date_of_a_growing_population(seed):
    table = hauls(seed).assign(remarks=[None] * 9 + ["half counted"] * 3 + [None, "windy"] * 3)
    table[["animals", "eggs"]] = table[["animals", "eggs"]].mul(np.exp(0.05 * table["day"]), axis=0).round()
    assert not names(survey.eggs(table, development_time=3, rng=1), "remarks")
    table.loc[table["day"] == 9, ["animals", "eggs"]] //= 2
    assert names(survey.eggs(table, development_time=3, rng=1), "remarks")


@pytest.mark.parametrize("header, is_doubt", [("Oeufs libres", True), ("Copépodes", False)])
def test_a_second_count_under_the_header_that_was_named(header, is_doubt, write):
    table = hauls(1).rename(columns={"eggs": "Oeufs"}).assign(**{header: np.random.default_rng(2).poisson(60, 18) * 2})
    result = survey.births(read(table, write, columns={"eggs": "Oeufs"}), development_time=3)
    assert names(result, header) == is_doubt


def test_splits_that_go_with_sieves_and_those_that_go_with_nothing(write):
    table = wide(1).rename(columns={"sample": "station"})
    coarse = table.assign(**{x: table[x] * k // 8 for x, k in zip(STAGES, [1, 4, 7, 8], strict=True)})
    fine = table.assign(**{x: table[x] - coarse[x] for x in STAGES}, Sieve="fine", Deling=[16, 32, 16] * 4)
    sieves = pd.concat([fine, coarse.assign(Sieve="coarse", Deling=[2, 4, 4] * 4)])
    for columns in ({}, {"replicate": "Sieve"}):
        assert "{'fraction': 'Deling'}" in " ".join(rates(read(sieves, write, columns=columns)).attrs["notes"])
    tows = pd.concat([table.assign(Zug="a"), wide(2).rename(columns={"sample": "station"}).assign(Zug="b")])
    tows["Deling"] = [4, 8, 16] * 8
    assert not names(rates(read(tows, write, columns={"replicate": "Zug"})), "Deling")


def test_grouping_by_a_flag_leaves_its_stages_missing_as_choosing_does(write):
    table = long(1, 30).assign(QV=np.where(np.random.default_rng(1).random(120) < 0.15, 9, 1))
    table["count"] *= table["QV"] == 1
    assert names(rates(table), "QV")
    grouped, chosen = rates(table, by="QV"), rates(read(table, write, where={"QV": 1}))
    np.testing.assert_allclose(grouped.loc[grouped["QV"] == 1, "mortality"], chosen["mortality"])


def test_errors_under_a_header_in_capitals_are_not_called_unused():
    result = survey.regress(years(1).rename(columns={"se": "SE"}), on="year")
    assert "not used" not in " ".join(result.attrs["notes"])


@pytest.mark.parametrize("values, is_doubt", [([5, 5, 4, 3], True), ([1, 1, 2, 3], False)])
def test_halvings_by_stage_and_classes_of_stages(values, is_doubt):
    table = long(1)
    result = rates(table.assign(Motoda=table["stage"].map(dict(zip(STAGES, values, strict=True)))))
    assert names(result, "Motoda") == is_doubt
    assert ("write it as the share counted" in " ".join(result.attrs["notes"])) == is_doubt
    assert "Columns with no role: Motoda." in result.attrs["notes"]


def test_remarks_in_their_own_words_among_some_that_keep_coming():
    remarks = ["salps"] * 4 + ["calm"] * 4 + [f"adults picked, vial {x}" for x in "abcde"] + [None] * 12
    table = wide(1, 25).assign(Comments=remarks)
    assert not names(rates(table), "Comments")
    table.loc[8:12, "adult"] = 0
    assert names(rates(table), "Comments")


def test_a_code_in_a_covariate_that_may_be_negative():
    table, index = years(1), np.random.default_rng(1).normal(0, 1.5, 24).round(2)
    for last, is_code in ((-9.99, True), (-4.5, False)):
        covariates = pd.DataFrame({"year": table["year"], "NAO": [*index[:-1], last]})
        assert (CODE in survey.regress(table, covariates=covariates, on="NAO")["status"][0]) == is_code


def test_the_air_beside_the_water_in_unknown_words():
    rng, season = np.random.default_rng(1), np.sin(np.arange(365) / 58)
    others = {
        "TSM": np.where(np.arange(365) % 50, 7 + 3 * season, 999),
        "Viento": rng.gamma(4, 2, 365),
        "Bat": 3.6 + 0.05 * season,
    }
    record = pd.DataFrame(
        {"date": pd.date_range("2001-01-01", periods=365), "Temp. aire (°C)": 11 + 6 * season, **others}
    )
    samples = simulate.season(rng=1).drop(columns="temperature")
    result = survey.season(samples, temperature=survey.TemperatureRecord(record), per="all")
    assert [names(result, name) for name in others] == [True, False, False]


def test_strata_that_were_pooled_as_replicates(write):
    limits = [(0, 20), (20, 60), (60, 200)]
    table = pd.concat(wide(k).assign(Netz=k, von=top, bis=end) for k, (top, end) in enumerate(limits))
    pooled = read(table.rename(columns={"sample": "station"}), write, columns={"replicate": "Netz"})
    assert names(rates(pooled), "von")


def test_another_magnification_on_the_second_of_three_dates():
    lengths = np.outer([1, 1.01, 1.005], np.random.default_rng(1).lognormal(0.1, 0.3, 900)).ravel()
    table = pd.DataFrame(
        {"day": np.repeat([0, 3, 6], 900), "length": lengths, "Lupe": np.repeat(["40x", "50x", "40x"], 900)}
    )
    assert "DOUBT" not in repr(tables.describe(table))
    table["length"] *= np.repeat([1, 1.25, 1], 900)
    assert "leaps where it changes: Lupe" in repr(tables.describe(table))


def test_a_label_whose_stage_takes_two_words_touches_only_that_stage():
    table = wide(1)
    table.insert(4, "Cop V (fett)", table["C5"] // 2)
    assert rates(table)["status"].str.contains("set aside").tolist() == [False, True, True]


def test_what_was_set_aside_in_reading_the_covariates_is_told(write):
    text = "Winter index\nyear,NAO\n" + "".join(f"{year},{year % 5}\n" for year in years(1)["year"])
    result = survey.regress(years(1), covariates=tables.read_table(write(text)), on="NAO")
    assert "the rows above it were set aside" in " ".join(result.attrs["notes"])


def test_one_remark_at_several_stations():
    table, is_marked = wide(1, 20).rename(columns={"sample": "station"}), np.arange(20) % 5 < 2
    table["Comments"] = np.where(is_marked, "CIII not staged", None)
    assert not names(rates(table), "Comments")
    assert names(rates(table.assign(C3=table["C3"] * ~is_marked)), "Comments")


@pytest.mark.parametrize("seed", range(3))
def test_two_hauls_of_one_date_that_were_half_lost(seed):
    table = hauls(seed).assign(remarks=[None] * 9 + ["jar leaked", "cod end came off"] + [None] * 7)
    assert not names(survey.eggs(table, development_time=3, rng=1), "remarks")
    table.loc[9:10, ["animals", "eggs"]] //= 2
    assert names(survey.eggs(table, development_time=3, rng=1), "remarks")


@pytest.mark.parametrize("n_dates, n_marked", [(3, 3), (6, 1), (6, 2)])
def test_a_remark_in_a_short_patchy_series_is_seldom_a_doubt(n_dates, n_marked):
    def is_doubt(seed):
        rng, table = np.random.default_rng(seed), hauls(seed, n_dates)
        patch = np.exp(0.25 * rng.standard_t(5, len(table)) + np.repeat(rng.normal(0, 0.3, n_dates), 3))
        ratio = np.repeat(rng.lognormal(-0.3, 0.15, n_dates), 3)
        table["animals"], table["eggs"] = (rng.poisson(100 * patch * x) for x in (1, ratio))
        table["remarks"] = np.where(np.isin(np.arange(len(table)) - 3, range(n_marked)), "rain", None)
        return names(survey.births(table, development_time=3, ci=None), "remarks")

    assert sum(map(is_doubt, range(150))) <= 0.05 * 150


@pytest.mark.parametrize("other, ml, is_doubt", [("Stempel large (ml)", 20, True), ("Stempel beaker (ml)", 250, False)])
def test_two_constant_aliquots(other, ml, is_doubt):
    assert names(rates(wide(1).assign(**{"Stempel small (ml)": 5, other: ml})), other) == is_doubt


def test_a_dilution_is_not_offered_as_the_volume():
    table = hauls(1).assign(**{"Diluted to (mL)": np.repeat([100, 100, 150, 150, 250, 250], 3), "Stempel (mL)": 5})
    result = survey.eggs(table, development_time=3, rng=1)
    assert names(result, "Diluted to (mL)")
    assert "{'volume'" not in " ".join(result.attrs["notes"])


def test_eggs_that_follow_the_animals_are_set_beside_the_eggs(write):
    table, rng = hauls(1), np.random.default_rng(1)
    table[["animals", "eggs"]] = table[["animals", "eggs"]].mul(rng.lognormal(0, 0.4, 18), axis=0).round()
    table = table.rename(columns={"eggs": "eggs on mothers"})
    table["eggs astray"], table["male eggs"] = (rng.poisson(x * table["animals"]) for x in (0.4, 0.02))
    columns = {"eggs": "eggs on mothers"}
    notes = " ".join(survey.births(read(table, write, columns=columns), development_time=3).attrs["notes"])
    assert "may belong with 'eggs on mothers'" in notes
    assert "{'loose_eggs': 'eggs astray'}" in notes
    followed = survey.births(read(table, write, columns=columns | {"loose_eggs": "eggs astray"}), development_time=3)
    np.testing.assert_allclose(followed["birth"], np.log1p(1.2) / 3, rtol=0.1)
    assert not names(followed, "male eggs")


def test_the_stages_of_a_rearing_table_are_known_by_their_values():
    reared = {"Stade": ["CIV", "CV"] * 2, "temperature": [4, 4, 8, 8], "duration": [11, 21, 6, 12]}
    assert survey.fit_development(pd.DataFrame(reared), form="q10")["C5"](8) == pytest.approx(12)


@pytest.mark.parametrize("seed", range(3))
def test_nets_that_take_turns_along_the_stations_and_regions_that_do_not(seed):
    table = wide(seed, 20).drop(columns="sample").assign(station=[f"S{k}" for k in range(1, 21)])
    for is_second, is_doubt in ((np.arange(20) % 2, True), (np.arange(20) // 10, False)):
        marked = table.assign(Gerät=np.where(is_second, "A", "B"))
        assert not names(rates(marked), "Gerät")
        lossy = marked.assign(C3=table["C3"] // (1 + 2 * is_second)).sample(frac=1, random_state=1)
        assert names(rates(lossy), "Gerät") == is_doubt


@pytest.mark.parametrize("seed", range(5))
def test_another_scale_among_dates_whose_cohorts_move_the_mean(seed):
    rng, day = np.random.default_rng(seed), np.repeat([0, 3, 6, 9], 400)
    lengths = 0.6 + 1.8 * rng.beta(0.6, np.repeat([1, 1.15, 1.05, 0.95], 400))
    table = pd.DataFrame({"day": day, "length": lengths, "Vergr.": np.where(day == 6, "32x", "25x")})
    assert "DOUBT" not in repr(tables.describe(table))
    assert "DOUBT" in repr(tables.describe(table.assign(length=lengths * np.where(day == 6, 1.28, 1))))


def test_maturity_is_a_state_though_a_few_juveniles_have_eggs():
    rng = np.random.default_rng(1)
    lengths = rng.uniform(0.6, 2.2, 900)
    table = pd.DataFrame(
        {"day": np.repeat([0, 3, 6], 300), "length": lengths, "eggs": rng.poisson(2 * (lengths > 1.28))}
    )
    assert "DOUBT" not in repr(tables.describe(table.assign(Estado=np.where(lengths > 1.3, "adulta", "juvenil"))))


@pytest.mark.parametrize("text", ["4th root", "log10(x+1)", "sqrt"])
def test_a_column_that_says_the_values_were_transformed(text, write):
    table = wide(1).assign(scale=text, source="logbook")
    assert names(rates(table), "scale")
    assert names(rates(table.assign(site=[1, 2] * 6), by="site"), "scale")
    assert set(rates(read(table, write, columns={"none": "scale"}))["usable"]) == {"yes"}


def test_what_is_held_parts_the_pairs_of_a_comparison():
    fjord, shelf = years(1).assign(area="fjord", net="A"), years(2).assign(area="shelf", net=["B"] * 6 + ["A"] * 18)
    shelf["mortality"] += 0.5 * (shelf["net"] == "B")
    held = survey.compare(pd.concat([fjord, shelf]), between="area", hold="net")
    assert held["difference"][0] == pytest.approx((fjord["mortality"] - shelf["mortality"])[6:].mean(), abs=1e-4)
    assert "paired by net and period" in " ".join(held.attrs["notes"])


@pytest.mark.parametrize("header", ["Sample ID", "Probe"])
def test_two_lakes_in_the_names_of_the_samples(header, write):
    def lakes(share):
        table = pd.concat([hauls(1).assign(lake="PAUL"), hauls(2).assign(lake="PETER")], ignore_index=True)
        table["eggs"] = (table["eggs"] * np.where(table["lake"] == "PAUL", 1, share)).round()
        return table.assign(**{header: table["lake"] + "-" + table.index.astype(str)})

    assert not names(survey.births(lakes(1).drop(columns="lake"), development_time=3), header)
    assert names(survey.births(lakes(0.5).drop(columns="lake"), development_time=3), header)
    assert set(survey.births(lakes(0.5), development_time=3, by="lake")["usable"]) == {"yes"}
    pooled = read(lakes(0.5).drop(columns="lake"), write, columns={"sample": header})
    assert not names(survey.births(pooled, development_time=3), header)


def test_a_code_for_missing_is_named_with_its_cure():
    table = wide(1)
    table.loc[3, "C4"] = 9999
    assert re.search(r"row \d+, column 'C4' is .?9999.*missing=", " ".join(rates(table).attrs["notes"]))


def test_a_quality_flag_that_was_understood_is_no_doubt():
    table = long(1, 6).assign(quality_flag=["B"] + [None] * 23, station=lambda x: x["sample"])
    table.loc[0, "count"] *= 10
    assert set(rates(table)["usable"]) == {"yes"}


def test_the_week_is_no_stage():
    table = wide(1).sort_values("adult")
    assert set(rates(table.assign(Week=np.arange(12) * 4 + 1))["usable"]) == {"yes"}


@pytest.mark.parametrize("least", [0, 1])
def test_halvings_that_differ_between_samples(least):
    table = long(1)
    cuts = table["stage"].map({"C3": 3, "C4": 3, "C5": 2, "adult": 1}) + table["sample"] % 2
    cuts[47] = least
    assert names(rates(table.assign(count=table["count"] * 16 // 2**cuts, Coupes=cuts)), "Coupes")


@pytest.mark.parametrize("header", ["C5 % dead", "dead CV"])
def test_the_dead_of_a_stage_in_a_wide_table(header):
    table = wide(1)
    assert names(rates(table.assign(**{header: table["C5"] // 4})), header)
    assert not names(rates(table.assign(**{header: 0})), header)


def test_a_serial_number_is_no_second_count_of_a_growing_population():
    table = hauls(1).assign(Flasche=np.arange(101, 119))
    assert not names(survey.eggs(table, development_time=3, rng=1), "Flasche")


def test_a_row_of_units_is_not_the_header_of_unknown_stages(write):
    text = "Data,Zasolenie,kop. I,kop. II,kop. III\n,PSU,ind/m3,ind/m3,ind/m3\n12.03.2022,34.8,294.4,260.9,238.3\n"
    assert {"kop. I", "kop. III"} <= set(tables.read_table(write(text)).columns)


def test_cv_at_the_start_of_a_header_is_the_stage():
    table = wide(1)
    removed = table.assign(**{"CV removed for lipids": np.where(table.index < 6, table["C5"], np.nan)})
    assert rates(removed)["status"].str.contains("set aside").tolist() == [False, True, True]
    assert set(rates(table.assign(**{"C5 CV": np.arange(12.0)}))["usable"]) == {"yes"}


def test_the_outcome_is_named_before_the_vials_that_follow_it():
    vial, degrees = np.tile(np.arange(1, 11), 4), np.repeat([10, 15, 20, 25], 10)
    days = 60 / degrees * np.where(vial > 7, 0.4, 1) * np.random.default_rng(1).lognormal(0, 0.05, 40)
    reared = {"Vial": vial, "temperature": degrees, "duration": days, "Outcome": np.where(vial > 7, "died", "hatched")}
    with pytest.raises(InputError, match="'Outcome' sorts the rows"):
        survey.fit_development(pd.DataFrame(reared), form="q10")


def test_grouping_by_the_length_of_an_incubation_does_not_hide_it():
    table = hauls(1, 3).assign(incubated=60, hatched=15, **{"read after (h)": 12})
    assert names(survey.hatching(table, by="read after (h)", rng=1), "read after (h)")


def test_one_column_is_not_both_animals_and_eggs(write):
    table = read(hauls(1).drop(columns="eggs"), write, columns={"eggs": "animals", "animals": "animals"})
    with pytest.raises(InputError, match="cannot be both"):
        survey.births(table, development_time=3)


def test_a_sum_among_repeated_rows_is_named_as_one():
    table = long(1)
    adults = table[table["stage"] == "adult"]
    parts = [adults.assign(count=x, Kön=sex) for sex, x in (("hona", adults["count"] - 4), ("hane", 4))]
    assert "one row is the sum of the others" in " ".join(rates(pd.concat([table, *parts])).attrs["notes"])


def test_a_date_in_parts_with_unknown_headers_is_advised_by_its_parts(write):
    table = hauls(1).rename(columns={"day": "DD"}).assign(DD=lambda x: x["DD"] + 1, MM=6, YY=2022)
    with pytest.raises(InputError, match="'year': NAME, 'month': NAME, 'day': NAME"):
        survey.eggs(table, development_time=3)
    followed = read(table, write, columns={"year": "YY", "month": "MM", "day": "DD"})
    np.testing.assert_allclose(*(survey.eggs(x, development_time=3, ci=None)["death"] for x in (followed, hauls(1))))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "header, nets", [("Red", ("WP2 200", "Bongo 335")), ("Maille (µm)", (200, 335)), ("mesh", (200, 335))]
)
def test_two_nets_in_two_regions(seed, header, nets):
    is_second = np.arange(20) // 10
    table = wide(seed, 20).drop(columns="sample").assign(station=[f"S{k}" for k in range(1, 21)])
    table[header] = np.array(nets)[is_second]
    assert not names(rates(table), header)
    result = rates(table.assign(C3=table["C3"] // (1 + 2 * is_second)))
    assert names(result, header)
    assert "pool" not in next(note for note in result.attrs["notes"] if note.startswith(f"Warning: {header!r}"))


@pytest.mark.parametrize("seed", range(3))
def test_short_hauls_among_full_ones(seed, write):
    rng, is_short = np.random.default_rng(seed), np.arange(28) % 4 == 1
    table = weeks(seed).assign(Trek=np.where(is_short, rng.integers(28, 35, 28), rng.integers(145, 156, 28)))
    assert not names(seasonal(table), "Trek")
    table.loc[is_short, ["C5", "adult"]] //= 3
    result = seasonal(table)
    assert names(result, "Trek")
    full = re.search(r"into \S+, (\S+), which differ", " ".join(result.attrs["notes"]))[1]
    followed = seasonal(read(table, write, where={"Trek": full}))
    np.testing.assert_allclose(followed["mortality"], seasonal(table[~is_short].drop(columns="Trek"))["mortality"])
    assert not names(followed, "Trek")


@pytest.mark.parametrize("seed", range(3))
def test_one_remark_that_tells_of_a_lasting_change(seed):
    table = weeks(seed, 50).assign(Bemerkung=None)
    table.loc[[3, 23], "Bemerkung"] = "Seegang", "ab hier nur Weibchen"
    assert not names(seasonal(table), "Bemerkung")
    table.loc[23:, "adult"] = (table["adult"][23:] * 0.6).astype(int)
    assert names(seasonal(table), "Bemerkung")


def test_pooling_is_offered_only_if_each_visit_has_each_set():
    def advice(table):
        return next(note for note in survey.births(table, development_time=3).attrs["notes"] if "'Z'" in note)

    basins = hauls(1).assign(Z=["a", "b", "c"] * 6, eggs=lambda x: x["eggs"] // np.tile([1, 1, 2], 6))
    assert "{'replicate': 'Z'}" in advice(basins)
    assert "{'replicate': 'Z'}" not in advice(basins.drop([2, 8, 14]))


def test_a_factor_is_not_offered_as_a_volume():
    factor = np.repeat([2, 2, 4, 8, 4, 2], 3)
    table = hauls(1).assign(animals=lambda x: 8 * x["animals"] // factor, eggs=lambda x: 8 * x["eggs"] // factor)
    for values, role in ((factor, "fraction"), (40 // factor, "volume")):
        notes = survey.eggs(table.assign(Z=values), development_time=3, rng=1).attrs["notes"]
        assert f"{{'{role}': 'Z'}}" in " ".join(notes)


def test_a_length_that_the_catch_does_not_follow_is_not_offered_as_the_tows():
    table = hauls(1).assign(**{"Sichttiefe (m)": np.repeat([3.1, 4.4, 2.9, 2.0, 3.6, 2.6], 3)})
    assert "tow" not in " ".join(survey.eggs(table, development_time=3, rng=1).attrs["notes"])


def test_the_numbers_of_jars_are_no_animals():
    table = weeks(1).assign(adult=20 + 4 * np.arange(28), Jar=np.arange(28))
    table = table[["day", *STAGES, "Jar"]]
    assert "set aside" not in " ".join(seasonal(table)["status"])
