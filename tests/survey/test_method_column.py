"""A result says which method made it, and `compare` and `regress` go by that."""

import io

import numpy as np
import pandas as pd
import pytest
from released.surface import RUNS

from zoomort import report, simulate, survey, tables

NO_METHODS = "simulate", "plan", "models"


@pytest.fixture(scope="module")
def two_sites():
    """With the same mortality, and cohorts at different times."""
    cohorts = {"inshore": (105, 175), "offshore": (135, 215)}
    hauls = [simulate.life_cycle(years=10, cohorts=x, rng=k).assign(site=y) for k, (y, x) in enumerate(cohorts.items())]
    return survey.life_cycle(pd.concat(hauls, ignore_index=True), by="site")


@pytest.mark.parametrize("command", [x for x in RUNS if not x.startswith(NO_METHODS)])
@pytest.mark.sweep(every=4)
def test_every_result_names_its_method_before_any_grade(run, command):
    table = run(*command.split()).table
    (name,) = set(table["method"])
    assert name.startswith(command.split()[0]) or "--composition" in command
    assert [x for x in table.columns if x not in ("usable", "status")][-1] == "method"


@pytest.mark.parametrize(
    "kept",
    [
        lambda x: x.drop(columns="from_data"),
        lambda x: x.drop(columns="method"),  # as release 0.2.0 wrote it
        lambda x: x.drop(columns=["method", "from_data"]),
        lambda x: x[["site", "period", "stage", "mortality", "se", "usable"]],
        lambda x: x[["site", "start", "end", "stage", "mortality", "se", "usable"]],
        lambda x: x[["method", "site", "period", "stage", "mortality", "se", "usable"]],
        lambda x: x.assign(method="vertical haul"),
        lambda x: x.assign(method=x["method"].where(x["site"] == "inshore")),  # an old file under a new one
        lambda x: x.rename(columns={"stage": "pair"})[
            ["site", "period", "pair", "mortality", "se", "usable", "method"]
        ],
    ],
)
def test_a_life_cycle_is_compared_alike_whatever_columns_are_left(two_sites, kept):
    whole = survey.compare(two_sites, between="site")
    trimmed = survey.compare(tables.read_table(io.StringIO(kept(two_sites).to_csv(index=False))), between="site")
    np.testing.assert_allclose(trimmed[["difference", "se", "p_value"]], whole[["difference", "se", "p_value"]])
    assert (whole["p_value"] > 0.05).all()


def test_the_column_overrules_the_other_columns_and_a_guess_is_told(two_sites):
    said, guessed = (survey.compare(x, between="site") for x in (two_sites, two_sites.drop(columns="method")))
    other = survey.compare(two_sites.assign(method="season"), between="site")
    assert (other["se"] < said["se"]).all()
    assert ["which was assumed" in " ".join(x.attrs["notes"]) for x in (said, guessed, other)] == [False, True, False]


def test_the_months_of_one_curve_stay_one_unit_without_their_dates():
    rates = survey.season(simulate.season(rng=1))
    rates = rates.assign(month=rates["start"].dt.month, food=np.arange(len(rates)) % 11)
    found = survey.regress(rates.drop(columns=["period", "start", "end"]), on="food")
    assert (found["n_units"] == 1).all()
    assert found["p_value"].isna().all()


@pytest.mark.parametrize("key", ["method", "Method"])
def test_groups_may_still_be_called_method(two_sites, key):
    hauls = pd.concat(
        [simulate.life_cycle(years=6, rng=k).assign(**{key: x}) for k, x in enumerate(["vertical", "pump"])]
    )
    rates = survey.life_cycle(hauls, by=key)
    assert set(rates[key]) == {"vertical", "pump"}
    assert set(rates["zoomort_method"]) == {"life-cycle"}
    compared = survey.compare(rates[[key, "period", "mortality", "se", "stage", "zoomort_method"]], between=key)
    assert any("repeat its error" in note for note in compared.attrs["notes"])
    assert "<td>pump</td>" in report.html(rates.head(7))


def test_a_covariate_called_method_is_not_joined_to_ours(two_sites):
    gear = pd.DataFrame({"site": ["inshore", "offshore"], "method": ["net", "pump"], "depth": [10.0, 80.0]})
    assert survey.regress(two_sites, on="depth", covariates=gear)["estimate"].notna().all()
    assert set(survey.compare(two_sites, between="method", covariates=gear)["first"]) == {"net"}


def test_two_methods_stacked_can_be_compared():
    hauls = simulate.season(years=6, rng=1)
    yearly = [survey.vertical(hauls, by="year", rng=1), survey.season(hauls, by="year", per="all")]
    both = pd.concat([x[["year", "pair", "mortality", "se", "method"]] for x in yearly], ignore_index=True)
    compared = survey.compare(both, between="method")
    expected = (yearly[1]["mortality"] - yearly[0]["mortality"]).groupby(yearly[0]["pair"], sort=False).mean()
    assert compared["paired"].all()
    np.testing.assert_allclose(compared["difference"], expected, atol=0.005)
