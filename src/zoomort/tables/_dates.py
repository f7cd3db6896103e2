"""Dates and times in the forms that field files use. Day against month is never guessed."""

import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from .._arguments import Floats
from .._provenance import chose
from ._cells import MISSING
from ._names import plain
from ._table import Table, combine_codes, first_rows
from ._units import in_days

DATE_ORDERS = ("dmy", "mdy", "ymd")
TIME_ROLES = ("date", "time", "year", "month", "day", "hour")
EPOCH = datetime(1970, 1, 1)
_EXCEL_EPOCH = -25569.0  # 1899-12-30, in days from 1970
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CLOCK = r"(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[ap]m)?"
_ZONE = r" ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
_DATE = re.compile(
    r"(?:(?P<compact>\d{8})|(?P<first>\d{1,4}|[a-z]{3,9})[-/. ]+(?P<middle>\d{1,2}|[a-z]{3,9})[-/., ]+"
    rf"(?P<last>\d{{1,4}}))(?:[t ,]+{_CLOCK}{_ZONE})?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_NOT_A_DATE = "is not a date that can be read; write dates as 2013-10-03"


@dataclass(frozen=True)
class Times:
    """A time for each row, NaN where it is missing.

    `clock` is days from 1970 on the clock as written or, without `calendar`, the file's own day numbers.
    `offset` is how many days that clock is ahead of UTC, if the file says.
    """

    clock: Floats
    offset: Floats | None
    calendar: bool
    column: str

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


def read_times(table: Table, *, time_of_day: bool = True) -> Times:
    """From a date column, from year, month and day columns, or from day numbers."""
    date, time, year, month, day = (table.find(role) for role in ("date", "time", "year", "month", "day"))
    if "day" in table.roles and not (year and month):
        date = time = None
    if date:
        times = parse_column(table, date, day_numbers=False)
    elif year and day:
        times = _from_parts(table, year, month, day)
    elif time and not (day and _holds_clock_times(table, time)):
        return parse_column(table, time, day_numbers=True)
    elif not day and (hour := table.find("hour")):
        return parse_column(table, hour, day_numbers=True)
    else:
        times = parse_column(table, day or table.need("date"), day_numbers=True)
    chose(f"the times of {times.column}", (times.calendar, times.offset is None))
    if time_of_day and (time or table.find("hour")):
        chose("the times of day", bool((times.clock % 1 > 0).any()))
    if not time_of_day or times.offset is not None or (times.clock % 1 > 0).any():
        return times
    column = time if time and _holds_clock_times(table, time) else table.find("hour")
    if column is None:
        return times
    into_day = _time_of_day(table, column)
    if (np.isnan(into_day) & ~np.isnan(times.clock)).any():
        table.note(f"Rows with no time of day in {column!r} were put at the start of their day.")
    return Times(times.clock + np.nan_to_num(into_day), None, times.calendar, times.column)


def parse_column(table: Table, column: str, *, day_numbers: bool) -> Times:
    """`day_numbers` says that plain numbers count days. Otherwise large ones are Excel serials."""
    series = table.series(column)
    if series.dtype.kind == "M":
        local = series.dt.tz_localize(None)
        offset = None if series.dt.tz is None else _days(local) - _days(series.dt.tz_convert(None))
        return Times(_days(local), offset, True, column)
    if series.dtype.kind == "m":
        return Times(series.to_numpy() / np.timedelta64(1, "D"), None, False, column)
    labels = table.labels(column)
    texts = ["" if value is None or (text := str(value)) in MISSING else text for value in labels.values]
    if all(not text or _ISO.fullmatch(text) for text in texts):
        clock = _days(pd.Series(pd.to_datetime(texts, format="ISO8601", errors="coerce")))
        table.refuse((np.isnan(clock) & (np.array(texts, dtype=object) != ""))[labels.codes], column, _NOT_A_DATE)
        return Times(clock[labels.codes], None, True, column)

    texts = [plain(text).casefold() for text in texts]
    numbers = np.array([float(text) if re.fullmatch(r"-?\d+\.?\d*(e[-+]?\d+)?", text) else np.nan for text in texts])
    if all(
        not text or abs(number) < (1e7 if day_numbers else 1e4) for text, number in zip(texts, numbers, strict=True)
    ):
        return _day_numbers(table, column, day_numbers)

    # Files may differ in their order of day and month, so each settles its own.
    files = table.frame.index.codes[0] if table.from_files else np.zeros(len(table), dtype=np.int64)  # type: ignore[attr-defined]
    codes = combine_codes([np.asarray(files, dtype=np.int64), labels.codes], len(table))
    rows = first_rows(codes)
    clock, offset = np.full((2, len(rows)), np.nan)
    for file in np.unique(files):
        cells = {int(code): texts[labels.codes[rows[code]]] for code in np.flatnonzero(files[rows] == file)}
        order = table.attrs.get("date_order") or _settle_order(table, column, cells, rows)
        chose(f"the order of dates in {column} (file {file + 1})", order)
        for code, text in cells.items():
            try:
                clock[code], offset[code] = _parse(table, text, order) if text else (np.nan, np.nan)
            except ValueError:
                table.fail(rows[code], column, _NOT_A_DATE)
    if np.isnan(offset).all():
        return Times(clock[codes], None, True, column)
    unzoned = (np.isnan(offset) & ~np.isnan(clock))[codes]
    table.refuse(unzoned, column, "has no time zone, but other cells do; give one to all or to none")
    return Times(clock[codes], offset[codes], True, column)


def _days(stamps: pd.Series) -> Floats:
    return (stamps.to_numpy(dtype="datetime64[us]") - np.datetime64(EPOCH)) / np.timedelta64(1, "D")


def _day_numbers(table: Table, column: str, named_so: bool) -> Times:
    values = table.numbers(column)
    if not named_so and not ((values < 1800) | (values > 2200)).any():
        table.refuse(values > 0, column, f"could be a year; if it counts days, give --column day={column}")
    table.refuse(np.isin(values, [-9, -99, -999, -9999]), column, "looks like a code for missing; give --missing")
    return Times(in_days(table, column, values), None, False, column)


def _settle_order(table: Table, column: str, cells: dict[int, str], rows: np.ndarray) -> str:
    shown: dict[str, int] = {}
    for code, text in cells.items():
        match = _DATE.fullmatch(text)
        if match and match["first"] and len(match["first"]) <= 2 and match["middle"].isdigit():
            first, middle = int(match["first"]), int(match["middle"])
            if first != middle:
                shown.setdefault("dmy" if first > 12 else "mdy" if middle > 12 else "either", code)
    if "dmy" in shown and "mdy" in shown:
        problem = f"has the month first, but {cells[shown['dmy']]!r} has the day first; write dates as 2013-10-03"
        table.fail(rows[shown["mdy"]], column, problem)
    if set(shown) == {"either"}:
        problem = "could have the day or the month first; give --date-order dmy or --date-order mdy"
        table.fail(rows[shown["either"]], column, problem)
    return "mdy" if "mdy" in shown else "dmy"


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [len(text) >= 3 and name.startswith(text) for name in _MONTHS].index(True) + 1


def _parse(table: Table, text: str, order: str) -> tuple[float, float]:
    """Days from 1970 on the clock, and the zone's offset in days (NaN if there is none)."""
    if re.fullmatch(r"[1-7]\d{4}(\.\d*)?", text):
        table.note("Numbers among the dates were read as Excel serial dates (day 1 is in January 1900).")
        return round((float(text) + _EXCEL_EPOCH) * 86400) / 86400, np.nan
    text = re.sub(r"^(\d{8})\.0*$", r"\1", text)
    text = re.sub(r"^(\d{8})t?(\d\d)(\d\d)(\d\d)?(z?)$", lambda m: f"{m[1]} {m[2]}:{m[3]}:{m[4] or '00'}{m[5]}", text)
    match = _DATE.fullmatch(text)
    if match is None:
        raise ValueError(text)
    first, middle, last = match["first"], match["middle"], match["last"]
    if compact := match["compact"]:
        year, month, day = compact[:4], compact[4:6], compact[6:]
    elif first.isdigit() and (len(first) == 4 or order == "ymd"):
        year, month, day = first, middle, last
    elif first.isalpha() or (order == "mdy" and middle.isdigit()):
        year, month, day = last, first, middle
    else:
        year, month, day = last, middle, first
    if len(year) == 2:
        table.note("Two-digit years were read as 1950 to 2049.")
        year = ("19" if year >= "50" else "20") + year
    if not 1700 <= int(year) <= 2200:
        raise ValueError(text)
    days = (datetime(int(year), _month(month), int(day)) - EPOCH) / timedelta(days=1)
    zone = match["zone"]
    if zone and zone[0] in "+-":
        minutes = int(zone[1:3]) * 60 + (int(zone[-2:]) if len(zone) > 3 else 0)
        return days + _clock_time(match), minutes / (1440 if zone[0] == "+" else -1440)
    return days + _clock_time(match), 0.0 if zone else np.nan


def _clock_time(match: re.Match[str]) -> float:
    hour, minute, second = int(match["hour"] or 0), int(match["minute"] or 0), float(match["second"] or 0)
    if hour + minute / 60 > (13 if match["half"] else 24) or minute > 59 or second >= 61:
        raise ValueError(match[0])
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    return (hour * 3600 + minute * 60 + second) / 86400


def _holds_clock_times(table: Table, column: str) -> bool:
    return any(re.fullmatch(_CLOCK, str(value).casefold()) for value in table.labels(column).values[:20])


def _time_of_day(table: Table, column: str) -> Floats:
    if not _holds_clock_times(table, column):
        hours = table.amounts(column)
        table.refuse(hours > 24, column, "is not an hour from 0 to 24; write times as 14:30")
        return hours / 24
    labels = table.labels(column)
    into_day = np.full(len(labels.values), np.nan)
    for code, value in enumerate(labels.values):
        if value is None or str(value) in MISSING:
            continue
        try:
            match = re.fullmatch(_CLOCK, str(value).casefold())
            if match is None:
                raise ValueError(value)
            into_day[code] = _clock_time(match)
        except ValueError:
            table.refuse(labels.codes == code, column, "is not a time of day; write times as 14:30")
    return into_day[labels.codes]


def month_numbers(table: Table, column: str) -> Floats:
    labels = table.labels(column)
    months = np.full(len(labels.values), np.nan)
    for code, value in enumerate(labels.values):
        try:
            if value is not None and str(value) not in MISSING:
                months[code] = _month(re.sub(r"\.0*$", "", str(value).casefold()))
        except ValueError:
            table.refuse(labels.codes == code, column, "is not a month")
    return months[labels.codes]


def _from_parts(table: Table, year: str, month: str | None, day: str) -> Times:
    """Without a month, `day` is the day of the year."""
    years, days = table.amounts(year, whole=True), table.amounts(day, positive=True)
    table.refuse((years < 1700) | (years > 2200), year, "is not a year of four digits")
    if month and (days <= 32).all(where=~np.isnan(days)):
        parts = pd.DataFrame({"year": years, "month": month_numbers(table, month), "day": days // 1})
        clock = _days(pd.to_datetime(parts, errors="coerce")) + days % 1
        table.refuse(np.isnan(clock) & parts.notna().all(axis=1).to_numpy(), day, "is not a day of that month")
    else:
        table.refuse(days >= 367, day, "is not a day of the year")
        clock = _days(pd.to_datetime(pd.DataFrame({"year": years, "month": 1, "day": 1}), errors="coerce")) + days - 1
        table.note(f"{day!r} was read as the day of the year.")
    return Times(clock, None, True, day)
