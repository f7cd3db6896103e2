"""Whether rates differ, and what they follow: weighted regressions of rates that have errors of their own."""

from ._estimate import SlopeEstimate, regress
from ._slopes import FEW_UNITS, PERSISTENT, Rows, Slopes, holm, p_values, slopes

__all__ = ["SlopeEstimate", "regress"]
__dir__ = __all__.copy
