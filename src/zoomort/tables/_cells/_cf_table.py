"""One table from the variables of a NetCDF file or an xarray object, by the CF conventions."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._vocabulary import TIMES, roles_suggested, unit_of
from . import _cf_flags, _cf_times, _cf_values, _facts
from ._cf_rows import LINKS, Rows
from ._cf_values import Variable

_ROLES = {
    "time": "date",
    "depth": "depth",
    "latitude": "latitude",
    "longitude": "longitude",
    "sea_water_temperature": "temperature",
    "biological_taxon_name": "taxon",
    "number_concentration_of_biological_taxon_in_sea_water": "abundance",
}


def from_xarray(data: Any, notes: list[str]) -> pd.DataFrame:
    data = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "abundance")
    stacked = [name for name in data.dims if isinstance(data.indexes.get(name), pd.MultiIndex)]
    data = data.reset_index(stacked) if stacked else data
    variables = {
        str(name): Variable(tuple(map(str, x.dims)), np.asarray(x.values), x.attrs, x.encoding)
        for name, x in data.variables.items()
    }
    frame = from_variables(variables, notes, coordinates=set(map(str, data.coords)))
    return frame.drop(columns=stacked)


def from_variables(
    stored: Mapping[str, Variable],
    notes: list[str],
    check: Callable[[int, int], None] = lambda rows, columns: None,
    coordinates: set[str] | None = None,
) -> pd.DataFrame:
    """`check` may refuse the table's shape before it is made."""

    def named_in(*attributes: str) -> set[str]:
        return {name for x in stored.values() for attribute in attributes for name in x.names(attribute)}

    aside, ancillary = named_in("bounds", "climatology", "grid_mapping"), named_in("ancillary_variables")
    variables = _decoded({name: x for name, x in stored.items() if name not in aside}, notes)
    variables |= _depths(variables, stored, notes)
    rows = Rows(variables, check)
    variables = {name: x for name, x in variables.items() if x.attributes.keys().isdisjoint(LINKS)}
    coordinates = named_in("coordinates") | (coordinates or set())
    coordinates |= {name for name, x in variables.items() if x.values.dtype.kind == "M" or x.dimensions == (name,)}
    primary = {name: x for name, x in variables.items() if name not in ancillary}
    rows.drop_padding(primary, coordinates, notes)
    rows.drop_unvisited(primary, notes)

    columns = {d: rows.places[d] for d in rows.sizes if d not in rows.strung}  # numbered, unless labelled below
    columns |= {name: rows.of(x.dimensions, x.values) for name, x in variables.items()}
    columns |= _flagged(variables, columns, ancillary, notes)
    frame = pd.DataFrame(columns, copy=False)
    for name, variable in variables.items():
        unit = variable.text("units") if "units" in variable.attributes else ""
        if unit not in ("", "1") and variable.values.dtype.kind != "M":
            frame[_facts.companion_name(name, _facts.UNIT)] = unit
    for role, name in _stated_roles(variables, list(columns)).items():
        frame[_facts.companion_name(name, _facts.ROLE)] = _facts.with_origin(role, _facts.STATED)
    notes[:] = dict.fromkeys(notes)
    return frame


def _decoded(stored: Mapping[str, Variable], notes: list[str]) -> dict[str, Variable]:
    # A dimension counts characters if it is only ever the last of an array of them.
    of_rows = {d for x in stored.values() for d in (x.dimensions[:-1] if x.values.dtype == "S1" else x.dimensions)}
    decoded = {}
    for name, x in stored.items():
        kind = x.values.dtype.kind
        if kind == "V" or (kind == "O" and x.values.size and isinstance(x.values.flat[0], np.ndarray)):
            notes.append(f"{name!r} was set aside, as its cells are not single numbers, dates or text.")
            continue
        if kind in "iuf":
            x = replace(x, values=_cf_values.numbers(name, x, notes))
        if _cf_times.is_time(x):
            x = replace(x, values=_cf_times.moments(name, x, notes))
        elif kind in "OSU":
            is_split = x.values.dtype == "S1" and bool(x.dimensions) and x.dimensions[-1] not in {*of_rows, name}
            dimensions = x.dimensions[:-1] if is_split else x.dimensions
            x = replace(x, dimensions=dimensions, values=_cf_values.texts(name, x, is_split, notes))
        decoded[name] = x
    return decoded


def _depths(variables: dict[str, Variable], stored: Mapping[str, Variable], notes: list[str]) -> dict[str, Variable]:
    """Vertical coordinates as depths, and their bounds as strata. A height that is never negative is no depth."""
    depths: dict[str, Variable] = {}
    for name, x in variables.items():
        way, unit = x.text("positive").lower(), x.text("units")
        is_depth = x.text("standard_name") == "depth" or "depth" in roles_suggested(name)
        is_length = unit_of(unit, "depth") is not None and not any(word in unit.lower() for word in ("bar", "db"))
        is_axis = is_length and way in ("up", "down") and x.text("standard_name") in ("", "height", "altitude")
        if x.values.dtype.kind not in "iuf" or not (is_depth or is_axis):
            continue
        edges = [_cf_values.numbers(key, stored[key], notes) for key in x.names("bounds") if key in stored]
        sign = -1.0 if way == "up" and any((values < 0).any() for values in [x.values, *edges]) else 1
        if sign < 0:
            notes.append(f"{name!r} is positive upwards, so its sign was changed to give depths.")
        elif way == "up" and not is_depth:
            continue
        elif way == "up":
            notes.append(f"{name!r} is said to be positive upwards, but is never negative, and was read as depths.")
        depths[name] = replace(x, values=sign * x.values + 0, attributes=x.attributes | {"standard_name": "depth"})
        if (
            edges
            and edges[0].shape == (*x.values.shape, 2)
            and {"depth_min", "depth_max"}.isdisjoint(variables | depths)
        ):
            for key, values in zip(("min", "max"), np.moveaxis(np.sort(sign * edges[0] + 0), -1, 0), strict=True):
                depths[f"depth_{key}"] = Variable(x.dimensions, values, {"units": unit})
            notes.append(f"the bounds of {name!r} are the columns depth_min and depth_max.")
    return depths


def _flagged(
    variables: Mapping[str, Variable], columns: Mapping[str, np.ndarray], ancillary: set[str], notes: list[str]
) -> dict[str, np.ndarray]:
    flagged = {}
    for name, variable in variables.items():
        values = columns[name]
        if _cf_flags.has_flags(variable) and name not in ancillary:
            values = _cf_flags.labels(name, variable, values, notes)
        for other in variable.names("ancillary_variables"):
            flag = variables.get(other)
            if flag is None:
                notes.append(f"{name!r} names the ancillary variable {other!r}, which is not there.")
            elif _cf_flags.has_flags(flag):
                values = _cf_flags.screened(name, values, other, flag, columns[other], notes)
            elif any(
                word in f"{other} {' '.join(flag.attributes)} {flag.text('standard_name')}".lower()
                for word in ("flag", "qc")
            ):
                notes.append(f"{other!r} does not say what its flags mean, so they were not applied to {name!r}.")
        flagged[name] = values
    return flagged


def _stated_roles(variables: Mapping[str, Variable], columns: list[str]) -> dict[str, str]:
    """By `standard_name`, for a role that no column's name suggests and that only one variable claims."""
    suggested = {"date" if role in TIMES else role for name in columns for role in roles_suggested(name)}
    roles = {}
    for standard, role in _ROLES.items():
        names = [name for name, x in variables.items() if x.text("standard_name") == standard]
        if len(names) == 1 and role not in suggested and not roles_suggested(names[0]):
            roles[role] = names[0]
    return roles
