"""The key of each row under a name that a user gives: a column, a role, or a part of the date."""

from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import InputError, naming
from ._cells import ORDER, Cells, Labels
from ._table import Table
from ._vocabulary import squashed
from .layout import DAY_NUMBERS, Times, of_column


def key_columns(table: Table, name: str) -> list[str]:
    """Those that the key is read or derived from."""
    column, part = table.by_name_or_role(name), squashed(name)
    if part == "date" or (part in ("year", "month") and column is None):
        if not table.time_columns:
            cure = naming("date")
            raise InputError(f"{table.source} has no dates to give a {name}: name them with {cure}")
        return [name for name in table.time_columns if name != getattr(table.findings.calendar, "time_of_day", None)]
    taxa = table.findings.taxon_names
    return taxa.columns if taxa and column == taxa.column else [column or table.column(name)]


def key_labels(table: Table, name: str) -> Labels:
    columns, part = key_columns(table, name), squashed(name)
    if part != "date" and table.by_name_or_role(name):
        taxa = table.layout.taxa  # an epithet stands alone if no two genera share one
        stands_alone = len(columns) > 1 and len({name.partition(" ")[2] for name in taxa}) == len(taxa)
        return Cells.keys(table, columns[0]) if stands_alone else table.keys(columns[0])
    times = table.times("day" if part == "date" else part)
    if not times.calendar and part != "date":
        raise InputError(f"{table.source} has day numbers in {times.column!r}, which give no {part}")
    if times.calendar and part == "date":
        codes, days = pd.factorize(times.stamps().normalize(), use_na_sentinel=False)
        return Labels(codes, [None if pd.isna(day) else day.strftime("%Y-%m-%d") for day in days])
    return Labels.of_numbers(getattr(times.stamps(), part).to_numpy(dtype=float) if times.calendar else times.clock)


def given_times(table: Table, name: str, given: Any) -> Times:
    """Times that a user gives beside a table, read as the table's own are."""
    cells = Cells(pd.DataFrame({name: pd.Series(given if np.ndim(given) else [given])}), f"{name} times")
    if table.layout.date_order:
        cells.state(name, ORDER, table.layout.date_order)
    counts_days = getattr(table.findings.calendar, "kind", None) == DAY_NUMBERS
    return of_column(cells, name, counts_days=counts_days).read(cells)


def times_in(cells: Cells, column: str) -> Times:
    """Those of a column that has no role, such as the start of a result's periods."""
    return of_column(cells, column, counts_days=True).read(cells, "any")
