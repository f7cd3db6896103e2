"""ERDDAP's .csv and .tsv: a row of names and a row of units. Its .csvp has them in one row, as a plain table may."""

from ._head import Head, names_in

# ERDDAP gives its axes these names and units in every data set.
_AXES = {"time": "UTC", "latitude": "degrees_north", "longitude": "degrees_east"}


def head(rows: list[list[str]]) -> Head | None:
    if len(rows) < 2 or len(rows[0]) != len(rows[1]):
        return None
    names, units = names_in(rows[0]), names_in(rows[1])
    if not any(_AXES.get(name) == unit for name, unit in zip(names, units, strict=True)):
        return None
    return Head(names, units, 0, 2, "ERDDAP")
