"""Finite birth and death rates when eggs hatch periodically, after Dorazio (1986).

Times are in days. A finite rate is births or deaths per animal present at the start, per day.
"""

from ._estimate import TOO_LONG as TOO_LONG
from ._estimate import RateEstimates, estimate, estimate_staged, monte_carlo
from ._estimate import from_incubations as from_incubations
from ._estimate import from_stages as from_stages
from ._estimate import incubation_hauls as incubation_hauls
from ._estimate import staged_hauls as staged_hauls
from ._incubation import curve, hatching_rate, incubation_share, uniformity_test
from ._incubation import draw_curves as draw_curves
from ._incubation import hatched_by as hatched_by
from ._rates import Rates, birth_variance, dilution_birth, rates, uniform_birth
from ._stages import DAPHNIA_STAGE_SHARES, egg_survival, stage_fractions, staged_shares
from ._stages import checked_shares as checked_shares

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


def __dir__() -> list[str]:
    return __all__
