"""Put the page together."""

import os
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from .. import tables
from .._base.status import NO, WITH_CARE, YES, Status
from .._base.wording import counted
from ..survey import Result, rows_by_status, usable
from ._assumptions import AGAINST, VERDICTS, evidence
from ._cells import text
from ._figure import figure
from ._methods import TITLES, paragraph
from ._table import CLASSES, in_brief, in_full

UNCHECKED = " No intervals were asked for, so the checks that need them were not run."
KEY = "Shaded rates need care, and those that should not be reported are not shown. Letters are statuses."
LONGEST_TEXT = 20_000
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def html(result: pd.DataFrame, *, table: Any = None, title: str | None = None) -> str:
    """The page for the result of a `survey` function, as text. It needs no network and runs no script.

    Parameters
    ----------
    table
        The table that the result was made from, to show each column's role and unit. The notes are shown anyway.
    title
        By default, the name of the method.
    """
    analysis = Result.of_result(result)
    provenance = analysis.provenance
    layouts = [] if table is None else [tables.report(tables.describe_whole(tables.Whole(tables.Cells(table))), None)]
    given = provenance["options"] | ({} if provenance["seed"] is None else {"rng": provenance["seed"]})
    arguments = [f"{name}={_in_python(name, value)}" for name, value in given.items() if value not in (None, [], {})]
    call = f"zoomort.{provenance['function']}({', '.join(arguments)})"
    return page(analysis, layouts, call, title)


def write(result: pd.DataFrame, path: str | os.PathLike[str], *, table: Any = None, title: str | None = None) -> None:
    """Write the page of `html` to a file."""
    Path(path).write_text(html(result, table=table, title=title), encoding="utf-8")


def _in_python(name: str, value: Any) -> str:
    """A table or an object is only named in the provenance, and stands here as a variable."""
    is_object = isinstance(value, dict) and ("type" in value or any(isinstance(x, dict) for x in value.values()))
    return name if is_object else repr(value)


def page(
    analysis: Result,
    layouts: Sequence[str],
    call: str,
    title: str | None = None,
    spell: Callable[[str], str] = str,
) -> str:
    """With its tables' layouts as text, and the call that made it. `spell` rewords advice that names a keyword."""

    def prose(sentence: str) -> str:
        return re.sub(r"`([^`]+)`", r"<code>\1</code>", text(spell(sentence[:LONGEST_TEXT])))

    provenance, result, function = analysis.provenance, analysis.table, analysis.method
    picture, not_drawn = figure(analysis)
    if "status" in result:  # one that an earlier release stored has no grades, and may have groups called usable
        result = result.rename(columns={"usable": "usable "} if "usable" in analysis.keys else {})
        result = result.assign(usable=usable(result["status"]))
        analysis = replace(analysis, table=result)
    has_intervals = bool(result.filter(regex=r"(^|_)low$").notna().any(axis=None))
    title = text(title or TITLES.get(function, function.replace("_", " ").capitalize()))
    statuses = rows_by_status(result["status"]) if "status" in result else {}
    brief, not_in_brief = in_brief(analysis, {status: _letter(k) for k, status in enumerate(statuses)})
    grid, not_listed = in_full(analysis)
    level = provenance["options"].get("confidence_level") if has_intervals else None
    intervals = f"{100 * level:g}% confidence intervals. " if level else ""
    unit = "Slopes are of the rate per day, for one unit of the term" if function == "regress" else "Rates are per day"
    parts = [
        f"<h1>{title}</h1>",
        f"<p>{_summary(result)}{UNCHECKED * (provenance['options'].get('ci', '') is None)}</p>",
        f'<h2>What you can use</h2><div class="scroll brief" tabindex="0">{brief}</div>' * bool(brief),
        f'<p class="quiet">{not_in_brief}{unit}{f", with {intervals}" if level else ". "}'
        f"{KEY * bool(statuses)}</p>" * bool(brief),
        f'<div class="scroll">{picture}</div>' * bool(picture),
        f'<p class="quiet">{f"Bars and bands are {intervals}" * bool(level and picture)}{prose(not_drawn)}</p>',
        _statuses(statuses, prose),
        _assumptions(analysis, statuses, prose),
        f'<h2>All results</h2><div class="scroll long" tabindex="0">{grid}</div>',
        f'<p class="quiet">{not_listed}{unit}, to three figures. The CSV output has all in full.</p>',
        "<h2>How the data were read</h2>",
        *(f"<pre>{text(layout[:LONGEST_TEXT])}</pre>" for layout in layouts),
        f"<ul>{''.join(f'<li>{prose(note)}</li>' for note in analysis.notes[:200])}</ul>",
        _methods(provenance, "n_animals" in result, has_intervals),
        f'<h2>To repeat this</h2><pre class="call">{text(call)}</pre>',
        f'<p class="quiet">Made with zoomort {text(provenance["version"])}.</p>',
    ]
    style = Path(__file__).with_name("style.css").read_text("utf-8")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">\n'
        f"<title>{title}</title><style>\n{style}</style></head><body><main>\n"
        + "\n".join(filter(None, parts))
        + "\n</main></body></html>\n"
    )


def _summary(result: pd.DataFrame) -> str:
    rows = counted(len(result), "row")
    if "usable" not in result or result.empty:
        return rows
    n = Counter(result["usable"])
    if n[YES] == len(result):
        return f"{rows}, and every status is ok: no check found anything against them."
    uses = {YES: "can be used", WITH_CARE: "can be used with care", NO: "should not be reported"}
    found = [f'<b class="{CLASSES[grade]}">{n[grade]:,} {use}</b>' for grade, use in uses.items() if n[grade]]
    return f'Of {rows}: {", ".join(found)}. The <a href="#statuses">statuses</a> say why.'


def _letter(index: int) -> str:
    """A raised number beside a rate would read as a power."""
    return chr(ord("a") + index % 26) * (1 + index // 26)


def _statuses(statuses: Mapping[Status, int], prose: Callable[[str], str]) -> str:
    entries = [
        f'<dt id="status-{_letter(k)}">{_letter(k)}. {text(status.phrase)} <span class="tag {CLASSES[status.grade]}">'
        f"usable: {status.grade}, {counted(n, 'row')}</span></dt>"
        f"<dd>{prose(status.meaning)}<br><em>What to do:</em> {prose(status.advice)}</dd>"
        for k, (status, n) in enumerate(statuses.items())
    ]
    return f'<h2 id="statuses">What the statuses mean</h2><dl>{"".join(entries)}</dl>' * bool(entries)


def _assumptions(analysis: Result, statuses: Mapping[Status, int], prose: Callable[[str], str]) -> str:
    entries = [
        f'<dt>{text(assumption.text)} <span class="tag{" care" * (verdict == AGAINST)}">{verdict}</span></dt>'
        f"<dd>{prose(said)}</dd>"
        for assumption, verdict, said in sorted(evidence(analysis, statuses), key=lambda x: VERDICTS.index(x[1]))
    ]
    return f"<h2>What the method assumes</h2><dl>{''.join(entries)}</dl>" * bool(entries)


def _methods(provenance: dict[str, Any], of_animals: bool, has_intervals: bool) -> str:
    words, references = paragraph(provenance, of_animals, has_intervals)
    cited = "".join(f"<li>{text(reference)}</li>" for reference in references)
    return f"<h2>Methods, for a paper</h2><blockquote>{text(words)}</blockquote><ul>{cited}</ul>" * bool(words)
