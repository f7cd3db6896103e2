"""Dates and times in the forms that field files use. Each is read in every order of day, month and year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats
from ._names import MISSING, plain

DATE_ORDERS = ("dmy", "mdy", "ymd")
EXCEL_EPOCH = -25569.0  # 1899-12-30, in days from 1970

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_CLOCK = r"(?P<hour>\d+):(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d+)?))? ?(?P<half>[ap]m)?"
_ZONE = r" ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
_DAY = r"(?P<first>\d{1,4}|[a-z]{3,9})[-/. ]+(?P<middle>\d{1,2}|[a-z]{3,9})[-/., ]+(?P<last>\d{1,4})"
_STAMP = re.compile(rf"(?P<day>\d{{8}}|{_DAY})(?:[t ,]+{_CLOCK}{_ZONE})?")
_TIME = re.compile(_CLOCK + _ZONE)
_ISO = r"\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):\d\d(?::\d\d(?:\.\d+)?)?)?"
_ALL_ISO, _ALL_ISO_UTC = (re.compile(rf"(?:(?:{_ISO}{zone})?\n)*+") for zone in ("", r"(?<=:\d\d)Z"))
_NEEDS_ORDER = re.compile(r"\s*\d{1,2}[-/. ]+(\d{1,2}|[A-Za-z]{3,9})[-/., ]+(\d\d|\d{4})(?!\d)")
_NAN3 = np.nan, np.nan, np.nan


@dataclass(frozen=True)
class Stamps:
    """Cells as days from 1970 on their own clock."""

    days: Floats  # (cells, orders), NaN where a cell is blank or no date in that order
    offset: Floats  # days ahead of UTC, NaN without a zone
    until: Floats  # the last day of a cell that covers several, such as 2019-08; otherwise NaN
    filled: Booleans
    serial: Booleans  # a spreadsheet's count of days, taken from EXCEL_EPOCH
    short_year: bool

    @classmethod
    def of(cls, cells: Sequence[Any]) -> "Stamps":
        is_plain = set(map(type, cells)) == {str} and MISSING.isdisjoint(cells)
        texts = list(cells) if is_plain else ["" if x is None or (text := str(x)) in MISSING else text for x in cells]
        filled, nothing = np.array(texts, dtype=object) != "", np.full(len(texts), np.nan)
        joined = "\n".join([*texts, ""])
        is_local = _ALL_ISO.fullmatch(joined)
        if joined.count("\n") == len(texts) and (is_local or _ALL_ISO_UTC.fullmatch(joined)):
            stamps = pd.to_datetime(
                texts if is_local else joined.replace("Z", "").split("\n")[:-1], format="ISO8601", errors="coerce"
            )
            days = np.broadcast_to(days_since_1970(stamps)[:, None], (len(texts), 3))
            return cls(days, nothing if is_local else days[:, 0] * 0, nothing, filled, filled & False, False)
        parts = np.array([_read(plain(text).casefold()) for text in texts]).reshape(-1, 7)
        return cls(parts[:, :3], parts[:, 3], parts[:, 4], filled, parts[:, 5] > 0, bool((parts[:, 6] > 0).any()))

    def possible_orders(self, chosen: Booleans) -> tuple[str, ...]:
        """The orders that the chosen cells leave open; none if they contradict each other.

        Year first is rare, and always possible with two digits, so it counts only if it gives the tighter series.
        """
        days = self.days[chosen & ~np.isnan(self.days).all(axis=1)]
        readable = ~np.isnan(days)
        only_day_first, only_month_first = ((readable[:, k] & ~readable[:, 1 - k]).any() for k in (0, 1))
        orders = [order for order, refuted in (("dmy", only_month_first), ("mdy", only_day_first)) if not refuted]
        if np.array_equal(days[:, 0], days[:, 1], equal_nan=True):
            orders = ["dmy"]
        rivals = [DATE_ORDERS.index(order) for order in orders]
        # Beside dates that are written out, one short date can be a little nearer to them by chance.
        is_tighter = _is_tighter(days[np.ptp(days, axis=1) != 0], rivals, 1) or _is_tighter(days, rivals, 0.5)
        if readable[:, 2].all() and is_tighter:
            return (*(DATE_ORDERS[k] for k in rivals if readable[:, k].any()), "ymd")
        return tuple(orders)

    @cached_property
    def depend_on_order(self) -> bool:
        return self.days.strides[1] != 0 and not np.array_equal(self.days[:, :2], self.days[:, 1:], equal_nan=True)


def _is_tighter(days: Floats, rivals: Sequence[int], share: float) -> bool:
    """Whether the dates span less than this share, with the year first, of what they span in each rival order."""
    spans = [np.ptp(known) if len(known := column[~np.isnan(column)]) else np.inf for column in days.T]
    return bool(spans[2] < share * min((spans[k] for k in rivals), default=np.inf))


def could_need_order(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_NEEDS_ORDER.match(cell))


def days_since_1970(stamps: Any) -> Floats:
    return np.asarray((stamps.to_numpy(dtype="datetime64[us]") - np.datetime64(0, "D")) / np.timedelta64(1, "D"))


def epoch_of(unit: str) -> float | None:
    """The date in a unit such as "days since 1904-01-01", in days from 1970."""
    days = _read(unit.casefold().partition(" since ")[2].strip())[0]
    return None if np.isnan(days) else days


def month_number(cell: Any) -> int | None:
    text = re.sub(r"\.0*$", "", str(cell).casefold())
    if text.isascii() and text.isdigit():
        return int(text)
    return next((k for k, name in enumerate(_MONTHS, 1) if len(text) >= 3 and name.startswith(text)), None)


def clock_days(cell: Any) -> float | None:
    """A time such as 14:30, 2:05 PM or 36:00 in days, or None. A zone after it is passed over."""
    match = _TIME.fullmatch(str(cell).casefold())
    return _clock(match) if match else None


def _clock(match: re.Match[str]) -> float | None:
    hour, minute, second = int(match["hour"] or 0), int(match["minute"] or 0), float(match["second"] or 0)
    if (match["half"] and hour > 12) or minute > 59 or second >= 61:
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] == "pm")
    return (hour * 3600 + minute * 60 + second) / 86400


def _day(year: str, month: str, day: str) -> float:
    year = ("19" if year >= "50" else "20") + year if len(year) == 2 else year
    try:
        when = date(int(year), month_number(month) or 0, int(day))
    except ValueError:
        return np.nan
    return float((when - date(1970, 1, 1)).days) if 1700 <= when.year <= 2200 else np.nan


@lru_cache(maxsize=1 << 16)
def _in_each_order(first: str, middle: str, last: str) -> tuple[float, float, float]:
    if first.isalpha() or len(first) == 4:
        return (_day(last, first, middle) if first.isalpha() else _day(first, middle, last),) * 3
    day_first = _day(last, middle, first)
    return day_first, _day(last, first, middle) if middle.isdigit() else day_first, _day(first, middle, last)


def _read(text: str) -> tuple[float, ...]:
    """The day in each order, the zone, the last day covered, and whether it is a serial or has a short year."""
    match = _STAMP.fullmatch(text)
    if match is None:
        return _read_other(text)
    day, zone, clock = match["day"], match["zone"], _clock(match)
    if clock is None or clock > 1:
        return *_NAN3, np.nan, np.nan, 0, 0
    parts = (match["first"], match["middle"], match["last"]) if match["first"] else (day[:4], day[4:6], day[6:])
    offset = 0.0 if zone else np.nan
    if zone and zone[0] in "+-":
        offset = (int(zone[1:3]) * 60 + (int(zone[-2:]) if len(zone) > 3 else 0)) / (1440 if zone[0] == "+" else -1440)
    dmy, mdy, ymd = _in_each_order(*parts)
    return dmy + clock, mdy + clock, ymd + clock, offset, np.nan, 0, len(parts[0]) != 4 != len(parts[2])


def _read_other(text: str) -> tuple[float, ...]:
    if re.fullmatch(r"[1-7]\d{4}(\.\d*)?", text):
        return *[round((float(text) + EXCEL_EPOCH) * 86400) / 86400] * 3, np.nan, np.nan, 1, 0
    if compact := re.fullmatch(r"(\d{8})(?:\.0*|t?(\d\d)(\d\d)(\d\d)?(z?))", text):
        clock = f" {compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5]}" if compact[2] else ""
        return _read(compact[1] + clock)
    if period := re.fullmatch(r"(\d{4})(?:-(\d\d)|\.0)?", text):
        year, month = int(period[1]), int(period[2] or 12)
        following = _day(str(year + month // 12), str(month % 12 + 1), "1")
        return *[_day(period[1], period[2] or "1", "1")] * 3, np.nan, following - 1, 0, 0
    if interval := re.fullmatch(r"(\d{4}(?:-[^/]+|(?=/\d{4}$)))/([^/]+)", text):
        return _read_interval(*interval.groups())
    return *_NAN3, np.nan, np.nan, 0, 0


def _read_interval(start: str, end: str) -> tuple[float, ...]:
    """As ISO 8601 has it, the end may leave out what it shares with the start. A tow is dated by its start."""
    start_day, (end_day, _, end_clock) = start.partition("t")[0], end.partition("t")
    if ":" in end_day:
        end_day, end_clock = "", end_day
    first = _read(start)
    last = _read(start_day[: max(len(start_day) - len(end_day), 0)] + end_day + (f"t{end_clock}" if end_clock else ""))
    until = np.fmax(last[0], last[4])
    if not until > first[0] - 1:
        return *_NAN3, np.nan, np.nan, 0, 0
    return *first[:4], np.floor(until) if until - first[0] >= 1 else np.nan, 0, 0
