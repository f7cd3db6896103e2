"""The life-cycle model of one series, with dense matrices and fine quadrature. It estimates its own variances.

Unlike the kernel's, its parameters are independent groups: a rate is its class's mean, plus its year's own rate, plus
a departure. Each visit's catch is a parameter like any other.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BSpline, make_interp_spline
from scipy.linalg import block_diag
from scipy.special import logsumexp, softmax

LONGEST_GAP, LINK_SD, CLOCK_STEP = 75, 0.02, 0.02
LEAST_SDS = np.array([0.4, 0.48, 0.15, 0.14])  # of the prior, as in the manual; all but the first are per stage


class Variances(NamedTuple):
    recruitment: float
    between_stages: float
    in_time: float
    by_stage_and_time: float
    own: float
    counting: float
    splitting: float
    shared: float
    clustering: float


def autoregressive(correlation, n):
    return correlation ** np.abs(np.subtract.outer(np.arange(n), np.arange(n)))


def paces(cv):
    """Times as long as the mean, and shares of the animals: three points of a lognormal."""
    normal, shares = np.polynomial.hermite_e.hermegauss(3 if cv else 1)
    slowness, shares = np.exp(normal * np.sqrt(np.log1p(cv**2))), shares / shares.sum()
    return slowness / (slowness @ shares), shares


class Segment:
    """Visits with no long gap between them, and the splines that run through them."""

    def __init__(self, day, days, spacing, slowest):
        self.day, self.days = day, days
        self.knots = day[0] + spacing * np.arange(max(np.ceil((day[-1] - day[0]) / spacing), 1) + 1)
        before = np.ceil(2 * days[0].sum() * slowest / spacing) + 1
        centres = np.arange(-before - 2, 2 * len(self.knots) + 2)
        self.recruitment = BSpline(day[0] + centres * spacing / 2, np.eye(len(centres) - 4), 3)
        self.long_ago = day[0] - 2 * days[0].sum() * slowest
        hats = np.eye(len(self.knots))
        self.rate = make_interp_spline([self.long_ago, *self.knots], [hats[0], *hats], k=1)
        self.risk = self.rate.antiderivative()

    def development(self, stretch):
        """A function for the time at which an animal has made so much more progress in a class."""
        clock = np.arange(self.long_ago, self.knots[-1] + 1, CLOCK_STEP)
        speeds = [np.interp(clock, self.day, 1 / (stretch * x)) for x in self.days.T]
        progress = cumulative_trapezoid(speeds, clock, initial=0)
        return lambda k, time, more: np.interp(np.interp(time, clock, progress[k]) + more, progress[k], clock)


class Model:
    """`seen` is each visit's mean over its `hauls`, and may have a last column of recruitment."""

    def __init__(self, day, seen, days, *, hauls=1, clusters=None, members=1, looseness=1, stage_error=0.1, cv=0):
        self.day, self.seen, self.clusters, self.paces = day, seen, clusters, paces(cv)
        self.n_classes, self.has_adults = days.shape[1], bool(np.isinf(days[0, -1]))
        self.hauls, self.stage_error = np.broadcast_to(hauls, day.shape), stage_error
        self.looseness = np.broadcast_to(looseness, self.n_classes)[:-1]
        days = days[:, : self.n_classes - self.has_adults]
        members = np.broadcast_to(members, self.n_classes)[: days.shape[1]]
        self.usual_days = np.exp(np.average(np.log(days / members).mean(axis=0), weights=members))
        self.scale = np.exp(np.log(seen[seen > 0]).mean())
        to_adult = days.sum(axis=1).max()
        spacing = max(10 if np.median(np.diff(day)) <= 4 and to_adult < 20 else 20, to_adult / 8)
        runs = np.split(np.arange(len(day)), np.flatnonzero(np.diff(day) > LONGEST_GAP) + 1)
        self.segments = [Segment(day[x], days[x], spacing, self.paces[0].max()) for x in runs]

        self.floors = (LEAST_SDS / self.usual_days ** np.array([0, 1, 1, 1])) ** 2
        self.floors[2] *= 2.5 if day[-1] - day[0] > 400 else 1
        self.one_animal = (seen * self.hauls[:, None])[seen > 0].min()
        self.variances = Variances(*(3 * self.floors), 0.1, self.one_animal, 1e-3, 0.5, 1)  # not the kernel's start
        self.oddness = np.ones(len(day))  # by which each catch's variance is larger than the usual

        self.size = 0
        self.means, self.levels, self.catches = (self.new(n) for n in (self.n_classes, seen.shape[1], len(day)))
        for s in self.segments:
            s.year = ((s.knots - day[0] + 45) // 365.25).astype(int)
        self.years = self.new(s.year[-1] + 1 if day[-1] - day[0] > 400 else 0)
        for s in self.segments:
            s.coefficients, s.adults = self.new(len(s.recruitment.c)), self.new(len(s.knots) * self.has_adults)
            s.departures = self.new(len(s.knots) * self.n_classes).reshape(-1, self.n_classes)
        self.unit = np.eye(self.size)
        for s in self.segments:
            s.rates = self.unit[s.departures] + self.unit[self.means]  # (knots, classes, parameters)
            if len(self.years):
                s.rates += self.unit[self.years[s.year], None]

    def new(self, n):
        self.size += n
        return np.arange(self.size - n, self.size)

    def bends(self):
        return np.vstack([np.diff(self.unit[s.coefficients], 2, axis=0) for s in self.segments])

    def steps(self):
        return np.diff(self.unit[self.means], axis=0) / self.looseness[:, None]

    def departures(self):
        """Their rows, and the covariances of the part that all classes share and of each class's own."""
        in_time = block_diag(*(autoregressive(0.5, len(s.knots)) for s in self.segments))
        shared = self.variances.in_time * np.kron(in_time, np.ones((self.n_classes, self.n_classes)))
        own = self.variances.by_stage_and_time * np.kron(in_time, autoregressive(0.6, self.n_classes))
        return np.vstack([self.unit[s.departures.ravel()] for s in self.segments]), shared, own

    def precision(self):
        v, alone = self.variances, np.zeros(self.size)
        alone[self.means], alone[self.years] = (self.usual_days / 10) ** 2, self.usual_days**2
        alone[self.levels], alone[self.catches] = self.stage_error**-2, 1 / (v.shared * self.oddness * v.clustering)
        for s in self.segments:
            alone[s.coefficients], alone[s.adults[:1]] = 1 / 1000, 1 / 25
        bends, steps, (rows, shared, own) = self.bends(), self.steps(), self.departures()
        smooth = bends.T @ bends / v.recruitment + steps.T @ steps / v.between_stages
        return np.diag(alone) + smooth + rows.T @ np.linalg.solve(shared + own, rows)

    def animals(self, s, after, stage, time, knot, n_nodes):
        """Offsets and rows, so that a class holds Σ exp(offset + row · θ). Adults are followed from a knot."""
        is_adult = self.has_adults and stage == self.n_classes - 1
        points, weights = np.polynomial.legendre.leggauss(n_nodes)
        offsets, rows = [], []
        for slowness, share in zip(*self.paces, strict=True):
            ends = np.array([s.knots[knot] if is_adult else after(stage, time, -slowness), time])
            for k in reversed(range(stage)):
                ends = after(k, ends, -slowness)
            half = (ends[1] - ends[0]) / 2
            if half > 0:
                begin = ends.mean() + half * points
                row = s.recruitment(begin) @ self.unit[s.coefficients]
                for k in range(stage + 1):
                    end = time if k == stage else after(k, begin, slowness)
                    row -= (s.risk(end) - s.risk(begin)) @ s.rates[:, k]
                    begin = end
                offsets.append(np.log(share * half * weights))
                rows.append(row)
        if is_adult:
            offsets.append([0])
            rows.append([self.unit[s.adults[knot]] - (s.risk(time) - s.risk(s.knots[knot])) @ s.rates[:, stage]])
        return np.concatenate(offsets), np.vstack(rows)

    def recruits(self):
        return np.vstack([s.recruitment(s.day) @ self.unit[s.coefficients] for s in self.segments])

    def design(self, stretch=1, n_nodes=32):
        """The terms of each count, in a haul of the usual size; and then of each link of the adults."""
        counts, links = [], []
        for s in self.segments:
            after = s.development(stretch)
            for time in s.day:
                knot = min(np.searchsorted(s.knots, time, "right"), len(s.knots) - 1) - 1
                terms = [self.animals(s, after, k, time, knot, n_nodes) for k in range(self.n_classes)]
                terms.append((np.zeros(1), s.recruitment([time]) @ self.unit[s.coefficients]))
                for level, (offsets, rows) in zip(self.levels, terms, strict=False):
                    counts.append((offsets + np.log(self.scale), rows + self.unit[level]))
            for knot in range(len(s.adults) - 1):
                offsets, rows = self.animals(s, after, self.n_classes - 1, s.knots[knot + 1], knot, n_nodes)
                links.append((offsets, rows - self.unit[s.adults[knot + 1]]))
        return counts + links

    def linearised(self, design, theta):
        """The log of each row's sum with its visit's catch, and its Jacobian."""
        exponents = np.full((len(design), max(len(offsets) for offsets, _ in design)), -np.inf)
        for own, (offsets, rows) in zip(exponents, design, strict=True):
            own[: len(rows)] = offsets + rows @ theta
        shares = softmax(exponents, axis=1)
        jacobian = np.array([own[: len(rows)] @ rows for own, (_, rows) in zip(shares, design, strict=True)])
        catches = np.zeros_like(jacobian)
        catches[: self.seen.size] = self.unit[np.repeat(self.catches, self.seen.shape[1])]
        return logsumexp(exponents, axis=1) + catches @ theta, jacobian + catches

    def noise_terms(self, logs):
        """What the variances own, counting and splitting multiply, in that of each count relative to its mean."""
        hauls, mean = self.hauls[:, None], np.exp(logs[: self.seen.size]).reshape(self.seen.shape)
        unevenness = (1 + 1 / (hauls * np.mean(1 / hauls))) / 2
        total = np.nansum(self.seen[:, : self.n_classes], axis=1, keepdims=True)
        return np.array([unevenness + 0 * mean, 1 / (hauls * mean), total / (hauls * mean)])

    def weights(self, logs):
        """One over the variance of each count relative to its mean, and of each link."""
        v = self.variances
        variance = v.clustering * np.tensordot([v.own, v.counting, v.splitting], self.noise_terms(logs), 1)
        return np.append(~np.isnan(self.seen) / variance, np.full(len(logs) - self.seen.size, LINK_SD**-2))

    def solve(self, design, theta, wanted=None, centre=0):
        """By Fisher's scoring, with short steps. The rows' logs should be `wanted`, if not those of the counts."""
        precision, n = self.precision(), self.seen.size
        seen = np.nan_to_num(self.seen.ravel()) if wanted is None else np.exp(wanted[:n])
        for _ in range(500):
            logs, jacobian = self.linearised(design, theta)
            weights = self.weights(logs)
            residuals = np.append(seen / np.exp(logs[:n]) - 1, (0 if wanted is None else wanted[n:]) - logs[n:])
            gradient = jacobian.T @ (weights * residuals) - precision @ (theta - centre)
            information = jacobian.T @ (weights[:, None] * jacobian)
            step = np.linalg.solve(information + precision, gradient)
            if gradient @ step < 1e-13:
                return Fit(self, theta, logs, jacobian, information, np.linalg.inv(information + precision))
            theta = theta + step * min(0.8, 1 / np.abs(jacobian @ step).max())
        raise RuntimeError("the twin did not converge")

    def fit(self, n_nodes=32, variances=None):
        """Each fit gives new variances, until they stay as they are. Or with these `variances`."""
        design, theta = self.design(n_nodes=n_nodes), np.zeros(self.size)
        theta[self.means] = 0.3 / self.usual_days
        self.variances = Variances(*(self.variances if variances is None else variances))
        for _ in range(1000):
            fit = self.solve(design, theta)
            theta, before = fit.theta, np.append(self.variances, self.oddness)
            self.variances = fit.next_variances() if variances is None else self.variances
            self.oddness = np.clip((theta[self.catches] ** 2 / (7 * self.variances.shared)) ** 2, 1, 1000)
            if np.abs(np.log(np.append(self.variances, self.oddness) / before)).max() < 1e-5:
                return fit
        raise RuntimeError("the twin's variances did not settle")

    def period(self, start, end):
        """Rows for each class's mean rate between visits; and the least change in its departures that adds 1 to it."""
        rows, change, length = 0, 0, 0
        for s in self.segments:
            if ((s.day >= start) & (s.day < end)).any():
                a, b = max(start, s.day[0]), min(end, s.day[-1])
                shares = s.risk(b) - s.risk(a) if b > a else 1e-6 * s.rate(a)
                rows, length = rows + np.tensordot(shares, s.rates, 1), length + shares.sum()
                change = change + np.tensordot(shares, self.unit[s.departures], 1)
        return rows / length, change * length / (change[0] @ change[0])


@dataclass(frozen=True)
class Fit:
    model: Model
    theta: np.ndarray
    logs: np.ndarray
    jacobian: np.ndarray
    information: np.ndarray  # of the counts and links alone
    covariance: np.ndarray

    def rates(self, periods):
        """The rates, their covariances and their responses, for periods given by their starts and ends."""
        rows, changes = np.swapaxes([self.model.period(*x) for x in periods], 0, 1)
        spread = rows @ self.covariance
        return rows @ self.theta, spread @ rows.swapaxes(1, 2), spread @ self.information @ changes.swapaxes(1, 2)

    def curves(self):
        """Each class's abundance and last recruitment at each visit, and the variances of their logs."""
        m = self.model
        logs = self.logs[: m.seen.size].reshape(m.seen.shape) - self.theta[m.catches, None]
        rows = self.jacobian[: m.seen.size].reshape(*m.seen.shape, -1) - m.unit[m.catches, None]
        logs = np.column_stack([logs[:, : m.n_classes], m.recruits() @ self.theta + np.log(m.scale)])
        rows = np.concatenate([rows[:, : m.n_classes], m.recruits()[:, None]], axis=1)
        return np.exp(logs), (rows @ self.covariance * rows).sum(axis=-1)

    def by_durations(self, periods, stretch=1.01, to_counts=False):
        """The slope of the rates in the log of all durations, by fitting again with longer ones.

        Unless `to_counts`, that fit is to this one's curves, with the prior centred on it. That leaves out the
        products of residuals and curvature, as the covariance does.
        """
        wanted, centre = (None, 0) if to_counts else (self.logs, self.theta)
        longer = self.model.solve(self.model.design(stretch), self.theta, wanted, centre)
        return (longer.rates(periods)[0] - self.rates(periods)[0]) / np.log(stretch)

    def fellner_schall(self):
        """The factors by which their update multiplies the four variances of the prior, and the freedom that each uses.

        The vague beliefs are taken to be flat, so that a penalty on differences governs as many parameters as its rank.
        """
        m, v = self.model, self.model.variances
        bends, steps, (rows, shared, own) = m.bends(), m.steps(), m.departures()
        of_bends, of_steps = v.recruitment * np.eye(len(bends)), v.between_stages * np.eye(len(steps))
        parts = (bends, of_bends, of_bends), (steps, of_steps, of_steps)
        squares, used = [], []
        for by, part, whole in (*parts, (rows, shared, shared + own), (rows, own, shared + own)):
            value, inverse = by @ self.theta, np.linalg.inv(whole)
            slope = inverse @ part @ inverse
            squares.append(value @ slope @ value)
            used.append(np.trace(slope @ (whole - by @ self.covariance @ by.T)))
        return np.divide(squares, used), Variances(*used, *[0] * 5)

    def next_variances(self):
        m, v = self.model, self.model.variances
        factors, used = self.fellner_schall()
        prior = np.clip(factors * v[:4], m.floors, 400 * m.floors)

        weights = m.weights(self.logs)[: m.seen.size].reshape(m.seen.shape)
        of_visit = weights.sum(axis=1) + 1 / (v.shared * m.oddness * v.clustering)
        usual = m.oddness == 1
        in_catches = (weights.sum(axis=1) / of_visit)[usual].sum()
        # Three quarters of recruitment's freedom is taken from the catches, and the rest from the stages' ratios.
        left_to_catches = max(in_catches - 0.75 * used.recruitment - 2, in_catches / 4)
        shared = np.clip((self.theta[m.catches][usual] ** 2).sum() / left_to_catches, 0.03**2, 25)

        n_ratios = np.count_nonzero(weights) - in_catches
        in_rates = m.n_classes + used.in_time + used.by_stage_and_time + used.recruitment / 4
        expected = max(n_ratios - in_rates, 1) / n_ratios * (1 - weights / of_visit[:, None])
        errors = np.nan_to_num(m.seen / np.exp(self.logs[: m.seen.size]).reshape(m.seen.shape) - 1)
        counted = weights > 0
        noise = _noise(m.noise_terms(self.logs)[:, counted], errors[counted], expected[counted], v, m.one_animal)

        clustering = 1
        if m.clusters is not None:
            scores = weights * errors
            sums = np.array([scores[m.clusters == cluster].sum(axis=0) for cluster in np.unique(m.clusters)])
            clustering = np.clip((sums**2).sum() / (scores**2).sum(), 1, len(m.day))
        return Variances(*prior, *noise, shared, clustering)


def _noise(terms, errors, expected, start, one_animal):
    """Own, counting and splitting: where each term matters, the squared errors in SDs are as large as `expected`."""
    noise = np.array([start.own, start.counting, start.splitting])
    for _ in range(300):
        precision = 1 / (noise @ terms)
        say = terms * precision * np.minimum(2 * precision, 1)
        noise *= say @ np.minimum(errors**2 * precision, 25) / (say @ expected)
        noise = np.clip(noise, [0.03**2, one_animal / 1000, 1e-7], [25, 1000 * one_animal, 1])
    return noise
