"""A result as two HTML tables: the rates that can be used, and every row with its status."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from .._base.status import NO, OK, WITH_CARE, YES, Status, statuses_in
from ..survey import Result
from ._cells import TIMES, cells_of, text

MOST_ROWS = 1000
MOST_IN_BRIEF = 240
MOST_ESTIMATES = 3
CLASSES = {YES: "yes", WITH_CARE: "care", NO: "no"}
_NAMES_OF_ROWS = *TIMES, "pair", "stage", "category", "size_class", "length", "term", "first", "second"


def _markup(head: Iterable[str], body: Iterable[str]) -> str:
    return f"<table><thead><tr>{''.join(f'<th>{x}</th>' for x in head)}</tr></thead>\n" + "\n".join(body) + "\n</table>"


def _heads(analysis: Result, names: Iterable[str]) -> list[str]:
    keys = analysis.keys
    return [text(name if name in keys else name.replace("_", " ")) for name in names]


def _row(cells: Iterable[str], grade: str = YES) -> str:
    return f'<tr class="{CLASSES[grade]}">{"".join(f"<td>{x}</td>" for x in cells)}</tr>'


def _left_out(shown: int, n_rows: int) -> str:
    return f"The table shows the first {shown:,} of {n_rows:,} rows. " * (shown < n_rows)


def in_brief(analysis: Result, letters: Mapping[Status, str]) -> tuple[str, str]:
    """The markup, and what it leaves out. A doubt is marked by the letter that its status has on the page."""
    result = analysis.table
    if "usable" not in result or (result["usable"] == NO).all():
        return "", ""
    across = "pair" if "pair" in result else "stage" if "survivorship" in result else None
    across = across if "mortality" in result else None
    result = result if across else result[result["usable"] != NO]
    rows = result[:MOST_IN_BRIEF]
    cells, estimates = cells_of(analysis, rows)
    if not estimates:
        return "", ""
    covered = {*TIMES[1:]} if "period" in rows else {"length"} if "size_class" in rows else set()
    names = [x for x in cells if x in analysis.keys or (x in _NAMES_OF_ROWS and x not in {*covered, across})]
    marks = [
        ", ".join(f'<a href="#status-{n}">{n}</a>' for n in sorted(letters[x] for x in statuses_in(status)))
        for status in rows["status"]
    ]
    if across:
        head, body = _side_by_side(rows[across], rows["usable"], [cells[x] for x in names], cells[estimates[0]], marks)
        return _markup([*_heads(analysis, names), *head], body), _left_out(len(rows), len(result))
    names += [*estimates[:MOST_ESTIMATES], *["p_value"] * ("n_units" in cells)]
    body = [
        _row([*(cells[x][k] for x in names), f"{grade} <sup>{marks[k]}</sup>"], grade)
        for k, grade in enumerate(rows["usable"])
    ]
    return _markup(_heads(analysis, [*names, "usable"]), body), _left_out(len(rows), len(result))


def _side_by_side(
    of_row: pd.Series, grades: pd.Series, names: Sequence[list[str]], rates: list[str], marks: list[str]
) -> tuple[list[str], list[str]]:
    """A column for each pair or stage, and a row for each group and period."""
    pairs = list(dict.fromkeys(of_row))
    lines: list[tuple[list[str], dict[str, str]]] = []
    for k, (pair, grade) in enumerate(zip(of_row, grades, strict=True)):
        name = [column[k] for column in names]
        if not lines or lines[-1][0] != name or pair in lines[-1][1]:
            lines.append((name, {}))
        rate, _, limits = ("no" if grade == NO else rates[k]).partition(" ")
        lines[-1][1][pair] = f'<td class="{CLASSES[grade]} rate">{rate}<sup>{marks[k]}</sup> {limits}</td>'
    return [*map(text, pairs)], [
        f"<tr>{''.join(f'<td>{x}</td>' for x in name)}{''.join(found.get(x, '<td></td>') for x in pairs)}</tr>"
        for name, found in lines
    ]


def in_full(analysis: Result) -> tuple[str, str]:
    """The markup, and what it leaves out. A status has a line of its own, as a column would be too wide to read."""
    rows = analysis.table[:MOST_ROWS]
    cells, _ = cells_of(analysis, rows)
    graded = "usable" in rows and "status" in rows
    names = ["usable", *(x for x in cells if x not in ("usable", "status"))] if graded else list(cells)
    body = []
    for k in range(len(rows)):
        grade, status = (rows["usable"].iloc[k], rows["status"].iloc[k]) if graded else (YES, OK)
        why = f'<tr class="{CLASSES[grade]} why"><td colspan="{len(names)}"><div>{text(status)}</div></td></tr>'
        body.append(f"<tbody>{_row((cells[x][k] for x in names), grade)}{why * (status != OK)}</tbody>")
    return _markup(_heads(analysis, names), body), _left_out(len(rows), len(analysis.table))
