import numpy as np
import pytest
from scipy import stats

COUNTS = (
    "depth,class,examined,injured,instar duration\n" + "top,a,100,5,2\ntop,b,50,15,4\ndeep,a,100,3,2\ndeep,b,50,5,4\n"
)


def test_the_example_is_the_papers_table(run):
    table = run("injury", "--example").table
    assert table["efficiency"].round(2).tolist() == [0.64, 0.82, 0.51, 0.09, 0, 0.48]
    assert [table["ingestion"].iloc[-1], table["clearance"].iloc[-1]] == pytest.approx([1.67, 0.013], rel=0.01)
    assert set(table["status"]) == {"no interval without the numbers examined"}


def test_units_are_stated_never_guessed(run, refused, write):
    path = write(run("example", "injury").stdout.replace(" (per litre)", "").replace(" (per m3)", ""))
    assert "--predator-unit" in refused("injury", path)
    assert "--prey-unit" in refused("injury", path, "--predator-unit", "m3")
    expected = run("injury", "--example").table["ingestion"].tolist()
    assert run("injury", path, "--prey-unit", "L", "--predators", 0.00311, "--predator-unit", "litre").table[
        "ingestion"
    ].tolist() == pytest.approx(expected)
    assert "contradicts" in refused("injury", "--example", "--prey-unit", "m3")


def test_by_depth_and_pooled(run, write):
    by_depth = run("injury", write(COUNTS), "--by", "depth").table
    assert by_depth["injury_rate"].tolist()[:2] == pytest.approx([0.03 / 1.5, 0.1 / 3])
    pooled = run("injury", write(COUNTS), "--reference", "b").table
    assert pooled["mortality"][0] == pytest.approx(0.2 / 3 - 0.04 / 1.5)
    assert pooled["mortality_low"][0] < pooled["mortality"][0] < pooled["mortality_high"][0]
    assert pooled["n"].tolist() == [200, 100, 300]
    assert "no predator density" in pooled["status"][0]


def test_the_encounter_constant_from_swimming(run):
    assert run("injury", "--example", "--swimming", "8.2,1.93,55,8").table["encounter_constant"][0] == pytest.approx(
        0.335, abs=5e-4
    )


def test_tests(run, write):
    lengths = write(
        "length,category\n" + "".join(f"{k},{'injured' if k > 4 else 'eaten'}\n" for k in range(1, 9)), "l.csv"
    )
    table = run("injury", write(COUNTS), "--tests", "--between", "depth", "--lengths", lengths).table
    expected = [stats.chisquare([8, 20]).pvalue, stats.chi2_contingency([[20, 130], [8, 142]], correction=False).pvalue]
    assert table["p_value"].tolist() == pytest.approx([*expected, 2 / 70, 2 / 70])


def test_no_injuries_at_all(run, write):
    table = run("injury", write("class,examined,injured,scar duration\na,50,0,2\nb,50,0,2\n")).table
    assert np.isnan(table["mortality"]).all()
    assert table["status"].str.contains("no injuries").all()


def test_bad_input(refused, write):
    assert "row 2, column 'injured': '500' is more than the number examined" in refused(
        "injury", write(COUNTS.replace(",5,2", ",500,2"))
    )
    assert "predators must be greater than zero" in refused("injury", "--example", "--predators", 0)
    assert "is not a size class" in refused("injury", "--example", "--reference", "huge")


def test_pooled_counts_are_weighted_by_their_prey(run, write):
    text = "class,examined,injured,prey,scar duration\na,100,2,1000,2\na,100,20,10,2\nb,100,20,100,2\nb,100,20,100,2\n"
    assert run("injury", write(text)).table["injury_rate"][:2].tolist() == pytest.approx([22 / 1010 / 2, 0.1])


@pytest.mark.parametrize(
    ("row", "warning"), [("c,1,1,2", "fewer than 5 injured"), ("c,200,80,", "could be the most injured")]
)
def test_a_doubtful_reference_is_flagged(run, write, row, warning):
    path = write(f"class,examined,injured,scar duration\na,200,10,2\nb,200,30,2\n{row}\n")
    assert warning in run("injury", path).table["status"][0]


def test_percentages_and_bca_are_refused(refused, write):
    assert "is a share" in refused("injury", write(COUNTS.replace("injured", "injured (%)")))
    assert "bca" in refused("injury", write(COUNTS), "--ci", "bca")
