"""A result's values as text for a reader, with each interval beside its estimate."""

import re
from calendar import month_abbr
from datetime import date, timedelta
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from ..survey import Result

LONGEST_CELL = 200
_ESTIMATES = "mortality", "estimate", "difference", "fitted"  # those whose limits are plain low and high
TIMES = "period", "start", "end", "time"


def text(value: Any) -> str:
    """Anything as text that cannot act as markup."""
    return escape(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", str(value)))


def _name(value: Any) -> str:
    shown = str(value).removesuffix(".0" if isinstance(value, float) else " 00:00:00")
    return text(shown if len(shown) <= LONGEST_CELL else shown[: LONGEST_CELL - 1] + "…")


def _number(value: Any) -> str:
    if not isinstance(value, float | np.floating):
        return _name(value)
    return (f"{value:.0f}" if abs(float(value)) >= 1000 else f"{value:.3g}").replace("-", "−")


def _month(value: Any) -> str:
    return month_abbr[int(value)] if value in range(1, 13) else _name(value)


def _day_of_year(value: float) -> str:
    day = date(2001, 1, 1) + timedelta(int(value) - 1)  # folded years have no leap day
    return f"{day.day}\N{NO-BREAK SPACE}{month_abbr[day.month]}"


def cells_of(analysis: Result, rows: pd.DataFrame) -> tuple[dict[str, list[str]], list[str]]:
    """The cells of each column, and the names of the estimates, which have taken in their limits."""
    keys, annual = analysis.keys, analysis.axes.get("annual")
    styles: dict[str, Any] = dict.fromkeys([*TIMES, *keys], _name)
    styles |= {key: _month for key in keys if key.casefold() == "month"}
    if annual:
        styles |= {name: _day_of_year for name in TIMES[1:] if name in rows and rows[name].dtype.kind == "f"}
        styles["period"] = _month if analysis.provenance["options"].get("per") == "month" else _name
    cells = {name: ["" if pd.isna(x) else styles.get(name, _number)(x) for x in rows[name]] for name in rows.columns}
    estimates = []
    for low in [name for name in cells if name not in keys and re.fullmatch(r"(.+_)?low", name)]:
        prefix = low.removesuffix("low")
        name, ends = (
            prefix.rstrip("_") or next(x for x in _ESTIMATES if x in cells),
            (cells.pop(low), cells.pop(f"{prefix}high")),
        )
        cells.pop(f"{prefix}se", None)
        cells[name] = [
            f'{x} <span class="limits">({a} to {b})</span>' if a or b else x
            for x, a, b in zip(cells[name], *ends, strict=True)
        ]
        estimates.append(name)
    return cells, estimates
