"""The seasonal estimator for one series at one place, slowly, with dense matrices."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import brentq
from scipy.special import exprel


def ratio(m, a, b, trend, next_trend):
    moults = m + next_trend if np.isinf(b).all() else 1 / (b * exprel(-(m + next_trend) * b))
    return a * exprel((m + trend) * a) * moults


def fit(y, basis, stiffest):
    """The coefficients, each row's score and weight, the matrix of the penalty, and the dispersion."""
    differences = np.diff(np.eye(basis.shape[1]), 2, axis=0)
    rough, theta, smoothing = differences.T @ differences, np.zeros(basis.shape[1]), 1.0
    for step in range(330):
        root = np.exp(basis @ theta / 2)
        score, weight = y / root - root, (y / root + root) / 2
        if step == 300:
            smoothing = min(smoothing / 20, stiffest * weight.sum() / len(differences))
        matrix = basis.T * weight @ basis + smoothing * rough
        theta = theta + np.linalg.solve(matrix, basis.T @ score - smoothing * rough @ theta)
        spent = smoothing * np.trace(np.linalg.solve(matrix, rough))
        dispersion = np.sum(4 * (np.sqrt(y) - root) ** 2 / root) / (len(y) - len(theta) + spent)
        if 10 < step < 300:
            smoothing = dispersion * (len(differences) - spent) / (theta @ rough @ theta)
    return theta, score, weight, smoothing * rough, dispersion


def estimate(counts, durations, days, period, cluster):
    """Rates and standard errors as (periods, pairs). Each row is a visit, and knots are about ten days apart."""
    segments = int(np.ceil(np.ptp(days) / 10))
    spacing = np.ptp(days) / segments
    spline = BSpline(days.min() + spacing * np.arange(-3, segments + 4), np.eye(segments + 3), 3)
    basis, fits = spline(days), []
    for values in counts.T:
        theta, score, weight, penalty, dispersion = fit(values / values.mean(), basis, (70 / spacing / 2 / np.pi) ** 4)
        matrix = basis.T * weight @ basis + penalty
        left_out = np.empty(len(days))
        for own in (cluster == each for each in np.unique(cluster)):
            without = matrix - basis[own].T * weight[own] @ basis[own]
            left_out[own] = score[own] + weight[own] * (
                basis[own] @ np.linalg.solve(without, basis[own].T @ score[own])
            )
        left_out /= np.sqrt(1 + 0.75 * weight * np.diag(basis @ np.linalg.solve(matrix, basis.T)))
        fits.append(
            (theta, matrix, left_out, left_out * np.exp(basis @ theta / 2) * values.mean(), dispersion * penalty)
        )

    def one(rows, k):
        a, b = durations[rows, k], durations[rows, k + 1]
        shifts = -np.minimum(a / 4, spacing), np.where(np.isinf(b), 0, np.minimum(b / 8, spacing))
        slopes = [spline(days[rows], 1) + shift[:, None] * spline(days[rows], 2) for shift in shifts]

        def rate(x, y, first, second):
            def excess(m):
                r = ratio(m, a, b, slopes[0] @ first, slopes[1] @ second)
                return np.sum(x - (x + y) * r / (1 + np.maximum(r, 0)))

            return brentq(excess, -2, 2, xtol=1e-14)

        at = [counts[rows, k], counts[rows, k + 1], fits[k][0], fits[k + 1][0]]

        def gradient(which):
            moved = [
                [x + sign * step if j == which else x for j, x in enumerate(at)]
                for step in 1e-5 * np.eye(len(at[which]))
                for sign in (1, -1)
            ]
            rates = np.array([rate(*each) for each in moved])
            return (rates[::2] - rates[1::2]) / 2e-5

        influence, bias = np.zeros(len(days)), 0
        for side, (_, matrix, scores, residuals, penalty) in enumerate(fits[k : k + 2]):
            through = np.linalg.solve(matrix, gradient(2 + side))
            influence += basis @ through * scores
            influence[rows] += gradient(side) * residuals[rows]
            bias += through @ penalty @ through
        return rate(*at), np.sqrt(np.sum(np.bincount(cluster, influence) ** 2) + bias)

    found = [[one(period == each, k) for k in range(counts.shape[1] - 1)] for each in np.unique(period)]
    return np.moveaxis(found, -1, 0)
