"""A result as an HTML table, with each interval beside its estimate."""

import re
from html import escape
from typing import Any

import numpy as np
import pandas as pd

MOST_ROWS = 1000
LONGEST_CELL = 200


def text(value: Any) -> str:
    """Anything as text that cannot act as markup."""
    return escape(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", " ", str(value)))


def _cell(value: Any, is_key: bool) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float | np.floating) and not is_key:
        return f"{value:.0f}" if abs(float(value)) >= 1000 else f"{value:.3g}".replace("-", "−")
    shown = str(value).removesuffix(" 00:00:00")
    return text(shown if len(shown) <= LONGEST_CELL else shown[: LONGEST_CELL - 1] + "…")


def table(result: pd.DataFrame, keys: list[str]) -> tuple[str, str]:
    """The markup, and what it leaves out."""
    rows, exact = result[:MOST_ROWS], {*keys, "period", "start", "end", "time"}
    cells = {name: [_cell(value, name in exact) for value in rows[name]] for name in rows.columns}
    numeric = {name for name in rows.columns if rows[name].dtype.kind in "iuf" and name not in exact}
    for low in [name for name in cells if name not in keys and re.fullmatch(r"(.+_)?low", name)]:
        prefix = low.removesuffix("low")
        name, ends = prefix.rstrip("_") or "mortality", (cells.pop(low), cells.pop(f"{prefix}high"))
        cells.pop(f"{prefix}se", None)
        cells[name] = [
            f'{x} <span class="quiet">({a} to {b})</span>' if a or b else x
            for x, a, b in zip(cells[name], *ends, strict=True)
        ]
        numeric.discard(name)
    right = {name: ' class="n"' * (name in numeric) for name in cells}
    head = "".join(f"<th{right[name]}>{text(name if name in keys else name.replace('_', ' '))}</th>" for name in cells)
    doubts = (rows["status"] != "ok").tolist() if "status" in rows else [False] * len(rows)
    body = "\n".join(
        ('<tr class="doubt">' if doubt else "<tr>")
        + "".join(f"<td{right[x]}>{cells[x][k]}</td>" for x in cells)
        + "</tr>"
        for k, doubt in enumerate(doubts)
    )
    left_out = f"The table shows the first {len(rows):,} of {len(result):,} rows. " * (len(rows) < len(result))
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>", left_out
