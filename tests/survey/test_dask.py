"""Dask gives the bits of one process. The cluster is real, with worker processes on loopback."""

import os
import re
import time
from dataclasses import dataclass

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

from zoomort import development, simulate, survey
from zoomort.cli._example import EXAMPLES

RESAMPLING = {"n_resamples": 99, "rng": 3}
DAYS = {"C1": 3, "C2": 4, "C3": 5, "C4": 6, "C5": 9}


@pytest.fixture(scope="module")
def client():
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(processes=True, memory_limit=None, **settings) as cluster, Client(cluster) as connected:
        yield connected


def at_sites(make, sites=("S10", "S2", "S1", "north")):
    return pd.concat([make(seed).assign(site=site) for seed, site in enumerate(sites)], ignore_index=True)


def example(name):
    return lambda _seed: pd.read_csv(EXAMPLES[name].example_file)


def stages(seed):
    counts = np.random.default_rng(seed).poisson([60, 50, 40, 30, 20, 10], (6, 6))
    return pd.DataFrame(counts, columns=[*DAYS, "adult"]).assign(sample=range(6), temperature=np.arange(6) + 4.0)


def lazy(table, npartitions=3):
    return dd.from_pandas(table.sample(frac=1, random_state=0).reset_index(drop=True), npartitions=npartitions)


def assert_same(found, wanted):
    pd.testing.assert_frame_equal(found, wanted, check_exact=True)
    assert found.attrs["provenance"] == wanted.attrs["provenance"]


CASES = {
    "vertical": (stages, {"model": "calanus-finmarchicus"} | RESAMPLING),
    "stage_composition": (stages, {}),
    "eggs": (lambda seed: simulate.eggs(rng=seed), RESAMPLING),
    "reproductive_composition": (
        lambda seed: pd.DataFrame({"day": [1, 1, 2], "juvenile": [5, 6, seed], "one_egg": [1, 2, 3]}),
        {},
    ),
    "hatching": (lambda seed: simulate.hatching(rng=seed), RESAMPLING),
    "hatching_curve": (example("incubation"), RESAMPLING),
    "size": (lambda seed: simulate.size(rng=seed), RESAMPLING),
    "size_homogeneity": (lambda seed: simulate.size(rng=seed), {"between": "day"}),
    "injury": (lambda seed: simulate.injury(rng=seed), RESAMPLING),
    "injury_tests": (lambda seed: simulate.injury(rng=seed), {}),
    "duration": (example("duration"), {"model": "daphnia"}),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.sweep(every=6)
def test_each_function_gives_the_bits_of_one_process(client, name):
    make, options = CASES[name]
    function, table = getattr(survey, name), at_sites(make)
    found = function(lazy(table), by="site", **options)
    assert found.attrs["notes"][0] == "The groups were run in 3 parts."
    assert_same(found, function(table, by="site", **options))


def test_the_fits_take_a_dask_table(client):
    reared = pd.DataFrame({"temperature": [5, 10, 15, 20], "duration": [20.0, 9, 5, 3]})
    assert survey.fit_development(dd.from_pandas(reared, npartitions=2)) == survey.fit_development(reared)
    grown = pd.DataFrame({"initial_length": [0.6, 1, 1.5, 2], "final_length": [0.9, 1.25, 1.7, 2.1], "days": 3})
    assert survey.fit_growth(dd.from_pandas(grown, npartitions=2))(1.2) == survey.fit_growth(grown)(1.2)


def test_a_generator_gives_the_same_bits_and_moves_on_alike(client):
    table, here, there = at_sites(stages), np.random.default_rng(1), np.random.default_rng(1)
    options = {"by": "site", "durations": DAYS, "n_resamples": 99}
    assert_same(survey.vertical(lazy(table), rng=there, **options), survey.vertical(table, rng=here, **options))
    assert here.random() == there.random()


def long_table():
    return at_sites(stages).melt(["site", "sample"], [*DAYS, "adult"], "stage", "abundance")


def without_c1_in_the_north():
    return long_table().query("site != 'north' or stage != 'C1'")


def with_another_taxon_in_the_north():
    return long_table().assign(what=lambda table: np.where(table["site"] == "north", "Metridia longa", "Calanus sp."))


def with_sexes_at_one_site():
    table = long_table().assign(sex="")
    sexed = table.query("site == 'S1' and stage == 'adult'").assign(abundance=lambda x: x["abundance"] / 2)
    return pd.concat([table, sexed.assign(sex="F"), sexed.assign(sex="M")])


def with_a_unit_for_each_site():
    return long_table().assign(unit=lambda table: np.where(table["site"] == "S2", "per litre", "per m3"))


def with_the_site_on_one_row_of_a_sample():
    table = long_table().assign(eventID=lambda x: x["site"] + x.pop("sample").astype(str))
    return table.assign(site=table["site"].where(table["stage"] == "C3"))


def dates_settled_by_one_site():
    return at_sites(lambda seed: stages(seed).assign(date="4/13/14" if seed == 3 else "6/4/14"))


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (without_c1_in_the_north, {}),
        (with_another_taxon_in_the_north, {"taxon": "Calanus sp."}),
        (with_another_taxon_in_the_north, {"by": ["what", "site"]}),
        (with_sexes_at_one_site, {}),
        (with_a_unit_for_each_site, {}),
        (with_the_site_on_one_row_of_a_sample, {}),
        (dates_settled_by_one_site, {"by": ["site", "month"]}),
        (lambda: at_sites(stages, ["1.10", "1.1", "7", "007"]), {}),
        (lambda: at_sites(stages, [1, 2, 3, None]), {}),
    ],
)
@pytest.mark.slow
def test_parts_that_alone_would_be_read_differently_give_the_bits_of_one_process(client, make, options):
    table, options = make(), {"by": "site", "durations": DAYS} | RESAMPLING | options
    for blocks in (
        lazy(table, 4),
        dd.from_pandas(table.sort_values("site", ignore_index=True), npartitions=4).shuffle("site"),
    ):
        found = survey.vertical(blocks, **options)
        assert re.fullmatch(r"The groups were run in [34] parts\.", found.attrs["notes"][0])
        assert_same(found, survey.vertical(table, **options))


def test_one_group_is_one_task(client):
    table = at_sites(stages)
    assert_same(
        survey.vertical(lazy(table), durations=DAYS, **RESAMPLING), survey.vertical(table, durations=DAYS, **RESAMPLING)
    )


def test_a_bad_cell_is_the_same_error(client):
    table = at_sites(stages)
    table.loc[7, "C2"] = -9
    with pytest.raises(ValueError, match="row 7, column 'C2': '-9' is negative"):
        survey.vertical(dd.from_pandas(table, npartitions=3), by="site", durations=DAYS)


def test_a_command_with_a_scheduler_and_many_files(client, run, write):
    paths = [write(stages(seed).assign(site=seed).to_csv(index=False), f"{seed}.csv") for seed in range(5)]
    command = ["vertical", *paths, "--model", "calanus-finmarchicus", "--by", "site", "--resamples", 99]
    shared = run(*command, "--scheduler", client.scheduler.address)
    assert "The groups were run in 5 parts." in shared.stderr
    assert shared.stdout == run(*command).stdout


@pytest.mark.slow
def test_a_worker_lost_during_the_run_changes_nothing(client, tmp_path):
    curve, parent, marker = development.Belehradek(10_000, 9, -2.05), os.getpid(), tmp_path / "lost"

    @dataclass(frozen=True)
    class KillsItsFirstWorker(development.Belehradek):
        def __call__(self, temperature):
            if os.getpid() != parent and not marker.exists():
                marker.touch()
                time.sleep(0.1)
                os._exit(1)
            return curve(temperature)

    table, model = at_sites(stages, range(12)), dict.fromkeys(DAYS, KillsItsFirstWorker(10_000, 9, -2.05))
    found = survey.vertical(lazy(table, 6), by="site", model=model, **RESAMPLING)
    assert marker.exists()
    assert_same(found, survey.vertical(table, by="site", model=model, **RESAMPLING))
