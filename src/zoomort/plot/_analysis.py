"""The figure of each method."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._effects import comparison, regression
from ._life_cycle import life_cycle
from ._periods import abundances, by_pair_or_time, season
from ._rates import by_size, hatching_curve, injury_rate, p_values, rates_and_curves
from ._samples import composition, durations, precision, simulated

if TYPE_CHECKING:
    from ..survey import Result

_WITH_CURVES: dict[str, Any] = {
    "season": season,
    "life_cycle": life_cycle,
    "compare": comparison,
    "regress": regression,
    "eggs": rates_and_curves,
    "hatching": rates_and_curves,
}
_DRAWINGS: dict[str, Any] = {
    "vertical": by_pair_or_time,
    "season_abundances": abundances,
    "life_cycle_abundances": abundances,
    "hatching_curve": hatching_curve,
    "size": by_size,
    "injury": injury_rate,
    "duration": durations,
    "plan": precision,
    **dict.fromkeys(["stage_composition", "reproductive_composition"], composition),
    **dict.fromkeys(["sampling_cvs", "injury_tests", "size_homogeneity"], p_values),
}


def draw(analysis: "Result") -> Any:
    """Returns the whole figure."""
    result, curves = analysis.to_frame(), analysis.curves
    if analysis.method in _WITH_CURVES:
        axes = _WITH_CURVES[analysis.method](result, curves)
    else:
        axes = durations(curves) if curves is not None else _DRAWINGS.get(analysis.method, simulated)(result)
    return np.ravel(axes)[0].figure.figure
