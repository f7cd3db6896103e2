"""The vertical life table of Aksnes and Ohman (1996): mortality from the ratio of two consecutive stages.

Durations are in days and rates are per day.
"""

from ._estimate import combine_stages, estimate, estimate_eggs
from ._solve import egg_mortality, mortality, stage_ratio

__all__ = ["combine_stages", "egg_mortality", "estimate", "estimate_eggs", "mortality", "stage_ratio"]
