import numpy as np
import pytest
from scipy import stats

INCUBATION = "time,hatched,incubated\n0.5,10,125\n1,40,125\n1.5,5,125\n2,45,125\n3,0,125\n"


def test_the_example_follows_its_true_birth_rate(run):
    table = run("hatching", "--example").table
    truth = run("example", "hatching").table.groupby("day")["true_birth"].first().to_numpy()[:-1]
    assert (np.abs(table["birth"] - truth) < 3 * table["birth_se"]).all()
    assert table["death"].tolist() == pytest.approx((table["adult_mortality"] + table["juvenile_mortality"]).tolist())


def test_asplanchna(run, write):
    text = (
        "day,animals,animals_sd,eggs,eggs_sd,incubated,hatched\n119,563.2,30.3,752.8,70.2,402,88\n120,563.2,30.3,,,,\n"
    )
    (row,) = run(
        "hatching", write(text), "--dilution", 350 / 1880, "--ci", "percentile", "--resamples", 10**6
    ).table.itertuples()
    assert [row.birth, row.dilution_birth, row.growth] == pytest.approx([0.293, 0.229, 0.229], abs=5e-4)
    assert [row.birth_low, row.birth_high] == pytest.approx([0.218, 0.380], abs=0.003)
    assert row.first_order_se == pytest.approx(row.birth_se, rel=0.03)
    assert row.death_low < 0 < row.death_high


def test_stages_may_be_a_subsample_of_the_eggs(run, write):
    path = write("day,animals,eggs,egg I,egg II\n0,100,50,30,20\n1,100,112,30,26\n")
    (row,) = run("hatching", path, "--stage-shares", "0.5,0.5", "--development-time", 2, "--counted").table.itertuples()
    assert [row.hatched_share, row.egg_survival, row.uniform_birth] == pytest.approx([0.4, 52 / 30, 0.25])
    assert row.uniform_p_value == pytest.approx(stats.chisquare([30, 20]).pvalue)


def test_one_incubation_for_all_intervals(run, write):
    series = write("day,animals,eggs\n0,100,50\n1,100,50\n1.7,100,50\n")
    table = run("hatching", series, "--incubation", write(INCUBATION, "incubation.csv")).table
    np.testing.assert_allclose(table["birth"], [0.2, np.nan])
    assert "no observation at this interval" in table["status"][1]


def test_the_curve(run, write):
    table = run("hatching", write(INCUBATION), "--curve").table
    assert table["hatched_share"].tolist() == pytest.approx([0.08, 0.4, 0.44, 0.8, 0.8])
    assert table["uniform_share"].tolist() == pytest.approx([0.2, 0.4, 0.6, 0.8, 0.8])
    assert table["statistic"][0] == pytest.approx(stats.chisquare([10, 40, 5, 45]).statistic)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("day,animals,eggs,incubated,hatched\n1,5,5,10,11\n", "", "row 2, column 'hatched': '11' is more than"),
        ("time,hatched,incubated\n1,6,10\n2,9,10\n", "--curve", "15 eggs hatched of 10"),
        ("day,animals,egg1,egg2\n1,5,5,5\n", "--development-time 2 --stage-shares 0.5,0.6", "sums to 1.1"),
        ("day,animals,egg1,egg2\n1,5,5,5\n", "--development-time 2", "--stage-shares"),
        ("time,hatched,incubated\n1,2,10\n1,3,10\n", "--curve", "comes twice in one incubation"),
        ("day,animals,eggs,incubated,hatched\n1,5,5,10,1\n", "--stage-shares 0.5,0.5", "not for incubations"),
        ("day,animals,eggs\n1,5,5\n", "", "needs eggs by stage"),
    ],
)
def test_bad_input(refused, write, text, options, cause):
    assert cause in refused("hatching", write(text), *options.split())


@pytest.mark.parametrize(("hatched", "birth"), [([25, 25, 25, 25, 0, 0], 0.25), ([10, 10], 0.1)])
def test_uniform_hatching_gives_the_uniform_birth_rate(run, write, hatched, birth):
    course = "hour,hatched,incubated\n" + "".join(f"{12 * k},{n},100\n" for k, n in enumerate(hatched, 1))
    series = write("day,animals,eggs\n1,100,50\n2,100,50\n")
    (row,) = run("hatching", series, "--incubation", write(course, "incubation.csv")).table.itertuples()
    assert [row.birth, row.uniform_birth] == pytest.approx([birth, birth])
