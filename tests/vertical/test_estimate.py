import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats
from scipy.optimize import brentq
from twins import streams, vertical as twin

from zoomort import vertical

pytestmark = pytest.mark.usefixtures("build")

DURATIONS = np.array([3, 4, 7, np.inf])


def own_durations(rng, samples, spread=0.25):
    return DURATIONS * rng.lognormal(0, spread, (samples, 4))


@given(arrays(int, (5, 4), elements=st.integers(0, 3) | st.integers(0, 5000)), st.sampled_from([0, 0.4]), st.booleans())
def test_pooled_against_the_slow_twin(counts, cv, shared):
    days = own_durations(np.random.default_rng(0), 5, 0 if shared else 0.5)
    found = vertical.estimate(counts, days, duration_cv=cv, ci=None)
    expected = [twin.pooled(*counts[:, k : k + 2].T, *days[:, k : k + 2].T, cv) for k in range(3)]
    np.testing.assert_allclose(found.value, expected, rtol=1e-9, atol=1e-10)
    assert found.n.tolist() == (counts[:, 1:] + counts[:, :-1] > 0).sum(axis=0).tolist()
    assert "ok" not in found.status[np.isnan(found.value)]


@pytest.mark.parametrize("cv", [0, 0.5])
@pytest.mark.parametrize(("samples", "animals", "spread"), [(12, 80, 0.3), (4, 1.5, 0.5), (40, 0.4, 1), (6, 2, 0)])
def test_every_replicate_solves_the_pooled_equation(cv, samples, animals, spread):
    rng = np.random.default_rng(samples)
    counts = rng.poisson(animals * rng.lognormal(0, 0.7, (samples, 4)))
    counts[counts.sum(axis=1) == 0, 0] = 1
    days = own_durations(rng, samples, spread)
    weights = streams.weights(7, [samples], 250)
    found = vertical.estimate(counts, days, duration_cv=cv, ci="percentile", n_resamples=250, rng=7)
    for k in range(3):
        roots = np.array([twin.pooled(*(w * counts[:, k : k + 2].T), *days[:, k : k + 2].T, cv) for w in weights])
        sd, n = np.nanstd(roots, ddof=1), found.n[k]
        assert found.n_failed[k] == np.isnan(roots).sum()
        assert found.standard_error[k] == pytest.approx(sd * np.sqrt(n / (n - 1)), rel=1e-6)
        assert [found.low[k], found.high[k]] == pytest.approx(np.nanquantile(roots, [0.025, 0.975]), abs=1e-6 * sd)


@pytest.mark.parametrize("samples", [96, 97, 2500])
def test_replicates_of_a_large_group_keep_their_digits(samples):
    rng = np.random.default_rng(samples)
    counts, days = rng.poisson(40 * rng.lognormal(0, 0.7, (samples, 2))) + 1, own_durations(rng, samples)[:, :2]
    roots = [twin.pooled(*(w * counts.T), *days.T, 0) for w in streams.weights(7, [samples], 8)]
    found = vertical.estimate(counts, days, ci="percentile", n_resamples=8, rng=7)
    limits = [found.low.item(), found.high.item()]
    assert limits == pytest.approx(np.quantile(roots, [0.025, 0.975]), abs=1e-6 * np.std(roots))


def test_mean_is_the_mean_of_finite_rates_and_t_is_students():
    counts = np.array([[30, 20], [50, 22], [41, 35], [9, 0], [0, 4], [64, 30]])
    rates = [twin.pooled(*row[:, None], 3.0, 4.0) for row in counts[[0, 1, 2, 5]]]
    found = vertical.estimate(counts, [3, 4], estimator="mean", rng=0, confidence_level=0.9)
    assert found.value == pytest.approx(np.mean(rates))
    assert (found.n, found.status) == ([4], ["samples with no finite rate left out"])
    assert found.high - found.value == pytest.approx(stats.t.ppf(0.95, 3) * found.standard_error)
    complete = vertical.estimate(counts[[0, 1, 2, 5]], [3, 4], estimator="mean", rng=0, n_resamples=200_000)
    assert complete.standard_error == pytest.approx(stats.sem(rates), rel=0.006)


@pytest.mark.parametrize("ci", ["percentile", "bca"])
def test_pooled_intervals_agree_with_scipy(ci):
    x, y = twin.simulated_surveys(np.random.default_rng(1), 1, 12, 30, 0.15, 10, np.inf)[0].T

    def rate(x, y, axis):
        return np.log1p(x.sum(axis) / y.sum(axis)) / 10

    theirs = np.array(
        [stats.bootstrap((x, y), rate, paired=True, method=ci, rng=k).confidence_interval for k in range(20)]
    )
    for days in ([10, np.inf], np.array([10, np.inf]) * (1 + 1e-9 * np.arange(12))[:, None]):
        ours = vertical.estimate(np.column_stack([x, y]), days, ci=ci, n_resamples=200_000, rng=0)
        difference = np.concatenate([ours.low, ours.high]) - theirs.mean(axis=0)
        assert (np.abs(difference) < 4 * theirs.std(axis=0, ddof=1) * np.sqrt(2 / 20)).all()


@pytest.mark.parametrize("ci", ["t", "percentile", "bca"])
@pytest.mark.parametrize("estimator", ["pooled", "mean"])
def test_identical_replicates_give_an_interval_of_no_width(ci, estimator):
    found = vertical.estimate([[30.1, 20.7, 20.7 * 7 / 4, 3]] * 7, DURATIONS, ci=ci, estimator=estimator, rng=0)
    np.testing.assert_allclose([found.low, found.high], [found.value] * 2, rtol=0, atol=1e-14)
    assert set(found.status) == {"no variation between samples"}


@pytest.mark.parametrize("ci", ["t", "percentile", "bca"])
@pytest.mark.parametrize("estimator", ["pooled", "mean"])
def test_one_seed_gives_the_same_bits_for_any_workers(ci, estimator):
    rng = np.random.default_rng(2)
    counts, days = rng.poisson(6, (3, 20, 9, 4)), own_durations(rng, 9)

    def run(seed, workers):
        return vars(vertical.estimate(counts, days, ci=ci, estimator=estimator, rng=seed, workers=workers))

    one = run(1, 1)
    assert one["value"].shape == (3, 20, 3)
    np.testing.assert_equal(run(1, 2), one)
    np.testing.assert_equal(run(np.random.default_rng(1), 5), one)
    assert not np.array_equal(run(2, 1)["standard_error"], one["standard_error"])


def test_each_failure_has_its_reason_and_spoils_no_other_group():
    nan = np.nan
    groups = {
        "ok": [[8, 5], [9, 2]],
        "no sample has both stages recorded": [[nan, 5], [9, nan]],
        "no animals in either stage": [[0, 0], [0, 0]],
        "no animals in the older stage": [[8, 0], [9, 0]],
        "no animals in the younger stage": [[0, 5], [0, 2]],
        "no interval from one sample": [[8, 5], [nan, 2]],
        "over 5% of resamples had no estimate": [[8, 5], [9, 0]],
    }
    found = vertical.estimate(list(groups.values()), [3, 4], rng=0)
    assert found.status.ravel().tolist() == list(groups)
    assert np.isfinite(found.value).ravel().tolist() == [1, 0, 0, 0, 0, 1, 1]
    assert np.isfinite(found.low).ravel().tolist() == [1, 0, 0, 0, 0, 0, 1]
    assert found.n_failed[-1] == pytest.approx(9999 / 4, rel=0.06)
    assert vertical.estimate([[8, 5], [9, 2]], [3, nan]).status == ["no stage duration"]
    assert vertical.estimate([[8, 0], [0, 2]], [3, 4], estimator="mean").status == ["no sample gives a finite rate"]
    assert vertical.estimate([[0, 5], [0, 2]], [3, np.inf]).status[0].startswith("no animals in the younger stage")
    partly = vertical.estimate([[8, 5], [9, 2], [7, 7]], [[3, 4], [3, 4], [nan, 4]], ci=None)
    assert (partly.n, partly.status) == ([2], ["samples with no duration left out"])


def test_padding_changes_no_bit():
    counts = np.random.default_rng(3).poisson(20, (6, 4))
    padded = np.vstack([np.full((2, 4), np.nan), counts, np.zeros((1, 4))])
    np.testing.assert_equal(*(vars(vertical.estimate(table, DURATIONS, rng=0)) for table in (counts, padded)))


@pytest.mark.parametrize("estimator", ["pooled", "mean"])
def test_no_groups_and_no_samples(estimator):
    assert vertical.estimate(np.empty((0, 5, 4)), DURATIONS, estimator=estimator).value.shape == (0, 3)
    assert np.isnan(vertical.estimate(np.empty((0, 4)), DURATIONS, estimator=estimator, ci="bca").value).all()


def test_one_counted_sample_gets_the_exact_binomial_interval():
    found = vertical.estimate([[60, 30, 0, 4]], DURATIONS, counted=True, trend=0.01)
    limits = stats.binomtest(60, 90).proportion_ci()
    expected = [twin.pooled(np.array([p]), np.array([1 - p]), 3.0, 4.0) - 0.01 for p in limits]
    assert [found.low[0], found.high[0]] == pytest.approx(expected)
    assert found.standard_error[0] == pytest.approx((expected[1] - expected[0]) / 3.92, rel=0.1)
    assert found.status[0] == "ok"
    assert np.isnan(found.value[1])
    assert found.low[1] > 0
    assert found.high[1] == np.inf
    assert found.low[2] == -0.01 < found.high[2]


def test_adults_of_one_sex():
    both = np.array([[50, 40, 30, 20], [60, 30, 35, 28], [45, 44, 20, 8]])
    days = own_durations(np.random.default_rng(4), 3)
    for estimator in ("pooled", "mean"):
        females = vertical.estimate(both * [1, 1, 1, 0.25], days, adult_share=0.25, estimator=estimator, rng=0)
        np.testing.assert_equal(vars(females), vars(vertical.estimate(both, days, estimator=estimator, rng=0)))
    single = vertical.estimate([[30, 5]], [7, np.inf], adult_share=0.25, counted=True)
    high = stats.binomtest(30, 35).proportion_ci().high
    assert single.high == pytest.approx(np.log1p(0.25 * high / (1 - high)) / 7)


def test_combined_stages_keep_a_common_rate():
    entering = np.exp(-0.12 * np.concatenate([[0], np.cumsum(DURATIONS)]))
    for sizes in ([2, 1, 1], [1, 2, 1], [2, 2]):
        counts, days = vertical.combine_stages([-np.diff(entering)], DURATIONS, sizes)
        assert vertical.estimate(counts, days).value == pytest.approx([0.12] * (len(sizes) - 1))
    with pytest.raises(ValueError, match="sizes"):
        vertical.combine_stages([1, 2, 3, 4], DURATIONS, [2, 1])


def test_eggs_pool_to_the_balance_of_all_samples():
    eggs, laid, days = np.array([900, 0, 2500, 1200]), np.array([4000, 300, 9000, 0]), np.array([2, 2.5, 1.5, 3])
    expected = brentq(lambda m: np.sum(laid - eggs * m / -np.expm1(-m * days)), 0.01, 50)
    found = vertical.estimate_eggs(eggs, laid, days, rng=0)
    assert found.value == pytest.approx(expected, rel=1e-10)
    assert found.low < found.value < found.high
    assert found.n == 4


def test_error_in_one_adult_duration_scales_the_rate():
    counts = [[50, 20], [60, 30], [45, 14]]
    known, unsure = (vertical.estimate(counts, [10, np.inf], duration_error=error, rng=0) for error in (0, 0.1))
    assert unsure.value == known.value
    assert unsure.standard_error == pytest.approx(np.hypot(known.standard_error, 0.1 * known.value), rel=1e-5)


def test_the_result_is_frozen_and_pickles():
    found = vertical.estimate([[5, 3], [6, 2]], [3, 4], rng=0)
    np.testing.assert_equal(vars(pickle.loads(pickle.dumps(found))), vars(found))
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.value = 0


@pytest.mark.parametrize(
    "wrong",
    [
        {"counts": [[5, -1]]},
        {"counts": [[5, np.inf]]},
        {"counts": [5, 3]},
        {"counts": [[5.5, 3]], "counted": True},
        {"durations": [3, 0]},
        {"durations": [np.inf, 3]},
        {"durations": [3, 4, 5]},
        {"durations": [[3, 4], [3, np.inf]]},
        {"estimator": "median"},
        {"ci": "normal"},
        {"n_resamples": 1},
        {"confidence_level": 95},
        {"adult_share": 0},
        {"adult_share": 0.5},
        {"duration_error": -0.1},
        {"duration_correlation": 2},
        {"trend": [0, 0, 0]},
        {"rng": -1},
        {"workers": 0},
    ],
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        vertical.estimate(**{"counts": [[5, 3], [6, 2]], "durations": [3, 4]} | wrong)


@pytest.mark.parametrize("rate", [-0.05, 1e-7, 0.1, 0.9])
def test_the_error_from_each_samples_own_durations_is_that_of_scipys_roots(rate):
    rng = np.random.default_rng(0)
    days = np.array([3.0, 5]) * rng.uniform(0.5, 2, (12, 2))

    def share(m, a, b):
        ratio = np.expm1(m * a) / -np.expm1(-m * b)
        return ratio / (1 + ratio)

    catch = rng.uniform(10, 500, 12)
    counts = catch[:, None] * np.column_stack([share(rate, *days.T), 1 - share(rate, *days.T)])

    def root(stretch):
        return brentq(lambda m: counts[:, 0].sum() - catch @ share(m, *(days * stretch).T), -1, 2.1, xtol=1e-15)

    slopes = [(root(np.exp(step)) - root(np.exp(-step))) / 2e-4 for step in 1e-4 * np.eye(2)]
    found = vertical.estimate(counts, days, duration_error=0.1, n_resamples=99, rng=0)
    assert found.standard_error.item() == pytest.approx(0.1 * np.hypot(*slopes), rel=1e-5)
