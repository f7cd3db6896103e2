"""Temperatures: of samples, from one logger, or from a thermistor chain."""

import re
from collections.abc import Callable

import numpy as np

from .._arguments import Floats
from .._errors import InputError
from ._names import BRACKETS, counted, listed, plain
from ._table import Table
from ._units import is_fahrenheit

_SENSOR = re.compile(r"(?:(?:wtr|w?temp\w*?|water[ _]?temp\w*?|t|depth)[ _.]*)?(\d+(?:[.,]\d+)?) ?m?")


def read_temperatures(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    if is_fahrenheit(table, column):
        table.note(f"{column!r} was converted from °F to °C.")
        values = (values - 32) / 1.8
    impossible = (values < -5) | (values >= 99)
    if impossible.any():
        cure = f"if it means missing, give --missing={table.numbers(column)[impossible.argmax()]:g}"
        table.refuse(impossible, column, f"is no water temperature in °C; {cure}")
    if (hot := values > 40).any():
        table.note(
            f"Warning: {table.place(int(hot.argmax()), column)} is over 40 °C. If Fahrenheit, head the column (°F)."
        )
    return values


def warn_of_dropouts(table: Table, temperatures: Floats, describe_time: Callable[[int], str]) -> None:
    """A sensor that fails often logs exact zeros, and then jumps back. Real water leaves zero slowly."""
    for values in temperatures.T:
        edges = np.flatnonzero(np.diff(values == 0, prepend=False, append=False))
        first, after = edges[::2], edges[1::2]
        padded = np.concatenate([[0], values, [0]])
        jumps = np.maximum(np.abs(padded[first]), np.abs(padded[after + 1])) > 2
        if jumps.any():
            run = int(jumps.argmax())
            table.note(
                f"Warning: {table.source} has {counted(after[run] - first[run], 'reading')} of exactly 0 from "
                f"{describe_time(first[run])}, beside a jump. If the sensor failed, blank those cells."
            )


def sensor_columns(table: Table) -> dict[float, str]:
    """The columns of a chain by depth, from names such as wtr_0.5 and "temp 2 m"."""
    sensors: dict[float, str] = {}
    for column in table.columns if "temperature" not in table.roles else ():
        if match := _SENSOR.fullmatch(BRACKETS.sub("", plain(column).casefold()).strip()):
            depth = float(match[1].replace(",", "."))
            if depth in sensors:
                raise InputError(f"{table.source}: {listed([sensors[depth], column])} are both at {depth:g} m")
            sensors[depth] = column
    return sensors


def read_record(table: Table) -> tuple[Floats, Floats | None]:
    """Temperatures for each row and, for a chain, the sensors' depths; the rows then have one value a sensor."""
    sensors = sensor_columns(table)
    if len(sensors) > 1:
        return np.column_stack([read_temperatures(table, name) for name in sensors.values()]), np.array(list(sensors))
    column = next(iter(sensors.values())) if sensors and not table.find("temperature") else table.need("temperature")
    values, depth_column = read_temperatures(table, column), table.find("depth")
    if depth_column is None:
        return values, None
    depths = table.numbers(depth_column)
    distinct = np.unique(depths[~np.isnan(depths)])
    if len(distinct) < 2:
        return values, None
    if len(distinct) > 200:
        raise InputError(f"{table.source} has {len(distinct):,} depths in {depth_column!r}; round them to the sensors'")
    return np.where(depths[:, None] == distinct, values[:, None], np.nan), distinct
