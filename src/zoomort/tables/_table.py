"""A layout applied to some rows: days, °C, one unit of abundance, keys as written. Nothing here is guessed."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .. import development
from .._base import arguments
from .._base.arguments import Booleans, Floats
from .._base.errors import InputError, Placeholder, naming, reading
from .._base.headings import Heading
from .._base.status import WITH_CARE, Status
from .._base.wording import counted, listed
from .._inference import could_be_fill
from ._cells import GIVEN, GUESSED, STATED, Cells, Labels, Whole, split_origin, with_files
from ._needs import no_column
from ._vocabulary import (
    BASE_NAMES,
    BRACKETS,
    BY_WORDS,
    MEASUREMENTS,
    ROLES,
    TIMES,
    Unit,
    as_fraction,
    as_number,
    duration_stage,
    is_not_animals,
    is_per_hundred,
    known_name,
    month_number,
    names_a_transformation,
    names_a_unit,
    readings,
    roles_suggested,
    split_name,
    unit_of,
)
from .layout import FACTOR, Layout, Times, in_celsius, layout_of, not_water, playing, read_days, unit_texts

_OPTIONAL = "taxon", "site", "sample", "sex", "volume", "mesh", "time", "depth", "latitude", "longitude"
LIKE_HOURS = 10  # an egg takes longer than so many hours, and seldom so many days
ROUND_HOURS = 6  # of which an interval in hours is usually a multiple

UNKNOWN_UNIT = Status(
    "a duration in an unknown unit was taken for days",
    WITH_CARE,
    "Its header has a unit that is not known, and its values could as well be hours.",
    "Give `read_table(..., units={COLUMN: UNIT})`.",
    Heading.DEVELOPMENT,
)


class NothingLeft(InputError):
    """No row was chosen. For one part of a table that is no error."""


@dataclass
class Report:
    """What reading a table brought to light, shared by all subsets of its rows."""

    model: dict[str, Any] | None = None
    with_codes: list[str] = field(default_factory=list)  # columns in which some amount could be a fill value
    steps: list[str] = field(default_factory=list)  # sentences on the method that its options do not show
    doubts: dict[Status, str] = field(default_factory=dict)  # those that touch every rate, and why
    layers: list[str] = field(default_factory=list)  # columns whose sets of rows were weighed, and are known to differ
    is_mostly_summed: bool = False  # most rows repeat a stage of a sample
    checks: set[Status] = field(default_factory=set)  # the statuses that were looked for


class Table(Cells):
    """Typed access to the rows. Any part of a table gives the same values as the whole."""

    def __init__(self, cells: Cells, layout: Layout, *, every_row: bool = False) -> None:
        """A row that sums up the others is set aside, unless `every_row` is wanted."""
        vars(self).update(vars(cells))
        self.layout, self.findings, self.report = layout, layout._findings, Report()
        self.notes, self.used = list(cells.notes), set()
        if self.findings.summary_row and not every_row:
            column, label = self.findings.summary_row
            if (is_summary := self.labels(column).cells() == label).any():
                self.frame = self.frame[~is_summary]
                self.note(f"Set aside {counted(is_summary.sum(), 'row')} called {label!r}, a summary of the others.")

    @classmethod
    def of(
        cls, frame: Any, name: str = "table", taxon: str | None = None, stages: Mapping[str, str] | None = None
    ) -> Self:
        """Describe a whole DataFrame, or its `Cells`, and apply its layout. A `Table` is returned as it is."""
        if isinstance(frame, cls):
            return frame
        cells = frame if isinstance(frame, Cells) else with_files(Cells(frame, name))
        return cls(cells, layout_of(Whole(cells), taxon, stages))

    @property
    def source(self) -> str:
        return self.layout.source

    def find(self, role: str) -> str | None:
        columns = playing(self.layout.columns, role)
        if not columns:
            return None
        cure = naming(role)
        column = self.only(list(dict.fromkeys(columns)), f"the {role.replace('_', ' ')}; choose one with {cure}")
        if self.layout[column].origin == GUESSED and not self.layout[column].taxon:
            rank = roles_suggested(column).get(role)
            if (rank is None or rank >= BY_WORDS) and (role, column) != ("stage", self.findings.stage_in_name):
                other = reading("columns", {role: "" if role in _OPTIONAL else Placeholder("NAME")})
                self.note(f"Took {column!r} for the {role}; if it is not, give {other}.")
        return column

    def first(self, *roles: str) -> str | None:
        """A column that plays one of the roles. Unlike `find`, it neither notes nor refuses."""
        names = (name for role in roles for name in playing(self.layout.columns, role))
        return next((name for name in names if not self.is_repeated(name)), None)

    def need(self, role: str) -> str:
        if (column := self.find(role)) is None:
            raise no_column(self.layout, role)
        return column

    def is_given(self, role: str) -> bool:
        return any(role in column.roles and column.origin == GIVEN for column in self.layout.columns)

    def by_name_or_role(self, name: str) -> str | None:
        role = name.strip().casefold()
        return self.named(name) or (self.find(role) if role in ROLES else None)

    def idle_roles(self) -> dict[str, str]:
        """The roles that the user gave to columns which were then never read."""
        given = [x for x in self.layout.columns if x.origin == GIVEN and x.name not in self.used]
        return {role: x.name for x in given for role in x.roles if role in MEASUREMENTS - {"depth"} or role == "sex"}

    def with_dates(self) -> Self:
        """Without the rows whose date an option has made missing."""
        lost = np.logical_or.reduce([np.zeros(len(self), dtype=bool), *map(self.made_missing, self.time_columns[:1])])
        if lost.any():
            self.note(f"Set aside {counted(lost.sum(), 'row')} whose date is missing.")
        return self.chosen(~lost, "rows")

    def read_as(self, shape: str) -> Self:
        """For a second table, whose purpose is known whatever else it holds."""
        table = copy(self)
        table.layout = replace(self.layout, shape=shape)
        return table

    def without_role(self, role: str) -> Self:
        table = copy(self)
        columns = (replace(x, roles=(), origin=None) if role in x.roles else x for x in self.layout.columns)
        table.layout = replace(self.layout, columns=tuple(columns))
        return table

    def doubt(self, status: Status, problem: str) -> None:
        """About every rate."""
        self.report.doubts[status] = problem
        self.note(f"Warning: {problem}.")

    def note_unused(self) -> None:
        if unused := [column for column in self.columns if column not in self.used]:
            self.note(f"Columns of {self.source} not used: {listed(unused)}.")

    def keys(self, column: str) -> Labels:
        """As written, unless the column is known to hold numbers, of which 5 and 5.0 are the same."""
        if (taxa := self.findings.taxon_names) and column == taxa.column:
            return taxa.labels(self)
        if taxa and taxa.respelt and column == taxa.genus and taxa.column in self.columns:
            names = taxa.labels(self)
            return Labels.merged(names.codes, [name and name.partition(" ")[0] for name in names.values])
        labels, roles = super().keys(column), set(self.layout[column].roles)
        if roles.isdisjoint(MEASUREMENTS | {"year", "month", "day", "hour"}) and not self.layout[column].stage:
            return labels
        if "depth" in roles and len({getattr(unit, "size", 1) for unit in self.units(column, "depth")}) > 1:
            return Labels.of(pd.Series(self.metres(column).round(6)))
        return Labels.merged(labels.codes, [_as_quantity(value, "month" in roles) for value in labels.values])

    def stage_labels(self) -> Labels:
        if (column := self.findings.stage_in_name) is None:
            return self.keys(self.need("stage"))
        labels = super().keys(column)
        return Labels.merged(labels.codes, [name and split_name(name)[1] for name in labels.values])

    def amounts(self, column: str, *, positive: bool = False, whole: bool = False) -> Floats:
        """Numbers that cannot be negative, as written."""
        return self._checked(column, self.numbers(column, could_be_none=not positive), positive, whole)

    def _checked(self, column: str, values: Floats, positive: bool, whole: bool) -> Floats:
        self.refuse_or_miss(values < 0, column, "is negative")
        if positive:
            self.refuse_or_miss(values == 0, column, "must be greater than zero")
        if whole:
            self.refuse(values % 1 > 0, column, "is not a whole number, so it is a density and not animals counted")
        if column not in self.report.with_codes and could_be_fill(values).any():
            self.report.with_codes.append(column)
        return values

    def days(self, column: str) -> Floats:
        """Durations."""
        days = self._checked(column, read_days(self, column, self.row_units(column)), True, False)
        self._doubt_the_unit_of_time(column, days)
        return days

    def _doubt_the_unit_of_time(self, column: str, days: Floats) -> None:
        """Numbers with no unit that is known were taken for days."""
        if not len(self) or self.unit_texts(column) != [column] or self.kind(column) == "m":
            return
        written = BRACKETS.findall(column)
        if not written and not unit_of(column, "time") and self.layout.shape in ("rearing", "growth"):
            written = [str(x) for name in playing(self.layout.columns, "unit") for x in self.labels(name).present()]
        is_in_days = not written and (roles_suggested(column) or duration_stage(column))  # as the manual has them
        if is_in_days or any(map(names_a_unit, written or [column])):
            return
        days, cures = np.nan_to_num(days), " or ".join(reading("units", {column: x}) for x in ("hours", "days"))
        if np.quantile(days, 0.75) < LIKE_HOURS:
            return
        if written:
            self.doubt(UNKNOWN_UNIT, f"{listed(written)} in {column!r} is no unit that zoomort knows; give {cures}")
        elif not (days % ROUND_HOURS).any():
            self.doubt(UNKNOWN_UNIT, f"{column!r} has no unit that zoomort knows, and looks like hours; give {cures}")
        else:
            self.note(f"{column!r} was taken to be in days; if it is not, give {reading('units', {column: 'hours'})}.")

    def ages(self, column: str) -> Floats:
        """In days, from zero."""
        days = self._checked(column, read_days(self, column), False, False)
        self._doubt_the_unit_of_time(column, days)
        return days

    def celsius(self, column: str) -> Floats:
        for unit in self.units(column, "temperature") - {None}:
            if unit and unit.zero:
                self.note(f"{column!r} was converted from {unit.name} to °C.")
        values = in_celsius(self, column, self.numbers(column))
        if (impossible := not_water(values)).any() and 268 < values[impossible.argmax()] < 313:
            self.refuse(
                impossible, column, f"is no water temperature in °C; if kelvins, give {reading('units', {column: 'K'})}"
            )
        self.refuse_or_miss(impossible, column, "is no water temperature in °C")
        if (hot := values > development.WARMEST).any():
            place, cure = self.place(int(hot.argmax()), column), reading("units", {column: "°F"})
            self.note(f"Warning: {place} is over 40 °C. If Fahrenheit, give {cure}.")
        return values

    def unit_texts(self, column: str) -> list[str]:
        """All that name the column's unit anywhere in the table."""
        carried = dict(self.findings.unit_texts).get(column, [""])
        return [split_origin(text, STATED)[0] if text else column for text in carried]

    def row_units(self, column: str) -> Labels:
        return self.labels(self.need("unit")) if column in self.findings.in_unit_column else unit_texts(self, column)

    def metres(self, column: str) -> Floats:
        """Depths, or pressures as the depths that give them."""
        if not any(self.units(column, "depth")) and re.search(r"[(\[][^\W\d]{1,4}[)\]]", column):
            self.note(
                f"Warning: {column!r} was taken to be in metres; if not, give {reading('units', {column: 'ft'})}."
            )
        for unit in sorted(filter(None, self.units(column, "depth"))):
            if unit.size != 1:
                self.note(f"{column!r} was converted from {unit.name} to m.")
        return self.numbers(column) * self.row_units(column).numbers(lambda x: getattr(unit_of(x, "depth"), "size", 1))

    def ratios(self, column: str) -> Floats:
        """Shares, or eggs for each animal, perhaps in percent, as 1/4, or as the factor 4."""
        has_text = self.lenient_numbers(column)[1].any()
        splits = self.labels(column).numbers(as_fraction) if has_text else np.full(len(self), np.nan)
        values = splits.copy()
        values[np.isnan(splits)] = self.rows(np.isnan(splits)).amounts(
            column, positive="fraction" in self.layout[column].roles
        )
        units = self.row_units(column)
        values = values / units.numbers(lambda text: 100 if is_per_hundred(text) else 1)
        return values ** units.numbers(lambda text: -1 if text == FACTOR and text != column else 1)

    def units(self, column: str, quantity: str) -> set[Unit | None]:
        return {unit_of(text, quantity) for text in self.unit_texts(column)}

    def unit(self, column: str, quantity: str) -> Unit | None:
        """That of `in_one_unit`."""
        return common_unit(self.units(column, quantity))

    def in_one_unit(self, column: str, quantity: str, *, power: int = 1, positive: bool = False) -> Floats:
        """Amounts, converted if the rows differ in their unit. `power` is -1 for amounts per unit."""
        return self.converted(
            column,
            self.amounts(column, positive=positive),
            self.row_units(column),
            self.units(column, quantity),
            quantity,
            power,
        )

    def converted(
        self, column: str, values: Floats, texts: Labels, units: set[Unit | None], quantity: str, power: int
    ) -> Floats:
        """`texts` name the unit of each row, and `units` are those of all rows that are read together."""
        stated = sorted(filter(None, units))
        by_header = any(text.endswith(f"({GUESSED})") for text in dict(self.findings.unit_texts).get(column, ()))
        if stated and None in units and by_header:
            cure = reading("units", {f"FILE:{readings(column)[0]}": Placeholder("UNIT")})
            raise InputError(f"{self.source}: only some files give {column!r} a unit; give the others' with {cure}")
        if len(stated) == 1 and None in units:
            self.note(
                f"Warning: only some rows of {column!r} state a unit, {stated[0].name}. All were taken to be in it."
            )
        if len({unit.size for unit in stated}) < 2 and len({unit.dimension for unit in stated}) < 2:
            return values
        if None in units or len({unit.dimension for unit in stated}) > 1:
            names = listed([*(unit.name for unit in stated), *["none"] * (None in units)])
            raise InputError(
                f"{self.source}: the rows of {column!r} differ in their unit ({names}); give all in one unit"
            )
        self.note(
            f"{column!r} was converted from {listed(x.name for x in stated)} to {BASE_NAMES[stated[0].dimension]}."
        )
        return values * texts.numbers(lambda text: getattr(unit_of(text or "", quantity), "size", np.nan) ** power)

    def abundances(self, column: str, *, counted: bool = False) -> Floats:
        """Animals or eggs in one unit. Those `counted` must be whole numbers, and no densities."""
        self.check_abundance(column, self.unit_texts(column), counted)
        return self.amounts(column, whole=True) if counted else self.in_one_unit(column, "space", power=-1)

    def check_abundance(self, column: str, texts: Sequence[str], counted: bool) -> None:
        about = self.layout[column]
        stated = [text for text in texts if text != column]
        if about.origin != GIVEN and (wrong := [text for text in stated if is_not_animals(text)]):
            raise InputError(f"{self.source}: {column!r} is in {wrong[0]}, which is no number of animals; give numbers")
        if about.unit_origin != GIVEN and names_a_transformation(column):
            raise InputError(f"{self.source}: {column!r} seems to hold logarithms or roots; give numbers of animals")
        by_name = (
            known_name(column) in ("density", "concentration") and about.unit_origin != GIVEN and about.origin != GIVEN
        )
        if counted and (by_name or any(unit_of(text, "space") for text in texts)):
            raise InputError(
                f"{self.source}: {column!r} is a density, and the number of animals counted sets the sampling error. "
                f"If these are the very numbers counted, give {reading('units', {column: 'count'})}"
            )

    def number_or_column(self, name: str, given: float | str, *, positive: bool = False) -> Floats:
        """An amount for each row, from one number or from the column of that name."""
        if isinstance(given, str):
            return self.amounts(self.column(given), positive=positive)
        return np.full(len(self), arguments.scalar(name, arguments.positive(name, given)))

    def days_or_column(self, name: str, given: float | str) -> Floats:
        return self.days(self.column(given)) if isinstance(given, str) else self.number_or_column(name, given)

    @property
    def time_columns(self) -> list[str]:
        """Those that give the times."""
        calendar = self.findings.calendar
        columns = [column for role in TIMES if (column := self.find(role))]
        if calendar is None and (twice := [column for column in columns if self.is_repeated(column)]):
            self.series(twice[0])
        return calendar.columns if calendar else []

    def times(self, to_the: str = "moment") -> Times:
        """See `Calendar.read`."""
        if not self.time_columns or self.findings.calendar is None:
            self.need("date")
        assert self.findings.calendar
        time = self.find("time")
        if to_the == "moment" and time and time not in self.time_columns and not self.findings.calendar.zoned:
            self.note(f"{time!r} was not used; if it is the time of day, give {reading('columns', {'time': time})}.")
        times = self.findings.calendar.read(self, to_the)
        if not times.calendar and known_name(times.column) in (None, "time"):
            self._doubt_the_unit_of_time(times.column, times.clock)
        return times

    def years(self) -> Floats | None:
        """Each row's year, if the table plainly gives one."""
        calendar, columns = self.findings.calendar, playing(self.layout.columns, "year")
        if len(columns) == 1:
            return self.lenient_numbers(columns[0])[0]
        if calendar is None or calendar.flaw or calendar.kind == "day numbers":
            return None
        is_text = calendar.kind == "dates" and self.kind(calendar.column) != "M"
        if is_text and self.with_companions(calendar.columns) == [calendar.column]:
            rows, codes = self.distinct(calendar.column), self.labels(calendar.column).codes
        else:
            rows, codes = self.rows(np.ones(len(self), dtype=bool)), np.arange(len(self))
        rows.notes = []
        return calendar.read(rows, "any").stamps().year.to_numpy(dtype=float)[codes]

    def chosen(self, kept: Booleans, what: str) -> Self:
        if not kept.any():
            raise NothingLeft(f"{self.source} has no {what}")
        return self.rows(kept)


def common_unit(units: set[Unit | None]) -> Unit | None:
    stated = sorted(filter(None, units))
    if len({unit.size for unit in stated}) < 2:
        return next(iter(stated), None)
    return Unit(stated[0].dimension, 1, BASE_NAMES[stated[0].dimension])


def _as_quantity(value: Any, is_month: bool) -> Any:
    number = (month_number(value) if is_month else None) or as_number(value) if isinstance(value, str) else None
    return value if number is None else int(number) if number % 1 == 0 else number
