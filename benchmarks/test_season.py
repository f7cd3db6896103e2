"""Seasonal rates with intervals, on simulated surveys, against NumPy and against R's mgcv."""

import shutil
import subprocess
import time
import tracemalloc

import numpy as np
import pytest
import season_rival
from field import seasons

from zoomort import season, survey

WEEKS = np.arange(0, 364, 7.0)
MGCV = """
suppressMessages(library(mgcv)); d <- read.csv(commandArgs(TRUE)[1]); d$year <- factor(d$year)
fit <- list(gam = function(f) gam(f, Tweedie(1.5, link = "log"), d, method = "REML"),
            bam = function(f) bam(f, Tweedie(1.5, link = "log"), d, discrete = TRUE))[[commandArgs(TRUE)[2]]]
right <- "~ s(day, bs = 'ps', k = 10) + s(year, bs = 're') + te(longitude, latitude, bs = 'ps', k = c(7, 8))"
all <- function() for (stage in c("C1", "C2", "C3", "C4", "C5", "adult")) fit(as.formula(paste(stage, right)))
cat(min(replicate(if (commandArgs(TRUE)[2] == "gam") 1 else 3, system.time(all())[["elapsed"]])))
"""


@pytest.mark.parametrize("contender", ["zoomort", "NumPy, LAPACK", "NumPy, banded", "two threads"])
def test_weekly_series(race, contender):
    noise = seasons.Noise(hauls=1, haul=0.4, stage=0.3, peak=30000)
    counts = noise.catches(np.random.default_rng(0), seasons.abundances(WEEKS), 1000)
    durations, name = seasons.stage_days(seasons.warming(WEEKS)), "1,000 weekly series"
    if "NumPy" not in contender:
        workers = 1 if contender == "zoomort" else 2
        race(name, contender, lambda: season.estimate(counts, durations, WEEKS, per=28, workers=workers), rounds=7)
        return
    algebra = season_rival.Dense if "LAPACK" in contender else season_rival.Banded
    given = counts, durations, WEEKS, (WEEKS // 28).astype(int), algebra
    with np.errstate(all="ignore"):
        rates, margins, _ = race(name, contender, lambda: season_rival.estimate(*given), target=10, rounds=2)
    ours = season.estimate(counts, durations, WEEKS, per=28)
    assert np.mean(np.abs(rates - ours.value) < 1e-4) > 0.99
    assert np.mean(np.abs(margins / (ours.high - ours.value) - 1) < 0.01) > 0.99


def test_one_large_survey(figure, tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    table = seasons.northward_survey(np.random.default_rng(0), stations=5000)
    ours = min(seconds(lambda: survey.season(table, annual=True, workers=1)) for _ in range(5))
    table.assign(year=table["date"].dt.year, day=table["date"].dt.day_of_year).to_csv(tmp_path / "survey.csv")
    for fitter in ("gam", "bam"):
        command = [
            "Rscript",
            "-e",
            MGCV.replace("\n", "; ").replace(",; ", ",").strip("; "),
            tmp_path / "survey.csv",
            fitter,
        ]
        theirs = float(subprocess.run(command, check=True, capture_output=True).stdout)
        figure(f"5,000 stations: zoomort {ours:.2f} s, mgcv's {fitter} {theirs:.2f} s, {theirs / ours:.1f}x; target 3x")


def test_time_and_memory_grow_with_the_samples(figure):
    found = []
    for stations in (5000, 50000):
        table = seasons.northward_survey(np.random.default_rng(0), stations=stations)
        taken = min(seconds(lambda table=table: survey.season(table, annual=True, workers=1)) for _ in range(3))
        tracemalloc.start()
        assert survey.season(table, annual=True, workers=1)["se"].notna().all()
        found.append((taken, tracemalloc.get_traced_memory()[1]))
        tracemalloc.stop()
    longer, larger = np.divide(found[1], found[0])
    figure(f"ten times the stations: {longer:.1f} times the time, {larger:.1f} times the arrays' memory")


def seconds(function):
    start = time.perf_counter()
    function()
    return time.perf_counter() - start
