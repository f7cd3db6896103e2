"""The pace of development in the water where a series' eggs are. Paces are averaged, and never temperatures."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Floats, Integers, finite
from ..._base.errors import InputError
from ..._base.status import WITH_CARE, Status, either
from ..._base.wording import listed
from ..._smooth import extremes
from ...development import Answer, Model, temperature_flags
from ...tables import Table
from .development import sample_temperatures
from .layers import Habitat
from .night import check_night, night_shares
from .record import SiteRecords, TemperatureRecord
from .series import Dates, Series

BEYOND_SENSORS = Status(
    "some of the animals were beyond the sensors",
    WITH_CARE,
    "They were over 2 m above or below all of them, and were given the temperature of the nearest.",
    "Give a record that reaches their depths.",
    assumptions.TEMPERATURES,
)
NEAR_A_SENSOR = 2  # metres
ONE_WATER = 2  # °C: the hauls of a date that lie within this are at their mean temperature
MOST_UNKNOWN = 0.25  # of a date's eggs, which may lack a temperature
POINTS_IN_A_STRATUM = 5

Depth = float | Mapping[float, float]


@dataclass(frozen=True)
class Water:
    dates: Dates
    temperature: float | str | TemperatureRecord | None
    night_depth: Depth | None
    night_hours: float | str | None
    latitude: float | None
    workers: int

    def __post_init__(self) -> None:
        check_night(self.night_hours, self.latitude)
        if self.night_depth is not None and not isinstance(self.temperature, TemperatureRecord):
            raise InputError("night_depth needs `temperature=TemperatureRecord(TABLE)`", "night_depth")
        given = [name for name in ("night_hours", "latitude") if getattr(self, name) is not None]
        if given and not self._has_nights:
            cure = "give night_depth, or samples of both day and night with a column whose cells say day or night"
            raise InputError(f"{given[0]} would not be used: {cure}", given[0], "night_depth")

    def on_dates(self, model: Model) -> Answer:
        if not isinstance(self.temperature, TemperatureRecord):
            return self._from_the_samples(model)
        every = np.arange(len(self.dates))
        return self._from_the_record(lambda record: record.on_the_day(model, self.dates.first_rows), every, every)

    def over_intervals(self, series: Series, model: Model) -> Answer:
        """Each one's length over the progress made in it."""
        start, end = series.start, series.start + series.has_end
        if not isinstance(self.temperature, TemperatureRecord):
            days, flags = self._from_the_samples(model)
            return 2 / (1 / days[start] + 1 / days[end]), {x: np.maximum(at[start], at[end]) for x, at in flags.items()}
        first, of_row = self.dates.first_rows[start], self._record.record_of_row
        if (of_row[first].repeat(series.sizes.sum(axis=1)) != of_row[series.rows]).any():
            raise self._record.mixed()

        def answer(record: SiteRecords) -> Answer:
            progress, flags = record.progress(model, first, *series.ends(self.dates.mean(record.days)))
            return series.days / progress, flags

        return self._from_the_record(answer, start, end)

    @property
    def _has_nights(self) -> bool:
        habitat = self.dates.habitat
        return self.night_depth is not None or (habitat is not None and habitat.night is not None)

    @cached_property
    def _night(self) -> Floats:
        return night_shares(self.dates, self.night_hours, self.latitude)

    @cached_property
    def _record(self) -> SiteRecords:
        assert isinstance(self.temperature, TemperatureRecord)
        record, dates = SiteRecords(self.temperature, self.dates.table, self.dates.times, self.workers), self.dates
        if (record.record_of_row != record.record_of_row[dates.first_rows][dates.of_row]).any():
            raise record.mixed()
        return record

    def _shares(self, habitat: Habitat) -> Floats:
        """Of each row in its date, where day and night count for their hours."""
        date, weight = habitat.date, habitat.weight + 1e-100
        if habitat.night is not None:
            part = 2 * date + habitat.night
            by_night = self._night[date] if self.night_depth is None else 0
            weight = (
                weight / np.bincount(part, weight)[part] * (np.where(habitat.night, by_night, 1 - by_night) + 1e-100)
            )
        return np.asarray(weight / np.bincount(date, weight)[date])

    def _from_the_samples(self, model: Model) -> Answer:
        dates, habitat, n = self.dates, self.dates.habitat, len(self.dates)
        assert not isinstance(self.temperature, TemperatureRecord)
        if habitat is None or not self._has_the_temperatures(habitat.table):
            degrees = dates.mean(sample_temperatures(dates.table, self.temperature))
            return (days := model(degrees)), temperature_flags(model, degrees, days)
        degrees, date = sample_temperatures(habitat.table, self.temperature), habitat.date
        dates.table.note(*habitat.table.notes)
        mean = dates.mean(degrees) if habitat.table is dates.table else _mean(date, degrees, np.ones(len(date)), n)
        days, (coldest, warmest) = model(mean), extremes(date, degrees, n)
        flags = temperature_flags(model, mean, days)
        is_mixed = (warmest - coldest > ONE_WATER) | (np.bincount(date, ~np.isnan(habitat.depths[0]), n) > 0)
        if not (is_mixed := is_mixed | (habitat.night is not None)).any():
            return days, flags
        if (warmest > coldest).any():
            dates.table.report.steps.append("The eggs of each sample developed at the pace of its own temperature.")
            dates.table.note(dates.table.report.steps[-1])
        shares, own = self._shares(habitat), model(degrees)
        is_known = np.bincount(date, shares * np.isnan(own), n) <= MOST_UNKNOWN
        days = np.where(is_mixed, np.where(is_known, 1 / _mean(date, 1 / own, shares, n), np.nan), days)
        for status, rows in temperature_flags(model, degrees, own).items():
            flags[status] = np.where(is_mixed, np.bincount(date, shares * rows, n).astype(rows.dtype), flags[status])
        return days, flags

    def _has_the_temperatures(self, table: Table) -> bool:
        """A table of densities gives them where the animals' own table does not."""
        if table is self.dates.table:
            return True
        if isinstance(self.temperature, str):
            return not self.dates.table.named(self.temperature)
        return (
            self.temperature is None and bool(table.first("temperature")) and not self.dates.table.first("temperature")
        )

    def _from_the_record(self, answer: Callable[[SiteRecords], Answer], start: Integers, end: Integers) -> Answer:
        """For spans of time, in which the animals lie as they do on the dates at their `start` and `end`."""
        assert isinstance(self.temperature, TemperatureRecord)
        record, habitat = self._record, self.dates.habitat
        is_layered = habitat is not None and not np.isnan(habitat.depths).all()
        reach = record.reach() if is_layered and self.temperature.depth is None else None
        if habitat is None or reach is None:
            parts, doubts = [(np.ones(len(start)), answer(record))], {}
        else:
            depths, by_date, beyond = self._by_depth(habitat, reach)
            shares, doubts = (by_date[start] + by_date[end]) / 2, {BEYOND_SENSORS: (beyond[start] + beyond[end]) / 2}
            parts = [(shares[:, k], answer(record.at(depth))) for k, depth in enumerate(depths.tolist())]
        if self.night_depth is not None:
            _refuse_beyond(self.night_depth, record.reach())
            self.dates.table.report.steps.append(
                f"At night the animals were taken to be at {_in_words(self.night_depth)} m."
            )
            night = (self._night[start] + self._night[end]) / 2
            parts = [*((share * (1 - night), x) for share, x in parts), (night, answer(record.at(self.night_depth)))]
        days, flags = parts[0][1] if len(parts) == 1 and reach is None else _at_the_mean_pace(parts)
        return days, flags | doubts

    def _by_depth(self, habitat: Habitat, reach: tuple[float, float]) -> tuple[Floats, Floats, Floats]:
        """Depths within `reach`; each date's share at each; and its share that lay beyond."""
        table, (upper, lower), n = habitat.table, habitat.depths, len(self.dates)
        is_placed, shares = ~np.isnan(upper), self._shares(habitat)
        points = (
            upper[:, None] + (lower - upper)[:, None] * (np.arange(POINTS_IN_A_STRATUM) + 0.5) / POINTS_IN_A_STRATUM
        )
        points = np.where((lower > upper)[:, None], np.round(2 * points) / 2, points.round(1))[is_placed].ravel()
        date, shares = (x[is_placed].repeat(POINTS_IN_A_STRATUM) for x in (habitat.date, shares))
        depths, which = np.unique(points.clip(*reach), return_inverse=True)
        by_date = np.bincount(date * len(depths) + which, shares, n * len(depths)).reshape(n, -1)
        beyond = np.bincount(date, shares * (np.abs(points - depths[which]) > NEAR_A_SENSOR), n)
        # A date with no layers of its own takes those of the dates beside it.
        for group in np.unique(self.dates.group[by_date.sum(axis=1) == 0]):
            own = np.flatnonzero(self.dates.group == group)
            if len(known := own[by_date[own].sum(axis=1) > 0]):
                by_date[own] = by_date[known[np.abs(own[:, None] - known).argmin(axis=1)]]
                self.dates.table.note(
                    f"Dates with no layers in {table.source} took the depths of the nearest that has."
                )
        self.dates.table.report.steps.append("The eggs of each layer developed at the pace of the record at its depth.")
        self.dates.table.note(self.dates.table.report.steps[-1])
        with np.errstate(invalid="ignore"):
            return depths, by_date / by_date.sum(axis=1, keepdims=True), beyond / POINTS_IN_A_STRATUM


def _in_words(depth: Depth) -> str:
    return listed(f"{float(each):g}" for each in (depth if isinstance(depth, Mapping) else [depth]))


def _refuse_beyond(night_depth: Depth, reach: tuple[float, float] | None) -> None:
    if reach is None:
        raise InputError("night_depth needs a record with temperatures at several depths", "night_depth")
    depths = finite("night_depth", list(night_depth) if isinstance(night_depth, Mapping) else [night_depth])
    if not (reach[0] <= depths.min() and depths.max() <= reach[1]):
        raise InputError(f"night_depth must lie within the sensors, from {reach[0]:g} to {reach[1]:g} m", "night_depth")


def _mean(date: Integers, values: Floats, weights: Floats, n: int) -> Floats:
    """Of the values that are there, summed in an order that they alone set."""
    order = np.lexsort((weights, values))
    date, values, weights = date[order], values[order], np.where(np.isnan(values), 0, weights)[order]
    with np.errstate(invalid="ignore"):
        return np.asarray(np.bincount(date, weights * np.nan_to_num(values), n) / np.bincount(date, weights, n))


def _at_the_mean_pace(parts: list[tuple[Floats, Answer]]) -> Answer:
    """Each part has a share of every span. A sensor's failure counts only where the animals are."""
    paces = np.array([share / days for share, (days, _) in parts])
    known = np.array([share for share, _ in parts]) * ~np.isnan(paces)
    with np.errstate(invalid="ignore", divide="ignore"):
        days = np.where(known.sum(axis=0) >= 1 - MOST_UNKNOWN, known.sum(axis=0) / np.nansum(paces, axis=0), np.nan)
    causes = either(
        [{x: at & (share > 0) for x, at in flags.items() if at.dtype == bool} for share, (_, flags) in parts]
    )
    doubts: dict[Status, Any] = {}
    for share, (_, flags) in parts:
        doubts |= {x: doubts.get(x, 0) + np.nan_to_num(share) * at for x, at in flags.items() if at.dtype != bool}
    return days, causes | doubts
