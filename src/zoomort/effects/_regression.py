"""Weighted regressions of one size, side by side. Arrays are (regressions, rows), with NaN for rows that are not there.

True rates vary beyond their errors, by a variance found by REML. Rows that stand alone get Knapp and Hartung's error.
Where rows err together, whole units are left out in turn.
"""

from typing import NamedTuple

import numpy as np

from .._base.arguments import Floats, Integers

SINGULAR = 1e-9
MOST_STEPS = 200


class Solution(NamedTuple):
    """The first three are (regressions, terms)."""

    estimate: Floats
    standard_error: Floats
    freedom: Floats
    true_variance: Floats
    influence: Floats  # (regressions, terms, units): the weight of each unit's rates in the estimate
    between_units: Floats  # (regressions, terms): the share of the estimate's weights that compares whole units
    residual: Floats  # (regressions, units)


def _transposed(matrices: Floats) -> Floats:
    return np.swapaxes(matrices, -1, -2)


def _true_variance(y: Floats, variance: Floats, basis: Floats, idle: Floats) -> Floats:
    """By Fisher's scoring. `variance` is infinite in the rows that are not there."""
    usual = 1 / (1 / variance).max(axis=1)
    estimate, active = np.zeros(len(y)), np.arange(len(y))
    for step in range(MOST_STEPS):
        u, w = basis[active], 1 / (variance[active] + estimate[active, None])
        weighted = _transposed(u * w[..., None])
        inverse = np.linalg.inv(weighted @ u + idle[active])
        residual = y[active] - (u @ (inverse @ (weighted @ y[active, :, None])))[..., 0]
        second, third = (inverse @ (weighted * w[:, None] ** k) @ u for k in (1, 2))
        score = ((w * residual) ** 2 - w).sum(axis=1) + np.einsum("bii->b", second)
        information = (w**2).sum(axis=1) - 2 * np.einsum("bii->b", third) + np.einsum("bij,bji->b", second, second)
        change = np.divide(score, information, np.zeros(len(w)), where=information > SINGULAR * (w**2).sum(axis=1))
        change = np.maximum(change / (1 + step // 20), -estimate[active])  # shorter steps end any swinging
        estimate[active] += change
        if not len(active := active[np.abs(change) > 1e-9 * (estimate + usual)[active]]):
            break
    return estimate


def solve(y: Floats, variance: Floats, design: Floats, n_terms: int, unit: Integers, one_fit: bool) -> Solution:
    """The first `n_terms` columns of the `design` are wanted. Each row's `unit` counts from 0, and rises.

    The rows of `one_fit` do not stand alone, even if each is a unit.
    """
    used = ~np.isnan(y)
    y, design, n_rows = np.where(used, y, 0), np.where(used[..., None], design, 0), used.sum(axis=1)
    n_units = np.where(used, unit, -1).max(axis=1) + 1
    is_clustered = (n_units < n_rows) | one_fit

    # An orthonormal basis drops the columns that repeat others.
    sizes = np.linalg.norm(design, axis=1)
    basis, singular, back = np.linalg.svd(design / np.where(sizes > 0, sizes, 1)[:, None], full_matrices=False)
    live = singular > SINGULAR * singular[:, :1]
    basis, idle = basis * live[:, None], np.eye(live.shape[1]) * ~live[:, None]
    of_terms = _transposed(back)[:, :n_terms] * live[:, None]
    is_known = (of_terms**2).sum(axis=-1) > 1 - 1e-7
    of_terms = of_terms / np.where(live, singular, 1)[:, None] / np.where(sizes > 0, sizes, 1)[:, :n_terms, None]

    true_variance = _true_variance(y, np.where(used, variance, np.inf), basis, idle)
    # The errors of one fit's rows are themselves uncertain, so no row may count for far more than the usual one.
    usual = np.nanmedian(np.where(used, variance, np.nan), axis=1)
    added = np.where(is_clustered, np.maximum(true_variance, usual), true_variance)
    root = np.where(used, variance + added[:, None], np.inf) ** -0.5
    whitened = basis * root[..., None]
    factor = np.linalg.inv(np.linalg.cholesky(_transposed(whitened) @ whitened + idle))
    whitened, of_terms = whitened @ _transposed(factor), of_terms @ _transposed(factor)
    coefficients = _transposed(whitened) @ (y * root)[..., None]
    residual, weights = y * root - (whitened @ coefficients)[..., 0], of_terms @ _transposed(whitened) * root[:, None]

    def by_unit(values: Floats) -> Floats:
        """From (regressions, rows, ...) to (regressions, units, rows of a unit, ...)."""
        regression, row = np.nonzero(used)
        of_row = unit[regression, row]
        starts = np.flatnonzero(np.diff(regression * n_units.max() + of_row, prepend=-1))
        place = np.arange(len(row)) - np.repeat(starts, np.diff(starts, append=len(row)))
        found = np.zeros((len(y), n_units.max(), place.max() + 1, *values.shape[2:]))
        found[regression, of_row, place] = values[regression, row]
        return found

    influence = _transposed(by_unit(_transposed(weights)).sum(axis=2))
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.broadcast_to((n_rows - live.sum(axis=1))[:, None] * 1.0, is_known.shape)
        error = np.sqrt((residual**2).sum(axis=1, keepdims=True) / freedom * (of_terms**2).sum(axis=-1))
        between = (influence**2).sum(axis=-1) / (weights**2).sum(axis=-1) * (n_units / n_rows)[:, None]
        if is_clustered.any():
            jackknife, balanced = _jackknife(by_unit(whitened), by_unit(residual), of_terms, n_units)
            error = np.where(is_clustered[:, None], jackknife, error)
            freedom = np.where(is_clustered[:, None], np.fmin(n_units[:, None] - 1, 2 * balanced), freedom)
        of_units = by_unit(residual * root).sum(axis=2) / np.sqrt(by_unit(root**2).sum(axis=2))
    estimate = np.where(is_known, (of_terms @ coefficients)[..., 0], np.nan)
    error = np.where(is_known & (freedom > 0), error, np.nan)
    return Solution(estimate, error, freedom, true_variance, influence, np.minimum(between, 1), np.nan_to_num(of_units))


def _jackknife(rows: Floats, residual: Floats, of_terms: Floats, n_units: Integers) -> tuple[Floats, Floats]:
    """The standard error, and the number of equal units that would share the information as evenly.

    The error is NaN if a term rests on one unit alone.
    """
    squares, shares = np.zeros(of_terms.shape[:2]), []
    for unit_rows, left in zip(np.swapaxes(rows, 0, 1), np.swapaxes(residual, 0, 1), strict=True):
        leverage, directions = np.linalg.eigh(_transposed(unit_rows) @ unit_rows)
        along, is_alone = of_terms @ directions, leverage > 1 - 1e-7
        pull = (left[:, None] @ unit_rows @ directions)[:, 0] / np.where(is_alone, np.inf, 1 - leverage)
        squares += (along @ pull[..., None])[..., 0] ** 2
        squares[(along**2 * is_alone[:, None]).sum(axis=-1) > 1e-7 * (along**2).sum(axis=-1)] = np.nan
        shares.append((along**2 * leverage[:, None]).sum(axis=-1))
    return np.sqrt(squares * (1 - 1 / n_units)[:, None]), np.sum(shares, axis=0) ** 2 / np.square(shares).sum(axis=0)
