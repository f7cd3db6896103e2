"""NetCDF files: find the variables that make one table."""

import io
import math
import posixpath
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.wording import install, listed
from .._cells import Cells, Variable, from_variables
from . import _limits
from ._netcdf_classic import classic_variables
from ._typed import typed_cells

STARTS = b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n"


def read_netcdf(data: bytes, source: str, group: str | int | None) -> Cells:
    is_classic = data.startswith(b"CDF")
    notes: list[str] = []
    try:
        import xarray  # noqa: F401

        if not is_classic:
            import h5netcdf
            import h5py
    except ImportError:
        raise ImportError(f"{source} is NetCDF, which needs xarray: {install('netcdf')}") from None
    try:
        if not is_classic:
            with h5py.File(io.BytesIO(data), "r") as file:
                list(file.attrs)  # h5netcdf prints a traceback of its own if the root is damaged
            with h5netcdf.File(io.BytesIO(data), "r", decode_vlen_strings=True) as file:
                variables = _loaded(_chosen(file, source, group, notes))
        elif group is None:
            variables = classic_variables(data)
        else:
            raise InputError(f"it has no groups, so none called {group!r}")
        frame = from_variables(variables, notes, partial(_limits.check_shape, source="its table"))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    # h5py has no class of its own for a bad file.
    except (OSError, ValueError, TypeError, LookupError, AttributeError, OverflowError, RuntimeError) as error:
        raise InputError(f"{source} is a NetCDF or HDF5 file that cannot be read ({error})") from None
    return typed_cells(frame, source, notes)


def _groups(group: Any) -> Iterator[Any]:
    yield group
    for child in group.groups.values():
        yield from _groups(child)


def _data(group: Any) -> list[str]:
    return [name for name, x in group.variables.items() if x.dimensions not in ((), (name,))]


def _visible(group: Any) -> dict[str, Any]:
    """A group's variables, and those of the groups above it that run along its dimensions. The nearest name wins."""
    variables = dict(group.variables)
    sizes = {size for x in variables.values() for size in zip(x.dimensions, x.shape, strict=True)}
    while (group := group.parent) is not None:
        for name, x in group.variables.items():
            along = list(zip(x.dimensions, x.shape, strict=True))
            if sizes.issuperset(along[:-1] if x.dtype == "S1" else along):
                variables.setdefault(name, x)
    return variables


def _chosen(file: Any, source: str, wanted: str | int | None, notes: list[str]) -> dict[str, Any]:
    groups = {x.name.strip("/").replace("/", ".") or "root": x for x in _groups(file) if _data(x)}
    seen = {name: _visible(group) for name, group in groups.items()}
    # A group is no table of its own if it only describes the samples of all the groups below it.
    tables = []
    for name, group in groups.items():
        below = [key for key, x in groups.items() if x is not group and x in _groups(group)]
        if not below or any(seen[key].get(x) is not seen[name][x] for key in below for x in _data(group)):
            tables.append(name)
    if wanted is None and not tables:
        return dict(file.variables)
    if wanted is None and (len(tables) == 1 or "root" in tables):
        wanted = tables[0]
    name = str(wanted).strip("/").replace("/", ".") or "root"
    if wanted is None or name not in groups:
        raise InputError(f"it holds the tables {listed(tables)}; choose one as {source}#NAME")
    candidate = seen[name]
    for variable in list(candidate.values()):  # these may be named by a path into any group
        for path in " ".join(str(variable.attrs.get(x, "")) for x in ("ancillary_variables", "coordinates")).split():
            folder, base = posixpath.split(posixpath.normpath(posixpath.join(variable.name, "..", path)))
            for group in _groups(file):
                if group.name == folder and base in group.variables:
                    candidate[base] = group.variables[base]
    if unread := [
        key for key, group in groups.items() if any(candidate.get(x) is not seen[key][x] for x in _data(group))
    ]:
        notes.append(f"read the group {name}, but not all of {listed(unread)}; choose another as {source}#NAME.")
    return candidate


def _loaded(variables: dict[str, Any]) -> dict[str, Variable]:
    _limits.check_shape(sum(math.prod(x.shape) for x in variables.values()), 1, "its table")
    loaded = {}
    for name, variable in variables.items():
        attributes = dict(variable.attrs)
        if members := (np.dtype(variable.dtype).metadata or {}).get("enum"):
            attributes = {"flag_values": list(members.values()), "flag_meanings": list(members)} | attributes
        values = np.asarray(variable[...])
        if values.shape != variable.shape:  # h5netcdf pads only numbers to the length of an unlimited dimension
            written, values = values, (np.empty if values.dtype == object else np.zeros)(variable.shape, values.dtype)
            values[tuple(map(slice, written.shape))] = written
        loaded[name] = Variable(variable.dimensions, values, attributes)
    return loaded
