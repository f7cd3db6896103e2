"""Finite birth and death rates when eggs hatch periodically, after Dorazio (1986).

Times are in days. A finite rate is births or deaths per animal present at the start, per day.
"""

from ._estimate import RateEstimates, estimate, estimate_staged, monte_carlo
from ._incubation import curve, hatching_rate, incubation_share, uniformity_test
from ._rates import Rates, birth_variance, dilution_birth, rates, uniform_birth
from ._stages import DAPHNIA_STAGE_SHARES, egg_survival, stage_fractions, staged_shares

__all__ = [
    "DAPHNIA_STAGE_SHARES",
    "RateEstimates",
    "Rates",
    "birth_variance",
    "curve",
    "dilution_birth",
    "egg_survival",
    "estimate",
    "estimate_staged",
    "hatching_rate",
    "incubation_share",
    "monte_carlo",
    "rates",
    "stage_fractions",
    "staged_shares",
    "uniform_birth",
    "uniformity_test",
]
