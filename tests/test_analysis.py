import inspect
import pickle
import re
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import zoomort
from zoomort import InputError, analyse, simulate, survey
from zoomort._catalogue import methods
from zoomort.cli._example import EXAMPLES

matplotlib.use("agg")
SERIES = simulate.season(rng=1)
FUNCTIONS = [method for method in methods().values() if method.table]


def example(name):
    return EXAMPLES[name].example_file


@pytest.mark.parametrize(
    ("name", "options", "method"),
    [
        ("vertical", {}, "vertical"),
        ("season", {}, "season"),
        ("life-cycle", {}, "season"),
        ("life-cycle", {"months": "4..8"}, "life-cycle"),
        ("season", {"trend": 0.01}, "vertical"),
        ("season", {"by": "date"}, "vertical"),
        ("season", {"by": ["year", "month"]}, "vertical"),
        ("season", {"by": "year"}, "season"),
        ("eggs", {}, "eggs"),
        ("hatching", {}, "hatching"),
        ("incubation", {}, "hatching-curve"),
        ("size", {"n_resamples": 9}, "size"),
        ("injury", {}, "injury"),
        ("duration", {"model": "daphnia"}, "duration"),
    ],
)
def test_the_method_that_fits_is_taken_and_named(name, options, method):
    analysis = analyse(example(name), **options)
    assert analysis.method == method
    assert f"so {method} was chosen" in analysis.notes[0]
    assert set(analysis.rates["method"]) == {method}


def test_stations_that_were_each_visited_once_are_no_series_when_kept_apart():
    stations = SERIES.assign(site=SERIES["date"].factorize()[0])
    assert analyse(stations, by="site", n_resamples=9).method == "vertical"


def test_two_that_fit_equally_are_refused_until_an_option_decides():
    animals = simulate.size(rng=1).drop(columns=["asymptote", "growth_rate"])
    with pytest.raises(InputError, match="size and eggs fit the table equally well; give `method='size'` or"):
        analyse(animals)
    assert analyse(animals, growth=zoomort.growth.VonBertalanffy(2.8, 0.06), ci=None).method == "size"
    assert analyse(animals, "eggs", ci=None).method == "eggs"
    rates = analyse(simulate.season(years=6, hauls=1, rng=1))
    with pytest.raises(InputError, match="compare and regress"):
        analyse(rates)
    pd.testing.assert_frame_equal(analyse(rates, on="year").rates, survey.regress(rates.rates, on="year"))


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (pd.DataFrame({"a": [1]}), {}, "no method fits the table. It needs the columns of a method"),
        (pd.DataFrame({"C1": [4], "C5": [2]}), {}, "two consecutive stages"),
        (SERIES, {"method": "keen"}, "must be one of vertical, season"),
        (SERIES, {"method": "plan"}, "must be one of"),
        (SERIES, {"temprature": 6}, "season takes no temprature; its options are .*temperature"),
        (SERIES, {"method": "regress"}, "regress needs on"),
        (np.ones((3, 3)), {}, "must be a pandas DataFrame"),
    ],
)
def test_refusals(table, arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(table, **arguments)


def test_it_holds_what_the_survey_functions_give():
    analysis, rates = analyse(SERIES, "life_cycle", rng=1), survey.life_cycle(SERIES, rng=1)
    pd.testing.assert_frame_equal(analysis.rates, rates)
    assert (analysis.notes, analysis.provenance) == (rates.attrs["notes"], rates.attrs["provenance"])
    pd.testing.assert_frame_equal(analysis.explain(), survey.explain(rates))
    curves = survey.life_cycle_abundances(SERIES)
    pd.testing.assert_frame_equal(analysis.curves, curves.drop(columns="method"))
    assert analyse(SERIES, "season-abundances").explain().empty


def test_a_methods_own_formula_is_its_estimator():
    hauls = simulate.eggs(rng=1)
    expected = survey.eggs(hauls, method="keen", rng=1)
    pd.testing.assert_frame_equal(analyse(hauls, estimator="keen", rng=1).rates, expected)


def test_changing_its_table_changes_nothing_in_it():
    analysis = analyse(SERIES)
    rates = analysis.rates
    rates.loc[0, "mortality"] = 99
    analysis.provenance["options"].clear()
    assert analysis.rates["mortality"][0] != 99
    assert analysis.provenance["options"]


def between(text, start, end):
    return text[text.index(start) : text.index(end)]


@pytest.mark.parametrize(
    ("name", "flags", "options"),
    [
        ("season", "", {}),
        ("life-cycle", "--annual", {"annual": True}),
        ("eggs", "--per 10", {"per": "10"}),
        ("vertical", "--combine C1-C2", {"combine": "C1-C2"}),
        ("size", "--resamples 19", {"n_resamples": 19}),
        ("hatching", "", {}),
        ("injury", "", {}),
    ],
)
@pytest.mark.sweep(every=3)
def test_the_report_is_the_commands(run, tmp_path, name, flags, options):
    """They differ in the call that repeats them, and in how advice spells an option."""
    run(name, example(name), *flags.split(), "--report", tmp_path / "command.html")
    analyse(example(name), name, rng=1, **options).report(tmp_path / "python.html")
    pages = [(tmp_path / f"{x}.html").read_text("utf-8") for x in ("command", "python")]
    ours, theirs = (re.sub("<code>.*?</code>", "", page[: page.index("To repeat this")]) for page in pages)
    assert ours == theirs
    assert ("Fitted" in between(ours, "<svg", "</svg>")) == (name in ("season", "life-cycle"))


def test_a_side_table_is_in_the_report(tmp_path):
    record = pd.DataFrame({"date": pd.date_range("2000-12-01", "2002-01-01"), "temp": 8.0})
    hauls = SERIES.drop(columns="temperature")
    analyse(hauls, temperature=survey.TemperatureRecord(record)).report(tmp_path / "a.html", title="<Ours>")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "a temperature record, 397 rows" in page
    assert "<h1>&lt;Ours&gt;</h1>" in page


def test_a_report_is_not_written_over_the_data(write):
    path = write(SERIES.to_csv(index=False))
    with pytest.raises(InputError, match=r"must end in \.html"):
        analyse(path).report(path)
    assert path.read_text().startswith("date,")


def test_the_figure_has_the_curves():
    figure = analyse(SERIES).plot()
    assert {"Mortality (day⁻¹)", "Abundance"} <= {panel.get_ylabel() for panel in figure.axes}
    pyplot.close(figure)


def test_a_notebook_shows_the_usable_rates_and_no_users_markup():
    analysis = analyse(SERIES.assign(site="<img src=x>"), by="site")
    view = analysis._repr_html_()
    assert "<img" not in view
    assert "&lt;img src=x&gt;" in view
    assert f"{analysis.rates['mortality'][6]:.3g}" in view
    assert "<html" not in view
    assert repr(analysis).startswith(f"Analysis by season: {len(analysis.rates)} rows")


def test_a_pickle_opens_whole_in_a_new_process(tmp_path):
    analysis = analyse(simulate.season(diapause=[200, 20], last_day=365, catch=20000, rng=1), annual=True)
    stored = pickle.dumps(analysis)
    assert b"zoomort._" not in stored  # so that the private code is free to move
    (tmp_path / "a.pickle").write_bytes(stored)
    code = "import pickle; pickle.load(open('a.pickle', 'rb')).report('there.html')"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    analysis.report(tmp_path / "here.html")
    assert (tmp_path / "there.html").read_bytes() == (tmp_path / "here.html").read_bytes()


@pytest.mark.slow
def test_a_dask_table_gets_the_same_method_rates_and_curves():
    dask = pytest.importorskip("dask.dataframe")
    table = pd.concat([SERIES.assign(site=site) for site in "AB"], ignore_index=True)
    alone, shared = (analyse(x, by="site", rng=1) for x in (table, dask.from_pandas(table, npartitions=3)))
    pd.testing.assert_frame_equal(shared.rates, alone.rates)
    pd.testing.assert_frame_equal(shared.curves, alone.curves)


def test_wilkinson_basin(field_data, tmp_path):
    analysis = analyse(sorted((field_data / "wilkinson-basin").glob("*.csv")), temperature=6, annual=True)
    analysis.report(tmp_path / "a.html")
    assert analysis.method == "season"
    assert "the older stage piles up, as in diapause" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize("method", FUNCTIONS, ids=lambda method: method.name)
def test_every_argument_is_documented_once(method):
    documented = re.findall(r"^(\w+)\n    \S", inspect.getdoc(method.function), re.MULTILINE)
    assert sorted(documented) == sorted(inspect.signature(method.function).parameters)


@pytest.fixture(scope="module")
def two_sites():
    series = [simulate.season(years=6, hauls=1, rng=k).assign(site=site) for k, site in enumerate("AB")]
    return pd.concat(series)


def test_a_result_is_never_taken_for_samples(two_sites):
    rates = survey.life_cycle(two_sites, by="site", per="year")
    for table in (rates, rates.drop(columns="method")):
        assert zoomort.analyse(table, on="year").method == "regress"
        with pytest.raises(InputError, match="holds results of zoomort"):
            survey.season(table, temperature=6, taxon="Calanus finmarchicus")


def test_the_order_of_a_result_s_columns_changes_no_slope(two_sites):
    rates = survey.season(two_sites, by="site", per="year")
    rates = rates[(rates["site"] == "A") == (rates["period"] < rates["period"].median())]
    rates.loc[rates["site"] == "B", "mortality"] += 0.1
    expected = survey.regress(rates, on="year")["estimate"]
    for table in (rates.sort_index(axis=1), rates.iloc[:, ::-1]):
        assert survey.regress(table, on="year")["estimate"].tolist() == expected.tolist()


def test_stacked_results_whose_rows_differ_are_refused(two_sites):
    rates = pd.concat([method(two_sites, by="site", per="year") for method in (survey.season, survey.life_cycle)])
    with pytest.raises(InputError, match="rates of season and life-cycle"):
        survey.compare(rates, between="site")


def test_an_unknown_estimator_is_called_that():
    with pytest.raises(InputError, match=r"^estimator must be one of 'paloheimo'"):
        zoomort.analyse(simulate.eggs(rng=1), "eggs", estimator="best")
