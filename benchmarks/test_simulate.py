"""The individual-based model against NumPy: 10,000 standard runs with durations of SD 6 days."""

import numpy as np

from zoomort import simulate

RUNS, DAYS, RECRUITS, RISK = 10_000, 87, 25, 0.15


def numpy_every_animal(block=50):
    """Each recruit gets a time of birth and a lifetime, and the living get a duration."""
    rng, counts = np.random.Generator(np.random.SFC64(0)), []
    day = np.repeat(np.arange(DAYS, dtype=np.float32), RECRUITS)
    for _ in range(RUNS // block):
        age = day + rng.random((block, day.size), dtype=np.float32)
        run, animal = np.nonzero(rng.standard_exponential(age.shape, dtype=np.float32) > RISK * age)
        adult = age[run, animal] > rng.normal(10, 6, run.size)
        counts.append(np.bincount(2 * run + adult, minlength=2 * block).reshape(block, 2))
    return np.concatenate(counts)


def numpy_thinned(block=250):
    """The kernel's own shortcut: only those alive at the end of their day of birth are followed."""
    rng, counts = np.random.Generator(np.random.SFC64(0)), []
    day, run = (index.ravel() for index in np.indices((DAYS, block)))
    for _ in range(RUNS // block):
        passed = rng.binomial(RECRUITS, np.exp(-RISK * day))
        into_day = rng.random(passed.sum())
        alive = rng.standard_exponential(into_day.size) > RISK * into_day
        adult = np.repeat(day, passed) + into_day > rng.normal(10, 6, into_day.size)
        counts.append(np.bincount(2 * np.repeat(run, passed) + adult, alive, 2 * block).reshape(block, 2))
    return np.concatenate(counts)


def runs(workers):
    return simulate.stage_counts(samples=RUNS, duration_cv=0.6, days=DAYS, rng=0, workers=workers)


def test_standard_runs(race):
    rivals = {"NumPy": (numpy_every_animal, 5), "NumPy, thinned": (numpy_thinned, 4)}
    answers = race("individual-based model", runs, rivals)
    for found in answers.values():
        np.testing.assert_allclose(found.mean(axis=0), answers["zoomort"].mean(axis=0), rtol=0.005)
        np.testing.assert_allclose(found.std(axis=0), answers["zoomort"].std(axis=0), rtol=0.05)
