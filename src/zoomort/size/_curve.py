"""Mortality as a smooth curve of length, and the test of its slope."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arguments import Floats, positive, whole_number
from .._errors import InputError
from .._inference import Resampling, Seed
from .._labels import by_label
from ..uncertainty import Estimate
from ._animals import Lengths, class_of
from ._curve_classes import ANY_EDGES, CurveClasses
from ._problem import BELOW, HELD, ODD_BIRTH_SIZE, UNSCORED, Problem

TOO_LONG = "the smallest animals grow through all classes: shorten the interval"
NEWBORN_ON_CURVE = "too few classes beyond the newborn: their misfit may pass for a slope"
AMONG_NEWBORN = "among the newborn: their own rate, which takes up any error in birth size and early growth"
MISFIT_LEVEL = 0.1


@dataclass(frozen=True, eq=False)
class Curve:
    """`mortality` at each of `lengths`, with a pointwise band; its mean `slope` per unit of length over the
    classes; and the two-sided `p_value` of no slope.

    `dispersion` is the factor by which the variances were raised because the final lengths fit the model worse than
    chance explains, as when animals grow by moults.
    """

    lengths: Floats
    mortality: Estimate
    slope: Estimate
    p_value: float
    dispersion: float = 1


@by_label("lengths clutches")
def curve(
    lengths: Lengths,
    final_lengths: Lengths,
    *,
    order: int = 2,
    at: ArrayLike | None = None,
    ci: str | None = "t",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
    **data: Any,
) -> Curve:
    """Mortality as a polynomial in length, fitted through the joint model. It takes the keywords of `estimate`.

    Each class dies at the curve's value at its mean length. The classes that receive newborn are merged, and in a
    large sample have a rate of their own, off the curve. Without `edges`, the rest hold equal numbers of animals.
    `order` is 1 or 2, and there must be more classes than the curve has terms. The curve is given `at` these
    lengths; by default, at 25 from the mean of its first class to that of its last.
    """
    if data.get("method", "joint") != "joint":
        raise InputError("method must be 'joint' for a curve", "method")
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    choose = data.get("edges") is None
    if choose and not (data.get("selectivity") is None or callable(data["selectivity"])):
        raise InputError("selectivity by class needs the edges of those classes", "selectivity", "edges")
    data["edges"] = ANY_EDGES if choose else data["edges"]
    problem = Problem.checked(lengths, final_lengths, **data)
    return as_curve(problem, choose, order, 25 if at is None else np.atleast_1d(positive("at", at)).ravel(), options)


def as_curve(given: Problem, choose_edges: bool, order: int, at: Floats | int, options: Resampling) -> Curve:
    """`at` holds the lengths at which to give the curve, or says how many."""
    from scipy.special import ndtr

    order = whole_number("order", order, 1, 2)
    classes = CurveClasses.of(given, choose_edges, order + 1)
    problem, apart = classes.problem, classes.newborn_apart
    centres = problem.mean_lengths
    first, last = centres[int(apart)], centres[-1]
    lengths = np.linspace(first, last, at) if isinstance(at, int) else at
    middle, half = (first + last) / 2, (last - first) / 2 or 1

    def terms(length: Floats) -> Floats:
        powers = np.vander((length - middle) / half, order + 1, increasing=True)
        newborn = (class_of(length, problem.edges) < 1)[:, None]
        return np.ascontiguousarray(np.column_stack([powers * ~newborn, newborn]) if apart else powers)

    # The classes' own rates come last, for the test of fit.
    basis, n_shown = terms(centres), len(lengths)
    report = np.vstack([terms(lengths), np.eye(basis.shape[1])[1] / half, basis])
    obstacles = problem.obstacles(order + 2 if len(centres) < order + 2 else basis.shape[1])
    warnings = {
        phrase: rows for phrase, rows in problem.warnings().items() if phrase in (BELOW, UNSCORED, ODD_BIRTH_SIZE)
    }
    warnings[HELD] = given.warnings()[HELD]  # of the lengths as they were recorded
    # A curve bears narrow classes, but not an interval so long that growth is no longer steady.
    warnings[TOO_LONG] = np.asarray(problem.grow(centres[:1]) > centres[-1])
    blocked = np.full(len(report), any(rows.any() for rows in obstacles.values()))
    warnings[NEWBORN_ON_CURVE] = np.asarray(classes.too_few and not blocked.any())
    draft = problem.draft(basis, report, blocked, options)
    dispersion = _dispersion(problem, draft.value[0, n_shown + 1 :], order + 1)
    draft = replace(draft.stretched(np.sqrt(dispersion)), n=draft.n + round(problem.counts[0].sum()))
    draft = draft.flagged({phrase: np.asarray(rows.any()) for phrase, rows in (obstacles | warnings).items()})
    slope = draft.output(n_shown).finish(())
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = float(2 * ndtr(-abs(slope.value / slope.standard_error)))
    band = draft.output(np.s_[:n_shown]).flagged({AMONG_NEWBORN: apart & (class_of(lengths, problem.edges) < 1)})
    return Curve(lengths, band.finish(lengths.shape), slope, p_value, dispersion)


def _dispersion(problem: Problem, rates: Floats, n_terms: int) -> float:
    """Pearson's χ² per degree of freedom if it is too large for chance, and otherwise 1.

    It compares the final lengths with those that the first sample's survivors would have, beyond the newborn.
    """
    from scipy.special import chdtrc

    before, after, n = problem.before, problem.after, len(rates)
    if not np.isfinite(rates).all():
        return 1.0
    start = np.maximum(before.size_class, 0)
    end = start + np.maximum(class_of(problem.grown, problem.edges) - start, 0)
    loss = (rates[start] + rates[end]) / 2 * problem.interval
    survival = np.exp(loss.min() - loss)
    weights = survival / problem.efficiency(before), 1 / problem.efficiency(after)
    totals, squares = (
        np.array(
            [
                np.bincount(place, sample.animals * weight**power, n)[1:]
                for place, sample, weight in zip(
                    (end, np.maximum(after.size_class, 0)), (before, after), weights, strict=True
                )
            ]
        )
        for power in (1, 2)
    )
    filled = totals.sum(axis=0) > 0
    freedom = filled.sum() - n_terms
    if freedom < 1 or not totals.sum(axis=1).all():
        return 1.0
    worth = totals.sum(axis=1) ** 2 / squares.sum(axis=1)  # in animals of equal weight
    shares = (totals / totals.sum(axis=1, keepdims=True))[:, filled]
    statistic = np.sum((shares[0] - shares[1]) ** 2 / (worth @ shares / worth.sum())) / (1 / worth).sum()
    return float(statistic / freedom) if chdtrc(freedom, statistic) < MISFIT_LEVEL else 1.0
