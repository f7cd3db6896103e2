"""A size-structured test population, and Lynch's equations copied out one by one."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

EDGES = np.array([0.6, 0.95, 1.3, 1.65, 2.0])
PATTERNS = {"flat": [0.15] * 5, "rising": [0.05, 0.08, 0.14, 0.22, 0.30], "falling": [0.30, 0.20, 0.12, 0.08, 0.05]}
EGG_DAYS, STEP = 3.0, 0.005


def growth_over(days):
    return lambda length: 2.8 - (2.8 - length) * np.exp(-0.06 * days)


@dataclass
class Population:
    """The stable age distribution, from the Euler-Lotka equation on a fine grid of ages."""

    length: np.ndarray
    clutch: np.ndarray
    cumulative: np.ndarray
    rate: float

    @classmethod
    def with_mortality(cls, mortality):
        age = np.arange(STEP / 2, 300, STEP)
        length = growth_over(age)(0.6)
        hazard = np.asarray(mortality)[np.searchsorted(EDGES, length) - 1]
        alive = np.exp(-(np.cumsum(hazard) - hazard / 2) * STEP)
        laying, lag = np.where(length >= 1.3, 0.9 * length - 0.6, 0), round(EGG_DAYS / STEP)
        hatching = np.concatenate([np.zeros(lag), laying[:-lag]])  # only if the mother is still alive
        rate = brentq(lambda r: np.sum(alive * hatching * np.exp(-r * age)) * STEP - 1, -0.04, 1)
        share = alive * np.exp(-rate * age)
        return cls(length, np.cumsum(laying - hatching) * STEP, (np.cumsum(share) - share / 2) / share.sum(), rate)

    def at(self, quantiles):
        length = np.interp(quantiles, self.cumulative, self.length)
        return length, np.interp(quantiles, self.cumulative, self.clutch) * (length >= 1.3)

    def data(self, days, n, rng=None):
        """Keywords for the size functions. Without `rng`, n animals at even quantiles: no sampling noise."""
        quantiles = rng.uniform(size=(2, n)) if rng else np.tile((np.arange(n) + 0.5) / n, (2, 1))
        (lengths, clutches), (final_lengths, _) = map(self.at, quantiles)
        return {
            "lengths": lengths,
            "final_lengths": final_lengths,
            "clutches": rng.poisson(np.maximum(clutches, 0)) if rng else np.maximum(clutches, 0),
            "density": 100.0,
            "final_density": 100 * np.exp(self.rate * days),
            "edges": EDGES,
            "growth": growth_over(days),
            "interval": days,
            "development_time": EGG_DAYS,
            "birth_size": 0.6,
        }


def literal_lynch(
    lengths, final_lengths, clutches, density, final_density, edges, growth, interval, development_time, birth_size
):
    t, d, w = interval, development_time, len(edges)

    def size_class(length):
        return sum(length >= edge for edge in edges)

    n0, nt, eggs = (dict.fromkeys(range(1, w + 1), 0.0) for _ in range(3))
    g = {(i, j): 0.0 for i in range(-1, w + 1) for j in range(1, w + 3)}
    for length, clutch in zip(lengths, clutches, strict=True):
        n0[size_class(length)] += density / len(lengths)
        eggs[size_class(length)] += clutch * density / len(lengths)
        g[size_class(length), size_class(max(growth(length), length))] += density / len(lengths)
    for length in final_lengths:
        nt[size_class(length)] += final_density / len(final_lengths)

    def equation_2(m, x):
        inside = n0[x] + (g[x - 1, x] + g[x - 2, x]) * math.exp(-m * t / 2) - (g[x, x + 1] + g[x, x + 2])
        return (math.log(inside) - math.log(nt[x])) / t - m

    m = {x: brentq(equation_2, -5, 5, args=(x,), xtol=1e-15) for x in range(3, w + 1)}
    s = t * quad(lambda b: 1 / (b * (math.log(growth(b)) - math.log(b))), birth_size, edges[1], epsrel=1e-13)[0]

    def born(x, days):
        r = (math.log(nt[x]) - math.log(n0[x])) / t
        return eggs[x] * (m[x] + r) * math.expm1(r * days) / (r * math.expm1((m[x] + r) * d))

    second = sum(born(x, t - s) for x in range(3, w + 1)) if s < t else 0
    first = sum(born(x, t) for x in range(3, w + 1)) - second
    m[1] = (math.log(n0[1] + first - (g[1, 2] + g[1, 3])) - math.log(nt[1])) / t
    if s >= t:
        arriving = g[1, 2] * math.exp(-m[1] * t / 2)
    else:
        arriving = n0[1] * (1 - g[1, 3] / n0[1]) * math.exp(-m[1] * s / 2) + math.exp(-m[1] * s) * second
    m[2] = (math.log(n0[2] + arriving - (g[2, 3] + g[2, 4])) - math.log(nt[2])) / t
    return [m[x] for x in range(1, w + 1)], s


def joint_residuals(
    m, lengths, final_lengths, clutches, density, final_density, edges, growth, interval, development_time, birth_size
):
    """Expected over observed density, less one, in each class: by following each animal and integrating births."""
    t, lower, upper = interval, np.array([0, *edges[1:]]), np.array([*edges[1:], np.inf])

    def survival(start, end, days):
        return math.exp(-days / (end - start) * m @ np.maximum(np.minimum(end, upper) - np.maximum(start, lower), 0))

    def by_class(values, weights):
        return np.histogram(values, [*edges, np.inf], weights=weights)[0]

    each = np.full(len(lengths), density / len(lengths))
    expected = by_class(growth(lengths), each * [survival(b, growth(b), t) for b in lengths])
    observed = by_class(final_lengths, np.full(len(final_lengths), final_density / len(final_lengths)))
    r, eggs = np.log(observed / by_class(lengths, each)) / t, by_class(lengths, each * clutches)
    speed = (growth(birth_size) - birth_size) / t

    def alive_at(age):
        births = eggs * (m + r) * np.exp(r * (t - age)) / np.expm1((m + r) * development_time)
        return births.sum() * survival(birth_size, birth_size + speed * age, age)

    ages = np.clip((np.array([*edges, np.inf]) - birth_size) / speed, 0, t)
    expected += [quad(alive_at, young, old)[0] if old > young else 0 for young, old in pairwise(ages)]
    return expected / observed - 1
