"""Size-specific mortality from lengths measured on two dates, after Lynch (1983).

Size classes are closed on the left, and the last is open. Lengths may be in any one unit; rates are per day.
"""

from ._animals import Binned, Selectivity, Weighted, checked_edges
from ._checks import FEW_STAY
from ._classes import Flux, choose_edges, class_mortality, flux, homogeneity_test, least_mortality
from ._curve import Curve, as_curve, curve
from ._curve_classes import ANY_EDGES, beyond_newborn
from ._estimate import SizeEstimate, by_class, estimate, mortality
from ._period import Period
from ._problem import METHODS, Problem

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
__dir__ = __all__.copy
