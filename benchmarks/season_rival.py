"""The seasonal estimator in vectorised NumPy, for series that share their dates, which run along the last axis."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import exprel, stdtrit


class Dense:
    """The usual way: stacks of small matrices, inverted by LAPACK."""

    def __init__(self, bands):
        n = bands.shape[1]
        matrix = np.zeros((bands.shape[2], n, n))
        for k, band in enumerate(bands):
            rows = np.arange(n - k)
            matrix[:, rows + k, rows] = matrix[:, rows, rows + k] = band[: n - k].T
        self.inverse = np.linalg.inv(matrix)

    def solve(self, side):
        columns = side.reshape(len(side), -1, side.shape[-1]).transpose(2, 0, 1)
        return (self.inverse @ columns).transpose(1, 2, 0).reshape(side.shape)

    def inverse_bands(self):
        return np.array([np.pad(self.inverse.diagonal(k, 1, 2).T, [(0, k), (0, 0)]) for k in range(4)])


class Banded:
    """The kernel's own algebra: a banded L D L' and Takahashi's recurrence, each step over all series at once."""

    def __init__(self, bands):
        self.lower = lower = np.pad(bands, [(0, 0), (0, 3), (0, 0)])
        self.n = bands.shape[1]
        for j in range(self.n):
            column = lower[1:, j].copy()
            lower[0, j] = 1 / lower[0, j]
            lower[1:, j] *= lower[0, j]
            for k in range(3):
                lower[: 3 - k, j + 1 + k] -= column[k] * lower[1 + k :, j]

    def solve(self, side):
        x = np.concatenate([side, np.zeros((3, *side.shape[1:]))])
        lower = self.lower if side.ndim == 2 else self.lower[:, :, None]
        for j in range(self.n):
            x[j + 1 : j + 4] -= lower[1:, j] * x[j]
        for j in reversed(range(self.n)):
            x[j] = x[j] * lower[0, j] - np.einsum("k...,k...->...", lower[1:, j], x[j + 1 : j + 4])
        return x[: self.n]

    def inverse_bands(self):
        z = np.zeros_like(self.lower)
        for j in reversed(range(self.n)):
            a, b, c = self.lower[1:, j]
            z[1, j] = -(a * z[0, j + 1] + b * z[1, j + 1] + c * z[2, j + 1])
            z[2, j] = -(a * z[1, j + 1] + b * z[0, j + 2] + c * z[1, j + 2])
            z[3, j] = -(a * z[2, j + 1] + b * z[1, j + 2] + c * z[0, j + 3])
            z[0, j] = self.lower[0, j] - a * z[1, j] - b * z[2, j] - c * z[3, j]
        return z[:, : self.n]


class Curves:
    def __init__(self, counts, basis, stiffest, algebra):
        """`counts` is (dates, series). A series leaves each loop as soon as it has settled."""
        (n, p), self.level = basis.shape, counts.mean(axis=0)
        steps = np.diff(np.eye(p), 2, axis=0)
        self.rough = rough = steps.T @ steps
        rough_bands = np.array([np.pad(rough.diagonal(k), (0, k)) for k in range(4)])
        products = np.array([np.pad(basis[:, : p - k] * basis[:, k:], [(0, 0), (0, k)]).T for k in range(4)]).reshape(
            -1, n
        )
        twice, y = np.array([1, 2, 2, 2]).repeat(p), counts / self.level
        root_y = np.sqrt(y)

        def factor(weight, smoothing):
            bands = np.hstack([products, rough_bands.reshape(-1, 1)]) @ np.vstack([weight, smoothing])
            return algebra(bands.reshape(4, p, -1))

        def newton(own):
            root = np.exp(basis @ theta[:, own] / 2)
            over = y[:, own] / root
            score, weight = over - root, (over + root) / 2
            gradient = basis.T @ score - smoothing[own] * (rough @ theta[:, own])
            matrix = factor(weight, smoothing[own])
            step = matrix.solve(gradient)
            return root, score, weight, matrix, step, np.einsum("ij,ij->j", step, gradient)

        def judge(own, root, inverse):
            spent = smoothing[own] * ((twice * rough_bands.ravel()) @ inverse.reshape(4 * p, -1))
            return spent, 4 * ((root_y[:, own] - root) ** 2 / root).sum(axis=0) / (n - p + spent)

        smoothing, start, total = np.ones(y.shape[1]), np.maximum(root_y, 0.03), np.empty(y.shape[1])
        theta, own = factor(start, smoothing).solve(basis.T @ (2 * start * np.log(start))), np.arange(y.shape[1])
        for _ in range(150):
            root, _, weight, matrix, step, decrement = newton(own)
            spent, dispersion = judge(own, root, matrix.inverse_bands())
            theta[:, own] += step
            free, old, total[own] = p - 2 - spent, smoothing[own], weight.sum(axis=0)
            new = np.clip(dispersion * free / ((steps @ theta[:, own]) ** 2).sum(axis=0), 1e-3, 1e6)
            far = decrement > 0.1 * total[own]
            smoothing[own] = np.where(far, old, new)
            own = own[far | (decrement / dispersion + free * np.abs(new - old) / np.maximum(new, old) > 0.02)]
            if not len(own):
                break
        smoothing, own = np.minimum(smoothing / 20, stiffest * total / (p - 2)), np.arange(y.shape[1])
        while len(own):
            *_, step, decrement = newton(own)
            theta[:, own] += step
            own = own[decrement > 1e-8 * total[own]]
        root, score, weight, self.matrix, _, _ = newton(slice(None))
        inverse = self.matrix.inverse_bands()
        leverage = weight * ((products.T * twice) @ inverse.reshape(4 * p, -1))
        self.theta, self.score = theta, score / ((1 - leverage) * np.sqrt(1 + 0.75 * leverage))
        self.residual, self.bias = self.score * root * self.level, smoothing * judge(slice(None), root, inverse)[1]


def shares(m, a, b, trend, next_trend):
    """The younger stage's expected share, and its slopes in the two trends."""
    x, y = (m + trend) * a, m + next_trend
    held = a * exprel(x)
    if np.isinf(b).all():
        moults, by_y = y, 1
    else:
        moults = 1 / (b * exprel(-y * b))
        by_y = moults / y * (1 - (moults - y) * b)
    ratio = held * moults
    rest = 1 / (1 + np.maximum(ratio, 0))
    return ratio * rest, (a * held + a * (a - held) / x) * moults * rest**2, held * by_y * rest**2


def estimate(counts, durations, days, period, algebra):
    """Rates, half-widths and steady rates, each as (series, periods, pairs)."""
    (n_series, n, n_stages), segments = counts.shape, int(np.ceil(np.ptp(days) / 10))
    spacing = np.ptp(days) / segments
    spline = BSpline(days[0] + spacing * np.arange(-3, segments + 4), np.eye(segments + 3), 3)
    basis, counts = spline(days), np.ascontiguousarray(counts.T)
    curves = [Curves(stage, basis, (70 / spacing / 2 / np.pi) ** 4, algebra) for stage in counts]
    members, found = np.eye(period.max() + 1)[:, period], []
    for k in range(n_stages - 1):
        x, y, a, b = counts[k], counts[k + 1], durations[:, [k]], durations[:, [k + 1]]
        shifts = -np.minimum(a / 4, spacing), np.where(np.isinf(b), 0, np.minimum(b / 8, spacing))
        slopes = [spline(days, 1) + shift * spline(days, 2) for shift in shifts]
        younger, older, catch = members @ x, members @ y, x + y
        mean_a, mean_b = (members @ (catch * each) / (younger + older) for each in (a, np.minimum(b, 1e9)))
        adults = np.isinf(b).all()
        guess = (
            np.log1p(younger / older) / mean_a
            if adults
            else 2 * np.log(younger * mean_b / older / mean_a) / (mean_a + mean_b)
        )
        rates = []
        for trends in ((0, 0), [rows @ each.theta for rows, each in zip(slopes, curves[k : k + 2], strict=True)]):
            m = guess - members @ (catch * trends[1]) / (younger + older) + 1e-9
            for _ in range(4):
                share, by_x, by_y = shares(m[period], a, b, *trends)
                expected, slope = members @ (catch * share), members @ (catch * (by_x + by_y))
                m = m + (younger - expected) / slope
            rates.append(m)
        influence, bias = np.zeros((n, len(members), n_series)), 0
        for each, rows, by_trend, direct in zip(
            curves[k : k + 2], slopes, (by_x, by_y), (1 - share, -share), strict=True
        ):
            spread = (rows.T[:, None] * members).reshape(-1, n)
            through = each.matrix.solve(
                (spread @ (-catch * by_trend / slope[period])).reshape(-1, len(members), n_series)
            )
            flat = through.reshape(len(through), -1)
            influence += (basis @ flat).reshape(influence.shape) * each.score[:, None]
            influence[np.arange(n), period] += direct * each.residual / slope[period]
            bias += each.bias * np.einsum("ij,ij->j", flat, each.rough @ flat).reshape(-1, n_series)
        squares = influence**2
        variance = squares.sum(axis=0) + bias
        freedom = np.clip(2.5 * variance**2 / np.einsum("i...,i...->...", squares, squares) - 1.5, 1, n - 1)
        grid = np.geomspace(1, n, 400)
        found.append([rates[1], np.interp(freedom, grid, stdtrit(grid, 0.975)) * np.sqrt(variance), rates[0]])
    return np.transpose(found, (1, 3, 2, 0))
