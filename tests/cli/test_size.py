import numpy as np
import pandas as pd
import pytest
from twins import size as twin

from zoomort import growth, size, survey

GROWTH = "--von-bertalanffy", "2.8,0.06", "--development-time", 3, "--resamples", 200
EDGES = "--edges", "0.6,0.95,1.3,1.65,2"
DATA = twin.Population.with_mortality([0.15] * 5).data(2, 500, np.random.default_rng(0))


def tables(site="A"):
    animals = pd.DataFrame(
        {"site": site, "day": np.repeat([0, 2], 500), "length": [*DATA["lengths"], *DATA["final_lengths"]]}
    )
    densities = pd.DataFrame({"site": site, "day": [0, 2], "density": [DATA["density"], DATA["final_density"]]})
    return animals.assign(eggs=[*DATA["clutches"], *[0] * 500]), densities


@pytest.fixture
def files(write):
    return [
        write(table.to_csv(index=False), name) for table, name in zip(tables(), ("animals.csv", "n.csv"), strict=True)
    ]


@pytest.mark.parametrize("method", ["joint", "lynch"])
def test_the_command_gives_the_array_functions_rates(run, files, method):
    table = run("size", *files[::-1], *GROWTH, *EDGES, "--birth-size", 0.6, "--method", method).table
    assert table["mortality"].tolist() == pytest.approx(size.mortality(**DATA, method=method))
    assert set(table["status"]) == {"densities taken as exact"}
    assert table["least_mortality"].min() == 0


def test_a_density_cv_widens_every_interval(run, files):
    exact, unsure = (run("size", *files, *GROWTH, "--density-cv", cv).table for cv in (0, 0.3))
    assert exact["first_order_se"].isna().all()
    assert unsure["first_order_se"].tolist() == pytest.approx([0.3 * np.sqrt(2) / 2] * len(unsure))
    assert unsure["se"].tolist() == pytest.approx(np.hypot(exact["se"], unsure["first_order_se"]).tolist(), rel=0.15)


def test_the_example_rises_with_length(run):
    assert set(run("size", "--example", "--resamples", 500).table["status"]) == {"ok"}
    curve = run("size", "--example", "--curve", "--resamples", 500).table
    assert (abs(curve["slope"] - 0.2) < 3 * curve["slope_se"]).all()  # about the true slope
    assert (curve["slope"][curve["p_value"] < 0.05] > 0).any()


def test_a_group_with_no_answer_stops_no_other_and_changes_no_bit():
    options = {
        "growth": growth.VonBertalanffy(2.8, 0.06),
        "development_time": 3,
        "by": "site",
        "rng": 1,
        "n_resamples": 100,
    }
    (animals, densities), (other, _) = tables(), tables("B")
    whole = survey.size(pd.concat([other, animals, other[:5].assign(site="C")]), densities, **options)
    assert whole.groupby("site")["status"].first().tolist() == [
        "densities taken as exact",
        "no density",
        "only one date",
    ]
    alone = survey.size(animals.sample(frac=1, random_state=0), densities, **options)
    pd.testing.assert_frame_equal(whole[: len(alone)], alone, check_exact=True)


def test_growth_from_a_callable_or_from_instars():
    options = {"development_time": 2.5, "ci": None, "edges": twin.EDGES}
    sizes = [twin.growth_over(2.5 * k)(0.6) for k in range(6)]
    linear = survey.size(*tables(), growth=lambda b, days: b + (twin.growth_over(2.5)(b) - b) * days / 2.5, **options)
    assert survey.size(*tables(), growth=sizes, **options)["mortality"].tolist() == pytest.approx(
        linear["mortality"].tolist()
    )
    assert "fewer than three instars" in survey.size(*tables(), growth="instars", **options)["status"].item()


def test_sites_are_compared(run, write):
    same, larger = tables("B")[0], tables("C")[0].assign(length=lambda table: table["length"] * 1.2)
    for other, differs in ((same, False), (larger, True)):
        table = run("size", write(pd.concat([tables()[0], other]).to_csv(index=False)), "--between", "site").table
        assert (table["p_value"] < 0.01).tolist() == [differs] * 2


def test_blank_clutches_are_never_guessed(run, refused, write, files):
    blanked = write(tables()[0].replace({"eggs": {0: np.nan}}).to_csv(index=False), "blank.csv")
    assert "--blank-eggs zero" in refused("size", blanked, files[1], *GROWTH)
    assert run("size", blanked, files[1], *GROWTH, "--blank-eggs", "zero").stdout == run("size", *files, *GROWTH).stdout


def test_bad_input(run, refused, write, files):
    assert "rising order" in refused("size", *files, *GROWTH, "--edges", "1,0.6")
    assert "give growth in one way" in refused("size", *files)
    assert "--densities" in refused("size", files[0], *GROWTH)
    assert "row 2, column 'length': '0' must be greater" in refused(
        "size", write("day,length,eggs\n0,0,0\n"), files[1], *GROWTH
    )
    assert "below the first edge" in run("size", *files, *GROWTH, "--edges", "0.7,1.2,1.7").stderr


def test_counts_in_the_animals_table_are_divided_by_their_volume(run, write, files):
    animals = tables()[0].assign(volume=lambda table: 1 + table["day"] / 2)
    animals["count"] = np.where(animals["day"] == 0, DATA["density"], 2 * DATA["final_density"])
    found = run("size", write(animals.to_csv(index=False)), *GROWTH).table["mortality"]
    assert found.tolist() == pytest.approx(run("size", *files, *GROWTH).table["mortality"].tolist())


def test_doubtful_input_is_flagged_or_refused(run, refused, write, files):
    animals = tables()[0]
    animals.loc[3, "length"] = 0.03
    slipped = run("size", write(animals.to_csv(index=False)), files[1], *GROWTH)
    assert "birth size is far from" in slipped.table["status"][0]
    assert "another unit" in slipped.stderr
    halves = write(animals.assign(count=2.5).to_csv(index=False))
    assert "is not a whole number" in refused("size", halves, files[1], *GROWTH)
    assert "only with --density-cv" in refused("size", "--example", "--subsample-cv", 0.1)
    few = write("initial,final,days\n0.7,0.95,2\n1.2,1.4,2\n2,2.1,2\n", "growth.csv")
    assert "growth taken as exact" in run("size", *files, "--growth", few, *GROWTH[2:]).table["status"][0]
    microns = write("initial,final,days\n700,950,2\n1200,1400,2\n2000,2100,2\n", "growth.csv")
    assert "one unit" in refused("size", *files, "--growth", microns, *GROWTH[2:])
