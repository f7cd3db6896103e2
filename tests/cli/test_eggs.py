import numpy as np
import pandas as pd
import pytest

from zoomort import development, survey

EGG = development.DAPHNIA["egg"]
DAYS = "--development-time", 2


def test_the_example_recovers_its_true_rates(run):
    table = run("eggs", "--example").table
    assert table["birth"].mean() == pytest.approx(0.25, abs=0.01)
    assert table["death"].mean() == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize(
    "text",
    [
        "day,animals,eggs\n1,20,10\n4,30,0\n",
        "day,density,egg ratio\n4,30,0\n1,20,0.5\n",
        "day,juveniles,adults,clutch\n1,16,4,2.5\n4,30,0,\n",
        "day,juvenile,mature,one egg,two eggs,ephippial,males\n1,9,3,2,4,1,1\n4,30,0,0,0,0,0\n",
        "time (h),animals,eggs\n24,20,10\n96,30,0\n",
        "date,animals,eggs\n2024-05-01 10:00,25,12\n2024-05-01 10:20,15,8\n2024-05-04 10:10,30,0\n",
    ],
)
def test_every_way_to_give_eggs_and_times(run, write, text):
    (row,) = run("eggs", write(text), *DAYS).table.itertuples()
    assert [row.interval, row.birth, row.growth] == pytest.approx([3, np.log(1.5) / 2, np.log(1.5) / 3])


def test_groups_are_independent_of_each_other_and_of_row_order():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {"site": np.repeat(["a", "b", "c"], [12, 12, 2]), "day": [*np.repeat([0, 2, 5], 4)] * 2 + [1, 1]}
    )
    table = table.assign(animals=rng.lognormal(4, 0.3, 26), eggs=rng.lognormal(3, 0.3, 26))
    whole = survey.eggs(table, by="site", development_time=2, rng=1)
    assert whole["status"].tolist() == [*["ok"] * 4, "only one date"]
    alone = survey.eggs(table.query("site == 'b'").sample(frac=1, random_state=0), by="site", development_time=2, rng=1)
    pd.testing.assert_frame_equal(alone, whole.query("site == 'b'").reset_index(drop=True), check_exact=True)


def test_the_binomial_test_and_stated_cvs(run, refused, write):
    path = write("day,animals,eggs\n0,100,20\n1,110,20\n2,90,20\n")
    table = run("eggs", path, *DAYS, "--counted", "--density-cv", 0.2, "--egg-ratio-cv", 0.1).table
    assert table["probability"].tolist() == pytest.approx([184756 / 2**20, 0])
    assert table["status"].tolist() == ["ok", "the population decreased"]
    of_dates = np.log(1.04 + 1 / np.array([100, 110, 90]))
    assert table["growth_se"].tolist() == pytest.approx(np.sqrt(of_dates[1:] + of_dates[:-1]), rel=0.03)
    assert "is a density and not animals counted" in refused(
        "eggs", write("day,animals,eggs\n0,1.5,2\n"), *DAYS, "--counted"
    )


def test_composition(run, write):
    table = run("eggs", write("day,juvenile,two eggs\n1,6,4\n1,8,2\n2,0,0\n"), "--composition").table
    np.testing.assert_allclose(table[["share", "se"]], [[0.7, 0.1], [0.3, 0.1], [np.nan] * 2, [np.nan] * 2])


def record(sites):
    days = pd.date_range("2024-04-01", "2024-06-01", freq="6h")
    return pd.concat(
        pd.DataFrame({"site": site, "date": days, "temp": warmth}) for site, warmth in sites.items()
    ).to_csv(index=False)


def test_each_site_takes_its_own_record(run, refused, write):
    logger = write(record({"A": 10, "B": 18}), "logger.csv")
    samples = write(
        "site,date,animals,eggs,C1,C2\n" + "".join(f"{s},2024-05-0{d},20,10,8,4\n" for s in "ABC" for d in (1, 4))
    )
    options = "--temperature-record", logger, "--model"
    table = run("eggs", samples, "--by", "site", *options, "daphnia").table
    np.testing.assert_allclose(table["development_time"], [EGG(10), EGG(18), np.nan])
    assert "no temperature record for this site" in table["status"][2]
    assert "group by site" in refused("eggs", samples, *options, "daphnia")
    over_record = run("vertical", samples, "--by", "site", *options, "calanus-finmarchicus").table
    constant = run("vertical", samples, "--model", "calanus-finmarchicus", "--temperature", 10).table
    assert over_record["mortality"][0] == pytest.approx(constant["mortality"][0])
    assert "is an input" in refused("eggs", samples, *options, "daphnia", "--output", logger)


def test_a_model_from_rearing_data(run, write):
    rearing = write("temperature,duration (h)\n10,192\n20,48\n", "rearing.csv")
    table = run("eggs", write("day,animals,eggs,temp\n1,20,10,15\n4,30,0,15\n"), "--rearing", rearing).table
    assert table["development_time"].item() == pytest.approx(4)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("day,animals,eggs\n1,2,3\n", (), "--development-time"),
        ("day,animals,eggs\n1,2,3\n", ("--model", "daphnia"), "needs a temperature"),
        ("day,animals,eggs\n1,2,3\n", (*DAYS, "--density-cv", 0.2), "both --density-cv and --egg-ratio-cv"),
        ("day,animals (per m3),eggs (per L)\n1,2,3\n", DAYS, "give both in one unit"),
        ("day,juvenile,two_eggs,three_eggs\n1,2,3,4\n", DAYS, "stop at two eggs"),
        ("date,animals,eggs\n2024-06-01,2,3\n2025-06-01,2,3\n", (*DAYS, "--by", "month"), "add --by year"),
        ("day,juvenile,two_eggs\n1,2,3\n", (*DAYS, "--composition"), "does not use --development-time"),
        ("day,animals\n1,2\n", DAYS, "no column for the eggs"),
        ("animals,eggs\n1,2\n", DAYS, "no column for the date"),
        ("day,animals,eggs\n1,2,3\n,2,3\n", DAYS, "row 3, column 'day': a blank cell gives no date"),
    ],
)
def test_bad_input(refused, write, text, options, cause):
    assert cause in refused("eggs", write(text), *options)


def test_the_chemostats(run, field_data):
    first, eighth = (
        run("eggs", field_data / "rotifer-chemostat" / name, "--development-time", 0.6).table
        for name in ("C1.csv", "C8.csv")
    )
    assert round(first.loc[first["start"] == 2.26, "birth"].item(), 6) == 0.542168
    assert eighth["death"].isna().any()
    assert eighth.loc[eighth["death"].isna(), "status"].str.contains("no animals|missing").all()
    assert not np.isinf(eighth.select_dtypes("number")).any().any()


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("day,animals,eggs,development time (h)\n1,20,10,48\n4,30,0,48\n", ()),
        ("day,animals,eggs_per_ind\n1,20,0.5\n4,30,0\n", DAYS),
        ("day,animals,adults,eggs (per female)\n1,20,4,2.5\n4,30,0,0\n", DAYS),
        ("day,daphnia,bosmina,eggs\n1,9,20,10\n4,9,30,0\n", (*DAYS, "--taxon", "Bosmina")),
        ("day,Dgal_animals,Dgal_eggs,Bos_eggs\n1,20,10,1\n4,30,0,1\n", (*DAYS, "--taxon", "Daphnia galeata")),
        ("day,volume,count,eggs\n1,10,200,100\n4,20,600,0\n", DAYS),
        ("day,litres,split,animals,eggs\n1,10,0.5,100,50\n4,20,1,600,0\n", (*DAYS, "--column", "volume=litres")),
    ],
)
def test_units_prefixes_and_effort_in_headers(run, write, text, options):
    (row,) = run("eggs", write(text), *options).table.itertuples()
    assert [row.birth, row.growth] == pytest.approx([np.log(1.5) / 2, np.log(1.5) / 3])


def test_fahrenheit_is_converted_and_unused_columns_are_named(run, write):
    result = run("eggs", write("day,animals,eggs,temp (°F),pH\n1,20,10,59,7\n4,30,0,59,7\n"), "--model", "daphnia")
    assert result.table["development_time"].item() == pytest.approx(EGG(15))
    assert "not used: pH" in result.stderr
