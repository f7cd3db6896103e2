"""A population that carries its eggs, stepped through time in age classes."""

import numpy as np

STEPS_PER_DAY = 200


def population(days, *, development_time=3.0, death=0.2, laying=0.9, maturity=5.0, pulse=False):
    """For each step: animals, adults, eggs by age, and the births of the step that follows.

    Eggs die with their mothers. With `pulse`, each day's eggs are laid in its first tenth.
    """
    step = 1 / STEPS_PER_DAY
    eggs = np.zeros(round(development_time * STEPS_PER_DAY))
    young, adults, survival = np.zeros(round(maturity * STEPS_PER_DAY)), 100.0, np.exp(-death * step)
    history = []
    for k in range(round(days * STEPS_PER_DAY)):
        history.append((young.sum() + adults, adults, eggs, eggs[-1] * np.sqrt(survival)))
        rate = laying * (10 * (k % STEPS_PER_DAY < STEPS_PER_DAY // 10) if pulse else 1)
        grown = (adults + young[-1]) * survival
        young = np.concatenate([[eggs[-1]], young[:-1]]) * survival
        eggs = np.concatenate([[rate * step * np.sqrt(adults * grown * survival)], eggs[:-1] * survival])
        adults = grown
    return [np.array(column) for column in zip(*history, strict=True)]


def by_stage(eggs_by_age, shares):
    edges = np.round(np.cumsum([0, *shares[:-1]]) * eggs_by_age.shape[-1]).astype(int)
    return np.add.reduceat(eggs_by_age, edges, axis=-1)


def hauls(rng, surveys, n, *expected):
    """Poisson counts with a shared lognormal haul size (sigma 0.3) and their own noise (sigma 0.1)."""
    size = rng.lognormal(-0.045, 0.3, (surveys, n))
    return [rng.poisson(mean * size * rng.lognormal(-0.005, 0.1, size.shape)) for mean in expected]
