"""An axis of rates that a few wild estimates do not set, with marks where it cuts them off."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

CUT = "Cut at the axis"
MOST_MARKS = 25  # along one edge of a panel


def readable_limits(estimates: np.ndarray, usable: np.ndarray) -> tuple[float, float] | None:
    """Room for zero, nearly all usable estimates and their narrower intervals. None if nothing would be cut.

    `estimates` has three rows: the values, and their low and high limits.
    """
    value, low, high = estimates[:, usable] if np.isfinite(estimates[0, usable]).any() else estimates
    known = np.isfinite(value)
    if not known.any():
        return None
    first, third = np.quantile(value[known], [0.25, 0.75])
    reach = 6 * max(third - first, abs(first), abs(third))
    usual = np.append(0, value[known & (value >= first - reach) & (value <= third + reach)])
    halves = (high - low)[np.isfinite(high - low)] / 2
    room = max(0.6 * np.ptp(usual), 3 * np.quantile(halves, 0.25) if len(halves) else 0)
    every = np.concatenate([usual, value, low, high])
    bottom, top = max(np.nanmin(every), usual.min() - room), min(np.nanmax(every), usual.max() + room)
    if not bottom < top or np.nanmax(estimates, initial=0) - np.nanmin(estimates, initial=0) < 1.25 * (top - bottom):
        return None
    return bottom - 0.04 * (top - bottom), top + 0.04 * (top - bottom)


def cut(panel: Axes, limits: Sequence[float]) -> None:
    """Set the limits, and put a triangle wherever a point, a bar or a band goes beyond them."""
    shapes = [np.asarray(line.get_xydata()) for line in panel.lines if line.get_transform() == panel.transData]
    for each in panel.collections:
        paths = each.get_segments() if isinstance(each, LineCollection) else [x.vertices for x in each.get_paths()]
        for points in map(np.asarray, paths):
            # The band of one period is marked once, at its middle.
            middle = (points[:, 0].min() + points[:, 0].max()) / 2 if 0 < len(points) < 10 else None
            shapes.append(points if middle is None else np.column_stack([np.full(len(points), middle), points[:, 1]]))
    x, y = np.concatenate([np.empty((0, 2)), *(points.reshape(-1, 2) for points in shapes)]).T
    for beyond, edge, marker in ((y < limits[0], limits[0], "v"), (y > limits[1], limits[1], "^")):
        if len(at := np.unique(x[beyond])):
            slot = ((at - at[0]) / (np.nanmax(x) - np.nanmin(x) or 1) * MOST_MARKS).round()
            at = at[np.unique(slot, return_index=True)[1]]
            panel.plot(at, np.full(len(at), edge), marker, color="0.25", markersize=4, clip_on=False, label=CUT)
    panel.set_ylim(*limits)
