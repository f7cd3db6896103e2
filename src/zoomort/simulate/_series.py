"""Series of hauls from populations that carry their eggs."""

from typing import TYPE_CHECKING

import numpy as np

from .._arguments import Floats, fraction, scalar, whole_number
from .._inference import Seed, generator
from ..hatching import DAPHNIA_STAGE_SHARES
from ._sampling import MOST_IN_A_HAUL, MOST_ROWS, amount, caught, check_size, haul_sizes, span, table

if TYPE_CHECKING:
    import pandas as pd


def _design(dates: int, hauls: int, interval: float) -> tuple[Floats, "np.ndarray"]:
    """Each row's day and haul."""
    dates, hauls = whole_number("dates", dates, 1, MOST_ROWS), whole_number("hauls", hauls, 1, MOST_ROWS)
    check_size("rows", dates * hauls, MOST_ROWS)
    return np.repeat(np.arange(dates) * span("interval", interval), hauls), np.tile(np.arange(1, hauls + 1), dates)


def _check_growth(animals: float, birth: float, death: float, last_day: float, development_time: float) -> None:
    with np.errstate(over="ignore"):
        most = animals * np.exp(max(birth - death, 0) * last_day + birth * development_time)
    check_size("animals in a haul", most, MOST_IN_A_HAUL)


def eggs(
    birth: float = 0.25,
    death: float = 0.2,
    *,
    development_time: float = 3,
    animals: float = 300,
    dates: int = 8,
    interval: float = 3,
    hauls: int = 4,
    patchiness: float = 0.2,
    rng: Seed = None,
) -> "pd.DataFrame":
    """Hauls from a population with a stable age distribution, whose eggs die with their mothers.

    `birth` and `death` are instantaneous rates per day, `animals` is the mean catch of a haul on the first date,
    and `patchiness` is the CV of the size of a haul.
    """
    b, d, egg_days, start = (
        amount("birth", birth),
        amount("death", death),
        span("development_time", development_time),
        amount("animals", animals),
    )
    (day, haul), random = _design(dates, hauls, interval), generator(rng)
    _check_growth(start, b, d, day[-1], egg_days)
    expected = start * np.exp((b - d) * day) * haul_sizes(random, patchiness, day.shape)
    # Eggs due in u days outnumber today's hatchlings by exp(b u), as the population grows and mothers die.
    counts = {"animals": caught(random, expected), "eggs": caught(random, expected * np.expm1(b * egg_days))}
    return table({"day": day, "haul": haul, **counts, "development_time": egg_days, "true_birth": b, "true_death": d})


def _wave(rate: float, pulse: float, start: Floats | float, length: Floats | float) -> Floats:
    """The integral of exp(rate u) (1 + pulse cos 2π(start + u)) for u from 0 to `length`."""
    turning = rate + 2j * np.pi
    steady = np.expm1(rate * length) / rate if rate else length
    return np.asarray(steady + pulse * (np.exp(2j * np.pi * start) * np.expm1(turning * length) / turning).real)


def hatching(
    birth: float = 0.2,
    death: float = 0.1,
    *,
    development_time: float = 3.25,
    pulse: float = 0.8,
    animals: float = 600,
    dates: int = 6,
    interval: float = 0.5,
    hauls: int = 4,
    patchiness: float = 0.1,
    rng: Seed = None,
) -> "pd.DataFrame":
    """Hauls of Daphnia with eggs in five stages, from a population that lays in a daily rhythm.

    Hatching follows `1 + pulse cos 2π(t - 1/4)`, and 30% of the animals are adults. `birth` and `death` are mean
    instantaneous rates; the `true_` columns are the finite rates of the interval that starts on each date.
    """
    b, d, egg_days, start = (
        span("birth", birth),
        amount("death", death),
        span("development_time", development_time),
        amount("animals", animals),
    )
    strength = scalar("pulse", fraction("pulse", pulse))
    (day, haul), random = _design(dates, hauls, interval), generator(rng)
    _check_growth(start, b, d, day[-1], egg_days + interval)
    phase = day - 0.25

    def alive(time: Floats) -> Floats:
        """All past hatchlings that survive, as a share of the smooth trend."""
        return 1 + strength * (b * np.exp(2j * np.pi * time) / (b + 2j * np.pi)).real

    scale = start * np.exp((b - d) * day) * haul_sizes(random, patchiness, day.shape)
    due_within = egg_days * (1 - np.cumsum([0, *DAPHNIA_STAGE_SHARES]))
    by_stage = -np.diff(b * _wave(b, strength, phase[:, None], due_within), axis=1)
    adults = caught(random, 0.3 * scale * alive(phase))
    counts = {"animals": adults + caught(random, 0.7 * scale * alive(phase)), "adults": adults}
    counts |= {f"egg{k}": caught(random, scale * np.maximum(share, 0)) for k, share in enumerate(by_stage.T, 1)}
    born = b * _wave(b - d, strength, phase, interval) / (alive(phase) * interval)
    growth = (np.exp((b - d) * interval) * alive(phase + interval) / alive(phase) - 1) / interval
    truth = {"true_birth": born, "true_death": born - growth}
    return table({"day": day, "haul": haul, "species": "Daphnia", **counts, "development_time": egg_days, **truth})


def incubation(
    *, development_time: float = 3, pulse: float = 0.8, incubated: int = 400, every: float = 0.25, rng: Seed = None
) -> "pd.DataFrame":
    """Eggs hatched every so many days in an incubation, from a steady population with the rhythm of `hatching`."""
    egg_days, step = span("development_time", development_time), span("every", every)
    check_size("rows", egg_days / step, MOST_ROWS)
    time = np.arange(1, np.ceil(egg_days / step - 1e-9) + 1) * step
    so_far = _wave(0, scalar("pulse", fraction("pulse", pulse)), -0.25, np.minimum(time, egg_days))
    total = whole_number("incubated", incubated, 1, 10**9)
    hatched = generator(rng).multinomial(total, np.maximum(np.diff(so_far, prepend=0), 0) / so_far[-1] * (1 - 1e-12))
    return table({"time": time, "hatched": hatched, "incubated": total, "true_hatched_share": so_far / so_far[-1]})
