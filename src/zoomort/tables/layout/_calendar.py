"""Find which columns give the times, and in what form."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from .._cells import ORDER, Cells, Whole
from .._vocabulary import ELAPSED, TIMES, as_number, clock_days, epoch_of, zone_of
from ._times import DATES, DAY_NUMBERS, DAY_OF_YEAR, MONTH_AND_DAY, Calendar, Times
from ._units import unit_texts

LARGEST_DAY_NUMBER = 1e7  # beyond it a number is a date such as 20240603
LARGEST_IN_A_DATE_COLUMN = 1e4  # beyond it, a spreadsheet's serial


def find_calendar(
    whole: Whole, roles: Mapping[str, Sequence[str]], given: set[str]
) -> tuple[Calendar | None, Times | None]:
    """The calendar, and the times of enough rows to show their range if all can be read. `given` holds roles."""
    if any(len(roles.get(role, ())) > 1 for role in TIMES):
        return None, None
    columns = {role: roles[role][0] for role in TIMES if roles.get(role)}
    if not columns or any(whole.head.is_repeated(name) for name in columns.values()):
        return None, None
    cells = copy(whole.reduced(list(columns.values())))
    cells.notes, cells.used = [], set()  # this look is not the reading that a user is told of
    calendar = _choose(cells, columns, given)
    if calendar is None:
        return None, None
    is_alone = calendar.kind == DATES and cells.with_companions(list(columns.values())) == [calendar.column]
    if is_alone and cells.kind(calendar.column) != "M":
        completed = _completed(cells.distinct(calendar.column), calendar, columns, given)
        if not completed[0].flaw:
            return completed
    return _completed(cells, calendar, columns, given)


def _choose(cells: Cells, columns: Mapping[str, str], given: set[str]) -> Calendar | None:
    date, time, year, month, day, hour = (columns.get(role) for role in TIMES)
    if "day" in given and not (year and month):
        date = time = None
    if date:
        return of_column(cells, date, counts_days=False)
    if year and day:
        in_month = month and not (cells.lenient_numbers(day)[0] > 32).any()
        return Calendar(MONTH_AND_DAY, day, year, month) if in_month else Calendar(DAY_OF_YEAR, day, year)
    if time and not (holds_clock_times(cells, time) and (day or not is_elapsed(cells, time))):
        return of_column(cells, time, counts_days=True)
    if not day and hour and (is_elapsed(cells, hour) or not holds_clock_times(cells, hour)):
        return of_column(cells, hour, counts_days=True)
    if not day:
        return None
    calendar = of_column(cells, day, counts_days=True)
    is_of_month = month and "day" not in given and not (cells.lenient_numbers(day)[0] > 32).any()
    return replace(calendar, month=month) if is_of_month and len(cells.labels(month or "").present()) > 1 else calendar


def of_column(cells: Cells, column: str, *, counts_days: bool) -> Calendar:
    """`counts_days` says that the column's name is no reason to take its numbers for years or serials."""
    kind, units = cells.series(column).dtype.kind, unit_texts(cells, column).values
    if kind == "M":
        return Calendar(DATES, column, zoned=_has_zone(cells, column))
    if kind == "m" or (counts_days and holds_clock_times(cells, column) and is_elapsed(cells, column)):
        return Calendar(DAY_NUMBERS, column)
    if not any(epoch_of(text) is not None for text in units) and _are_day_numbers(cells, column, counts_days):
        return Calendar(DAY_NUMBERS, column)
    labels, carried = cells.labels(column), cells.fact(column, ORDER)
    stamps, unsettled = labels.stamps, np.ones(len(labels.values), dtype=bool)
    if carried:
        unsettled = np.bincount(labels.codes[~carried.filled()], minlength=len(unsettled)) > 0
    orders = stamps.possible_orders(unsettled) if stamps.depend_on_order else ("dmy",)
    offsets = stamps.offset[~np.isnan(stamps.offset)]
    calendar = Calendar(DATES, column, orders=orders, needs_order=stamps.depend_on_order, zoned=len(offsets) > 0)
    return replace(calendar, first_offset=float(offsets.min())) if calendar.zoned else calendar


def _has_zone(cells: Cells, column: str) -> bool:
    kind = cells.series(column).dtype
    return getattr(getattr(kind, "pyarrow_dtype", kind), "tz", None) is not None


def _are_day_numbers(cells: Cells, column: str, counts_days: bool) -> bool:
    """Most cells decide, so that a slip is refused as the slip that it is."""
    if cells.series(column).dtype.kind in "iuf":
        numbers, n_text = cells.lenient_numbers(column)[0], 0
    else:
        present = cells.labels(column).present()
        if len(present) > 20 and all(as_number(cell) is None for cell in present[:: len(present) // 20]):
            return False
        numbers = np.array([as_number(cell) for cell in present], dtype=float)
        n_text = int(np.isnan(numbers).sum())
    numbers = numbers[~np.isnan(numbers)]
    if counts_days:
        return bool(n_text <= len(numbers) > 0 and (np.abs(numbers) < LARGEST_DAY_NUMBER).all())
    could_be_years = ((numbers >= 1800) & (numbers <= 2200)).all()
    return bool(n_text < len(numbers) and (np.abs(numbers) < LARGEST_IN_A_DATE_COLUMN).all() and not could_be_years)


def holds_clock_times(cells: Cells, column: str) -> bool:
    if cells.series(column).dtype.kind in "iufmM":
        return False
    lines = "\n".join(map(str, ["", *cells.labels(column).values]))
    return any(clock_days(match[1]) is not None for match in re.finditer(r"\n(\d+:.*)", lines))


def is_elapsed(cells: Cells, column: str) -> bool:
    """Whether clock times count from a start. Those within one day could just as well lack their date."""
    return ELAPSED in unit_texts(cells, column).values or bool((cells.labels(column).numbers(clock_days) > 1).any())


def _completed(
    cells: Cells, calendar: Calendar, columns: Mapping[str, str], given: set[str]
) -> tuple[Calendar, Times | None]:
    """With what reading all the times shows."""
    if calendar.kind == DATES and not calendar.zoned:
        zones = [zone_of(text) for text in unit_texts(cells, calendar.column).values]
        calendar = replace(calendar, zone_in_unit=bool(zones) and None not in zones)
    time, hour = (name if name != calendar.column else None for name in (columns.get("time"), columns.get("hour")))
    beside = time if time and ("time" in given or holds_clock_times(cells, time)) else hour
    try:
        times = calendar.read(cells, "any")
    except InputError as error:
        return replace(calendar, time_of_day=None if calendar.zoned else beside, flaw=str(error)), None
    if not calendar.zoned and not (times.clock % 1 > 0).any():
        calendar = replace(calendar, time_of_day=beside)
    if times.offset is not None and not np.isnan(times.days).all():
        calendar = replace(calendar, first_offset=float(times.offset[times.days == np.nanmin(times.days)].min()))
    return calendar, times
