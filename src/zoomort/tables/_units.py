"""Units in headers: converting those that are certain, and refusing to mix the rest."""

import re
from collections.abc import Sequence

import numpy as np

from .._arguments import Floats
from .._errors import InputError
from ._names import known_name
from ._table import Table

_PER_DAY = {r"h|hrs?|hours?": 24, r"min|minutes?": 1440, r"s|sec|seconds?": 86400, r"weeks?": 1 / 7}
_SPACES = {
    "m2": r"m ?\^?[-−]?2|square met(?:er|re)s?|met(?:er|re)s? squared",
    "m3": r"m ?\^?[-−]?3|cubic met(?:er|re)s?|met(?:er|re)s? cubed",
    "ml": r"ml|cm ?\^?[-−]?3",
    "litre": r"l|lit(?:er|re)s?|dm ?\^?[-−]?3",
}
CUBIC_METRES = {"ml": 1e-6, "litre": 1e-3, "m3": 1.0}
_LENGTHS = {"µm": r"um|μm|microns?", "mm": r"mm"}
_COUNT_NAMES = {"individualcount", "count", "counts", "counted", "number", "n", "no"}


def _has(pattern: str, text: str) -> re.Match[str] | None:
    return re.search(rf"(?<![a-z])({pattern})(?![a-z])", text.replace("_", " "))


def in_days(table: Table, column: str, values: Floats) -> Floats:
    """A column's times or durations, converted if its header names another unit."""
    for pattern, per_day in _PER_DAY.items():
        if found := _has(pattern, table.unit(column)):
            table.note(f"{column!r} was converted from {found[0]} to days.")
            return values / per_day
    return values


def days_or_column(table: Table, name: str, given: float | str) -> Floats:
    values = table.number_or_column(name, given, positive=True)
    return in_days(table, table.column(given), values) if isinstance(given, str) else values


def is_fahrenheit(table: Table, column: str) -> bool:
    return bool(_has(r"f|degf|fahrenheit", table.unit(column)))


def stated_unit(table: Table, column: str) -> str | None:
    """The volume or area that an abundance is given for, or the unit of a length, if the header says."""
    for unit, pattern in (_SPACES | _LENGTHS).items():
        if found := _has(rf"(10+ ?)?(?:{pattern})", table.unit(column)):
            return f"{(found[2] or '').strip()} {unit}".strip()
    return None


def cubic_metres(table: Table, column: str) -> float | None:
    """The volume that a header states, such as 100 for "per 100 m3"."""
    *multiple, unit = (stated_unit(table, column) or "none").split()
    return CUBIC_METRES[unit] * float(multiple[0] if multiple else 1) if unit in CUBIC_METRES else None


def check_one_unit(columns: Sequence[tuple[Table, str]]) -> None:
    stated = {unit: column for table, column in columns if (unit := stated_unit(table, column))}
    if len(stated) > 1:
        (unit, column), (other_unit, other), *_ = stated.items()
        raise InputError(f"the column {column!r} is for {unit} and {other!r} for {other_unit}; give both in one unit")


def effort(table: Table, columns: Sequence[str]) -> Floats | None:
    """What each row's counts must be divided by to give densities: the volume times the share of it counted.

    None if the columns are densities already. They are counts if their name says so, or if the user named the
    volume or the fraction.
    """
    check_one_unit([(table, column) for column in columns])
    found = {role: column for role in ("volume", "fraction") if (column := table.find(role))}
    is_density = known_name(columns[0]) in ("organismquantity", "density", "concentration") or stated_unit(
        table, columns[0]
    )
    if not found or (is_density and not set(found) & set(table.roles)):
        return None
    if not set(found) & set(table.roles) and known_name(columns[0]) not in _COUNT_NAMES:
        role, column = next(iter(found.items()))
        table.note(f"{column!r} was not used; if the values are counts to be divided by it, give --column {role}=NAME.")
        return None
    factors = {role: table.amounts(column, positive=True) for role, column in found.items()}
    for role, values in factors.items():
        table.refuse(np.isnan(values), found[role], f"gives no {role}, so this row's counts have no density")
    if "fraction" in factors:
        factors["fraction"] = factors["fraction"] / (100 if "%" in table.unit(found["fraction"]) else 1)
        table.refuse(factors["fraction"] > 1, found["fraction"], "is above 1; give the share of the sample counted")
    table.note(f"Counts were divided by {' × '.join(found.values())}.")
    return np.prod(list(factors.values()), axis=0)
