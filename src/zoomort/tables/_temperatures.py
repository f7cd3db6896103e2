"""Temperature records: from one logger, a thermistor chain, or casts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import development
from .._base.arguments import Floats, Integers
from .._base.codes import distinct_pairs, rows_by_code
from .._base.errors import InputError
from .._base.headings import Heading
from .._base.status import WITH_CARE, Status
from .._base.wording import counted, listed
from ._table import Table
from ._vocabulary import spaced_words, words

MOST_SENSORS = 200
FLOATS_BELOW, WARMER_BELOW = 5, 2  # °C
AT_A_DEPTH = 0.25  # metres: a cast's reading this near to a depth is the reading at that depth
PAUSE_IN_A_CAST, LONGEST_CAST = 5 / 1440, 3 / 24

UPSIDE_DOWN = Status(
    "the temperature record is warmer below than above",
    WITH_CARE,
    "Its depths may be heights above the bed, and the animals may then have been given the wrong water.",
    "Give depths below the surface. If the deep water is truly warmer, as salt water can be, the rates stand.",
    Heading.READING,
)


@dataclass(frozen=True)
class Profile:
    """One place's readings. With `depths`, `temperatures` has a column for each."""

    days: Floats
    temperatures: Floats
    depths: Floats | None = None


class Record:
    """A table of temperatures, to be taken a site at a time."""

    def __init__(self, table: Table) -> None:
        self.table, self.depths, self.levels = table, None, None
        self.level_column = table.find("depth") or _pressure_in_decibars(table)
        sensors = dict(table.findings.sensors)
        if len(sensors) > 1:
            self.values, self.depths = _chain(table, sensors), np.array(list(sensors.values()))
            return
        self.values = table.celsius(
            next(iter(sensors)) if sensors and not table.find("temperature") else table.need("temperature")
        )
        if self.level_column:
            self.levels = table.metres(self.level_column)

    def profile(self, rows: Integers, days: Floats, wanted: Sequence[float] | None) -> Profile:
        """`wanted` are the animals' depths, at which alone casts are read."""
        days, values = days[rows], self.values[rows]
        if self.depths is not None:
            # Sites need not share their sensors.
            used = np.s_[...] if np.isnan(values).all() else ~np.isnan(values).all(axis=0)
            return Profile(days, values[:, used], self.depths[used])
        levels = (
            np.full(len(rows), np.nan) if self.levels is None else np.where(np.isnan(values), np.nan, self.levels[rows])
        )
        distinct, is_depth = np.unique(levels[~np.isnan(levels)]), self.level_column == self.table.find("depth")
        if len(distinct) < 2:
            is_asked = wanted is not None and is_depth and len(distinct)
            return Profile(days, values[:, None], distinct) if is_asked else Profile(days, values)
        casts = _casts(days, levels)
        is_chain = len(distinct) <= MOST_SENSORS and _most_at_one_time(days, levels) == len(distinct)
        if casts is not None and not is_chain:
            return self._from_casts(casts, days, levels, values, wanted)
        if not is_depth and not is_chain:
            return Profile(days, values)  # a moored logger under the tide
        if len(distinct) > MOST_SENSORS:
            raise InputError(
                f"{self.table.source} has {len(distinct):,} depths in {self.level_column!r}; round them to the sensors'"
            )
        return Profile(days, np.where(levels[:, None] == distinct, values[:, None], np.nan), distinct)

    def _from_casts(
        self, casts: list[Integers], days: Floats, levels: Floats, values: Floats, wanted: Sequence[float] | None
    ) -> Profile:
        reach = np.array([np.nanmin(levels), np.nanmax(levels)])
        if wanted is None or not reach[0] - AT_A_DEPTH <= min(wanted) <= max(wanted) <= reach[1] + AT_A_DEPTH:
            return Profile(days[:0], np.empty((0, 2)), reach)  # enough for the message that says what is needed
        depths = np.unique(wanted)
        at_depths = np.array([_at(depths, levels[rows], values[rows]) for rows in casts])
        in_metres = "" if self.level_column == self.table.find("depth") else ", taking a decibar for a metre"
        short = int(np.isnan(at_depths).any(axis=1).sum())
        left_out = f"; {short:,} that did not reach that depth left out" if short else ""
        self.table.note(
            f"{self.table.source}: {counted(len(casts), 'cast')} by {self.level_column!r}{in_metres}{left_out}."
        )
        return Profile(np.array([days[rows].min() for rows in casts]), at_depths, depths)


def _pressure_in_decibars(table: Table) -> str | None:
    column = table.find("pressure")
    other_units = {"mbar", "mb", "hpa", "kpa", "pa", "psi", "atm", "mmhg", "inhg"}
    return column if column and not any(other_units & set(words(text)) for text in table.unit_texts(column)) else None


def _chain(table: Table, sensors: dict[str, float]) -> Floats:
    for depth in sensors.values():
        if len(same := [name for name, own in sensors.items() if own == depth]) > 1:
            raise InputError(f"{table.source}: {listed(same)} are both at {depth:g} m; rename one")
    table.note(f"Depths were taken from the sensors' names: {listed(f'{x} at {at:g} m' for x, at in sensors.items())}.")
    like_them = {words(name)[0] for name in sensors if not name[0].isdigit()} | {"temp", "temperature", "wtr"}
    if others := [x for x in table.columns if x not in sensors and like_them & set(spaced_words(x)[:1])]:
        table.note(f"Not used, as their names give no depth: {listed(others)}.")
    return np.column_stack([table.celsius(name) for name in sensors])


def _most_at_one_time(days: Floats, levels: Floats) -> int:
    known = ~np.isnan(days + levels)
    readings, _ = distinct_pairs(days[known], levels[known])
    return int(np.unique(days[known][readings], return_counts=True)[1].max(initial=0))


def _casts(days: Floats, levels: Floats) -> list[Integers] | None:
    """The rows of each burst of readings, if most bursts are short and pass through the water."""
    rows = np.flatnonzero(~np.isnan(days + levels))
    rows = rows[np.argsort(days[rows], kind="stable")]
    burst = np.cumsum(np.diff(days[rows], prepend=-np.inf) > PAUSE_IN_A_CAST) - 1
    if not len(rows) or 2 * (burst[-1] + 1) > len(rows):
        return None
    bursts = [rows[members] for members in rows_by_code(burst, burst[-1] + 1)]
    are_casts = [np.ptp(levels[members]) > 1 and np.ptp(days[members]) < LONGEST_CAST for members in bursts]
    return bursts if 2 * sum(are_casts) > len(bursts) else None


def _at(depths: Floats, levels: Floats, values: Floats) -> Floats:
    order = np.lexsort((values, levels))
    levels, member = np.unique(levels[order], return_inverse=True)
    values = np.bincount(member, values[order]) / np.bincount(member)
    nearest = np.abs(levels - depths[:, None]).argmin(axis=1)
    between = np.interp(depths, levels, values, left=np.nan, right=np.nan)
    return np.where(np.abs(levels[nearest] - depths) <= AT_A_DEPTH, values[nearest], between)


def doubt_if_upside_down(table: Table, profile: Profile) -> None:
    """Only cold water floats on warmer."""
    if profile.depths is None or len(profile.depths) < 2:
        return
    known = ~np.isnan(ends := profile.temperatures[:, [profile.depths.argmin(), profile.depths.argmax()]])
    top, bottom = np.nansum(ends, axis=0) / known.sum(axis=0).clip(1)
    if top > FLOATS_BELOW and bottom > top + WARMER_BELOW:
        problem = f"{table.source} is {bottom - top:.1f} °C warmer at its greatest depth than at its least"
        table.doubt(UPSIDE_DOWN, f"{problem}. If those are heights above the bed, turn them into depths")


def warn_of_dropouts(table: Table, temperatures: Floats, describe_time: Callable[[int], str]) -> None:
    for values in temperatures.T:
        if (failed := development.dropouts(values)).any():
            columns = [name for name, _ in table.findings.sensors] or [table.need("temperature")]
            zeros = [(row, x) for x in columns for row in np.flatnonzero(table.celsius(x) == 0)[:1]]
            cure = f" If the sensor failed, give {table.as_missing(int(zeros[0][0]), zeros[0][1])}." if zeros else ""
            table.note(
                f"Warning: {table.source} has {counted(failed.sum(), 'reading')} of exactly 0 from "
                f"{describe_time(int(failed.argmax()))}, beside a jump.{cure}"
            )
