"""What samples hold."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes

from .._figures.frame import Panels, group_columns, in_panels, name_categories, plain_text, time_label


def composition(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Stacked shares: by date from `survey.reproductive_composition`, or by group from `survey.stage_composition`."""
    keys = group_columns(result, "time", "category")
    bars = ["time"] if "time" in result else keys[-1:]
    names = list(dict.fromkeys(result["category"]))
    # Stages are in order, so they take a scale that runs from dark to light in any vision.
    colours = pyplot.get_cmap("viridis")(np.linspace(0, 1, len(names)))

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        bar_of_row, labels = np.zeros(len(rows), dtype=np.intp), pd.Index(["all samples"])
        if bars:
            bar_of_row, labels = pd.factorize(rows[bars[0]], use_na_sentinel=False)
        bottom = np.zeros(len(labels))
        for name, colour in zip(names, colours, strict=True):
            is_shown = (rows["category"] == name).to_numpy()
            share = np.bincount(bar_of_row[is_shown], 100 * rows["share"].fillna(0)[is_shown], len(bottom))
            label = plain_text(name).replace("_", " ")
            panel.bar(range(len(bottom)), share, 0.8, bottom, color=colour, ec="white", linewidth=0.4, label=label)
            bottom = bottom + share
        name_categories(panel, list(labels))
        panel.set_ylim(0, 100)

    label = time_label(result["time"]) if "time" in result else plain_text("".join(bars))
    return in_panels(
        result, [key for key in keys if key not in bars], draw, ax, (label, "Share of animals (%)"), share_x=False
    )
