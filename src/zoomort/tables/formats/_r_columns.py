"""The columns of an R data frame, with the meaning that their classes give to the stored numbers."""

import io
import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..._base.arguments import Floats
from ..._base.errors import InputError
from ..._base.wording import counted, listed
from ._r_objects import INTEGER, LIST, LOGICAL, REAL, TEXT, RObject
from ._r_streams import NA_INTEGER

DAY = 86400
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": DAY, "weeks": 7 * DAY}
# A block of a zone's file (RFC 8536), after two of which its last line may give a POSIX rule for all times.
_NO_TRANSITIONS = b"TZif2" + struct.pack(">15x6llbb4s", 0, 0, 0, 0, 1, 4, 0, 0, 0, b"UTC")
_PLAIN = {"AsIs", "numeric", "double", "integer", "matrix", "array", "table", "ts", "units", "labelled", "vctrs_vctr"}


def is_frame(found: RObject) -> bool:
    return "data.frame" in found.get("class") + found.get(".S3Class")


def columns(frame: RObject, notes: list[str], prefix: str = "") -> Iterator[tuple[str, Any, str]]:
    """Each one's name, values and unit. A matrix or a frame within it gives a column for each of its own, as in R."""
    for own_name, member in frame.named():
        name, column = prefix + own_name, _unlisted(member.plain())
        if is_frame(column):
            yield from columns(column, notes, f"{name}.")
        elif "POSIXlt" in column.get("class"):
            yield name, _from_parts(column), ""
        elif column.kind not in (LOGICAL, INTEGER, REAL, TEXT) or len(shape := column.get("dim")) > 2:
            notes.append(f"{name!r} was set aside, as its cells are not single numbers, dates or text.")
        elif len(shape) == 2 and shape[1] != 1:
            values, headers = _values(column, name, notes), column.get("dimnames")
            for k, header in enumerate((list(headers[1].plain().values) if headers else []) or range(1, shape[1] + 1)):
                yield f"{name}.{header}", values[k * shape[0] : (k + 1) * shape[0]], _unit(column)
        else:
            yield name, _values(column, name, notes), _unit(column)


def _unlisted(column: RObject) -> RObject:
    """A list of single values, some perhaps NULL or NA, is as good as a vector."""
    if column.kind != LIST or set(column.get("class")) - {"AsIs", "list"}:
        return column
    cells = [cell.plain() for cell in column.values]
    if any(cell.attributes.keys() - {"names"} or len(cell.values) > 1 for cell in cells):
        return column
    if all(cell.kind in (LOGICAL, INTEGER, REAL) or not len(cell.values) for cell in cells):
        return RObject(REAL, np.array([_floats(cell)[0] if len(cell.values) else np.nan for cell in cells]))
    if all(cell.kind == TEXT or not len(cell.values) or _is_na(cell) for cell in cells):
        return RObject(TEXT, np.array(["".join(x.values) if x.kind == TEXT else "" for x in cells], dtype=object))
    return column


def _is_na(cell: RObject) -> bool:
    return cell.kind == LOGICAL and cell.values[0] == NA_INTEGER


def _values(column: RObject, name: str, notes: list[str]) -> Any:
    classes = column.get("class")
    if "factor" in classes:
        codes = np.where(column.values == NA_INTEGER, 0, column.values)
        return np.array(["", *column.get("levels")], dtype=object)[codes]
    if column.kind == LOGICAL and not classes:
        return np.array(["False", "True", ""], dtype=object)[(column.values != 0) * 1 + (column.values == NA_INTEGER)]
    if any(x.startswith("haven_labelled") for x in classes) or ("labelled" in classes and column.get("labels")):
        return _labelled(column, name, notes)
    if column.kind == TEXT:
        return column.values
    if "integer64" in classes:
        bits = column.values.view(column.values.dtype.byteorder + "i8")
        if (lost := bits == np.float64("nan").view("i8")).any():  # the bits of a negative one make a NaN
            notes.append(f"{name!r} has {counted(lost.sum(), 'value')} that R lost in saving as text: missing.")
        return _integers(np.where(lost, -(2**63), bits), -(2**63))
    if (times := _times(column, classes, name)) is not None:
        return times
    if classes and _PLAIN.isdisjoint(classes):
        notes.append(f"{name!r} has the class {classes[0]}, and was read as the plain numbers that R stores for it.")
    return _floats(column) if column.kind == REAL else _integers(column.values, NA_INTEGER)


def _floats(column: RObject) -> Floats:
    """R's NA is a signalling NaN, at which NumPy would warn later."""
    with np.errstate(invalid="ignore"):
        values = column.values.astype(float)
        return np.where(np.isnan(values) if column.kind == REAL else values == NA_INTEGER, np.nan, values)


def _integers(stored: np.ndarray, na: int) -> Any:
    values = stored.astype(np.int64)
    return pd.arrays.IntegerArray(values, values == na) if (values == na).any() else values


def _times(column: RObject, classes: list[str], name: str) -> Any:
    """None if the classes are not those of a date or a duration."""
    if "Date" in classes or "dates" in classes:
        month, day, year = map(int, column.get("origin") or (1, 1, 1970))  # chron's dates have their own
        return np.datetime64(f"{year:04}-{month:02}-{day:02}") + _elapsed(_floats(column) * DAY, name)
    if "POSIXct" in classes:
        # With no zone, R showed them in the writer's, which the file does not hold.
        zone, moments = [*column.get("tzone"), ""][0], np.datetime64(0, "s") + _elapsed(_floats(column), name)
        return _on_the_clock(moments, zone or "UTC", name)
    if "difftime" in classes:
        seconds = _floats(column) * _SECONDS[column.get("units")[0]]
    elif "Period" in classes:
        parts = {part: _floats(column.attributes[part].plain()) for part in ("year", "month", "day", "hour", "minute")}
        if np.nan_to_num([parts["year"], parts["month"]]).any():
            raise InputError(f"{name!r} is in months or years, which have no one length; give it in days")
        seconds = _floats(column) + parts["day"] * DAY + parts["hour"] * 3600 + parts["minute"] * 60
    elif not {"Duration", "ITime", "times"}.isdisjoint(classes):
        seconds = _floats(column) * (DAY if "times" in classes else 1)
    else:
        return None
    if {"hms", "ITime", "times"}.isdisjoint(classes) or ((seconds < 0) | (seconds >= DAY)).any():
        return _elapsed(seconds, name)
    # As R prints them, since only a column's role tells a time of day from a duration.
    codes, distinct = pd.factorize(_elapsed(seconds, name))
    return np.array([*(str((pd.Timestamp(0) + x).time()) for x in distinct), ""], dtype=object)[codes]


def _on_the_clock(moments: np.ndarray, zone: str, name: str) -> np.ndarray:
    """A zone that has no file is a POSIX rule, in which GMT+2 is two hours behind UTC."""
    in_utc = pd.DatetimeIndex(moments, tz="UTC")
    with suppress(KeyError, ValueError, OSError):
        return in_utc.tz_convert(ZoneInfo(zone)).tz_localize(None).to_numpy()
    try:
        rule = ZoneInfo.from_file(io.BytesIO(2 * _NO_TRANSITIONS + f"\n{zone}\n".encode()))
    except ValueError:
        cure = f'in R, give it one of OlsonNames(), as with attr(x${name}, "tzone") <- "UTC"'
        raise InputError(f"{name!r} has the unknown time zone {zone!r}; {cure}") from None
    codes, distinct = pd.factorize(in_utc)
    ahead = [moment.astimezone(rule).utcoffset() for moment in pd.DatetimeIndex(distinct).to_pydatetime()]
    return np.asarray(moments + np.array([*ahead, None], dtype="timedelta64[us]")[codes])


def _elapsed(seconds: Floats, name: str) -> np.ndarray:
    if (wrong := np.abs(seconds) > 2e11).any():  # thousands of years
        raise InputError(f"row {wrong.argmax() + 1} of {name!r} is no real date or time; set it to NA")
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def _from_parts(column: RObject) -> np.ndarray:
    """POSIXlt holds the clock itself. R recycles a short part, and carries over one that is out of its range."""
    parts = [_floats(part.plain()) for part in column.values[:6]]
    second, minute, hour, day, month, year = (np.resize(part, max(map(len, parts))) for part in parts)
    months = np.datetime64("1900-01") + (12 * year + month).astype("timedelta64[M]")
    return np.asarray(months + _elapsed((day - 1) * DAY + hour * 3600 + minute * 60 + second, "a POSIXlt column"))


def _labelled(column: RObject, name: str, notes: list[str]) -> Any:
    """From SPSS or Stata, through haven: codes with labels, and codes that mean missing."""
    is_text = column.kind == TEXT
    values = pd.Series(np.where(column.values == "", None, column.values) if is_text else _floats(column))
    declared = values.isin(column.get("na_values"))
    if span := column.get("na_range"):
        declared |= values.between(*span)
    if declared.any():
        values = values.mask(declared)
        notes.append(f"{name!r} has {counted(declared.sum(), 'value')} that it declares missing.")
    names = column.attributes["labels"].get("names") if "labels" in column.attributes else []
    labels = {code: label for code, label in zip(column.get("labels"), names, strict=True) if code == code}
    has_label = values.isin(list(labels))
    if has_label.any() and (has_label | values.isna()).all():
        notes.append(f"the codes of {name!r} were replaced by their labels.")
        return values.map(labels).to_numpy(dtype=object)
    if has_label.any():
        kept = listed(f"{code} ({labels[code]})" for code in values[has_label].unique())
        notes.append(f"{name!r} has labels for only some of its values, which were kept as they are: {kept}.")
    return values.to_numpy()


def _unit(column: RObject) -> str:
    """From the packages units and Hmisc."""
    unit = column.attributes.get("units")
    if unit is None or "difftime" in column.get("class"):
        return ""
    if unit.kind != LIST:
        return " ".join(map(str, column.get("units")))
    parts = dict(unit.named())
    powers = Counter(parts["numerator"].plain().values)
    powers.subtract(parts["denominator"].plain().values)
    return " ".join(f"{base}{power if power != 1 else ''}" for base, power in powers.items() if power and base != "1")
