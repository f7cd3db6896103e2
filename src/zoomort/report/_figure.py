"""A result's figure, in a form that needs no other file."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import InputError
from .._methods._shared.result import Result

MOST_GROUPS = 12
MOST_BYTES_AS_VECTORS = 1_000_000


@dataclass(frozen=True)
class Picture:
    label: str
    inches: float
    svg: str = ""  # Matplotlib's, from the viewBox of its opening tag
    png: str = ""  # in base 64


def figure(result: Result) -> tuple[Picture | None, str]:
    """The picture, and what it leaves out."""
    try:
        from .. import plot
    except ImportError as error:
        return None, f"There is no figure, as {error}."
    table, curves = result.table, result.curves
    keys = [key for key in result.keys if key.casefold() not in ("date", "month", "year")]  # those are an axis
    group = table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy() if keys else np.zeros(len(table), int)
    kept = table[group < MOST_GROUPS][:20_000]
    while True:
        if curves is not None and keys:
            curves = curves[pd.MultiIndex.from_frame(curves[keys]).isin(pd.MultiIndex.from_frame(kept[keys]))]
        try:
            picture = _picture(partial(plot.draw, replace(result, table=kept, curves=curves)))
            break
        except InputError:  # too many panels
            if len(kept) < 2:
                return None, "There are too many panels to draw."
            last = group[kept.index].max()
            kept = kept[group[kept.index] <= last // 2] if last else kept[: len(kept) // 2]
    return picture, f"The figure shows the first {len(kept):,} of {len(table):,} rows." * (len(kept) < len(table))


def _picture(draw: Callable[[], Any]) -> Picture:
    from matplotlib import pyplot

    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "zoomort", "font.sans-serif": ["DejaVu Sans", "Verdana"]}
    before = set(pyplot.get_fignums())
    try:
        with pyplot.rc_context(style), pyplot.ioff(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the browser has its own fonts
            whole = draw()
            label = "; ".join(dict.fromkeys(filter(None, (panel.get_ylabel() for panel in whole.axes))))
            svg, png = io.StringIO(), io.BytesIO()
            whole.savefig(svg, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
            if len(svg.getvalue()) < MOST_BYTES_AS_VECTORS:
                return Picture(label, whole.get_figwidth(), svg=svg.getvalue()[svg.getvalue().index("viewBox") :])
            whole.savefig(png, format="png", dpi=110)
            return Picture(label, whole.get_figwidth(), png=base64.b64encode(png.getvalue()).decode())
    finally:
        for number in set(pyplot.get_fignums()) - before:
            pyplot.close(number)
