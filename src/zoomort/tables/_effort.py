"""From animals counted to densities, and abundances that must share a unit."""

from collections.abc import Sequence

import numpy as np

from .._arguments import Floats
from .._errors import InputError, Placeholder, reading
from ._table import Table
from ._vocabulary import known_name, roles_suggested
from .layout import playing, unit_texts

_DENSITY_NAMES = "organismquantity", "density", "concentration"


def check_one_unit(table: Table, columns: Sequence[str], quantity: str = "space") -> None:
    units = {column: table.unit(column, quantity) for column in columns}
    stated = {(unit.dimension, round(np.log(unit.size), 9)): (unit, x) for x, unit in units.items() if unit}
    if len(stated) > 1:
        (unit, column), (other_unit, other), *_ = stated.values()
        raise InputError(
            f"the column {column!r} is for {unit.name} and {other!r} for {other_unit.name}; give both in one unit"
        )
    mixed = [column for column in columns if len(table.units(column, quantity) - {None}) > 1]
    if mixed and (bare := [column for column, unit in units.items() if unit is None]):
        cure = reading("units", {f"FILE:{bare[0]}": Placeholder("UNIT")})
        raise InputError(f"the files differ in the unit of {mixed[0]!r}, and {bare[0]!r} has none; give it with {cure}")


def effort(table: Table, columns: Sequence[str], per_unit: bool = False) -> Floats | None:
    """What each row's counts must be divided by to give densities: the volume times the share of it counted.

    None if the columns are densities already, as when `per_unit`. They are counts if their name says so, or if the
    user named the volume or the fraction.
    """
    check_one_unit(table, columns)
    roles = [role for role in ("volume", "fraction") if playing(table.layout.columns, role)]
    is_given, first = any(map(table.is_given, roles)), columns[0]
    is_density = known_name(first) in _DENSITY_NAMES or table.unit(first, "space") or per_unit
    if not roles or (is_density and not is_given):
        return None
    if not is_given and "count" not in (*roles_suggested(first), *table.layout[first].roles):
        column = playing(table.layout.columns, roles[0])[0]
        cure = reading("columns", {roles[0]: Placeholder("NAME")})
        table.note(f"{column!r} was not used; if the values are counts to be divided by it, give {cure}.")
        return None
    factors = {table.need(role): _factor(table, role) for role in roles}
    table.note(f"Counts were divided by {' × '.join(factors)}.")
    return np.prod(list(factors.values()), axis=0)


def _factor(table: Table, role: str) -> Floats:
    column = table.need(role)
    if role == "volume":
        values = table.in_one_unit(column, "space", positive=True)
        if (
            not any(table.units(column, "space"))
            and len({x.casefold() for x in table.unit_texts(column)} - {column.casefold()}) > 1
        ):
            raise InputError(f"{table.source}: the rows of {column!r} differ in their unit; give all in one unit")
    else:
        values = table.amounts(column, positive=True) / unit_texts(table, column).numbers(
            lambda x: 100 if "%" in x else 1
        )
        table.refuse(values > 1, column, "is above 1; give the share of the sample counted")
    cure = f"fill it in, or to divide by no {role} give {reading('columns', {role: ''})}"
    table.refuse(np.isnan(values), column, f"gives no {role}, so this row's counts have no density; {cure}")
    return values
