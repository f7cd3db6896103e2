"""Size-specific mortality from lengths measured on two dates, after Lynch (1983).

Size classes are closed on the left, and the last is open. Lengths may be in any one unit; rates are per day.
"""

from ._animals import Binned
from ._animals import Selectivity as Selectivity
from ._animals import checked_edges as checked_edges
from ._classes import Flux, choose_edges, class_mortality, flux, homogeneity_test, least_mortality
from ._estimate import Curve, SizeEstimate, curve, estimate, mortality
from ._estimate import as_curve as as_curve
from ._estimate import by_class as by_class
from ._problem import METHODS as METHODS
from ._problem import Problem as Problem

__all__ = [
    "Binned",
    "Curve",
    "Flux",
    "SizeEstimate",
    "choose_edges",
    "class_mortality",
    "curve",
    "estimate",
    "flux",
    "homogeneity_test",
    "least_mortality",
    "mortality",
]


def __dir__() -> list[str]:
    return __all__
