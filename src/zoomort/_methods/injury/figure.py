"""Injuries by size class."""

from typing import Any

import pandas as pd

from .._figures.estimates import by_category
from .._figures.frame import Panels, group_columns


def injury_rate(result: pd.DataFrame, ax: Panels = None) -> Any:
    """The injury rate by size class with its intervals, from `survey.injury`."""
    group_columns(result, "injury_rate")
    return by_category(
        result[result["size_class"] != "all"], "size_class", "injury_rate", ax, ("Size class", "Injury rate (day⁻¹)")
    )
