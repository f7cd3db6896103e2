"""A rate for every stage, from one model of a whole series of samples. No steady state is assumed.

Times and durations are in days, and rates are per day.
"""

from ._estimate import LifeCycleEstimate, checked_model, estimate
from ._rows import Rates, estimate_rates
from ._visits import Classes, Visits

__all__ = ["LifeCycleEstimate", "estimate"]
__dir__ = __all__.copy
