"""Simulated field surveys with known rates, harsher than the estimators assume. Nothing here comes from zoomort."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq

STAGE_DAYS = {"C3": 3, "C4": 4}
EGG_DAYS = 3


def lognormal(rng, sigma, shape):
    """With a mean of one."""
    return rng.lognormal(-(sigma**2) / 2, sigma, shape)


def stage_survey(rng, surveys, cruises, tows, *, between=(0, 0), within=(0.6, 0.28), older=50, mortality=0.15):
    """Counts of C3 and C4. `between` and `within` cruises are the SDs of ln(catch) and of ln(stage ratio)."""
    a, b = STAGE_DAYS.values()
    expected = older * np.array([np.expm1(mortality * a) / -np.expm1(-mortality * b), 1])
    for (catch, ratio), shape in ((between, (surveys, cruises, 1)), (within, (surveys, cruises, tows))):
        expected = expected * lognormal(rng, catch, (*shape, 1)) * lognormal(rng, ratio / np.sqrt(2), (*shape, 2))
    survey, cruise, _ = np.indices(expected.shape[:3]).reshape(3, -1)
    counts = dict(zip(STAGE_DAYS, rng.poisson(expected).reshape(-1, 2).T, strict=True))
    return pd.DataFrame({"survey": survey, "date": np.datetime64("2020-01-01") + 14 * cruise, **counts})


def _seasonal_births(swing, death=0.2, period=30, step=0.01):
    """Hatchlings a day from a population whose laying swings, by stepping it through time. Eggs die with mothers."""
    time, lag = np.arange(0, 240, step), round(EGG_DAYS / step)
    laying = death * np.exp(death * EGG_DAYS) * (1 + swing * np.sin(2 * np.pi * time / period))
    animals, hatching = np.ones(len(time)), np.full(len(time), death)
    for k in range(lag, len(time) - 1):
        hatching[k] = laying[k - lag] * animals[k - lag] * np.exp(-death * EGG_DAYS)
        animals[k + 1] = animals[k] * np.exp((hatching[k] / animals[k] - death) * step)
    eggs = np.convolve(laying * animals, np.exp(-death * (np.arange(lag) + 0.5) * step))[: len(time)] * step
    return step, animals, eggs / animals


def egg_survey(rng, surveys, *, days=3, hauls=4, animals=300, swing=0, catch=0.2, ratio=0.1, sites=1, site=(0, 0)):
    """Two dates of hauls, and each survey's true rates. Three in ten animals are mothers, with Poisson clutches.

    `catch` and `ratio` are the SDs of ln(catch) and ln(egg ratio) between hauls, and `site` those between sites.
    """
    step, density, egg_ratio = _seasonal_births(swing)
    start = rng.integers(round(150 / step), round(180 / step), surveys)
    dates = np.column_stack([start, start + round(days / step)])
    change = density[dates] / density[start, None]
    expected, per_animal = (x[..., None, None] for x in (animals * change, egg_ratio[dates]))
    for (of_catch, of_ratio), shape in ((site, (surveys, 2, sites, 1)), ((catch, ratio), (surveys, 2, sites, hauls))):
        expected, per_animal = expected * lognormal(rng, of_catch, shape), per_animal * lognormal(rng, of_ratio, shape)
    caught = rng.poisson(expected)
    eggs = rng.poisson(rng.binomial(caught, 0.3) * per_animal / 0.3)
    survey, date, place, _ = np.indices(caught.shape).reshape(4, -1)
    table = {"survey": survey, "day": date * days, "site": place, "animals": caught.ravel(), "eggs": eggs.ravel()}
    growth = np.log(change[:, 1]) / days
    return pd.DataFrame(table), {"birth": growth + 0.2, "growth": growth, "death": np.full(surveys, 0.2)}


def warming_survey(rng, surveys, *, days=5, hauls=4, swing=4, period=12):
    """Hauls with the temperature of their day, and a steady egg ratio. Eggs take 3 days at 18 °C, with a Q10 of 3."""
    table, _ = egg_survey(rng, surveys, days=days, hauls=hauls)
    time = rng.uniform(0, period, (surveys, 1)) + np.linspace(0, days, 201)
    warmth = 18 + swing * np.sin(2 * np.pi * time / period)
    table["temperature"] = warmth[table["survey"], np.where(table["day"] > 0, -1, 0)]
    return table, {"birth": 0.2 * (3 ** ((warmth - 18) / 10)).mean(axis=1)}


def incubation_survey(rng, surveys, *, broods=30, clutches=(3, 6), share=0.3, hauls=4):
    """Hauls a day apart, and on the first row an incubation of broods that hatch all at once or not at all."""
    size = rng.integers(clutches[0], clutches[1] + 1, (surveys, broods))
    haul = lognormal(rng, 0.1, (surveys, 2, hauls))
    survey, day, position = np.indices(haul.shape).reshape(3, -1)
    table = pd.DataFrame({"survey": survey, "day": day})
    table["animals"], table["eggs"] = (rng.poisson(mean * haul).ravel() for mean in (600, 750))
    hatched = (size * (rng.random(size.shape) < share)).sum(axis=1)
    for name, values in (("incubated", size.sum(axis=1)), ("hatched", hatched)):
        table[name] = np.where(position == 0, values[survey], np.nan)
    return table, {"birth": 750 / 600 * share, "hatched_share": share}


def hatching_times(rng, surveys, *, broods=30, clutches=(3, 6), looks=12):
    """The times of looking, and the eggs newly hatched at each, from broods of uniform age."""
    size = rng.integers(clutches[0], clutches[1] + 1, (surveys, broods))
    when = rng.integers(0, looks, size.shape)
    return EGG_DAYS * np.arange(1, looks + 1) / looks, np.stack([(size * (when == k)).sum(1) for k in range(looks)], 1)


def staged_survey(rng, surveys, *, hauls=3, catch=1.0, birth=0.25, death=0.1, days=1):
    """A stable population whose eggs, in three stages of a day each, die with their mothers."""
    haul = lognormal(rng, catch, (surveys, 2, hauls)) * np.exp((birth - death) * days * np.arange(2))[:, None]
    survey, date, _ = np.indices(haul.shape).reshape(3, -1)
    table = pd.DataFrame({"survey": survey, "day": date * days, "animals": rng.poisson(300 * haul).ravel()})
    for stage, per_animal in enumerate(-np.diff(np.exp(birth * np.arange(EGG_DAYS, -1, -1))), 1):
        table[f"egg{stage}"] = rng.poisson(300 * per_animal * haul).ravel()
    return table, {"birth": birth * np.expm1((birth - death) * days) / ((birth - death) * days)}


def scar_survey(rng, surveys, efficiency):
    """451 prey in five classes, as many as Murtaugh examined, with his 3.11 predators a m³ that search 0.027 m³."""
    examined, days = np.array([100, 130, 100, 75, 46]), np.array([1.5, 1.7, 1.9, 2.2, 2.6])
    injured = rng.binomial(examined, 0.027 * 3.11 * (1 - np.array(efficiency)) * days, (surveys, 5))
    return (examined, injured, days, 3.11), np.average(0.027 * np.array(efficiency), weights=examined)


@dataclass(frozen=True)
class SizedPopulation:
    """Stable in age, of animals that grow from about 0.6 towards 2.8 mm at about 0.06 a day, and lay from 1.3 mm."""

    length: np.ndarray
    clutch: np.ndarray
    age: np.ndarray
    alive: np.ndarray
    rate: float
    reading: float

    @classmethod
    def of(cls, mortality, *, reading=0.01, growth_cv=0, birth_cv=0, instar_days=0, step=0.05):
        """`mortality` is a function of length. With `instar_days`, animals grow only when they moult."""
        rng, age = np.random.default_rng(0), np.arange(step / 2, 150, step)
        pace, born = (lognormal(rng, cv, (400 if growth_cv or birth_cv else 1, 1)) for cv in (growth_cv, birth_cv))
        grown_for = np.floor(age / instar_days) * instar_days if instar_days else age
        length = 2.8 - (2.8 - 0.6 * born / born.mean()) * np.exp(-0.06 * pace / pace.mean() * grown_for)
        hazard = mortality(length) + 0 * length
        alive = np.exp(-(np.cumsum(hazard, axis=1) - hazard / 2) * step)
        laying = np.where(length >= 1.3, 0.9 * length - 0.6, 0)
        hatching = np.pad(laying, [(0, 0), (round(EGG_DAYS / step), 0)])[:, : len(age)]
        births = (alive * hatching).mean(axis=0) * step
        rate = brentq(lambda r: births @ np.exp(-r * age) - 1, -0.1, 1)
        clutch = np.maximum(np.cumsum(laying - hatching, axis=1) * step, 0)
        return cls(length.ravel(), clutch.ravel(), (age + 0 * alive).ravel(), alive.ravel(), rate, reading)

    def survey(self, rng, surveys, animals, days, cohort=0):
        """A row for each animal measured on two dates, and a row for each of three hauls a date.

        A share `cohort` of the first date's animals are a pulse of young, two days old.
        """
        time = np.array([[0], [days]])
        stable, pulse = (self.alive * np.exp(x) for x in (self.rate * (time - self.age), -((self.age - 2 - time) ** 2)))
        present = (1 - cohort) * stable / stable[0].sum() + cohort * pulse / pulse[0].sum()
        drawn = np.stack([rng.choice(len(x), (surveys, animals), p=x / x.sum()) for x in present], axis=1).ravel()
        survey, date, _ = np.indices((surveys, 2, animals)).reshape(3, -1)
        length = (np.round(self.length[drawn] / self.reading) * self.reading).round(3)
        measured = {"survey": survey, "day": date * days, "length": length, "eggs": rng.poisson(self.clutch[drawn])}
        survey, date, _ = np.indices((surveys, 2, 3)).reshape(3, -1)
        density = 100 * present.sum(axis=1)[date] * lognormal(rng, 0.1, date.shape)
        return pd.DataFrame(measured), pd.DataFrame({"survey": survey, "day": date * days, "density": density})
