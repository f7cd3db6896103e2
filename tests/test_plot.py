from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from zoomort import plot, simulate, survey

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def texts(path):
    return {"".join(node.itertext()).strip() for node in ElementTree.parse(path).findall(".//{*}text")}


@pytest.mark.parametrize(
    ("command", "label"),
    [
        ("vertical --example", "Mortality (day⁻¹)"),
        ("vertical --example --composition", "Share of animals (%)"),
        ("size --example --resamples 50", "Length (mm)"),
        ("size --example --resamples 50 --curve", "Length (mm)"),
        ("size --example --between haul", "3"),
        ("eggs --example", "Rate (day⁻¹)"),
        ("hatching --example", "Finite rate (day⁻¹)"),
        ("hatching --example --curve", "Eggs hatched (%)"),
        ("injury --example", "Injury rate (day⁻¹)"),
        ("duration --example", "Duration (days)"),
        ("models daphnia", "Temperature (°C)"),
        ("plan --surveys 20", "Samples"),
        *(
            (f"simulate {method}", "Simulated count")
            for method in ("vertical", "size", "eggs", "hatching", "incubation", "injury")
        ),
    ],
)
def test_every_command_draws_and_still_prints(run, tmp_path, command, label):
    assert run(*command.split(), "--plot", tmp_path / "plot.svg").stdout == run(*command.split()).stdout
    assert label in texts(tmp_path / "plot.svg")


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_formats(run, tmp_path, name, start):
    run("vertical", "--example", "--plot", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_a_bad_plot_name_is_refused_before_the_work(refused, write, tmp_path):
    assert ".png, .svg or .pdf" in refused("vertical", "--example", "--plot", tmp_path / "a.jpg")
    assert "is an input" in refused("vertical", write("C1,C2\n1,2\n", "a.svg"), "--plot", tmp_path / "a.svg")


def test_a_users_text_stays_text(run, write, tmp_path):
    path = write("site,C1,C2\n$\\frac{$,4,2\n<b>&\x1b,4,2\n")
    run("vertical", path, "--durations", "C1=3,C2=4", "--by", "site", "--plot", tmp_path / "plot.svg")
    assert {"site $\\frac{$", "site <b>&"} <= texts(tmp_path / "plot.svg")


def test_points_and_intervals_are_where_the_table_puts_them():
    result = survey.vertical(simulate.vertical(0.1, {"C3": 3, "C4": 4, "C5": 8}, rng=0), rng=0)
    _, given = pyplot.subplots()
    assert plot.by_pair(result, given) is given
    assert [label.get_text() for label in given.get_xticklabels()] == result["pair"].tolist()
    np.testing.assert_array_equal(
        [segment[:, 1] for segment in given.collections[0].get_segments()], result[["low", "high"]]
    )
    np.testing.assert_array_equal(given.lines[1].get_ydata(), result["mortality"])


def test_groups_get_small_multiples_even_without_an_answer():
    table = pd.DataFrame(
        {"site": list("AABBCCD"), "day": [0, 1] * 3 + [0], "animals": [5, 6, 0, 0, 7, 8, 9], "eggs": 2}
    )
    result = survey.eggs(table, by="site", development_time=2)
    assert [ax.get_title() for ax in plot.rates(result)] == [f"site {site}" for site in "ABCD"]
    with pytest.raises(ValueError, match="ax must be 4 axes"):
        plot.rates(result, pyplot.gca())
    with pytest.raises(ValueError, match="no column 'pair'"):
        plot.by_pair(result)
