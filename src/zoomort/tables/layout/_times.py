"""The time of each row, read as a `Calendar` says. Nothing here is guessed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._base.arguments import Floats
from ..._base.errors import InputError, reading
from .._cells import GIVEN, ORDER, Cells, split_origin
from .._vocabulary import DATE_ORDERS, clock_days, days_since_1970, epoch_of, known_name, month_number, unit_of, zone_of
from ._units import read_days, unit_texts

DATES, DAY_NUMBERS, MONTH_AND_DAY, DAY_OF_YEAR = "dates", "day numbers", "month and day", "day of the year"

_NOT_A_DATE = "is not a date that can be read; write dates as 2013-10-03"
_DAYS_OF_THE_YEAR = "dayofyear", "doy", "julianday", "yearday", "jday"
_PERIODS = {"year": "datetime64[Y]", "month": "datetime64[M]"}


@dataclass(frozen=True)
class Times:
    """A time for each row, NaN where it is missing.

    `clock` is days from 1970 on the clock as written or, without `calendar`, the file's own day numbers.
    `offset` is how many days that clock is ahead of UTC, if the file says.
    `first_day` is the day number on which the first week, month and year begin.
    """

    clock: Floats
    offset: Floats | None
    calendar: bool
    column: str
    first_day: float = 0

    @property
    def days(self) -> Floats:
        return self.clock if self.offset is None else self.clock - self.offset

    def shown(self, clock: Floats) -> "Floats | pd.DatetimeIndex":
        """Other times on this clock, in the form that the file gave."""
        return replace(self, clock=clock).stamps() if self.calendar else clock

    def stamps(self) -> pd.DatetimeIndex:
        """The clock as written, to the second."""
        seconds = np.round(self.clock * 86400)
        counts = np.where(np.isnan(seconds), np.iinfo(np.int64).min, seconds).astype(np.int64)
        return pd.DatetimeIndex(counts.view("datetime64[s]"))


@dataclass(frozen=True)
class Calendar:
    """Which columns give the times, and how."""

    kind: str
    column: str
    year: str | None = None
    month: str | None = None
    time_of_day: str | None = None
    orders: tuple[str, ...] = ()  # those left open for rows that do not carry their own
    needs_order: bool = False
    zoned: bool = False  # by the cells themselves
    zone_in_unit: bool = False
    first_offset: float = 0
    flaw: str = ""  # the first thing wrong in the whole table

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.column, self.year, self.month, self.time_of_day) if name]

    def read(self, cells: Cells, to_the: str = "moment") -> Times:
        """`to_the` "day" leaves out a separate time of day. "month", "year" and "any" accept dates that coarse."""
        if self.kind == DAY_NUMBERS and self.month:
            raise InputError(
                f"{cells.source} has months and days but no year; add a column of years, or if {self.column!r} counts "
                f"on through the months give {reading('columns', {'day': self.column})}"
            )
        if self.kind == DAY_NUMBERS:
            times = _day_numbers(cells, self.column)
        else:
            times = _dates(cells, self, to_the) if self.kind == DATES else _from_parts(cells, self)
        if self.time_of_day and to_the == "moment":
            into_day = _time_of_day(cells, self.time_of_day)
            if (np.isnan(into_day) & ~np.isnan(times.clock)).any():
                cells.note(f"Rows with no time of day in {self.time_of_day!r} were put at the start of their day.")
            times = replace(times, clock=times.clock + np.nan_to_num(into_day))
        return times


def _day_numbers(cells: Cells, column: str) -> Times:
    values = cells.lenient_numbers(column)[0]
    cells.refuse_or_miss(np.isin(values, [-9, -99, -999, -9999]), column, "looks like a code")
    in_weeks = all(getattr(unit_of(text, "time"), "name", "") == "weeks" for text in unit_texts(cells, column).values)
    first_day = 7 if in_weeks else int(known_name(column) in _DAYS_OF_THE_YEAR)
    return Times(read_days(cells, column), None, False, column, first_day)


def _dates(cells: Cells, calendar: Calendar, to_the: str) -> Times:
    column = calendar.column
    series, units = cells.series(column), unit_texts(cells, column)
    if series.dtype.kind == "M":
        stamps = pd.DatetimeIndex(series)
        clock = days_since_1970(stamps.tz_localize(None))
        offset = clock - days_since_1970(stamps.tz_convert(None)) if stamps.tz else np.full(len(cells), np.nan)
    else:
        clock, offset = _from_text(cells, calendar, to_the)
    if calendar.zone_in_unit:
        offset = np.where(np.isnan(offset), units.numbers(zone_of), offset)
    elif calendar.zoned:
        offset = np.where(np.isnan(offset) & (clock % 1 == 0), calendar.first_offset, offset)  # a date alone needs none
        problem = "has no time zone, but other cells do; give one to all or to none"
        cells.refuse(np.isnan(offset) & ~np.isnan(clock), column, problem)
    return Times(clock, offset if calendar.zoned or calendar.zone_in_unit else None, True, column)


def _from_text(cells: Cells, calendar: Calendar, to_the: str) -> tuple[Floats, Floats]:
    column, units = calendar.column, unit_texts(cells, calendar.column)
    labels = cells.labels(column)
    stamps, codes = labels.stamps, labels.codes
    clock, serial = stamps.days[:, 0][codes], stamps.serial[codes] if stamps.serial.any() else np.False_
    if stamps.depend_on_order:
        clock = _in_order(cells, calendar, stamps.days[codes])
    if any(epoch_of(text) is not None for text in units.values):
        steps = units.numbers(lambda text: getattr(unit_of(text.partition(" since ")[0], "time"), "size", None))
        counted = units.numbers(epoch_of) + cells.lenient_numbers(column)[0] * steps
        is_count = np.abs(counted) < 1e5  # unlike 20240603
        clock, serial = np.where(is_count, np.round(counted * 86400) / 86400, clock), serial & ~is_count
        codes = np.where(is_count, -1, codes)
    if (undated := np.isnan(clock)).any():
        cells.refuse(undated & stamps.filled[labels.codes], column, _NOT_A_DATE)
    if serial.any():
        cells.note("Numbers among the dates were read as Excel serial dates (day 1 is in January 1900).")
    if stamps.short_year:
        cells.note("Two-digit years were read as 1950 to 2049.")
    if to_the != "any" and not np.isnan(stamps.until).all():
        _refuse_coarse(cells, column, clock, np.append(stamps.until, np.nan)[codes], to_the)
    return clock, stamps.offset[labels.codes]


def _in_order(cells: Cells, calendar: Calendar, days: Floats) -> Floats:
    """From each row's day in every order."""
    column, carried = calendar.column, cells.fact(calendar.column, ORDER)
    clock, is_date = days[:, 0].copy(), ~np.isnan(days).all(axis=1)
    for code, text in enumerate(carried.values if carried else [None]):
        rows = is_date & (carried.codes == code if carried else True)
        orders = split_origin(text, GIVEN)[0].split(" or ") if text else calendar.orders
        if not set(orders) & set(DATE_ORDERS):
            day_first, month_first = (rows & np.isnan(days[:, k]) & ~np.isnan(days[:, 1 - k]) for k in (1, 0))
            problem = "has the month first, but other dates have the day first; write dates as 2013-10-03"
            cells.refuse(month_first if month_first.any() else day_first, column, problem)
            continue
        options = days[:, [DATE_ORDERS.index(order) for order in orders]]
        part = "the day or the month" if "ymd" not in orders else "the year last or"
        cures = " or ".join(reading("date_order", order) for order in orders)
        cells.refuse(
            rows & (np.ptp(options, axis=1) != 0) & (len(orders) > 1), column, f"could have {part} first; give {cures}"
        )
        if (wrong := rows & np.isnan(options[:, 0])).any():
            fitting = DATE_ORDERS[int(np.argmax(~np.isnan(days[wrong.argmax()])))]
            problem = f"is not a date in the order {orders[0]}; correct it, or give {reading('date_order', fitting)}"
            cells.refuse(wrong, column, problem)
        clock[rows] = options[rows, 0]
    return clock


def _refuse_coarse(cells: Cells, column: str, clock: Floats, until: Floats, to_the: str) -> None:
    coarse = ~np.isnan(until)
    if to_the in _PERIODS:
        first, last = (days[coarse].astype(np.int64).astype("datetime64[D]") for days in (np.floor(clock), until))
        coarse[coarse] = first.astype(_PERIODS[to_the]) != last.astype(_PERIODS[to_the])
    if coarse.any() and cells.written(int(coarse.argmax()), column).isdigit():
        cells.refuse(coarse, column, f"could be a year; if it counts days, give {reading('columns', {'day': column})}")
    period = to_the if to_the in _PERIODS else "day"
    cells.refuse(coarse, column, f"covers more than one {period}, and the {period} is needed; write it as 2013-10-03")


def _time_of_day(cells: Cells, column: str) -> Floats:
    """From clock times, or else hours; or HHMM and HHMMSS, which alone have a leading zero or pass 24."""

    def read(cell: object) -> float | None:
        text = str(cell).removesuffix(".0")
        if text.isdecimal() and len(text) > 2:
            text = text.zfill(4 if len(text) <= 4 else 6)
            return clock_days(":".join(text[k : k + 2] for k in range(0, len(text), 2)))
        try:
            return float(text) / 24
        except ValueError:
            return clock_days(text)

    labels = cells.labels(column)
    into_day = labels.numbers(read)
    wrong = ~((into_day >= 0) & (into_day <= 1)) & labels.filled()
    cells.refuse(wrong, column, "is not a time of day from 0 to 24; write times as 14:30")
    return into_day


def _from_parts(cells: Cells, calendar: Calendar) -> Times:
    assert calendar.year
    years, days, day = cells.numbers(calendar.year), cells.numbers(calendar.column), calendar.column
    cells.refuse((years < 1700) | (years > 2200) | (years % 1 > 0), calendar.year, "is not a year of four digits")
    cells.refuse_or_miss((days <= 0) | (days >= 367), day, "is not a day")
    if calendar.month:
        labels = cells.labels(calendar.month)
        months = labels.numbers(month_number)
        cells.refuse(~((months >= 1) & (months <= 12)) & labels.filled(), calendar.month, "is not a month")
        parts = pd.DataFrame({"year": years, "month": months, "day": days // 1})
        clock = days_since_1970(pd.to_datetime(parts, errors="coerce")) + days % 1
        cells.refuse(np.isnan(clock) & parts.notna().all(axis=1).to_numpy(), day, "is not a day of that month")
    else:
        new_year = pd.to_datetime(pd.DataFrame({"year": years, "month": 1, "day": 1}), errors="coerce")
        clock = days_since_1970(new_year) + days - 1
        cells.note(f"{day!r} was read as the day of the year.")
    return Times(clock, None, True, day)
