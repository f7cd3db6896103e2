"""Small simulated tables, to which the tests of unused columns add their own."""

import numpy as np
import pandas as pd

from zoomort import simulate, survey, tables

DAYS = {"C3": 3, "C4": 4, "C5": 6}
STAGES = [*DAYS, "adult"]


def wide(seed, samples=12):
    return simulate.vertical(0.1, DAYS, samples=samples, rng=seed)[["sample", *STAGES]]


def long(seed, samples=12):
    return wide(seed, samples).melt("sample", var_name="stage", value_name="count")


def hauls(seed, n_dates=6):
    rng, day = np.random.default_rng(seed), np.repeat(3 * np.arange(n_dates), 3)
    animals = rng.poisson(300 * np.exp(0.02 * day))
    return pd.DataFrame({"day": day, "animals": animals, "eggs": rng.poisson(0.8 * animals)})


def rates(table, **options):
    return survey.vertical(table, durations=DAYS, rng=1, **options)


def weeks(seed, n=28):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(np.array([400, 300, 250, 150]) * rng.lognormal(0, 0.08, (n, 4)))
    return pd.DataFrame(counts, columns=STAGES).assign(day=7 * np.arange(n))


def seasonal(table):
    return survey.season(table, durations=DAYS, per="all", ci=None)


def names(result, column):
    warnings = [note for note in result.attrs["notes"] if note.startswith(f"Warning: {column!r}")]
    return bool(warnings) and "yes" not in set(result["usable"])


def read(table, write, **options):
    return tables.read_table(write(table.to_csv(index=False)), **options)


def tanks(seed, failed=(2, 6), months=1):
    """Fish add 0.1 to the deaths, and also got into the control tanks that `failed`."""
    rng, tank = np.random.default_rng(seed), np.repeat(np.arange(16), months)
    has_failed = np.isin(tank, failed)
    death = 0.1 + 0.1 * ((tank % 2 == 1) | has_failed) + rng.normal(0, 0.012, 16)[tank]
    table = pd.DataFrame({"tank": [f"M{x}" for x in tank], "fish": np.where(tank % 2, "present", "absent")})
    table = table.assign(month=np.tile(np.arange(months) + 5, 16)) if months > 1 else table
    return table.assign(death=death + rng.normal(0, 0.004, len(tank)), death_se=0.012), has_failed


def years(seed, step=0.0):
    noise, year = np.random.default_rng(seed).normal(0, 0.01, 24), np.arange(1998, 2022)
    return pd.DataFrame({"year": year, "mortality": 0.1 + step * (year > 2009) + noise, "se": 0.008})
