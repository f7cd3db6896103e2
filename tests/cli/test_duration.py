import numpy as np
import pandas as pd
import pytest

from zoomort import development

EGG = development.DAPHNIA["egg"]
MODEL = "--model", "daphnia"


def test_forward_backward_and_between_agree(run):
    (back,) = run("duration", "--example", "--end", "2024-05-20").table.itertuples()
    assert run("duration", "--example", "--start", back.start).table["duration"].item() == pytest.approx(
        back.duration, abs=1e-4
    )
    between = run("duration", "--example", "--start", back.start, "--end", "2024-05-20").table
    assert between["progress"].item() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "day,wtr_0.5,wtr_4.5\n" + "".join(f"{day},20,10\n" for day in range(20)),
        "day,depth (m),temp\n" + "".join(f"{day},0.5,20\n{day},4.5,10\n" for day in range(20)),
    ],
)
def test_a_thermistor_chain(run, refused, write, text):
    arguments = "duration", write(text), *MODEL, "--end", 15
    assert run(*arguments, "--depth", 2.5).table["duration"].item() == pytest.approx(EGG(15))
    assert run(*arguments, "--depth", "0.5=1,4.5=1").table["duration"].item() == pytest.approx(
        2 / (1 / EGG(20) + 1 / EGG(10))
    )
    assert "sensors at 0.5, 4.5 m" in refused(*arguments)


def test_sites_are_kept_apart_and_the_gap_limit_can_be_moved(run, write):
    path = write("site,day,temp\n" + "".join(f"A,{day},20\nB,{day},16\n" for day in [*range(20), 40]))
    table = run("duration", path, *MODEL, "--end", 15, "--end", 30).table
    np.testing.assert_allclose(table["duration"], [EGG(20), np.nan, EGG(16), np.nan])
    assert run("duration", path, *MODEL, "--end", 30, "--max-gap", 21).table["status"].tolist() == ["ok", "ok"]


def test_lake_champlain(run, field_data):
    path = field_data / "lake-champlain" / "champlain_temps.csv"
    table = run("duration", path, *MODEL).table.set_index("end")
    assert "the model has no meaning at this temperature" in set(table["status"])
    raw = pd.read_csv(path)
    hourly = raw.groupby(pd.to_datetime(raw["date"]) + pd.to_timedelta(raw["hour"], unit="h"))["temp"].mean()
    rates = 1 / EGG(hourly[:"2023-10-15 00:00"].to_numpy()[::-1][:500])
    hours = np.interp(1, np.concatenate([[0], np.cumsum(rates[1:] + rates[:-1]) / 48]), np.arange(500))
    assert table.loc["2023-10-15", "duration"] == pytest.approx(hours / 24, abs=1e-4)
