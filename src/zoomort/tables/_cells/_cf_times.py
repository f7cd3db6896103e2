"""CF's times, in any of its calendars, as real dates."""

import re
import warnings
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from ._cf_values import Variable

_UNIT = re.compile(r"(\w+) +(?:since|after|from|ref|@) +([-+]?\d.*)", re.IGNORECASE)
_STEPS = {"d": "days", "h": "hours", "hr": "hours", "min": "minutes", "s": "seconds", "sec": "seconds"}
_STEPS |= {"ms": "milliseconds", "msec": "milliseconds", "us": "microseconds", "usec": "microseconds"}
_IN_DAYS = {"week": 7, "fortnight": 14, "common_year": 365, "leap_year": 366, "julian_year": 365.25}  # in UDUNITS
_ZONE = re.compile(r"(.*:[\d.]+) *(?:UTC|GMT)? *([-+ ])(\d{1,2}):?(\d\d)?")
_REAL = "standard", "gregorian", "proleptic_gregorian", "julian"


def is_time(variable: Variable) -> bool:
    first = variable.values.flat[0] if variable.values.size else None
    return hasattr(first, "calendar") or (variable.values.dtype.kind in "iuf" and bool(_unit(variable)))


def _unit(variable: Variable) -> re.Match[str] | None:
    return _UNIT.fullmatch(variable.text("units")) if "units" in variable.attributes else None


def moments(name: str, variable: Variable, notes: list[str]) -> np.ndarray:
    """In UTC. Missing values stay out of the decoding, where they could become the date that times count from."""
    codes, distinct = pd.factorize(variable.values.ravel())
    if len(distinct) and (unit := _unit(variable)):
        distinct = _decoded(name, distinct, unit, variable)
    if distinct.dtype == object:
        distinct = np.array([_real(name, date, notes) for date in distinct], dtype="datetime64[us]")
    dates = distinct if len(distinct) else np.array([], "datetime64[us]")
    return np.append(dates, np.array("NaT", dates.dtype))[codes].reshape(variable.values.shape)


def _decoded(name: str, counts: np.ndarray, unit: re.Match[str], variable: Variable) -> Any:
    import xarray

    calendar, step, start, ahead = variable.text("calendar").lower() or "standard", unit[1].lower(), unit[2], 0
    if zone := _ZONE.fullmatch(start):  # cftime passes over some of the ways to write one
        start, ahead = zone[1], (int(zone[3]) * 60 + int(zone[4] or 0)) * (-1 if zone[2] == "-" else 1)
    step = _STEPS.get(step) or _STEPS.get(step.removesuffix("s"), step)
    if days := _IN_DAYS.get(step.removesuffix("s")):
        step, counts = "days", counts.astype(float) * days
    stated = {"units": f"{step} since {start}", "calendar": "standard" if calendar in ("utc", "tai") else calendar}
    try:
        if "month_lengths" in variable.attributes:
            raise ValueError
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of falling back on cftime
            counts = counts.astype(float) if counts.dtype.kind == "f" else counts
            dates = xarray.decode_cf(xarray.Dataset({"t": ("n", counts, stated)}))["t"].to_numpy()
    except (ValueError, OverflowError, ImportError):
        raise InputError(
            f"the times of {name!r} cannot be read as {unit[0]!r} in the calendar {calendar!r}; give them in days, "
            "hours or seconds since a date of the standard calendar"
        ) from None
    shift = np.timedelta64(ahead, "m")
    return dates - (shift.item() if dates.dtype == object else shift)


def _real(name: str, date: Any, notes: list[str]) -> datetime:
    if date.calendar in _REAL:
        date = date.change_calendar("proleptic_gregorian")
    elif (
        note := f"{name!r} is in the calendar {date.calendar}, and was read as the real dates so named."
    ) not in notes:
        notes.append(note)
    try:
        return datetime(date.year, date.month, date.day, date.hour, date.minute, date.second, date.microsecond)
    except ValueError:
        raise InputError(
            f"{name!r} has {date} in the calendar {date.calendar}, which is no real date; give day numbers instead"
        ) from None
