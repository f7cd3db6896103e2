"""A layout as text."""

from ..._wording import counted, listed
from .._vocabulary import duration_stage
from ._layout import Column, Layout
from ._rows import stage_of
from ._shapes import SHAPES


def report(layout: Layout, call: str | None) -> str:
    """`call` is the line that would run on the table, in the reader's own language."""
    table = [("column", "role", "unit", "known from")] + [_row(layout, column) for column in layout.columns]
    used = [row for row in table if row[1]]
    widths = [min(max(len(row[k]) for row in used), 44) for k in range(4)]
    lines = [f"{layout.source}: {SHAPES[layout.shape][0]}, {counted(layout.n_rows, 'row')}", ""]
    if len(used) > 1:
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in used] + [""]
    aside = sorted({kind.stage or "(blank)" for kind in layout._findings.kinds if not stage_of(kind, None)})
    found = {
        "Not used": listed((row[0] for row in table if not row[1]), 200),
        "A sample": layout.shape == "long" and (listed(layout.sample) or "the whole table"),
        "Taxa": listed(layout.taxa, 40),
        "Stages": listed(layout.stages, 20),
        "Not a stage": layout.shape == "long" and listed(aside, 20),
        "Sites": listed(layout.sites, 40),
        "Dates": " to ".join(dict.fromkeys(layout.dates))
        + (f" (order {layout.date_order})" if layout.date_order and layout.dates else ""),
    }
    lines += [f"{title + ':':13}{text}" for title, text in found.items() if text]
    rejected = {
        name: f"{name!r} {reason}, so it is not the {role}." for name, role, reason in layout._findings.rejected
    }
    if notes := [*rejected.values(), *layout.notes]:
        lines += ["", *notes]
    if layout._call and layout._call.needs:
        lines += ["", "Still needed:", *(f"  - {need}" for need in layout._call.needs)]
    return "\n".join([*lines, "", "Run:", f"  {call}"] if call else lines)


def _has_counts(layout: Layout) -> bool:
    """Whether its abundances are of the sort that is divided by a volume."""
    amounts = [x for x in layout.columns if {"abundance", "animals"} & set(x.roles) and "count" not in x.roles]
    return not amounts and any("count" in x.roles and not x.unit for x in layout.columns)


def _row(layout: Layout, column: Column) -> tuple[str, str, str, str]:
    findings, wanted = layout._findings, SHAPES[layout.shape][1] or column.roles
    role = next((role.replace("_", " ") for role in wanted if role in column.roles), "")
    if role in ("date", "time", "day", "hour") and findings.calendar and column.name not in findings.calendar.columns:
        role = role if layout.shape in ("rearing", "growth") else ""
    if role in ("volume", "fraction") and column.origin != "given" and not _has_counts(layout):
        role = ""
    if column.stage:
        role = f"{column.stage} of {column.taxon}" if column.taxon else column.stage
    elif (
        layout.shape == "record"
        and len(findings.sensors) > ("temperature" in column.roles)
        and column.name in dict(findings.sensors)
    ):
        role = f"temperature at {dict(findings.sensors)[column.name]:g} m"
    elif layout.shape in ("long", "wide") and (stage := duration_stage(column.name)):
        role = f"duration of {stage.name}"
    role = role or ("tells samples apart" if column.name in layout.sample else "")
    origin = column.origin or "guessed"
    origins = origin if column.unit_origin in (None, origin) else f"{origin}; unit {column.unit_origin}"
    missing = f"; missing as {listed(column.missing)}" if column.missing else ""
    return column.name, role, column.unit or "", origins + missing
