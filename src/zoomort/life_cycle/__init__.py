"""A rate for every stage, from one model of a whole series of samples. No steady state is assumed.

Times and durations are in days, and rates are per day.
"""

from ._estimate import LifeCycleEstimate, checked_model as checked_model, estimate
from ._rows import Rates as Rates, estimate_rates as estimate_rates
from ._visits import Classes as Classes, Visits as Visits

__all__ = ["LifeCycleEstimate", "estimate"]


def __dir__() -> list[str]:
    return __all__
