"""Finite birth and death rates when eggs hatch periodically, after Dorazio (1986).

Times are in days. A finite rate is births or deaths per animal present at the start, per day.
"""

from ._estimate import (
    NOISY_SURVIVAL as NOISY_SURVIVAL,
    TOO_LONG as TOO_LONG,
    RateEstimates,
    estimate,
    estimate_staged,
    from_incubations as from_incubations,
    from_stages as from_stages,
    incubation_hauls as incubation_hauls,
    monte_carlo,
    staged_hauls as staged_hauls,
)
from ._incubation import (
    curve,
    draw_curves as draw_curves,
    estimate_hatching_rate,
    hatched_by as hatched_by,
    hatching_rate,
    incubation_share,
    slope_draft as slope_draft,
    trials as trials,
    uniformity_test,
)
from ._rates import Rates, birth_variance, dilution_birth, rates, uniform_birth
from ._stages import (
    DAPHNIA_STAGE_SHARES,
    checked_shares as checked_shares,
    egg_survival,
    stage_fractions,
    staged_shares,
)

__all__ = [
    "DAPHNIA_STAGE_SHARES",
    "RateEstimates",
    "Rates",
    "birth_variance",
    "curve",
    "dilution_birth",
    "egg_survival",
    "estimate",
    "estimate_hatching_rate",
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
