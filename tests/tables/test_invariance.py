"""However a simulated survey is written down, its rate is that of the closed formula."""

import io
import shlex

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings, strategies as st

from zoomort import InputError, survey, tables

SITES = ["007", "7", "1.1", "1.10", "NA", "north"]
NAMES = {
    "site": ["site", "Station", "station_name", "LAKE"],
    "date": ["date", "collect_date", "dateSample", "eventDate"],
    "sample": ["sample", "HAUL_ID", "tow number"],
    "stage": ["stage", "Life Stage", "stage_name"],
    "abundance": ["abundance", "Density", "totalAbundance"],
    "C5": ["C5", "CV", "copepodite V"],
    "adult": ["adult", "C6", "Adults"],
    "animals": ["animals", "density", "total_animals"],
    "eggs": ["eggs", "egg count"],
}
UNRELATED = {
    "salinity": lambda n: np.linspace(30, 35, n).round(2),
    "air_temperature": lambda n: np.arange(n) % 7,
    "analyst": lambda n: np.resize(["AB", "CD"], n),
    "date_entered": lambda n: pd.date_range("2025-01-01", periods=n).strftime("%Y-%m-%d"),
    "row": lambda n: np.arange(n) + 1,
    "weather": lambda n: np.resize(["Clear sky", "Light rain"], n),
    "chlorophyll (mg/m3)": lambda n: np.full(n, 999),
    "comment": lambda n: np.resize(["", "net torn, C5 many"], n),
}
SPACES = {"per m3": 1, "ind/L": 1e-3, "per 100 m3": 100}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d"]


@st.composite
def surveys(draw):
    sites = draw(st.lists(st.sampled_from(SITES), min_size=1, max_size=3, unique=True))
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    keys = pd.MultiIndex.from_product([sites, pd.to_datetime(["2024-06-13", "2024-06-17"]), ["a", "b"]])
    table = keys.to_frame(index=False, name=["site", "date", "sample"])
    return table.assign(first=rng.integers(20, 90, len(table)), second=rng.integers(8, 40, len(table)))


def shaped(table, shape):
    named = table.rename(
        columns=dict(
            zip(["first", "second"], ["animals", "eggs"] if shape == "hauls" else ["C5", "adult"], strict=True)
        )
    )
    return (
        named.melt(["site", "date", "sample"], var_name="stage", value_name="abundance") if shape == "long" else named
    )


@st.composite
def files(draw, table):
    """The table shuffled and split, each file with its own names, units, dates, order and further columns."""
    table = table.sample(frac=1, random_state=draw(st.integers(0, 9)))
    n_files, has_units, texts = draw(st.integers(1, 3)), draw(st.booleans()), []
    for part in (table.iloc[k::n_files] for k in range(n_files)):
        unit, as_row = draw(st.sampled_from(list(SPACES))), draw(st.booleans())
        amounts = [name for name in part if name in ("abundance", "C5", "adult", "animals", "eggs")] * has_units
        part = part.assign(
            date=part["date"].dt.strftime(draw(st.sampled_from(DATES))), **{x: part[x] * SPACES[unit] for x in amounts}
        )
        extra = draw(st.lists(st.sampled_from(list(UNRELATED)), max_size=2, unique=True))
        part = part.assign(**{name: UNRELATED[name](len(part)) for name in extra})
        part = part[draw(st.permutations(list(part)))]
        names = [draw(st.sampled_from(NAMES.get(x, [x]))) + f" ({unit})" * (x in amounts and not as_row) for x in part]
        units = [",".join(unit * (x in amounts) for x in part) + "\n"] * (has_units and as_row)
        texts.append("".join([",".join(names) + "\n", *units, part.to_csv(index=False, header=False)]))
    return texts


def expected(table, shape):
    if shape != "hauls":
        return np.log1p(table["first"].sum() / table["second"].sum()) / 10
    start, end = (rows for _, rows in table.groupby("date"))
    return (
        np.log1p(start["second"].sum() / start["first"].sum()) / 3
        - np.log(end["first"].sum() / start["first"].sum()) / 4
    )


def rates(texts, shape, where=None, **options):
    table = tables.read_table([io.StringIO(text) for text in texts], where=where)
    if shape == "hauls":
        return survey.eggs(table, development_time=3, ci=None, **options).rename(columns={"death": "rate"})
    return survey.vertical(table, durations={"C5": 10}, ci=None, **options).rename(columns={"mortality": "rate"})


@pytest.mark.parametrize("shape", ["wide", "long", "hauls"])
@given(surveys(), st.data())
@settings(max_examples=60, phases=[Phase.generate])
@pytest.mark.slow
def test_names_order_files_units_and_other_columns_change_no_rate(shape, table, data):
    texts = data.draw(files(shaped(table, shape)))
    grouped = rates(texts, shape, by="site")
    assert len(grouped) == table["site"].nunique()
    # With two hauls on two dates, one of those columns can by chance part them into sets that differ: a doubt.
    sorts = any(f"{name!r} was not used, but sorts" in note for name in UNRELATED for note in grouped.attrs["notes"])
    assert set(grouped["status"]) <= {"ok", *[tables.SORTED.phrase] * sorts}
    for site, rate, n in grouped[["site", "rate", "n"]].itertuples(index=False):
        wanted = expected(table[table["site"] == str(site)], shape)
        assert (rate, n) == (pytest.approx(wanted), 2 if shape == "hauls" else 4)
        assert rates(texts, shape, {"site": str(site)})["rate"].item() == pytest.approx(wanted)


@pytest.mark.parametrize("shape", ["wide", "long", "hauls"])
@given(surveys(), st.data())
@settings(max_examples=15, phases=[Phase.generate])
@pytest.mark.sweep(every=3)
def test_the_command_that_inspect_prints_runs(run, write, shape, table, data):
    paths = [write(text, f"file {k}.csv") for k, text in enumerate(data.draw(files(shaped(table, shape))))]
    (line,) = [line for line in run("inspect", *paths).stdout.splitlines() if line.startswith("  zoomort")]
    found = run(*shlex.split(line.replace("DAYS", "3" if shape == "hauls" else "10"))[1:], "--resamples", 2).table
    wanted = [expected(rows, shape) for _, rows in table.groupby("site" if shape == "hauls" else table.index * 0)]
    assert sorted(found["death" if shape == "hauls" else "mortality"]) == pytest.approx(sorted(wanted))


@given(surveys(), st.sampled_from(["taxon", "by", "sex", "combine", "stages", "temperature", "egg_production"]))
@settings(max_examples=20)
def test_an_option_that_names_something_absent_is_refused(table, name):
    absent = {"sex": "male", "combine": "C3+C4", "stages": {"elsewhere": "C4"}}.get(name, "elsewhere")
    for shape in ("wide", "long"):
        with pytest.raises(InputError):
            survey.vertical(shaped(table, shape), durations={"C5": 10}, **{name: absent})
