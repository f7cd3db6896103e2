import io

import numpy as np
import pandas as pd
import pytest

from zoomort import eggs, simulate, survey, vertical


@pytest.mark.parametrize(
    ("method", "options", "quantity", "tolerance"),
    [
        ("vertical", "--durations C3=3,C4=4,C5=8 --samples 2000 --mortality 0.1", "mortality", 0.003),
        ("eggs", "--animals 1e7 --patchiness 0", "birth", 0.001),
        ("eggs", "--animals 1e7 --patchiness 0", "death", 0.001),
        ("size", "--mortality 0.15 --animals 50000 --density 1e6 --patchiness 0 --dates 2", "mortality", 0.03),
        ("hatching", "--animals 1e8 --patchiness 0 --pulse 0 --death 0", "birth", 0.02),
        ("injury", "--examined 10000000", "efficiency", 0.002),
    ],
)
def test_each_command_reads_its_simulated_table_and_finds_the_truth(
    run, tmp_path, method, options, quantity, tolerance
):
    path = tmp_path / "simulated.csv"
    run("simulate", method, *options.split(), "--output", path)
    found = run(method, path, "--resamples", 20).table[quantity]
    truth = pd.read_csv(path)[f"true_{quantity}"]
    if method == "injury":
        found, truth = found[:-1], truth.to_numpy()
    assert found.to_numpy() == pytest.approx(truth if method == "injury" else truth[0], abs=tolerance)


def test_the_rhythmic_population_balances_its_births_and_deaths():
    table = simulate.hatching(0.2, 0.1, animals=1e12, patchiness=0, hauls=1, interval=0.01, dates=200, rng=0)
    assert table["true_death"].to_numpy() == pytest.approx(0.1, rel=0.002)
    growth = np.diff(table["animals"]) / table["animals"][:-1] / 0.01
    assert growth.to_numpy() == pytest.approx((table["true_birth"] - table["true_death"])[:-1].to_numpy(), abs=1e-3)
    # Sampled at the length of the last stage, the staged estimate needs no assumption about ages within a stage.
    table = simulate.hatching(0.2, 0, animals=1e12, patchiness=0, hauls=1, interval=0.52, rng=0)
    due = table["egg5"] / table["animals"] / 0.52
    assert due.to_numpy() == pytest.approx(table["true_birth"].to_numpy(), rel=1e-4)


def test_the_size_generator_agrees_with_the_test_population():
    from twins.size import PATTERNS, Population

    table, twin = (
        simulate.size(animals=100_000, density=1e7, patchiness=0, dates=2, rng=0),
        Population.with_mortality(PATTERNS["rising"]),
    )
    lengths, clutches = twin.at((np.arange(100_000) + 0.5) / 100_000)
    assert [table["length"].mean(), table["eggs"].mean()] == pytest.approx([lengths.mean(), clutches.mean()], rel=0.015)
    first, last = table.groupby("day")["density"].mean()
    assert np.log(last / first) / 3 == pytest.approx(twin.rate, abs=0.001)


@pytest.mark.parametrize(
    ("method", "options"),
    [("eggs", "--death 5"), ("hatching", "--death 20"), ("size", "--mortality 8"), ("vertical", "--mortality 50")],
)
def test_a_population_that_dies_out_ends_normally(run, write, method, options):
    table = run(method, write(run("simulate", method, *options.split()).stdout), "--resamples", 20).table
    assert table["status"].iloc[-1] != "ok"


@pytest.mark.parametrize(
    "arguments",
    ["eggs --birth 50", "eggs --dates 1000000 --hauls 1000", "size --animals 20000000", "vertical --recruitment 1e9"],
)
def test_too_large_a_simulation_is_refused(refused, arguments):
    assert "too large" in refused("simulate", *arguments.split())


# The options of `zoomort simulate` that wrote each example. The vertical one is a draw by version 0.1.0, with
# --mortality 0.1 --durations C1=3,C2=3.5,C3=4.5,C4=7,C5=13 --samples 16 --patchiness 0.5.
RECIPES = {"life-cycle": "--hauls 2", "size": "--dates 2 --animals 1500"}
RECIPES |= dict.fromkeys(["season", "eggs", "hatching", "incubation"], "")


@pytest.mark.parametrize("method", RECIPES)
def test_the_shipped_examples_come_from_the_generators(run, method):
    shipped = pd.read_csv(io.StringIO(run("example", method).stdout))
    pd.testing.assert_frame_equal(run("simulate", method, *RECIPES[method].split()).table, shipped)


@pytest.mark.slow
def test_evaluate_an_estimator_whose_errors_are_known():
    def biased(sample):
        if sample[0] > 1.2816:
            raise ZeroDivisionError("unlucky")
        return sample[1:].mean() + 0.1, sample[1:].mean() - 0.49, sample[1:].mean() + 0.49

    table = simulate.evaluate(
        {"biased": biased, "plain": np.mean}, lambda rng: rng.normal(size=17), 0, surveys=8000, rng=0
    )
    first, second = table.itertuples()
    assert [first.bias, first.rmse, first.cover, first.failure_rate] == pytest.approx(
        [0.1, np.hypot(0.1, 0.25), 0.95, 0.1], abs=0.01
    )
    assert "unlucky" in first.status
    assert np.isnan(second.cover)
    assert (second.failure_rate, second.status) == (0, "ok")


def test_evaluate_reads_zoomorts_own_results():
    def stages(rng):
        return simulate.vertical(0.1, {"C4": 4, "C5": 8}, samples=5, rng=rng)

    estimators = {
        "table": lambda table: survey.vertical(table, n_resamples=200, rng=0),
        "arrays": lambda table: vertical.estimate(table[["C4", "C5", "adult"]], [4, 8, np.inf], n_resamples=200, rng=0),
    }
    table = simulate.evaluate(estimators, stages, 0.1, surveys=40, rng=0)
    assert table["bias"][:2].tolist() == pytest.approx(table["bias"][2:].tolist())
    assert (table["cover"] > 0.8).all()

    def rates(series):
        first, second = (day for _, day in series.groupby("day"))
        return eggs.estimate(first["animals"], second["animals"], first["eggs"], 3, 3, n_resamples=200, rng=0)

    table = simulate.evaluate(
        rates, lambda rng: simulate.eggs(dates=2, rng=rng), {"birth": 0.25, "death": 0.2}, surveys=50, rng=0
    )
    assert table["quantity"].tolist() == ["birth", "death"]
    assert (table["bias"].abs() < 0.02).all()


def test_an_estimator_that_always_raises_is_an_error():
    with pytest.raises(ValueError, match="invalid literal"):
        simulate.evaluate(int, lambda rng: "x", 0, surveys=3)


def test_plan_gives_the_papers_case_and_the_samples_needed(run):
    table = run("plan", "--samples", "10", "--precision", 0.02).table.set_index("estimator")
    assert table.loc["mean", "half_width"] == pytest.approx(0.04, abs=0.003)
    assert 0.93 < table.loc["pooled", "cover"] < 0.97
    needed = int(table.loc["pooled", "needed"])
    around = simulate.plan(
        0.15, [10, np.inf], ratio_cv=0.6, samples=[needed - 2, needed + 1], estimator="pooled", rng=5
    )
    assert around["half_width"][0] > 0.02 > around["half_width"][1]


def test_plan_against_the_binomial_error_of_counting():
    (row,) = simulate.plan(
        0.15, {"C5": 10}, animals=500, ratio_cv=0, samples=[40], estimator="pooled", precision=1e-6, rng=0
    ).itertuples()
    assert row.rmse == pytest.approx(np.sqrt(np.expm1(1.5) / (40 * 500)) / 10, rel=0.07)
    assert pd.isna(row.needed)


def test_evaluate_takes_any_seed_and_leaves_a_seed_sequence_as_it_was():
    def bias(rng):
        return simulate.evaluate(np.mean, lambda random: random.normal(size=3), 0, surveys=5, rng=rng)["bias"][0]

    seed = np.random.SeedSequence(4)
    assert bias(seed) == bias(seed) == bias(4)
    assert seed.n_children_spawned == 0
    assert bias(np.random.RandomState(1)) == bias(np.random.RandomState(1)) != bias(np.random.RandomState(2))
