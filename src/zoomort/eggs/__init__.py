"""Birth, growth and death rates from the egg ratio, after Keen (1970). Times are in days and rates per day."""

from ._categories import Composition, from_categories, from_clutch
from ._increase import IncreaseTest, increase_test
from ._rates import (
    RateEstimates,
    Rates,
    checked_cvs as checked_cvs,
    estimate,
    estimate_intervals as estimate_intervals,
    rates,
)

__all__ = [
    "Composition",
    "IncreaseTest",
    "RateEstimates",
    "Rates",
    "estimate",
    "from_categories",
    "from_clutch",
    "increase_test",
    "rates",
]


def __dir__() -> list[str]:
    return __all__
