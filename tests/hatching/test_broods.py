"""Broods as the trials of an incubation, births without egg survival, and the intervals of uniform ages."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from zoomort import InputError, hatching, simulate, survey

MANY = {"n_resamples": 100_000, "rng": 0}


@pytest.mark.parametrize(("hatched", "broods"), [(47, 30), (1, 9), (134, 20), (60, 135)])
def test_the_share_varies_as_a_binomial_of_broods(build, hatched, broods):
    share = hatched / 135
    limits = stats.binom.ppf([0.025, 0.975], broods, share) / broods
    for found in (
        hatching.estimate(
            [9, 11], [9, 11], [5, 6], 1, hatched, 135, broods=broods, ci="percentile", **MANY
        ).hatched_share,
        hatching.curve([hatched], 135, broods=broods, **MANY),
    ):
        assert np.ravel(found.value) == pytest.approx([share])
        assert np.ravel(found.standard_error) == pytest.approx([np.sqrt(share * (1 - share) / broods)], rel=0.02)
        assert np.ravel([found.low, found.high]) == pytest.approx(limits, abs=0.01)
        assert (np.ravel(found.status)[0] == "ok") == (hatched in (47, 60))


def test_broods_must_fit_the_eggs():
    for broods in (0, 136, 2.5):
        with pytest.raises(InputError, match="broods"):
            hatching.curve([40], 135, broods=broods)


def test_a_brood_of_five_tells_as_much_as_one_egg():
    fives = simulate.incubation(incubated=400, brood_size=5, rng=0)
    singles = fives.assign(hatched=fives["hatched"] // 5, incubated=80).drop(columns="broods")
    columns = ["hatched_share_se", "statistic", "p_value", "hatching_rate", "hatching_rate_low"]
    expected = survey.hatching_curve(singles, rng=0)[columns]
    pd.testing.assert_frame_equal(survey.hatching_curve(fives, rng=0)[columns], expected)
    pd.testing.assert_frame_equal(
        survey.hatching_curve(fives.drop(columns="broods"), broods=80, rng=0)[columns], expected
    )


def test_the_slope_and_uniform_birth_vary_as_their_errors_say():
    rng, times = np.random.default_rng(0), np.arange(1, 7) / 2
    hatched = rng.multinomial(300, [0.15] * 6 + [0.1], 20_000)[:, :-1]
    found = hatching.estimate_hatching_rate(times, hatched)
    assert found.value[0] == pytest.approx(np.polyfit(times, hatched[0].cumsum() / hatched[0].sum(), 1)[0])
    assert found.standard_error.mean() == pytest.approx(found.value.std(), rel=0.02)
    hauls = pd.DataFrame({"day": [0, 0, 1, 1], "animals": 100, "eggs": 200})
    course = pd.DataFrame({"time": times, "hatched": 45, "incubated": 300})
    birth = survey.hatching(hauls, incubation=course, rng=0)
    assert birth["uniform_birth"][0] == pytest.approx(2 * 0.9 / 3)
    assert birth["uniform_birth_se"][0] == pytest.approx(np.std(2 * found.value * hatched.sum(axis=1) / 300), rel=0.03)


def test_births_without_survival(run, refused):
    corrected, plain = (run("hatching", "--example", *option).table for option in ([], ["--no-survival"]))
    assert plain["birth"].tolist() == pytest.approx((corrected["birth"] / corrected["egg_survival"]).tolist())
    assert set(plain["status"]) == {"ok"}
    assert "egg_survival" not in plain
    assert "--broods are for incubations" in refused("hatching", "--example", "--broods", 30)


def test_a_column_of_other_broods_is_passed_over_unless_it_is_named():
    course = simulate.incubation(incubated=40, rng=0)
    found = survey.hatching_curve(course.assign(broods=310), rng=0)
    pd.testing.assert_frame_equal(found, survey.hatching_curve(course, rng=0))
    assert any("'broods' does not fit" in note for note in found.attrs["notes"])
    with pytest.raises(InputError, match="from 1 to the eggs incubated"):
        survey.hatching_curve(course.assign(broods=310), broods="broods")
