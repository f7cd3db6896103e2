"""The figures printed in Dorazio (1986)."""

import numpy as np
import pytest
from scipy import stats

from zoomort import development, hatching

# °C: development time, P1 to P5, R1 to R5
APPENDIX = {
    4: (21.00, [0, 0, 0, 0, 0.2979], [0, 0, 0, 0, 0.2979]),
    6: (14.77, [0, 0, 0, 0, 0.4232], [0, 0, 0, 0, 0.4232]),
    8: (10.76, [0, 0, 0, 0, 0.5811], [0, 0, 0, 0.1997, 0.4189]),
    10: (8.09, [0, 0, 0, 0, 0.7727], [0, 0, 0, 0.6712, 0.2273]),
    12: (6.25, [0, 0, 0, 0.0001, 1], [0, 0, 0.3452, 0.9999, 0]),
    14: (4.94, [0, 0, 0, 0.3275, 1], [0, 0.0880, 1, 0.6725, 0]),
    16: (3.97, [0, 0, 0, 0.7060, 1], [0, 0.3955, 1, 0.2940, 0]),
    18: (3.25, [0, 0, 0.2081, 1, 1], [0, 0.7475, 0.7919, 0, 0]),
    20: (2.69, [0, 0, 0.9432, 1, 1], [0.1560, 1, 0.0568, 0, 0]),
}
ASPLANCHNA = {"initial": 563.2, "eggs": 752.8, "interval": 1}
SDS = {"initial_sd": 30.3, "eggs_sd": 70.2}


def test_all_90_values_of_the_appendix():
    days, *printed = zip(*APPENDIX.values(), strict=True)
    development_time = development.DAPHNIA["egg"](list(APPENDIX))
    np.testing.assert_allclose(development_time, days, rtol=0.0015)
    found = hatching.stage_fractions(hatching.DAPHNIA_STAGE_SHARES, development_time, 1)
    assert np.size(found) == 90
    np.testing.assert_allclose(found, printed, rtol=0, atol=0.001)


def test_asplanchna_birth_rates():
    assert hatching.rates(**ASPLANCHNA, final=563.2, hatched_share=88 / 402).birth == pytest.approx(0.293, abs=5e-4)
    assert hatching.dilution_birth(350 / 1880) == pytest.approx(0.229, abs=5e-4)
    assert hatching.uniform_birth(563.2, 752.8, 1 / 0.296, viable=0.974) == pytest.approx(0.385, abs=5e-4)


def test_asplanchna_first_order_variance_and_the_printed_interval():
    variance = hatching.birth_variance(**ASPLANCHNA, **SDS, hatched_share=0.2192, hatched_share_sd=np.sqrt(4.111e-4))
    assert variance == pytest.approx(1.73e-3, abs=5e-6)
    assert (0.377 - 0.209) / 2 / np.sqrt(variance) == pytest.approx(2.02, abs=0.005)
    assert stats.norm.interval(0.95, 0.293, np.sqrt(variance)) == pytest.approx((0.2115, 0.3745), abs=5e-5)


@pytest.mark.usefixtures("build")
def test_asplanchna_monte_carlo_lies_within_the_error_of_the_papers_1000_draws():
    runs = hatching.monte_carlo(**ASPLANCHNA, **SDS, hatched=[88] * 500, incubated=402, n_resamples=1000, rng=0)
    for ours, printed in ((runs.standard_error**2, 1.695e-3), (runs.low, 0.218), (runs.high, 0.380)):
        assert abs(ours.mean() - printed) < 2 * ours.std()
    assert (runs.low < 0.229).all()
