"""What a table's cells mean, and that as text."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

from ..._base.errors import InputError
from ..._base.stages import Stage, parse_run, parse_sex, parse_stage
from ..._base.wording import counted, listed
from ..._catalogue import method_named
from .._cells import GIVEN
from .._vocabulary import ROLES, duration_stage, names_a_unit, roles_suggested, squashed, whom
from ._call import Call
from ._shapes import SHAPES
from ._taxon_names import TaxonNames
from ._times import Calendar

NO_UNIT = ("count", "none")
FACTOR = "factor"  # the unit of a share that is written as 8 for 1/8


@dataclass(frozen=True)
class Column:
    """What one column holds.

    Attributes
    ----------
    name
        Its header.
    roles
        Those that it can play. A column headed density is the abundance to `vertical`, and the animals to `eggs`.
    unit
        That of its values, if it has one.
    origin, unit_origin
        Where its roles and its unit come from: "stated" by the format, "given" by the user, or "guessed".
    stage, taxon
        Those of the animals that it counts, if its header names them.
    missing
        The codes that were given for its missing values.
    """

    name: str
    roles: tuple[str, ...] = ()
    origin: str | None = None
    unit: str | None = None
    unit_origin: str | None = None
    stage: str | None = None
    taxon: str | None = None
    missing: tuple[str, ...] = ()


class Kind(NamedTuple):
    """One sort of row in a table, as written. Blanks are ""."""

    taxon: str
    stage: str
    sex: str
    unit: str


def stage_of(kind: Kind, mapping: Mapping[str, str] | None) -> Stage | None:
    """The user's own reading of a label comes first. An empty one sets the label aside."""
    label, labels = kind.stage or "(blank)", mapping or {}
    same = [x for x in labels if x == label] or [x for x in labels if squashed(x) == squashed(label)]
    stage = (parse_run(labels[same[0]]) if labels[same[0]] else None) if same else parse_stage(label)
    return stage and replace(stage, sex=stage.sex or parse_sex(kind.sex))


@dataclass(frozen=True)
class Findings:
    """What only the whole table can settle, so that no part of it has to."""

    calendar: Calendar | None
    kinds: tuple[Kind, ...]
    stage_columns: tuple[tuple[str, str, Stage], ...]  # with their prefixes
    egg_stages: tuple[str, ...]
    sensors: tuple[tuple[str, float], ...]  # with their depths
    unit_texts: tuple[tuple[str, tuple[str, ...]], ...]
    in_unit_column: tuple[str, ...]  # the columns whose units stand in the column with the role unit
    named_sample: str | None
    totals: tuple[tuple[str, str], ...]  # the taxa and stages whose unsexed rows are the total of their sexes
    summary_row: tuple[str, str] | None  # a column, and the label in it of rows that add up the others
    size_classes: tuple[str, ...]
    eggs_have_zero: bool
    rejected: tuple[tuple[str, str, str], ...]  # a column, the role that its header suggests, and what its values say
    taxon_names: TaxonNames | None = None
    days: tuple[float, ...] = ()  # on which any of several taxa was sampled
    stage_in_name: str | None = None  # the column whose names of taxa end in their stages
    parameter: tuple[str, str] | None = None  # a column that says what each row measures, and its word for abundance
    # Of the counts of eggs and their mothers, the roles that are above another in some row. See `_compared`.
    exceeds: frozenset[tuple[str, str]] = frozenset()


@dataclass(frozen=True, repr=False)
class Layout:
    """What a table's cells mean. Print it, `correct` it, and hand it to `read_table`.

    It is made by `describe`. `layout[name]` is the `Column` of that name.

    Attributes
    ----------
    source
        What was read, as messages name it.
    shape
        The kind of table, such as "long", "wide", "hauls", "animals", "scars" or "record".
    n_rows
        The number of rows.
    columns
        A `Column` for each.
    sample
        The columns that identify a sample of a long table.
    taxa, stages, sites, dates
        Those found; of the dates, the first and the last.
    date_order
        "dmy", "mdy" or "ymd", if the dates need an order and one is settled.
    notes
        What was understood, assumed or set aside.
    """

    source: str
    shape: str
    n_rows: int
    columns: tuple[Column, ...]
    sample: tuple[str, ...]
    taxa: tuple[str, ...]
    stages: tuple[str, ...]
    sites: tuple[str, ...]
    dates: tuple[str, ...]
    date_order: str | None
    notes: tuple[str, ...]
    _findings: Findings = field(compare=False)
    _call: Call | None = field(default=None, compare=False)
    _fates: Mapping[str, str] | None = field(default=None, compare=False)  # of the columns that have no role

    def __getitem__(self, name: str) -> Column:
        """The column of this name."""
        for column in self.columns:
            if column.name == name:
                return column
        raise InputError(
            f"{self.source} has no column {name!r}; the columns are {listed(x.name for x in self.columns)}"
        )

    def __iter__(self) -> Iterator[str]:
        return (column.name for column in self.columns)

    def correct(
        self,
        name: str,
        *,
        role: str | None = None,
        unit: str | None = None,
        missing: Iterable[str | float] | None = None,
    ) -> Self:
        """A copy in which one column has another role, unit or missing codes.

        Parameters
        ----------
        name
            The column's header.
        role
            Its role, such as "temperature", which any other column then loses. "none" leaves it unused.
        unit
            Its unit, such as "hours", "°F" or "per litre".
        missing
            The codes for its missing values.

        Returns
        -------
        Layout
            The corrected copy, to give to `read_table`.

        Examples
        --------
        >>> import pandas as pd
        >>> from zoomort import tables
        >>> layout = tables.describe(pd.DataFrame({"probe": [44, 46], "C5": [120, 95], "adult": [40, 31]}))
        >>> column = layout.correct("probe", role="temperature", unit="°F")["probe"]
        >>> column.roles, column.unit, column.origin
        (('temperature',), '°F', 'given')
        """
        column, others = self[name], list(self.columns)
        if role is not None:
            roles = () if role == "none" else (checked_role(role),)
            others = [replace(x, roles=tuple(each for each in x.roles if each not in roles)) for x in others]
            column = replace(column, roles=roles, origin=GIVEN, stage=None)
        if unit is not None:
            column = replace(column, unit=checked_unit(unit), unit_origin=GIVEN)
        if missing is not None:
            column = replace(column, missing=as_codes(missing))
        return replace(self, columns=tuple(column if x.name == name else x for x in others), _call=None)

    def __repr__(self) -> str:
        return report(self, self._call.in_python() if self._call else None)


def checked_role(role: str, *, are_eggs_staged: bool = False) -> str:
    role = "duration" if role == "development_time" else str(role).replace(" ", "_")
    if role not in (*ROLES, "none") and not (are_eggs_staged and re.fullmatch(r"egg\d+", role)):
        meant = f" (try {' or '.join(like)})" if (like := roles_suggested(role)) else ""
        raise InputError(f"unknown role {role} for a column{meant}; the roles are {', '.join(ROLES)}, and none")
    return role


def checked_unit(unit: str) -> str:
    if unit not in (*NO_UNIT, FACTOR) and not (names_a_unit(str(unit)) or whom(str(unit))):
        raise InputError(f"unknown unit {unit!r}; try one such as hours, °F, 'per litre', 'per m2', mm, UTC or count")
    return unit


def as_codes(given: Iterable[str | float] | str | float) -> tuple[str, ...]:
    return tuple(str(code).strip() for code in one_or_many(given))


def one_or_many(given: Any) -> list[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def playing(columns: Iterable[Column], role: str) -> list[str]:
    return [column.name for column in columns if role in column.roles]


def report(layout: Layout, call: str | None) -> str:
    """`call` is the line that would run on the table, in the reader's own language."""
    table = [("column", "role", "unit", "known from")] + [_row(layout, column) for column in layout.columns]
    used = [row for row in table if row[1]]
    widths = [min(max(len(row[k]) for row in used), 44) for k in range(4)]
    lines = [f"{layout.source}: {SHAPES[layout.shape][0]}, {counted(layout.n_rows, 'row')}", ""]
    if len(used) > 1:
        lines += ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in used] + [""]
    aside = sorted({kind.stage or "(blank)" for kind in layout._findings.kinds if not stage_of(kind, None)})
    unused = [row[0] for row in table if not row[1] or row[0] in (layout._fates or ())]
    lines += [f"{'Not used:':13}{listed(unused, 200)}", *_by_fate(unused, layout._fates or {})] if unused else []
    facts = {
        "A sample": layout.shape == "long" and (listed(layout.sample) or "the whole table"),
        "Taxa": listed(layout.taxa, 40),
        "Stages": listed(layout.stages, 20),
        "Not a stage": layout.shape == "long" and listed(aside, 20),
        "Sites": listed(layout.sites, 40),
        "Dates": " to ".join(dict.fromkeys(layout.dates))
        + (f" (order {layout.date_order})" if layout.date_order and layout.dates else ""),
    }
    lines += [f"{title + ':':13}{text}" for title, text in facts.items() if text]
    rejected = {
        name: f"{name!r} {reason}, so it is not the {role}." for name, role, reason in layout._findings.rejected
    }
    if notes := [*rejected.values(), *layout.notes]:
        lines += ["", *notes]
    if layout._call and layout._call.others:
        lines += ["", "Other methods that fit:"]
        for name, is_equal in layout._call.others:
            lines.append(f"  - {name}{' (just as well)' if is_equal else ''}: {method_named(name).summary}")
    if layout._call and layout._call.hints:
        lines += ["", *layout._call.hints]
    if layout._call and layout._call.needs:
        lines += ["", "Still needed:", *(f"  - {need}" for need in layout._call.needs)]
    return "\n".join([*lines, "", "Run:", f"  {call}"] if call else lines)


def _by_fate(unused: list[str], fates: Mapping[str, str]) -> list[str]:
    by_fate: dict[str, list[str]] = {}
    for name in unused if fates else ():
        by_fate.setdefault(fates.get(name, "not needed here"), []).append(name)
    return [f"  - {fate}: {listed(names, 200)}" for fate, names in sorted(by_fate.items())]


def _has_counts(layout: Layout) -> bool:
    """Whether its abundances are of the sort that is divided by a volume."""
    amounts = [x for x in layout.columns if {"abundance", "animals"} & set(x.roles) and "count" not in x.roles]
    return not amounts and any("count" in x.roles and not x.unit for x in layout.columns)


def _row(layout: Layout, column: Column) -> tuple[str, str, str, str]:
    findings, wanted = layout._findings, SHAPES[layout.shape][1] or column.roles
    role = next((role for role in wanted if role in column.roles), "")
    if role in ("date", "time", "day", "hour") and findings.calendar and column.name not in findings.calendar.columns:
        role = role if layout.shape in ("rearing", "growth") else ""
    if role in ("volume", "fraction") and column.origin != "given" and not _has_counts(layout):
        role = ""
    if column.name == findings.stage_in_name:
        role = "taxon and stage"
    elif findings.parameter and column.name == findings.parameter[0]:
        role = f"parameter, of which {findings.parameter[1]} is used"
    elif column.stage:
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
