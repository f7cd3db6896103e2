"""A result's figure, as markup that needs no other file."""

import base64
import io
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import InputError
from ..survey import Result

MOST_GROUPS = 12
MOST_BYTES_AS_VECTORS = 1_000_000


def figure(analysis: Result) -> tuple[str, str]:
    """The markup, and what it leaves out."""
    try:
        from .. import plot
    except ImportError as error:
        return "", f"There is no figure, as {error}."
    result, curves = analysis.table, analysis.curves
    keys = [key for key in analysis.keys if key.casefold() not in ("date", "month", "year")]  # those are an axis
    group = result.groupby(keys, sort=False, dropna=False).ngroup().to_numpy() if keys else np.zeros(len(result), int)
    kept = result[group < MOST_GROUPS][:20_000]
    while True:
        if curves is not None and keys:
            curves = curves[pd.MultiIndex.from_frame(curves[keys]).isin(pd.MultiIndex.from_frame(kept[keys]))]
        try:
            markup = _markup(partial(plot.draw, replace(analysis, table=kept, curves=curves)))
            break
        except InputError:  # too many panels
            if len(kept) < 2:
                return "", "There are too many panels to draw."
            last = group[kept.index].max()
            kept = kept[group[kept.index] <= last // 2] if last else kept[: len(kept) // 2]
    return markup, f"The figure shows the first {len(kept):,} of {len(result):,} rows." * (len(kept) < len(result))


def _markup(draw: Callable[[], Any]) -> str:
    from matplotlib import pyplot

    style: Any = {"svg.fonttype": "none", "svg.hashsalt": "zoomort", "font.sans-serif": ["DejaVu Sans", "Verdana"]}
    before = set(pyplot.get_fignums())
    try:
        with pyplot.rc_context(style), pyplot.ioff(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # the browser has its own fonts
            whole = draw()
            whole.savefig(
                text := io.StringIO(), format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
            )
            inches = whole.get_figwidth()
            size = f'style="max-width:{inches * 1.3:.1f}in;min-width:{inches * 0.6:.1f}in"'
            label = escape("; ".join(dict.fromkeys(filter(None, (panel.get_ylabel() for panel in whole.axes)))))
            if len(text.getvalue()) < MOST_BYTES_AS_VECTORS:
                svg = text.getvalue()[text.getvalue().index("<svg") :]
                return re.sub(r'width="[^"]*" height="[^"]*"', f'role="img" aria-label="{label}" {size}', svg, count=1)
            whole.savefig(image := io.BytesIO(), format="png", dpi=110)
            return (
                f'<img alt="{label}" {size} src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}">'
            )
    finally:
        for number in set(pyplot.get_fignums()) - before:
            pyplot.close(number)
