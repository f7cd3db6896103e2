"""Predation from the injuries of prey that got away, after Murtaugh (1981).

Prey and predators must be in one unit of volume, and times are in days.
"""

from ._classes import Assumptions, estimate_classes
from ._mechanics import encounter_constant, scar_duration
from ._predation import Predation, PredationEstimates, estimate, predation
from ._significance import LengthTest, independence_test, length_test, scar_test

__all__ = [
    "LengthTest",
    "Predation",
    "PredationEstimates",
    "encounter_constant",
    "estimate",
    "independence_test",
    "length_test",
    "predation",
    "scar_duration",
    "scar_test",
]
__dir__ = __all__.copy
