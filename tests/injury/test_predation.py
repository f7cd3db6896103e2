import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from zoomort import injury

pytestmark = pytest.mark.usefixtures("build")

PREY, INJURED, DAYS = np.array([61.0, 21, 10, 28]), np.array([2.9, 0.7, 1.1, 7]), np.array([1.57, 2.25, 2.7, 2.99])


@given(st.lists(st.floats(0, 0.5), min_size=1, max_size=6), st.floats(0.1, 1), st.floats(0, 0.4), st.booleans())
def test_equation_4_is_inverted(killed, g, h, known):
    f, k, predators, prey = np.array(killed), 0.03, 3, 20 + np.arange(len(killed))
    injured = 2 * k * predators * prey * g * (1 - f - h)
    given_ = {"encounter_constant": k} if known else {"reference_efficiency": f.min()}
    found = injury.predation(prey, injured, 2, predators, attacked=g, unharmed=h, **given_)
    np.testing.assert_allclose(
        [found.efficiency, found.clearance, found.ingestion, found.mortality],
        [f, k * g * f, k * g * f * prey, k * g * f * predators],
        atol=1e-14,
    )
    assert [found.encounter_constant, found.total_ingestion] == pytest.approx([k, k * g * f @ prey])
    assert found.mean_efficiency == pytest.approx(np.average(f, weights=prey))


def test_erratum_attacks_and_escapes_cancel_from_feeding_rates():
    plain, adjusted = (
        injury.predation(PREY, INJURED, DAYS, 3.11, **terms) for terms in ({}, {"attacked": 0.5, "unharmed": 0.6})
    )
    assert adjusted.encounter_constant == pytest.approx(5 * plain.encounter_constant)
    for found in (plain, adjusted):
        assert found.clearance == pytest.approx((plain.injury_rate.max() - plain.injury_rate) / 3.11)
    assert (injury.predation(PREY, INJURED, DAYS, 3.11, reference_efficiency=0.2).clearance > plain.clearance).all()


def test_scar_duration_against_injuries_at_random_times():
    into_instar = (np.arange(10_000) + 0.5) / 10_000
    for late in (0.25, 0.4):
        assert injury.scar_duration(3, late_share=late) == pytest.approx(
            3 * np.mean(1 - into_instar + (into_instar > 1 - late))
        )


def test_encounters_against_the_mean_relative_speed_of_random_directions():
    cosine = (np.arange(10_000) + 0.5) / 5000 - 1
    closing = np.mean(np.sqrt(30**2 + 50**2 - 2 * 30 * 50 * cosine))
    assert injury.encounter_constant(8, [30, 50], [50, 30]) == pytest.approx([np.pi * 64 * closing * 86400e-9] * 2)


def test_each_group_and_class_fails_alone():
    found = injury.predation([PREY, PREY, [0, 21, 10, 28]], [INJURED, [0] * 4, [0, 0.7, 1.1, 7]], DAYS, 3.11)
    assert found.status[:, 0].tolist() == [
        "ok",
        "no injuries in the reference class, so no encounter constant",
        "no prey examined",
    ]
    assert np.isnan(
        [*found.efficiency[1], found.encounter_constant[1], found.total_ingestion[1], found.mortality[2, 0]]
    ).all()
    assert found.injury_rate[1].tolist() == [0] * 4
    assert found.total_ingestion[2] == pytest.approx(found.ingestion[0, 1:].sum())


def test_a_reference_that_is_not_the_most_injured_is_flagged_not_clipped():
    found = injury.predation(PREY, INJURED, DAYS, 3.11, reference=2)
    assert found.efficiency[3] < 0 == found.efficiency[2]
    assert found.status[3] == "more injuries than the encounter constant allows"


def test_limits_allow_for_a_reference_chosen_from_the_data():
    examined, injured = np.array([200, 150, 100]), np.array([10, 30, 21])
    rates = np.random.default_rng(0).beta(injured + 0.5, examined - injured + 0.5, (400_000, 3)) / 2
    at_once = np.quantile(1 - rates[:, None] / rates[..., None], 0.025 / 3, axis=0).max(axis=0)
    expected = at_once, np.quantile(1 - rates / rates.max(axis=1, keepdims=True), 0.975, axis=0)
    found = injury.estimate(examined, injured, 2, 3, n_resamples=200_000, rng=0).efficiency
    np.testing.assert_allclose([found.low, found.high], expected, atol=0.004)
    assert found.value[2] == 0 < found.high[2]
    assert set(found.status) == {"reference class chosen from the data: the estimates are too high"}
    assert injury.estimate(examined, injured, 2, 3, reference=2, rng=0).efficiency.high[2] == 0


@pytest.mark.slow
def test_default_intervals_cover():
    f = np.array([0.65, 0.8, 0.5, 0])
    injured = np.random.default_rng(0).binomial(200, 0.08 * (1 - f) * 2.5, (3000, 4))
    found = injury.estimate(200, injured, 2.5, 4, prey=10, n_resamples=499, rng=0)
    for name, truth in {
        "injury_rate": 0.08 * (1 - f),
        "encounter_constant": 0.02,
        "mortality": 0.08 * f,
        "total_ingestion": 0.2 * f.sum(),
    }.items():
        rate = getattr(found, name)
        cover = np.atleast_1d(np.mean((rate.low <= truth) & (truth <= rate.high), axis=0))[:3]
        assert 0.93 <= cover.min() <= cover.max() <= 0.97, (name, cover)


def test_a_class_with_no_injuries_still_has_an_interval():
    found = injury.estimate([50, 50], [0, 10], 1, 3, n_resamples=100_000, rng=0).injury_rate
    assert [found.low[0], found.high[0]] == pytest.approx([0, stats.beta.ppf(0.975, 0.5, 50.5)], rel=0.02)


def test_predator_error_reaches_clearance_but_not_mortality():
    sure, unsure = (injury.estimate([2000, 2000], [100, 400], 2, 3, predator_cv=cv, rng=0) for cv in (0, 0.5))
    assert unsure.clearance.standard_error[0] > 5 * sure.clearance.standard_error[0]
    assert unsure.mortality.standard_error[0] == pytest.approx(sure.mortality.standard_error[0], rel=0.05)


def test_the_tests_against_scipy():
    counts, expected = np.array([13, 3, 5, 31]), 52 * PREY * DAYS / (PREY @ DAYS)
    found = injury.scar_test(PREY, counts, DAYS)
    assert [found.statistic, found.p_value] == pytest.approx(list(stats.chisquare(counts, expected)))
    found = injury.independence_test([200, 150, 100], [24, 16, 6])
    assert [found.statistic, found.p_value] == pytest.approx(
        list(stats.chi2_contingency([[24, 16, 6], [176, 134, 94]])[:2])
    )
    lengths = injury.length_test([1, 2, 3, 4], [5, 6, 7, 8])
    assert [lengths.rank_sum_statistic, lengths.ks_statistic] == [0, 1]
    assert [lengths.rank_sum_p_value, lengths.ks_p_value] == pytest.approx([2 / 70] * 2)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"injured": 30}, "injured must be at most"),
        ({"predators": 0}, "predators must be greater than zero"),
        ({"scar_duration": -1}, "scar_duration"),
        ({"reference": 2}, "reference"),
        ({"unharmed": 0.6, "reference_efficiency": 0.4}, "below 1"),
        ({"encounter_constant": 1, "reference": 0}, "either"),
    ],
)
@pytest.mark.parametrize("function", [injury.predation, injury.estimate])
def test_errors(function, wrong, message):
    with pytest.raises(ValueError, match=message):
        function([20, 25], **{"injured": [2, 5], "scar_duration": 2, "predators": 3} | wrong)


def test_an_encounter_constant_for_each_class(run, refused, write):
    constants = np.array([0.02, 0.03, 0.05])
    rates = np.array([10, 12, 30]) / (100 * 2)
    found = injury.estimate(100, [10, 12, 30], 2, 4, encounter_constant=constants, rng=0)
    assert found.clearance.value == pytest.approx(constants - rates / 4)
    assert found.efficiency.value == pytest.approx(1 - rates / (4 * constants))
    assert found.encounter_constant.value == pytest.approx(constants)
    by_group = injury.predation(100, [[10, 12, 30]] * 3, 2, 4, encounter_constant=constants)
    assert by_group.clearance == pytest.approx(constants[:, None] - rates / 4)

    path = write("size_class,examined,injured,scar_duration,k\n10,100,30,2,0.05\n1,100,10,2,0.02\n2,100,12,2,0.03\n")
    options = "--predators", 4, "--predator-unit", "m3", "--encounter-constant"
    for by_class in ("k", "0.02,0.03,0.05"):
        table = run("injury", path, *options, by_class).table
        assert table["clearance"].tolist() == pytest.approx([*found.clearance.value, found.mean_clearance.value])
        assert table["encounter_constant"].tolist() == pytest.approx([*constants, constants.mean()])
    assert "one for each of 1, 2, 10" in refused("injury", path, *options, "0.02,0.03")
