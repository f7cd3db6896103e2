"""What samples hold, and how durations and precision vary."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import pyplot, ticker
from matplotlib.axes import Axes

from ._frame import (
    COLOURS,
    MARKERS,
    Panels,
    group_columns,
    in_panels,
    name_categories,
    plain_text,
    time_axis,
    time_label,
)


def composition(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Stacked shares: by date from `survey.reproductive_composition`, or by group from `survey.stage_composition`."""
    keys = group_columns(result, "time", "category")
    bars = ["time"] if "time" in result else keys[-1:]
    names = list(dict.fromkeys(result["category"]))
    # Stages are in order, so they take a scale that runs from dark to light in any vision.
    colours = pyplot.get_cmap("viridis")(np.linspace(0, 1, len(names)))

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        place = (
            pd.factorize(rows[bars[0]], use_na_sentinel=False)
            if bars
            else (np.zeros(len(rows), dtype=int), ["all samples"])
        )
        bottom = np.zeros(len(place[1]))
        for name, colour in zip(names, colours, strict=True):
            own = (rows["category"] == name).to_numpy()
            share = np.bincount(place[0][own], 100 * rows["share"].fillna(0)[own], len(bottom))
            panel.bar(
                range(len(bottom)),
                share,
                0.8,
                bottom,
                color=colour,
                edgecolor="white",
                linewidth=0.4,
                label=plain_text(name).replace("_", " "),
            )
            bottom = bottom + share
        name_categories(panel, list(place[1]))
        panel.set_ylim(0, 100)

    label = time_label(result["time"]) if "time" in result else plain_text("".join(bars))
    return in_panels(
        result, [key for key in keys if key not in bars], draw, ax, (label, "Share of animals (%)"), share_x=False
    )


def _lines(rows: pd.DataFrame, panel: Axes, by: str, names: list[Any], x: str, y: str, marked: bool) -> None:
    many = pyplot.get_cmap("viridis")(np.linspace(0, 0.9, len(names)))
    for name, own in rows.groupby(by, sort=False):
        style = names.index(name)
        colour = COLOURS[style] if len(names) <= 6 else tuple(many[style])
        marker = MARKERS[style % len(MARKERS)] if marked else ""
        panel.plot(
            own[x],
            own[y],
            color=colour,
            marker=marker,
            markersize=4,
            label=plain_text(name) if len(names) > 1 else None,
        )


def durations(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Stage durations through time, from `survey.duration`, or against the temperature of a table of models."""
    group_columns(result, "duration")
    x = (
        "temperature"
        if "temperature" in result
        else "end"
        if result["end"].count() >= result["start"].count()
        else "start"
    )
    names = list(dict.fromkeys(result["stage"]))

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        _lines(rows, panel, "stage", names, x, "duration", len(rows) <= 30 * len(names))
        time_axis(panel, rows[x])
        if result["duration"].max() > 10 * result["duration"].min():
            panel.set_yscale("log")
            panel.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))

    label = "Temperature (°C)" if x == "temperature" else f"{time_label(result[x])} at the {x} of the stage"
    return in_panels(result, group_columns(result, "stage"), draw, ax, (label, "Duration (days)"))


def precision(result: pd.DataFrame, ax: Panels = None) -> Any:
    """The half-width of the interval against the number of samples, or of cruises, from `simulate.plan`."""
    group_columns(result, "samples")
    names, x = list(dict.fromkeys(result["estimator"])), "cruises" if "cruises" in result else "samples"

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        _lines(rows, panel, "estimator", names, x, "half_width", True)
        panel.set_ylim(0, 1.08 * result["half_width"].fillna(0).max() or 1)
        panel.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))

    by = ["pair", "samples"] if x == "cruises" else ["pair"]
    return in_panels(result, by, draw, ax, (x.capitalize(), "Half-width of the interval (day⁻¹)"))


def simulated(table: pd.DataFrame, ax: Panels = None) -> Any:
    """A first look at what `zoomort simulate` wrote."""
    counts = [
        name
        for name in table.columns
        if re.fullmatch(r"[CN][IV\d]+|adult|egg|animals|eggs|hatched|injured", str(name), re.I)
    ]

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        if "length" in rows:
            panel.hist(rows["length"], bins=30, color=COLOURS[0])
        for style, name in enumerate(() if "length" in rows else counts):
            panel.plot(
                rows.iloc[:, 0],
                rows[name],
                MARKERS[style % 8],
                color=COLOURS[style % 8],
                markersize=4,
                label=plain_text(name),
            )
        time_axis(panel, rows.iloc[:, 0])

    table = table.astype({"date": "datetime64[s]"}) if "date" in table else table
    names = {
        "day": "Time (days)",
        "time": "Time (days)",
        "size_class": "Size class",
        "sample": "Sample",
        "date": "Date",
    }
    labels = "Length (mm)" if "length" in table else names[str(table.columns[0])], "Simulated count"
    return in_panels(table, ["day"] if "length" in table else [], draw, ax, labels)
