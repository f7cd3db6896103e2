"""Dates and positions so far from all the others of their group that they must be mistyped."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, distinct_pairs, first_rows
from ..._base.errors import keyword
from ..._base.wording import counted
from ...tables import Table
from .groups import find_groups, source_columns

LEAST_DAYS, LEAST_KM = 300, 500
MOST_STRAYS = 0.2  # of the dates or positions
FARTHER = 5  # times as far from the middle as any usual position
KM_IN_A_DEGREE = 111.2


def far_dates(group: Integers, day: Floats) -> Booleans:
    """The rows beyond a gap that is longer than the rest of the series, on too few dates for a series of their own."""
    far = np.zeros(len(day), dtype=bool)
    rows = np.flatnonzero(~np.isnan(day))
    if not len(rows) or np.ptp(day[rows]) < LEAST_DAYS:
        return far
    leaders, date_of_row = distinct_pairs(group[rows], np.floor(day[rows]))
    days, starts = np.floor(day[rows[leaders]]), np.flatnonzero(np.diff(group[rows[leaders]], prepend=-1))
    sizes = np.diff(starts, append=len(days))
    first, last, most = starts, starts + sizes - 1, np.minimum(sizes * MOST_STRAYS, 2).astype(int)
    kept_first, kept_last = first, last
    for early, late in ((0, 1), (1, 0), (1, 1), (0, 2), (2, 0)):
        a, b = np.minimum(first + early, last), np.maximum(last - late, first)
        before = days[a] - days[np.maximum(a - 1, 0)] if early else np.inf
        after = days[np.minimum(b + 1, last)] - days[b] if late else np.inf
        apart = (early + late <= most) & (np.minimum(before, after) > np.maximum(days[b] - days[a], LEAST_DAYS))
        kept_first, kept_last = np.where(apart, a, kept_first), np.where(apart, b, kept_last)
    place = np.arange(len(days))
    far[rows] = ((place < kept_first.repeat(sizes)) | (place > kept_last.repeat(sizes)))[date_of_row]
    return far


def without_far_dates(table: Table, by: Sequence[str]) -> Table:
    """For a curve through time, which one such date would stretch over years with no data."""
    times = table.times()
    if not len(table) or np.fmax.reduce(times.clock) - np.fmin.reduce(times.clock) < LEAST_DAYS:
        return table
    far, days = far_dates(find_groups(table, by).of_row, times.clock), np.array(table.findings.days)
    if far.any() and table.find("taxon") in source_columns(table, by):  # a rare taxon may come once in years
        far &= ~np.isin(np.floor(times.clock), days[~far_dates(np.zeros(len(days), dtype=np.int64), days)])
    if far.any():
        table.note(
            f"Warning: set aside {counted(far.sum(), 'row')} dated far from all the others: "
            f"{_named(table, far, [times.column])}. Correct the date, or if it is right, give {keyword('by', 'year')}."
        )
    return table.rows(~far)


def note_far_dates(table: Table, group: Integers, day: Floats, column: str) -> Booleans:
    if (far := far_dates(group, day)).any():
        table.note(f"Warning: a date is far from all the others: {_named(table, far, [column])}.")
    return far


def far_positions(
    table: Table, columns: Sequence[str], group: Integers, latitude: Floats, longitude: Floats
) -> Booleans:
    north, east = np.radians(latitude), np.radians(longitude)
    points = pd.DataFrame({"x": np.cos(north) * np.cos(east), "y": np.cos(north) * np.sin(east), "z": np.sin(north)})
    points *= np.degrees(KM_IN_A_DEGREE)
    if not np.linalg.norm(points.max() - points.min()) > LEAST_KM:
        return np.zeros(len(group), dtype=bool)
    km = pd.Series(np.linalg.norm(points - points.groupby(group).transform("median"), axis=1))
    usual = km.groupby(group).transform("quantile", 1 - MOST_STRAYS / 2, "lower")
    far = (km > np.maximum(FARTHER * usual, LEAST_KM)).to_numpy()
    if far.any():
        table.note(
            f"Warning: {counted(far.sum(), 'position')} far from all the others, and taken as missing: "
            f"{_named(table, far, columns)}."
        )
    return far


def _named(table: Table, rows: Booleans, columns: Sequence[str]) -> str:
    def one(row: int) -> str:
        file, number = table.file_and_row(row)
        return f"{' '.join(table.written(row, name) for name in columns)} in row {number} of {file}"

    codes = combine_codes([table.keys(name).codes[rows] for name in columns], int(rows.sum()))
    first = np.flatnonzero(rows)[np.sort(first_rows(codes))]  # of each value, so that one does not hide the next
    return "; ".join(map(one, first[:4].tolist())) + "; and more" * (len(first) > 4)
