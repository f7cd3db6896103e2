"""The unit of each row of a column, and the conversions that need no other column."""

import numpy as np

from ..._base.arguments import Floats
from ..._base.errors import InputError
from .._cells import LOST, STATED, UNIT, Cells, Labels, split_origin
from .._vocabulary import DURATIONS, ELAPSED, LENGTHS, TALLIES, clock_days, unit_of


def quantity_of(roles: tuple[str, ...]) -> str | None:
    """What the unit of a column with these roles measures."""
    for quantity, those in (
        ("space", TALLIES | {"volume", "predators", "animals_sd", "eggs_sd"}),
        ("length", LENGTHS | {"size_class"}),
        ("time", DURATIONS | {"time", "day", "hour"}),
        ("temperature", {"temperature"}),
        ("depth", {"depth", "pressure"}),
    ):
        if not those.isdisjoint(roles):
            return quantity
    return None


def unit_texts(cells: Cells, column: str) -> Labels:
    """The text that names each row's unit: its companion's, or else the header."""
    carried = cells.fact(column, UNIT)
    if carried is None:
        return Labels(np.broadcast_to(np.int64(0), len(cells)), [column])
    if LOST in carried.values:
        raise InputError(f"the unit of {column!r} differs between rows; keep the column '{column} [unit]' beside it")
    return Labels.merged(carried.codes, [split_origin(text, STATED)[0] if text else column for text in carried.values])


def read_days(cells: Cells, column: str, units: Labels | None = None) -> Floats:
    """A column of durations or elapsed times: timedeltas, hours and minutes, or numbers in any unit of time."""
    series, texts = cells.series(column), units or unit_texts(cells, column)
    if series.dtype.kind == "m":
        return np.asarray(series.to_numpy(dtype="timedelta64[us]") / np.timedelta64(1, "D"))
    values, unread = cells.lenient_numbers(column)
    meant = {text: None if text == ELAPSED else unit_of(text or "", "time") for text in texts.values}
    for unit in {unit for unit in meant.values() if unit and unit.size != 1}:
        cells.note(f"{column!r} was converted from {unit.name} to days.")
    values = values / texts.numbers(lambda text: round(1 / getattr(meant[text], "size", 1), 15))
    if unread.any():
        values = np.where(unread, cells.labels(column).numbers(_elapsed), values)
    cells.rows(~np.isfinite(values) | ~unread).numbers(column)  # refuses the cells that are neither
    return values


def _elapsed(cell: object) -> float | None:
    return cell.total_seconds() / 86400 if hasattr(cell, "total_seconds") else clock_days(cell)
