"""Production and growth by temperature, on tables. All are simulated."""

import numpy as np
import pandas as pd
import pytest
from field import lakes

from zoomort import InputError, growth, simulate, survey, tables

GROWS, QUICK = growth.VonBertalanffy(2.5, 0.08), {"n_resamples": 199, "rng": 1}
KNOWN = {"length_mass": "daphnia", "growth": GROWS, "development_time": 3, "birth_size": 0.6} | QUICK
DAYS = {"C3": 4.0, "C4": 6.0, "C5": 10.0}


def measured(n_dates=6, hauls=3):
    rng, day = np.random.default_rng(1), np.repeat(7 * np.arange(n_dates), 80)
    length = rng.uniform(0.6, 2.2, len(day)).round(2)
    animals = pd.DataFrame({"day": day, "length": length, "eggs": rng.poisson(3, len(day)) * (length > 1.4)})
    densities = pd.DataFrame({"day": np.repeat(7 * np.arange(n_dates), hauls)})
    return animals, densities.assign(**{"density (per L)": rng.lognormal(2, 0.15, len(densities))})


def by_hand(animals, densities):
    each = lakes.mass(animals["length"])
    means = animals.assign(mass=each, gain=2.829 * each * 0.08 * (2.5 / animals["length"] - 1)).groupby("day").mean()
    density, birth = densities.groupby("day").mean().iloc[:, 0], np.log1p(means["eggs"]) / 3
    return (
        (density * means["mass"]).to_numpy(),
        (density * (means["gain"] + birth * lakes.mass(0.6))).to_numpy(),
        birth.to_numpy(),
    )


def test_dates_intervals_and_the_season_follow_the_formulas():
    biomass, production, _ = by_hand(*measured())
    dates, intervals = (survey.production(*measured(), per=per, **KNOWN) for per in ("date", None))
    np.testing.assert_allclose(dates[["biomass", "production"]].T, [biomass, production])
    np.testing.assert_allclose(intervals["loss"], (production[1:] + production[:-1]) / 2 - np.diff(biomass) / 7)
    season = survey.production(*measured(), per="all", **KNOWN).iloc[0]
    assert season["production"] == pytest.approx(np.trapezoid(production) / 5)
    assert season["turnover"] == pytest.approx(np.trapezoid(production) / np.trapezoid(biomass))
    assert season[["unit", "production_from", "status", "n"]].tolist() == [
        "µg dry mass per litre",
        "growth and newborn",
        "ok",
        18,
    ]
    assert season["production_se"] < intervals["production_se"].min()


def test_without_growth_it_is_the_turnover_estimate_and_says_so():
    biomass, _, birth = by_hand(*measured())
    found = survey.production(*measured(), per="date", **KNOWN | {"growth": None})
    np.testing.assert_allclose(found["production"], birth * biomass)
    assert set(zip(found["production_from"], found["usable"], strict=True)) == {("birth rate × biomass", "with care")}
    hauls = pd.DataFrame({"day": [0, 0, 2, 2], "animals (per ml)": [10, 14, 20, 16], "eggs (per ml)": [5, 7, 4, 5]})
    found = survey.production(hauls, mass_each=0.2, mass_unit="µg C", development_time=0.8, per="date", **QUICK)
    np.testing.assert_allclose(found["production"], 0.2 * np.array([12, 18]) * np.log1p([0.5, 0.25]) / 0.8)
    assert set(found["unit"]) == {"µg C per ml"}
    for header in ("mass (ng)", "mass (ng/ind)", "mass [ng per animal]"):
        found = survey.production(hauls.assign(**{header: 50}), mass_each=header, development_time=0.8, **QUICK)
        assert set(found["unit"]) == {"ng per ml"}


def test_the_unit_of_length_and_the_form_of_the_table_change_nothing():
    animals, densities = measured()
    expected, known = (
        survey.production(animals, densities, **KNOWN)["production"],
        KNOWN | {"growth": growth.VonBertalanffy(2500, 0.08), "birth_size": 600},
    )
    microns = animals.assign(length=animals["length"] * 1000)
    tally = animals.value_counts().rename("frequency").reset_index()
    for found in (
        survey.production(microns.rename(columns={"length": "length (µm)"}), densities, **known),
        survey.production(microns, densities, length_scale=0.001, **KNOWN),
        survey.production(tally, densities, **KNOWN),
        survey.production(animals.assign(species="D. pulex"), densities, **KNOWN | {"length_mass": None}),
        survey.production(animals.assign(asymptote=2.5, growth_rate=0.08), densities, **KNOWN | {"growth": None}),
    ):
        np.testing.assert_allclose(found["production"], expected)
    with pytest.raises(InputError, match="the curve takes mm"):
        survey.production(microns, densities, **known)


def test_what_is_missing_gets_a_status():
    animals, densities = measured()

    def statuses(*given, **options):
        return survey.production(*given, **KNOWN | options)["status"].tolist()

    assert statuses(animals, densities[densities["day"] != 35]) == ["ok"] * 4 + ["a count is missing"]
    assert "leaves out the newborn" in statuses(animals.drop(columns="eggs"), densities)[0]
    assert "beyond the lengths" in statuses(animals, densities, length_mass="bosmina")[0]
    assert "only some kinds" in statuses(animals.assign(stage="adult"), densities)[0]
    assert "only some kinds" in statuses(animals[animals["length"] > 1.4], densities, birth_size=None)[0]
    counts = densities[["day"]].assign(count=np.arange(200, 218), volume=10, **{"subsample volume (ml)": 5})
    assert "unequal volumes or shares" in statuses(animals, counts)[0]
    assert "one haul, and too few dates" in statuses(*measured(2, 1))[0]
    assert statuses(*measured(2, 1), density_cv=0.2) == ["ok"]
    assert statuses(*measured(1)) == ["only one date"]
    assert "too far apart" in statuses(*(x.assign(day=x["day"] * 5) for x in (animals, densities)))[0]
    surge = densities.assign(**{"density (per L)": densities.iloc[:, 1] * np.where(densities["day"] > 10, 30, 1)})
    assert "negative beyond chance" in statuses(animals, surge, density_cv=0.15)[1]


def test_the_command_takes_a_curve_by_the_names_of_its_coefficients(run):
    published = run("production", "--example", "--resamples", 9).table
    for curve in "ln_a=1.468,b=2.829", f"a={np.exp(1.468)},b=2.829":
        found = run("production", "--example", "--resamples", 9, "--length-mass", curve, "--mass-unit", "µg C").table
        np.testing.assert_allclose(found["biomass"], published["biomass"])
        assert set(found["unit"]) == {"µg C per litre"}
    assert "ln_a=NUMBER" in run("production", "--example", "--length-mass", "1.468,2.829", exit_code=2).stderr


def cohorts(rng, surveys, hauls, patchy=0.3):
    """Pulses of copepods that grow exponentially through C3 to C5; the true production; and the stages' masses."""
    step, ends = 0.05, np.cumsum(list(DAYS.values()))
    time, age = np.arange(0, 140.01, step), np.arange(step / 2, 120, step)
    weight, stage = 5 * np.exp(0.16 * np.minimum(age, ends[-1])), np.searchsorted(ends, age)
    survival = np.exp(-np.cumsum(np.array([0.1, 0.06, 0.08, 0.05])[stage]) * step)
    alive = 100 * np.exp(np.sin((time[:, None] - age) / 9)) * survival * step
    gained = alive @ (0.16 * weight * (stage < 3)) + alive[:, 0] / step * 5
    counts = np.array([alive[::140, stage == k].sum(axis=1) for k in range(4)]).T.repeat(hauls, axis=0)
    masses = np.bincount(stage, survival * weight) / np.bincount(stage, survival)
    tables = []
    for k in range(surveys):
        noise = rng.lognormal(-(patchy**2) / 2, patchy, (len(counts), 1)) * rng.lognormal(
            -(patchy**2) / 8, patchy / 2, counts.shape
        )
        tables.append(
            pd.DataFrame(counts * noise, columns=[*DAYS, "adult"]).assign(day=time[::140].repeat(hauls), survey=k)
        )
    so_far = np.cumsum(gained) * step
    return (
        pd.concat(tables),
        lambda a, b: (np.interp(b, time, so_far) - np.interp(a, time, so_far)) / (b - a),
        dict(zip([*DAYS, "adult"], masses, strict=True)),
    )


def test_stages_give_the_production_of_cohorts():
    table, truth, masses = cohorts(np.random.default_rng(1), 1, 1, patchy=0)
    found = survey.stage_production(table, durations=DAYS, masses=masses, per="all", ci=None)
    assert found["production"].item() == pytest.approx(truth(0, 140), rel=0.05)


@pytest.mark.parametrize(("hauls", "per"), [(1, None), (3, None), (2, 28), (3, "all")])
def test_and_their_intervals_cover_it(hauls, per):
    table, truth, masses = cohorts(np.random.default_rng(1), 60, hauls)
    found = survey.stage_production(table, by="survey", durations=DAYS, masses=masses, per=per, **QUICK)
    true = truth(found["start"], found["end"])
    assert (found["usable"] == "yes").mean() > 0.9
    assert ((found["production_low"] <= true) & (true <= found["production_high"])).mean() > 0.9


def test_stages_that_rest_or_lack_a_mass():
    table, _, masses = cohorts(np.random.default_rng(1), 1, 3)
    known = {"durations": DAYS} | QUICK
    resting = survey.stage_production(table.assign(C5=table["C5"] * 8), masses=masses, **known)
    assert resting["status"].str.contains("too common for its duration").all()
    unnamed = table.drop(columns="survey").melt("day", var_name="stage", value_name="abundance")
    assert survey.stage_production(unnamed, masses=masses, **known)["status"].str.contains("were added up").all()
    with pytest.raises(InputError, match="both sexes together"):
        survey.stage_production(table, masses={"C5": 5, "female": 12, "male": 8}, **known)
    older = survey.stage_production(table, masses={x: masses[x] for x in ("C4", "C5", "adult")}, **known)
    assert "Left out, as they have no mass: C3." in older.attrs["notes"]
    for given, message in (
        ({"C3": 1, "adult": 9}, "no mass for C4"),
        ({"C1": 1}, "but the stages are"),
        (None, "no mass for C3"),
    ):
        with pytest.raises(InputError, match=message):
            survey.stage_production(table, masses=given, **known)
    with pytest.raises(InputError, match="up to the adults"):
        survey.stage_production(table.drop(columns="adult"), masses={x: masses[x] for x in DAYS}, **known)


@pytest.mark.parametrize("degrees", [8, 11, 17.5, 20, 22])
def test_growth_between_and_beyond_the_temperatures_of_rearing(degrees):
    reared, lengths = survey.fit_growth(lakes.reared(None)), np.array([0.7, 1.5, 2.1])
    true = growth.VonBertalanffy(lakes.LONGEST, lakes.growth_rate(degrees), 3)
    np.testing.assert_allclose(reared.at(degrees).over(3)(lengths) - lengths, true(lengths) - lengths, rtol=0.02)


def test_lengths_at_ages_by_temperature_and_thermostats_that_drift():
    age, degrees = np.tile([0, 3, 6, 10, 20, 30], 2), np.repeat([10, 20], 6)
    table = pd.DataFrame(
        {
            "age": age,
            "length": 2.5 - 1.9 * np.exp(-age * degrees**2 / 4000),
            "temp": degrees + 0.3 * np.cos(np.pi * np.arange(12)),
        }
    )
    assert survey.fit_growth(table).at(15).rate == pytest.approx(0.05, rel=1e-5)
    with pytest.raises(InputError, match=r"reared at 20\S* °C in 'temp'"):
        survey.fit_growth(table[:8])


def test_size_takes_the_growth_of_its_own_water():
    animals, reared = (
        simulate.size(rng=1).drop(columns=["asymptote", "growth_rate"]),
        lakes.reared(np.random.default_rng(1)),
    )
    options = {"edges": [0.6, 1.3, 2], **QUICK}
    expected = survey.size(animals, growth=survey.fit_growth(reared[reared["temperature"] == 14]), **options)
    record = survey.TemperatureRecord(pd.DataFrame({"day": [-5, 0, 5, 10, 15], "temperature": 14}))
    for table, water in (
        (animals.assign(temp=14), {}),
        (animals, {"temperature": 14}),
        (animals, {"temperature": record}),
    ):
        found = survey.size(table, growth=survey.fit_growth(reared), **water, **options)
        np.testing.assert_allclose(found[["mortality", "se"]], expected[["mortality", "se"]])
    warm = survey.size(animals, growth=survey.fit_growth(reared), temperature=25, **options)
    assert warm["status"].str.contains("reared at another temperature").all()
    with pytest.raises(InputError, match="needs a temperature"):
        survey.size(animals, growth=survey.fit_growth(reared), **options)


@pytest.mark.parametrize("kinds", [("juveniles", "adults"), ("Jungtiere", "Weibchen"), (">500 µm", "90-500 µm")])
def test_densities_with_a_row_for_each_stage_are_not_averaged_in_silence(kinds):
    animals, densities = measured()
    parts = pd.concat([densities.assign(Stadium=kind) for kind in kinds])
    assert survey.production(animals, parts, **KNOWN)["status"].str.contains("averaged").all()
    for hauls in (tables.read_table(parts, columns={"none": "Stadium"}), parts.replace(kinds, ("tow A", "tow B"))):
        assert not survey.production(animals, hauls, **KNOWN)["status"].str.contains("averaged").any()


def test_sieve_fractions_that_were_pooled_halve_the_masses():
    counts = pd.DataFrame({"day": np.repeat(7 * np.arange(5), 2), "C3": 90, "C4": 70, "C5": 50, "adult": 30})
    options = {"masses": {"C3": 15, "C4": 50, "C5": 150, "adult": 250}, "durations": DAYS, "ci": None}
    for sets, is_doubt in (("<1mm", ">1mm"), True), (("north", "south"), False):
        pooled = tables.read_table(counts.assign(Teil=sets * 5), columns={"replicate": "Teil"})
        assert survey.stage_production(pooled, **options)["status"].str.contains("averaged").all() == is_doubt


def test_a_jar_and_its_aliquot_beside_the_volume():
    counts = pd.DataFrame({"day": np.repeat(7 * np.arange(6), 2), "C3": 90, "C4": 70, "C5": 50, "adult": 30, "Vol": 20})
    options = {"masses": {"C3": 15, "C4": 50, "C5": 150, "adult": 250}, "durations": DAYS, "ci": None}
    for ml, is_doubt in (250, True), (np.linspace(3, 9, 12), False):
        table = tables.read_table(counts.assign(**{"Jarro (ml)": ml}), columns={"volume": "Vol"})
        assert survey.stage_production(table, **options)["status"].str.contains("unequal").all() == is_doubt
