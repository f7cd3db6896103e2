"""Result tables to Matplotlib axes.

Each function takes a table from the `survey` or `simulate` function that it names. A table with several groups gets
a panel for each. Give `ax` to draw on axes of your own, one for each panel. The axes are returned: one, or an array.
Open markers are estimates whose status is not "ok".
"""

import math
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ._errors import InputError

try:
    from matplotlib import dates, lines, pyplot, ticker
    from matplotlib.axes import Axes
except ImportError:
    raise ImportError("plots need Matplotlib: pip install 'zoomort[plot]'") from None

__all__ = ["by_pair", "by_size", "composition", "durations", "hatching_curve", "injury_rate", "precision", "rates"]

Panels: TypeAlias = "Axes | Sequence[Axes] | np.ndarray | None"

_MOST_PANELS = 48
# Okabe and Ito's colours, which readers with any common colour blindness tell apart; markers differ too.
_COLOURS = ("#0072B2", "#009E73", "#D55E00", "#E69F00", "#56B4E9", "#CC79A7", "#000000", "#F0E442")
_MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
# By the spacing of ticks, from years to seconds. Matplotlib's own name only the last month, in a corner.
_TICKS = ["%Y", "%b\n%Y", "%d %b\n%Y", "%H:%M\n%d %b", "%H:%M", "%H:%M:%S"]
_FIRST_TICKS = [*_TICKS[:4], "%H:%M\n%d %b", "%H:%M:%S"]
_MORTALITY = "Mortality (day⁻¹)"


def _text(value: Any) -> str:
    """A user's text as it is: no mathematics between dollar signs, and no control characters."""
    shown = str(value).removesuffix(".0" if isinstance(value, float) else " 00:00:00")
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", shown if len(shown) <= 60 else shown[:59] + "…").replace("$", r"\$")


def _before(result: pd.DataFrame, *names: str) -> list[str]:
    """The group columns, which come before the first of the result's own."""
    own = [list(result.columns).index(name) for name in names if name in result]
    if not own:
        raise InputError(f"result has no column {names[0]!r}, so it is not a table that this function draws")
    return list(result.columns[: min(own)])


def _panels(
    result: pd.DataFrame,
    keys: list[str],
    draw: Callable[[pd.DataFrame, Axes], None],
    ax: Panels,
    labels: tuple[str, str],
    *,
    share_x: bool = True,
) -> Any:
    groups = list(result.groupby(keys, sort=False, dropna=False)) if keys and len(result) else [((), result)]
    if len(groups) > _MOST_PANELS:
        raise InputError(f"{len(groups):,} groups are too many for one plot; choose up to {_MOST_PANELS}")
    n_columns = len(groups) if len(groups) <= 3 else min(math.ceil(math.sqrt(len(groups))), 6)
    if ax is None:
        n_rows = math.ceil(len(groups) / n_columns)
        size = (5.5, 3.6) if len(groups) == 1 else (3.1 * n_columns + 0.8, 2.4 * n_rows + 0.7)
        figure, grid = pyplot.subplots(
            n_rows, n_columns, figsize=size, sharex=share_x, sharey=True, squeeze=False, layout="constrained"
        )
        for spare in grid.ravel()[len(groups) :]:
            figure.delaxes(spare)
        axes = grid.ravel()[: len(groups)]
    else:
        axes = np.array(ax, dtype=object, ndmin=1).ravel()
        if len(axes) != len(groups):
            raise InputError(f"ax must be {len(groups)} axes, one for each group, not {len(axes)}")
    for index, (panel, (key, rows)) in enumerate(zip(axes, groups, strict=True)):
        draw(rows, panel)
        panel.spines[["top", "right"]].set_visible(False)
        if len(groups) > 1:
            title = ", ".join(f"{_text(name)} {_text(value)}" for name, value in zip(keys, key, strict=True))
            panel.set_title(textwrap.fill(title, 38), fontsize="medium")
        if ax is not None or index >= len(groups) - n_columns:
            panel.set_xlabel(labels[0])
            panel.tick_params(labelbottom=True)
        if ax is not None or index % n_columns == 0:
            panel.set_ylabel(labels[1])
    entries = {
        label: handle for panel in axes for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if any(
        line.get_markerfacecolor() == "white" and np.isfinite(line.get_ydata()).any()
        for panel in axes
        for line in panel.lines
    ):
        entries["See status"] = lines.Line2D([], [], linestyle="", marker="o", color="0.3", markerfacecolor="white")
    if entries and ax is None:
        figure.legend(
            entries.values(),
            entries,
            loc="outside upper center",
            ncols=min(len(entries), 6),
            columnspacing=1,
            handlelength=1.5,
            frameon=False,
        )
    elif entries:
        axes[0].legend(entries.values(), entries, frameon=False)
    return axes[0] if len(axes) == 1 else axes


def _estimates(rows: pd.DataFrame, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    prefix = f"{name}_" if f"{name}_low" in rows else ""
    value, low, high = (rows[column].to_numpy(dtype=float) for column in (name, f"{prefix}low", f"{prefix}high"))
    return value, np.where(np.isfinite(low), low, np.nan), np.where(np.isfinite(high), high, np.nan)


def _points(ax: Axes, x: Any, rows: pd.DataFrame, name: str, style: int = 0, label: str | None = None) -> None:
    value, low, high = _estimates(rows, name)
    flagged = (rows["status"] != "ok").to_numpy()
    colour, marker = _COLOURS[style], _MARKERS[style]
    ax.vlines(x, low, high, color=colour, linewidth=1.3)
    for chosen, face in ((~flagged, colour), (flagged, "white")):
        ax.plot(
            np.asarray(x)[chosen],
            value[chosen],
            marker,
            color=colour,
            markerfacecolor=face,
            markersize=5,
            label=label if face == colour else None,
        )


def _zero_line(ax: Axes) -> None:
    ax.axhline(0, color="0.6", linewidth=0.7, zorder=0)


def _categories(ax: Axes, names: Sequence[Any]) -> None:
    texts = [_text(name) for name in names]
    slanted = sum(map(len, texts)) > (45 if len(ax.figure.axes) == 1 else 22)
    ax.set_xticks(
        range(len(texts)),
        texts,
        rotation=40 if slanted else 0,
        ha="right" if slanted else "center",
        rotation_mode="anchor",
    )
    ax.set_xlim(-0.6, len(texts) - 0.4)


def _time_label(times: pd.Series) -> str:
    return "Date" if times.dtype.kind == "M" else "Time (days)"


def _time_axis(ax: Axes, times: pd.Series) -> None:
    if times.dtype.kind == "M" and times.notna().any():
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(
            dates.ConciseDateFormatter(locator, formats=_TICKS, zero_formats=_FIRST_TICKS, show_offset=False)
        )


def _by_category(result: pd.DataFrame, column: str, name: str, ax: Panels, labels: tuple[str, str]) -> Any:
    keys, names = _before(result, column), list(dict.fromkeys(result[column]))

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        _zero_line(panel)
        _points(panel, [names.index(each) for each in rows[column]], rows, name)
        _categories(panel, names)

    return _panels(result, keys, draw, ax, labels)


def by_pair(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Mortality by stage pair with its intervals, from `survey.vertical`."""
    return _by_category(result, "pair", "mortality", ax, ("Stage pair", _MORTALITY))


def injury_rate(result: pd.DataFrame, ax: Panels = None) -> Any:
    """The injury rate by size class with its intervals, from `survey.injury`."""
    _before(result, "injury_rate")
    return _by_category(
        result[result["size_class"] != "all"], "size_class", "injury_rate", ax, ("Size class", "Injury rate (day⁻¹)")
    )


def by_size(result: pd.DataFrame, ax: Panels = None, *, unit: str | None = None) -> Any:
    """Mortality by length from `survey.size`: classes with their intervals, or a curve with its band.

    `unit` is that of the lengths; by default the one in the table's header, or else mm.
    """
    _before(result, "length")

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        _zero_line(panel)
        value, low, high = _estimates(rows, "mortality")
        if "slope" in rows:
            panel.fill_between(rows["length"], low, high, color=_COLOURS[0], alpha=0.2, linewidth=0)
            panel.plot(rows["length"], value, color=_COLOURS[0])
        else:
            panel.hlines(
                value, rows["lower"], rows["upper"].fillna(2 * rows["length"] - rows["lower"]), color="0.7", zorder=1
            )
            _points(panel, rows["length"], rows, "mortality")

    labels = f"Length ({_text(unit or result.attrs.get('length_unit') or 'mm')})", _MORTALITY
    return _panels(result, [*_before(result, "start"), "start"], draw, ax, labels)


def rates(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Birth, growth and death through time, from `survey.eggs` or `survey.hatching`, at each interval's middle."""
    _before(result, "birth")

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        _zero_line(panel)
        rows = rows[rows["end"].notna()]
        for style, name in enumerate(("birth", "growth", "death")):
            value, low, high = _estimates(rows, name)
            few = len(rows) <= 30
            when = rows["start"] + (rows["end"] - rows["start"]) * (0.5 + 0.09 * (style - 1) * few)
            panel.plot(
                when,
                value,
                color=_COLOURS[style],
                linewidth=0.9,
                alpha=0.5 if few else 1,
                label=None if few else name.capitalize(),
            )
            if few:
                _points(panel, when, rows, name, style, name.capitalize())
            else:
                panel.fill_between(when, low, high, color=_COLOURS[style], alpha=0.2, linewidth=0)
        _time_axis(panel, rows["start"])

    kind = "Finite rate" if "hatched_share" in result else "Rate"
    return _panels(
        result, _before(result, "start"), draw, ax, (_time_label(result["start"]), f"{kind} (day⁻¹)"), share_x=False
    )


def composition(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Stacked shares: by date from `survey.reproductive_composition`, or by group from `survey.stage_composition`."""
    keys = _before(result, "time", "category")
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
                label=_text(name).replace("_", " "),
            )
            bottom = bottom + share
        _categories(panel, list(place[1]))
        panel.set_xticks(
            panel.get_xticks()[:: math.ceil(len(bottom) / 12)],
            [label.get_text() for label in panel.get_xticklabels()][:: math.ceil(len(bottom) / 12)],
        )
        panel.set_ylim(0, 100)

    label = _time_label(result["time"]) if "time" in result else _text("".join(bars))
    return _panels(
        result, [key for key in keys if key not in bars], draw, ax, (label, "Share of animals (%)"), share_x=False
    )


def hatching_curve(result: pd.DataFrame, ax: Panels = None) -> Any:
    """The cumulative share hatched against uniform egg ages, from `survey.hatching_curve`."""
    _before(result, "uniform_share")

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        time = np.append(0, rows["time"])
        value, low, high = (100 * np.append(0, values) for values in _estimates(rows, "hatched_share"))
        panel.fill_between(time, low, high, color=_COLOURS[0], alpha=0.2, linewidth=0)
        panel.plot(time, value, "o-", color=_COLOURS[0], markersize=3.5, label="Observed")
        panel.plot(time, 100 * np.append(0, rows["uniform_share"]), "--", color=_COLOURS[2], label="Uniform egg ages")

    return _panels(result, _before(result, "time"), draw, ax, ("Time in incubation (days)", "Eggs hatched (%)"))


def _lines(rows: pd.DataFrame, panel: Axes, by: str, names: list[Any], x: str, y: str, marked: bool) -> None:
    many = pyplot.get_cmap("viridis")(np.linspace(0, 0.9, len(names)))
    for name, own in rows.groupby(by, sort=False):
        style = names.index(name)
        colour = _COLOURS[style] if len(names) <= 6 else tuple(many[style])
        marker = _MARKERS[style % len(_MARKERS)] if marked else ""
        panel.plot(
            own[x], own[y], color=colour, marker=marker, markersize=4, label=_text(name) if len(names) > 1 else None
        )


def durations(result: pd.DataFrame, ax: Panels = None) -> Any:
    """Stage durations through time, from `survey.duration`, or against the temperature of a table of models."""
    _before(result, "duration")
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
        _time_axis(panel, rows[x])
        if result["duration"].max() > 10 * result["duration"].min():
            panel.set_yscale("log")
            panel.yaxis.set_major_formatter(ticker.FormatStrFormatter("%g"))

    label = "Temperature (°C)" if x == "temperature" else f"{_time_label(result[x])} at the {x} of the stage"
    return _panels(result, _before(result, "stage"), draw, ax, (label, "Duration (days)"))


def precision(result: pd.DataFrame, ax: Panels = None) -> Any:
    """The half-width of the interval against the number of samples, or of cruises, from `simulate.plan`."""
    _before(result, "samples")
    names, x = list(dict.fromkeys(result["estimator"])), "cruises" if "cruises" in result else "samples"

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        _lines(rows, panel, "estimator", names, x, "half_width", True)
        panel.set_ylim(0, 1.08 * result["half_width"].fillna(0).max() or 1)
        panel.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))

    by = ["pair", "samples"] if x == "cruises" else ["pair"]
    return _panels(result, by, draw, ax, (x.capitalize(), "Half-width of the interval (day⁻¹)"))


def _p_values(result: pd.DataFrame, ax: Panels = None) -> Any:
    """For the commands whose result is a table of tests."""
    column = "test" if "test" in result else "time"

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        panel.axvline(0.05, color="0.6", linewidth=0.7, linestyle="--")
        panel.semilogx(rows["p_value"].clip(lower=1e-12), range(len(rows)), "o", color=_COLOURS[0])
        panel.set_yticks(range(len(rows)), [_text(name) for name in rows[column]])
        panel.set_ylim(len(rows) - 0.5, -0.5)

    return _panels(result, _before(result, column), draw, ax, ("p-value (dashed: 0.05; none drawn below 10⁻¹²)", ""))


def _simulated(table: pd.DataFrame, ax: Panels = None) -> Any:
    """A first look at what `zoomort simulate` wrote."""
    counts = [
        name
        for name in table.columns
        if re.fullmatch(r"[CN][IV\d]+|adult|egg|animals|eggs|hatched|injured", str(name), re.I)
    ]

    def draw(rows: pd.DataFrame, panel: Axes) -> None:
        if "length" in rows:
            panel.hist(rows["length"], bins=30, color=_COLOURS[0])
        for style, name in enumerate(() if "length" in rows else counts):
            panel.plot(
                rows.iloc[:, 0],
                rows[name],
                _MARKERS[style % 8],
                color=_COLOURS[style % 8],
                markersize=4,
                label=_text(name),
            )

    names = {"day": "Time (days)", "time": "Time (days)", "size_class": "Size class", "sample": "Sample"}
    labels = "Length (mm)" if "length" in table else names[str(table.columns[0])], "Simulated count"
    return _panels(table, ["day"] if "length" in table else [], draw, ax, labels)
