"""Tables of measured animals, and of the densities that go with them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .._arguments import Floats, choice
from .._errors import InputError
from ..growth import VonBertalanffy
from ..tables._dates import read_times
from ..tables._long import varies_within
from ..tables._names import counted, listed
from ..tables._table import Table, combine_codes, first_rows
from ..tables._units import effort
from ._groups import find_groups, one_taxon
from ._record import rows_by_code
from ._series import Dates


def read_lengths(table: Table, blank_eggs: str | None, *, with_eggs: bool = True) -> tuple[Table, Floats, Floats]:
    """The rows that have a length, their lengths and their clutches."""
    choice("blank_eggs", blank_eggs, ("zero", "unscored", None))
    column = table.need("length")
    lengths = table.amounts(column, positive=True)
    if np.isnan(lengths).all():
        raise InputError(f"{table.source} has no length in the column {column!r}")
    if (unmeasured := np.isnan(lengths)).any():
        table.note(f"Set aside {counted(unmeasured.sum(), 'animal')} with no length.")
        table, lengths = table.rows(~unmeasured), lengths[~unmeasured]
    if len(lengths) and (slips := np.abs(np.log(lengths / np.median(lengths))) > np.log(15)).any():
        table.note(
            f"Warning: {counted(slips.sum(), 'length')} over 15 times from the median, first at "
            f"{table.place(int(slips.argmax()), column)}. Is it in another unit?"
        )
    if not with_eggs:
        return table, lengths, np.zeros(len(table))
    eggs = table.find("eggs") or table.find("clutch") or table.need("eggs")
    clutches = table.amounts(eggs)
    blank = np.isnan(clutches)
    if blank_eggs is None and not (clutches == 0).any():
        table.refuse(blank, eggs, "could mean no eggs or not scored; give --blank-eggs zero or --blank-eggs unscored")
    table.note(f"Lengths from {column}; eggs from {eggs}.")
    if blank.any():
        meaning = "have no eggs" if blank_eggs == "zero" else "take their class's mean clutch (--blank-eggs)"
        table.note(f"The {counted(blank.sum(), 'animal')} with a blank in {eggs!r} {meaning}.")
    return table, lengths, np.nan_to_num(clutches) if blank_eggs == "zero" else clutches


def densities_by_date(densities: pd.DataFrame, dates: Dates, by: Sequence[str], taxon: str | None) -> list[Floats]:
    """For each date of the animals, the densities of its group on that day."""
    if frequency := dates.table.find("count") or dates.table.named("frequency"):
        problem = "is not 1: give a row for each animal, or use size.Binned in Python for a length-frequency table"
        dates.table.refuse(dates.table.numbers(frequency) != 1, frequency, problem)
    table, _, _ = one_taxon(densities, by, taxon, "table of densities")
    column = table.need("animals")
    divisor = effort(table, [column])
    values, times = table.amounts(column) / (1 if divisor is None else divisor), read_times(table)
    if times.calendar != dates.times.calendar:
        raise InputError(f"{table.source} and {dates.table.source} must both have dates, or both day numbers")
    groups, when = find_groups(table, by), dates.mean(dates.times.clock)
    dates_of = dict(zip(dates.groups.names(), rows_by_code(dates.group, len(dates.groups)), strict=True))
    date_of_row = np.full(len(table), -1)
    for name, rows in zip(groups.names(), rows_by_code(groups.of_row, len(groups)), strict=True):
        if name in dates_of:
            own = dates_of[name]
            same_day = np.floor(times.clock[rows, None]) == np.floor(when[own])
            distance = np.where(same_day, np.abs(times.clock[rows, None] - when[own]), np.inf)
            date_of_row[rows] = np.where(same_day.any(axis=1), own[distance.argmin(axis=1)], -1)
    table.note(f"Densities from {column} in {table.source}.")
    if unused := int((date_of_row < 0).sum()):
        table.note(f"Set aside {counted(unused, 'row')} of {table.source} with no animals measured that day.")
    for note in table.notes:
        dates.table.note(note)
    return [values[rows] for rows in rows_by_code(date_of_row + 1, len(dates) + 1)[1:]]


def own_densities(dates: Dates) -> list[Floats]:
    """For each date, the densities that its animals' rows carry: one for each haul."""
    table = dates.table
    column = table.find("animals")
    if column is None:
        raise InputError(f"{table.source} has no density column; give a table of densities with --densities FILE")
    divisor = effort(table, [column])
    values, haul_column = (
        table.amounts(column) / (1 if divisor is None else divisor),
        table.find("sample") or table.find("replicate"),
    )
    haul = table.labels(haul_column).codes if haul_column else np.zeros(len(table), dtype=np.int64)
    haul = combine_codes([dates.of_row, haul], len(table))
    table.refuse(
        varies_within(table, column, haul), column, "differs within one haul of a date; name the hauls in a column"
    )
    table.note(f"Densities from {column}.")
    of_haul = np.full(haul.max() + 1, np.nan)
    of_haul[haul[~np.isnan(values)]] = values[~np.isnan(values)]
    return [of_haul[own] for own in rows_by_code(dates.of_row[first_rows(haul)], len(dates))]


def own_growth(dates: Dates) -> list[VonBertalanffy | None]:
    table = dates.table
    columns = [column for role in ("asymptote", "growth_rate") if (column := table.find(role))]
    if len(columns) < 2:
        raise InputError("give growth in one way: --growth FILE, --von-bertalanffy ASYMPTOTE,RATE or --instars")
    table.note(f"Von Bertalanffy growth from {listed(columns)}.")
    parameters = [dates.mean(table.amounts(column, positive=True)) for column in columns]
    return [None if np.isnan(pair).any() else VonBertalanffy(*pair) for pair in zip(*parameters, strict=True)]
