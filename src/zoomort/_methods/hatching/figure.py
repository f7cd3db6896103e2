"""The course of an incubation."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._figures.frame import COLOURS, Panels, group_columns, in_panels, with_limits


def hatching_curve(result: pd.DataFrame, ax: Panels = None) -> Any:
    """The cumulative share hatched against uniform egg ages, from `survey.hatching_curve`."""
    group_columns(result, "uniform_share")

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        time = np.append(0, rows["time"])
        value, low, high = (100 * np.append(0, values) for values in with_limits(rows, "hatched_share"))
        panel.fill_between(time, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
        panel.plot(time, value, "o-", color=COLOURS[0], markersize=3.5, label="Observed")
        panel.plot(time, 100 * np.append(0, rows["uniform_share"]), "--", color=COLOURS[2], label="Uniform egg ages")

    return in_panels(result, group_columns(result, "time"), draw, ax, ("Time in incubation (days)", "Eggs hatched (%)"))
