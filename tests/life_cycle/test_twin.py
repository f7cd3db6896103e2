"""The kernel against a dense twin: its algebra at the same variances, and then all of it, as the twin finds its own."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pytest
from field import seasons
from twins import life_cycle as twin

from zoomort import life_cycle
from zoomort.life_cycle import _fit
from zoomort.season import dated_samples

PER = 30
SEASON = np.arange(91, 274, 7.0)


@dataclass(frozen=True)
class Case:
    day: np.ndarray = field(default_factory=SEASON.copy)
    classes: int = 6
    missing: float = 0
    cv: float = 0
    recruitment: bool = False
    hauls: int = 1  # at most, on one day
    uneven: bool = False  # rates that lift the variances off their floors
    looseness: tuple = (1, 1, 1, 1, 1, 1)
    cruise: int = 1  # successive visits that err together
    torn_net: bool = False  # one haul holds a small share of the animals


CASES = {
    "adults": Case(),
    "no adults": Case(classes=5),
    "missing counts": Case(missing=0.2),
    "duration_cv": Case(cv=0.25),
    "a long gap": Case(np.r_[60:150:7.0, 230:320:7.0]),
    "two years": Case(np.arange(91, 600, 10.0)),
    "recruitment": Case(recruitment=True),
    "uneven rates": Case(uneven=True, hauls=3, looseness=(1, 1, 2, 1, 1, 1)),
    "cruises": Case(cruise=3),
    "a torn net": Case(torn_net=True),
    "everything": Case(np.r_[91:200:9.0, 290:340:9.0, 460:600:9.0], 6, 0.1, 0.2, True, 2, True),
}


def survey(case, seed):
    """The day, counts and durations of each haul."""
    rng = np.random.default_rng(seed)
    pulse = 0.15 if case.uneven else 0.03
    expected = seasons.abundances(case.day, lambda day: 0.06 + pulse * np.exp(-(((day % 365 - 170) / 25) ** 2)))
    if case.uneven:
        expected *= np.exp(np.outer(np.sin(case.day / 15), [0, 0, 1, 0, -1, 0]) - [0, 0, 1.5, 1.5, 0, 0])
    durations = seasons.stage_days(seasons.warming(case.day))
    columns = [expected[:, : case.classes], *[expected[:, :1] / durations[:, :1]] * case.recruitment]
    of_haul = np.repeat(np.arange(len(case.day)), rng.integers(1, case.hauls + 1, len(case.day)))
    if case.cruise > 1:
        columns[0] = columns[0] * rng.lognormal(0, 0.3, expected.shape)[np.arange(len(case.day)) // case.cruise]
    if case.torn_net:
        columns[0][12] /= 30
    counts = seasons.Noise(hauls=1, haul=0.5, stage=0.25, peak=2000).catches(rng, np.hstack(columns)[of_haul], 1)[0]
    counts[(rng.random((len(case.day), counts.shape[1])) < case.missing)[of_haul]] = np.nan
    return case.day[of_haul], counts, durations[of_haul, : case.classes]


def by_the_kernel(name, seed):
    case = CASES[name]
    day, counts, durations = survey(case, seed)
    samples, calendar = dated_samples(
        (1, len(day)), day, np.searchsorted(case.day, day) // case.cruise, None, None, None
    )
    classes = life_cycle.Classes(counts.T, durations.T, np.ones(case.classes), case.classes == 6)
    visits = life_cycle.Visits.of(samples, classes, PER, calendar, False, 1)
    model = _fit.Model(0.1, case.cv, np.array(case.looseness, dtype=float), True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_fit, "TOLERANCE", 1e-5)
        return _fit.Fitted.of(visits, np.ones(1, dtype=bool), model, 1)


def twin_model(name, seed):
    case = CASES[name]
    day, counts, durations = survey(case, seed)
    _, first, hauls = np.unique(day, return_index=True, return_counts=True)
    seen = np.add.reduceat(counts, first) / hauls[:, None]
    looseness = case.looseness[: case.classes]
    cruises = np.arange(len(case.day)) // case.cruise
    return twin.Model(case.day, seen, durations[first], hauls=hauls, clusters=cruises, looseness=looseness, cv=case.cv)


def periods_of(day):
    return [(start, start + PER) for start in day[0] + PER * np.unique((day - day[0]) // PER)]


@cache
def both(name, seed=0):
    found = by_the_kernel(name, seed)
    return found, twin_model(name, seed).fit(variances=found.variances[0]), periods_of(CASES[name].day)


def errors(name):
    """The kernel's error in the log of a count; and what that and its convergence may move an estimate, in SEs.

    Its coarsest rule is two Gauss points over 7 days, which errs by (7c)⁴ / 4320 for numbers that change at c a day.
    That is up to 0.3, or 0.4 with uneven rates. A count's SD is about 0.2, and a catch is solved to √1e-5 of its SD.
    """
    quadrature = (7 * (0.4 if CASES[name].uneven else 0.3)) ** 4 / 4320
    return quadrature, quadrature / 0.2 + np.sqrt(1e-5)


def assert_within(difference, limit):
    assert np.max(np.abs(difference) / limit) < 1


@pytest.fixture(params=[(x, 0) for x in CASES] + [pytest.param((x, 1), marks=pytest.mark.slow) for x in CASES], ids=str)
def case(request):
    return *both(*request.param), *errors(request.param[0])


def test_rates_with_their_covariance_and_response(case):
    found, fit, periods, in_logs, in_errors = case
    rate, covariance, response = fit.rates(periods)
    error = np.sqrt(np.diagonal(covariance, 0, 1, 2))
    assert_within(found.rate - rate, in_errors * error)
    # Both are quadratic in the Jacobian.
    assert_within(found.covariance - covariance, 2 * in_logs * error[:, :, None] * error[:, None])
    assert_within(found.response - response, 2 * in_logs)


def test_curves(case):
    found, fit, _, in_logs, in_errors = case
    expected, log_variance = fit.curves()
    assert_within(np.log(found.expected / expected), in_errors * np.sqrt(log_variance))
    assert_within(found.log_variance / log_variance - 1, 2 * in_logs)


def test_slope_in_the_durations(case):
    """Quadrature error grows as up to the sixth power of a duration, and a step of 1% errs by about 1%."""
    found, fit, periods, in_logs, _ = case
    slope, error = fit.by_durations(periods), np.sqrt(np.diagonal(fit.rates(periods)[1], 0, 1, 2))
    assert_within(found.by_durations - slope, 6 * in_logs / 0.2 * error + 0.01 * np.abs(slope).max())


def test_variances_solve_fellner_and_schall_or_sit_on_a_floor(case):
    found, fit, _, in_logs, _ = case
    above, (factor, _) = found.variances[0, :4] / fit.model.floors - 1, fit.fellner_schall()
    assert (above > -1e-9).all()
    assert_within(np.where(above < 1e-9, np.maximum(factor, 1), factor) - 1, 2 * in_logs)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.sweep(every=5)
def test_a_twin_that_is_given_nothing_finds_the_same_variances_and_rates(name, seed):
    """A variance is a sum of squared estimates, each of which may be off by `in_errors` of its size."""
    (found, given, periods), (_, in_errors) = both(name, seed), errors(name)
    fit = twin_model(name, seed).fit()
    ours, theirs = twin.Variances(*found.variances[0]), fit.model.variances
    # The counts can hardly tell counting from splitting, so those two are compared by the weights that they give.
    for part in set(theirs._fields) - {"counting", "splitting"}:
        assert_within(getattr(ours, part) / getattr(theirs, part) - 1, 2 * in_errors)
    np.testing.assert_allclose(given.model.weights(fit.logs), fit.model.weights(fit.logs), rtol=2 * in_errors)
    rate, covariance, _ = fit.rates(periods)
    error = np.sqrt(np.diagonal(covariance, 0, 1, 2))
    assert_within(found.rate - rate, in_errors * error)
    assert_within(np.sqrt(np.diagonal(found.covariance, 0, 1, 2)) / error - 1, in_errors)
    assert (theirs.clustering > 1.2) == (name == "cruises")
    assert name != "a torn net" or fit.model.oddness[12] > 2


def test_the_variances_stand_to_the_simulated_ones_as_the_manual_says():
    """Hauls vary by a lognormal with σ = 0.5, and stages by one with σ = 0.25. Neither estimate is unbiased.

    The limits are two standard errors of a mean of 200 series.
    """
    found = twin.Variances(*np.mean([by_the_kernel("adults", seed).variances[0] for seed in range(200)], axis=0))
    assert found.own / np.expm1(0.25**2) == pytest.approx(0.88, abs=0.02)
    assert found.shared / 0.5**2 == pytest.approx(1.2, abs=0.06)


def test_every_build(build):
    _, fit, periods = both("adults", 0)
    rate, covariance, _ = fit.rates(periods)
    error = np.sqrt(np.diagonal(covariance, 0, 1, 2))
    assert_within(by_the_kernel("adults", 0).rate - rate, errors("adults")[1] * error)


@pytest.mark.slow
def test_the_twin_has_nodes_enough():
    _, fit, periods = both("uneven rates", 0)
    rate, covariance, _ = fit.rates(periods)
    error = np.sqrt(np.diagonal(covariance, 0, 1, 2))
    assert_within(fit.model.fit(96, fit.model.variances).rates(periods)[0] - rate, 1e-3 * error)
