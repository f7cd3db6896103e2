"""The vertical life table of Aksnes and Ohman (1996): mortality from the ratio of two consecutive stages.

Durations are in days and rates are per day.
"""

from ._estimate import checked_adult_share as checked_adult_share
from ._estimate import checked_correlation as checked_correlation
from ._estimate import combine_stages, estimate, estimate_eggs
from ._groups import ESTIMATORS as ESTIMATORS
from ._groups import LEFT_OUT as LEFT_OUT
from ._groups import DurationError as DurationError
from ._groups import StageSamples as StageSamples
from ._groups import estimate_pairs as estimate_pairs
from ._solve import INSTANT as INSTANT
from ._solve import checked_duration_cv as checked_duration_cv
from ._solve import egg_mortality, mortality, stage_ratio

__all__ = ["combine_stages", "egg_mortality", "estimate", "estimate_eggs", "mortality", "stage_ratio"]


def __dir__() -> list[str]:
    return __all__
