import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from twins import size as twin, streams

from zoomort import growth, size

pytestmark = pytest.mark.usefixtures("build")

POPULATIONS = {name: twin.Population.with_mortality(rates) for name, rates in twin.PATTERNS.items()}


def sample(days=2, n=400, seed=0, pattern="flat"):
    return POPULATIONS[pattern].data(days, n, np.random.default_rng(seed))


@pytest.mark.parametrize(("days", "crosses"), [(1, False), (2, False), (4.5, True), (5, True)])
@pytest.mark.parametrize("birth_size", [0.6, 0.66])
def test_lynch_matches_the_paper_copied_out(days, crosses, birth_size):
    data = sample(days) | {"birth_size": birth_size}
    expected, s = twin.literal_lynch(**data)
    assert (s < days) == crosses
    np.testing.assert_allclose(size.mortality(**data, method="lynch"), expected, rtol=0, atol=1e-10)


@given(st.integers(0, 10**6), st.floats(0.5, 3), st.sampled_from([0.6, 0.57, 0.8]), st.booleans())
def test_joint_balances_every_class(seed, days, birth_size, raised):
    data = sample(days, 300, seed) | {"birth_size": birth_size, "edges": [0.65 if raised else 0.6, 1.0, 1.4, 1.8]}
    data["clutches"][:5] = 1  # any class may reproduce
    data["clutches"][data["lengths"] < data["edges"][0]] = 0
    assert np.abs(twin.joint_residuals(size.mortality(**data), **data)).max() < 1e-7


@pytest.mark.parametrize("days", [2, 3])
@pytest.mark.parametrize("pattern", twin.PATTERNS)
def test_joint_recovers_the_test_population(pattern, days):
    found, status = size.mortality(**POPULATIONS[pattern].data(days, 20_000), with_status=True)
    np.testing.assert_allclose(found, twin.PATTERNS[pattern], rtol=0, atol=0.015)
    assert set(status) == {"ok"}


@pytest.mark.parametrize(("days", "lowest", "highest"), [(2, 0.109, 0.131), (3, 0.092, 0.126)])
def test_the_published_method_is_biased_low(days, lowest, highest):
    found = size.mortality(**POPULATIONS["flat"].data(days, 20_000), method="lynch")
    assert [found.min(), found.max()] == pytest.approx([lowest, highest], abs=0.002)


def test_the_bias_depends_on_how_the_crossing_time_is_found(monkeypatch):
    """Over three days the paper's integral gives 3.8 days where the true time is 2.9, which changes the branch."""
    monkeypatch.setattr("zoomort.size._problem.crossing_time", lambda *_: np.log(2.2 / 1.85) / 0.06)
    assert size.mortality(**POPULATIONS["flat"].data(3, 20_000), method="lynch").min() == pytest.approx(0.087, abs=5e-4)


@given(st.floats(-30, 30), st.floats(-30, 30), st.floats(0.1, 30))
def test_the_class_equation(log_stayers, log_inflow, days):
    for stayers, inflow in ((10**log_stayers, 10**log_inflow), (0, 10**log_inflow), (10**log_stayers, 0)):
        m = size.class_mortality(stayers, inflow, 1, days)
        assert (stayers + inflow * math.exp(-m * days / 2)) * math.exp(-m * days) == pytest.approx(1, rel=2e-13)


def test_the_class_equation_densely_and_without_a_root():
    rng = np.random.default_rng(0)
    stayers, inflow, m = *rng.lognormal(0, 2, (2, 200_000)), rng.normal(0, 1, 200_000)
    assert (
        np.abs(size.class_mortality(stayers, inflow, (stayers + inflow * np.exp(-m)) * np.exp(-2 * m), 2) - m).max()
        < 3e-15
    )
    assert np.isnan(size.class_mortality([0, 1, np.nan], [0, 1, 1], [1, 0, 1], 2)).all()
    with pytest.raises(ValueError, match="inflow"):
        size.class_mortality(1, -1, 1, 2)


def test_erratum_table_2_needs_its_denominator_squared():
    m, up, down = size.class_mortality(0.1, 0.1, 0.12 * np.exp([0, 1e-6, -1e-6]), 3)
    denominator = 1 + 0.1 / (2 * (0.1 * np.exp(m * 3 / 2) + 0.1))
    assert ((up - down) / 2e-6) ** 2 == pytest.approx(1 / 9 / denominator**2) == pytest.approx(0.0741, abs=5e-5)
    assert 1 / 9 / denominator == pytest.approx(0.0908, abs=5e-5)


@pytest.mark.parametrize("method", ["lynch", "joint"])
def test_first_order_errors_against_simulated_densities(method):
    data = sample() | {"method": method}
    found = size.estimate(**data, density_cv=0.03, subsample_cv=0.04, ci=None).first_order_se
    moved = [size.mortality(**data | {"density": 100 * np.exp(0.05 * np.sqrt(2) * z)}) for z in (1, -1)]
    np.testing.assert_allclose(found, (moved[0] - moved[1]) / 2, rtol=0.002)


@pytest.mark.parametrize("method", ["lynch", "joint"])
def test_each_resample_is_the_estimate_of_the_resampled_data(method):
    rng = np.random.default_rng(1)
    data = sample(3, 300) | {"density": [90.0, 100, 115], "final_density": [100.0, 130], "method": method}
    order = np.argsort(data["lengths"])
    data |= {
        "lengths": data["lengths"][order],
        "clutches": data["clutches"][order],
        "final_lengths": np.sort(data["final_lengths"]),
    }
    reared = np.sort(rng.uniform(0.6, 2.4, 30))
    grown = twin.growth_over(2)(reared) + rng.normal(0, 0.03, 30)
    replicates = []
    for w in streams.weights(2, [300, 300, 3, 2, 30], 40):
        first, last, hauls, final_hauls, pairs = np.split(w, [300, 600, 603, 605])
        fit = np.polyfit(np.repeat(reared, pairs), np.repeat(grown - reared, pairs), 2)
        drawn = {
            name: np.repeat(data[name], n)
            for name, n in {
                "lengths": first,
                "clutches": first,
                "final_lengths": last,
                "density": hauls,
                "final_density": final_hauls,
            }.items()
        }
        replicates.append(size.mortality(**data | drawn | {"growth": lambda b, fit=fit: b + 1.5 * np.polyval(fit, b)}))
    found = size.estimate(
        **data | {"growth": growth.from_rearing(reared, grown, 2, order=2)}, ci="percentile", n_resamples=40, rng=2
    )
    np.testing.assert_allclose([found.low, found.high], np.nanquantile(replicates, [0.025, 0.975], axis=0), atol=1e-7)


def test_workers_and_the_order_of_animals_change_no_bit():
    data = sample()
    shuffled = data | {name: data[name][::-1] for name in ("lengths", "clutches", "final_lengths")}
    np.testing.assert_equal(
        vars(size.estimate(**data, rng=1, workers=1)), vars(size.estimate(**shuffled, rng=1, workers=3))
    )


@pytest.mark.parametrize("method", ["lynch", "joint"])
def test_selectivity_undoes_a_biased_net(method):
    data = sample() | {"method": method}
    doubled = dict(data)
    for name, names in (("density", ("lengths", "clutches")), ("final_density", ("final_lengths",))):
        copies = 1 + (data[names[0]] >= 0.95)
        doubled |= {each: np.repeat(data[each], copies) for each in names} | {name: data[name] * copies.mean() / 2}
    for selectivity in ([0.5, 1, 1, 1, 1], lambda length: np.where(length < 0.95, 0.5, 1)):
        np.testing.assert_allclose(size.mortality(**doubled, selectivity=selectivity), size.mortality(**data))


@pytest.mark.parametrize("method", ["lynch", "joint"])
def test_binned_counts_are_an_even_spread(method):
    bounds, counts, final_counts, clutch = (
        [*twin.EDGES, 2.6],
        [50, 30, 20, 10, 10],
        [60, 30, 25, 9, 12],
        [0, 0, 1, 2, 3],
    )

    def spread(numbers):
        return np.concatenate(
            [
                a + (b - a) * (np.arange(300 * n) + 0.5) / (300 * n)
                for a, b, n in zip(bounds, bounds[1:], numbers, strict=False)
            ]
        )

    data = sample() | {"method": method}
    even = data | {
        "lengths": spread(counts),
        "final_lengths": spread(final_counts),
        "clutches": np.repeat(clutch, np.multiply(counts, 300)),
    }
    binned = data | {
        "lengths": size.Binned(bounds, counts),
        "final_lengths": size.Binned(bounds, final_counts),
        "clutches": clutch,
    }
    found = size.estimate(**binned, n_resamples=300, rng=0)
    np.testing.assert_allclose(found.value, size.mortality(**even), atol=5e-4)
    assert found.n.tolist() == counts
    assert (found.standard_error > 0.05).all()


def test_unscored_clutches_take_their_classs_mean():
    data = sample()
    classes = np.searchsorted(twin.EDGES, data["lengths"]) - 1
    scored = np.arange(400) % 2 == 0
    means = np.bincount(classes[scored], data["clutches"][scored]) / np.bincount(classes[scored])
    np.testing.assert_allclose(
        size.mortality(**data | {"clutches": np.where(scored, data["clutches"], np.nan)}),
        size.mortality(**data | {"clutches": means[classes]}),
    )


@pytest.mark.parametrize(
    ("change", "phrase", "has_rate"),
    [
        ({"edges": [0.6, 1.0, 1.4, 2.79]}, "empty class: merge", [0, 0, 0, 0]),
        ({"edges": [0.6, 0.95, 1.3, 2.79], "method": "lynch"}, "empty class: merge", [1, 1, 1, 0]),
        ({"edges": [0.6, 1.0, 1.2, 1.7]}, "nearly all leave this class: widen", [1, 1, 1, 1]),
        ({"edges": [0.6, 0.9, 1.0, 1.1, 1.6], "method": "lynch"}, "growth crosses more than one whole class", [0] * 5),
        ({"edges": [0.6, 1.0, 1.6, 2.0], "method": "lynch"}, "eggs in the first two classes", [0, 0, 1, 1]),
        ({"edges": [0.6, 1.3], "method": "lynch"}, "too few classes", [0, 0]),
        ({"edges": [0.7, 1.1, 1.6]}, "animals below the first edge", [1, 1, 1]),
        ({"growth": lambda b: 0.55 + 0.7 * b}, "held at their length", [1] * 5),
        ({"clutches": 0, "growth": lambda b: b + 0.36}, "no solution: use fewer", [0] * 5),
        ({"final_density": 0}, "no animals at the end", [0] * 5),
        ({"density": np.nan}, "no density", [0] * 5),
        ({"lengths": [], "clutches": []}, "no animals at the start", [0] * 5),
    ],
)
def test_each_problem_has_a_status_that_says_what_to_change(change, phrase, has_rate):
    found = size.estimate(**sample() | change, n_resamples=50, rng=0)
    assert phrase in "; ".join(found.status)
    assert np.isfinite(found.value).tolist() == has_rate
    assert np.isfinite(found.low).tolist() == has_rate
    assert "ok" not in found.status[np.isnan(found.value)]


def test_animals_below_the_first_edge_are_counted():
    data = sample() | {"edges": [0.7, 1.1, 1.6]}
    assert size.estimate(**data, ci=None).n_below.tolist() == [
        (data[name] < 0.7).sum() for name in ("lengths", "final_lengths")
    ]


@pytest.mark.parametrize(
    "wrong",
    [
        {"edges": [0.6, 1.3, 0.95]},
        {"lengths": [1, 0], "clutches": 0},
        {"final_lengths": [-1]},
        {"final_lengths": [np.nan]},
        {"clutches": [1, 2]},
        {"density": -1},
        {"interval": 0},
        {"method": "exact"},
        {"selectivity": [1, 1]},
        {"growth": lambda b: b * np.nan},
    ],
)
def test_a_wrong_argument_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        size.mortality(**sample() | wrong)
