"""Read the tables of one job, with options that reach every file and must each be used by some file."""

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from .._base.arguments import choice
from .._base.errors import InputTypeError
from ._advice import suggest_call
from ._audit import with_fates
from ._blanking import blank_bad_cells, blank_codes
from ._cells import FILE, GIVEN, GUESSED, ORDER, UNIT, Cells, Whole, short_names, stack, with_files, with_origin
from ._given import Codes, entries_of, give_roles, give_units, line_up, pin_layout, refuse_unused
from ._objects import declare_objects, measure_objects
from ._selection import select
from ._sources import Sources, read_cells
from ._vocabulary import DATE_ORDERS, could_need_order, readings, sensor_depth
from .formats import NOT_UTF8, Hints
from .layout import Layout, Roles, describe_whole, taxon_prefixes

CELLS_GLANCED_AT = 100


class Reader:
    """The options are those of `read_table`."""

    def __init__(
        self,
        *,
        columns: Mapping[str, str | Sequence[str]] | None = None,
        units: Mapping[str, str] | None = None,
        missing: Codes | Mapping[str, Codes] = (),
        bad_cells: str = "refuse",
        date_order: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        choice("date_order", date_order, (*DATE_ORDERS, None))
        choice("decimal", decimal, (".", ",", None))
        choice("bad_cells", bad_cells, ("refuse", "missing"))
        if not isinstance(encoding, str | None):
            raise InputTypeError(f"encoding must be a name such as 'cp1250', not {encoding!r}")
        self.roles, self.units, self.codes = map(entries_of, ("columns", "units", "missing"), (columns, units, missing))
        self.own_roles: list[Any] = []
        self.hints, self.date_order, self.bad_cells = Hints(None, encoding, decimal), date_order, bad_cells
        self.sources: list[str] = []
        self.guesses: list[str] = []  # the notes on encodings
        self.in_effect: list[dict[str, tuple[str, ...]]] = []  # the missing codes of each file of the last table

    def read(
        self,
        files: Sources,
        *,
        sheet: str | int | None = None,
        columns: Mapping[str, str | Sequence[str]] | None = None,
        roles: Iterable[str] | None = None,
        layout: Layout | None = None,
    ) -> Cells:
        """`columns` are for this table alone, and `roles` are those that it will be read for."""
        if not isinstance(layout, Layout | None):
            raise InputTypeError(f"layout must come from tables.describe, not be a {type(layout).__name__}")
        parts, own_roles = read_cells(files, replace(self.hints, sheet=sheet)), entries_of("columns", columns)
        self.own_roles += own_roles
        self.in_effect = []
        for cells, name in zip(parts, short_names([x.source for x in parts]), strict=True):
            self.sources.append(cells.source)
            self.guesses += [note for note in cells.notes if NOT_UTF8 in note]
            declare_objects(cells)
            if any(entry.value == FILE for entry in self.roles) and not cells.named(FILE):
                cells.put(FILE, name)
            codes = pin_layout(cells, layout) if layout else []
            give_roles(cells, [*self.roles, *own_roles], roles)
            guessed = cache(partial(Roles, Whole(cells)))
            give_units(cells, self.units, guessed)
            self.in_effect.append(blank_codes(cells, [*self.codes, *codes], guessed))
            if self.bad_cells == "missing":
                blank_bad_cells(cells, guessed())
            self._settle_dates(cells, guessed)
        if len(parts) > 1 and any(":" in entry.key for entry in self.roles):
            line_up(parts)
        return measure_objects(stack(parts, _meanings))

    def describe(self, cells: Cells) -> Layout:
        """The layout of the table that was read last."""
        layout = describe_whole(Whole(cells))
        codes = [{x.name: of_file.get(x.name, ()) for x in layout.columns} for of_file in self.in_effect]
        shared = {
            x.name: tuple(c for c in codes[0][x.name] if all(c in of_file[x.name] for of_file in codes))
            for x in layout.columns
        }
        columns = tuple(replace(x, missing=shared[x.name]) for x in layout.columns)
        return with_fates(replace(layout, columns=columns), cells)

    def finish(self) -> None:
        refuse_unused([*self.roles, *self.own_roles, *self.units, *self.codes], self.sources)

    def _settle_dates(self, cells: Cells, guessed: Any) -> None:
        """Each file settles the order of its own dates, before any row is dropped or any other file joins it."""
        roles = ("date", "time") if self.date_order or cells.epoch else ()
        dated = [column for role in roles for column in guessed().of.get(role, ())]
        for column in [name for name in cells.columns if not cells.is_repeated(name)]:
            needs_order = cells.kind(column) not in "biufmM" and any(
                map(could_need_order, _glance(cells.series(column)))
            )
            if self.date_order and (needs_order or column in dated):
                cells.state(column, ORDER, with_origin(self.date_order, GIVEN))
            elif (
                needs_order
                and not cells.companion(column, ORDER)
                and (stamps := cells.labels(column).stamps).depend_on_order
            ):
                orders = stamps.possible_orders(np.ones(len(stamps.days), dtype=bool))
                cells.state(column, ORDER, with_origin(" or ".join(orders) or "mixed", GUESSED))
            if (
                cells.epoch
                and column in dated
                and not cells.companion(column, UNIT)
                and cells.labels(column).stamps.serial.any()
            ):
                cells.state(column, UNIT, f"days since {cells.epoch}")
                cells.note(f"{cells.source}: numbers among the dates count the days since {cells.epoch}.")


def _glance(column: pd.Series) -> list[Any]:
    """Cells from its start, middle and end."""
    starts = {0, len(column) // 2, len(column) - CELLS_GLANCED_AT} if len(column) > 3 * CELLS_GLANCED_AT else {0}
    return [cell for at in starts for cell in column.iloc[at : at + CELLS_GLANCED_AT * (3 // len(starts))].tolist()]


def _meanings(cells: Cells) -> dict[str, list[object]]:
    """What makes a column of one file the same as one of another: its stage, its depth, its role or its bare name."""
    roles = Roles(Whole(cells))
    taxa = taxon_prefixes(roles.stage_columns)
    stages = {name: (prefix, stage) for name, prefix, stage in roles.stage_columns if prefix in taxa}
    meanings: dict[str, list[object]] = {}
    for name in cells.columns:
        sole = [role for role in roles.of_column(name) if len(roles.of[role]) == 1]
        # Counts never join densities.
        by_role = [(role, "count" in sole and roles.origin[name] != GIVEN) for role in sole]
        if name in stages or sensor_depth(name) is not None:
            meanings[name] = [stages[name], *by_role] if name in stages else [sensor_depth(name)]
        else:
            meanings[name] = [*by_role, ("name", readings(name)[0])]
    return meanings


def read_table(
    files: Sources,
    *,
    sheet: str | int | None = None,
    where: Mapping[str, Any] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    missing: Codes | Mapping[str, Codes] = (),
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    units: Mapping[str, str] | None = None,
    bad_cells: str = "refuse",
    layout: Layout | None = None,
) -> pd.DataFrame:
    """Read one or more files into a table for `tidy_stages` or any `survey` function.

    Files with the same columns are stacked, and the files of a Darwin Core data set are joined, in any order.
    Cells stay text, and the index holds their row numbers. What a format or an option says of a column goes in a
    companion beside it, such as "time [unit]"; keep the two together.

    Parameters
    ----------
    files
        Paths or open files: text, workbooks, Parquet, or zip or gzip archives. "-" is standard input. Or a
        DataFrame of your own, to which the options are applied.
    sheet
        A workbook's sheet, by name or by number from 1. A path may also end in #SHEET.
    where
        Keep the rows in which each column has this value, or one of these, or lies in a range such as "0..50" or
        `slice(0, 50)`. "year" and "month" come from the date. After "COLUMN!", the values are those to leave out.
    columns
        Columns by role, such as {"abundance": "ind_m2"}. An empty name turns a role off, and "none" takes a list of
        columns that do not matter. A key may start with "FILE:" to hold for one file, here and in `missing` and
        `units`. Giving a role to "file" adds a column with each row's file.
    missing
        Codes for a missing value, beyond blank, NA, NaN, "." and "-": a list, or lists by column.
    date_order
        "dmy", "mdy" or "ymd", for dates that cannot settle it themselves.
    decimal
        "." or ",", for numbers that cannot settle it themselves.
    encoding
        The encoding of text that is not Unicode, such as "cp1250".
    units
        Units by column, such as {"temp": "°F"}, in place of what the file says.
    bad_cells
        "refuse" a cell that its column cannot hold when it is used, or take it as "missing" and count it.
    layout
        One from `describe`, perhaps corrected, whose roles, units, codes and order of dates are to hold.

    Returns
    -------
    pandas.DataFrame
        The table, with what was understood or set aside in `attrs["notes"]`.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import tables
    >>> hauls = pd.DataFrame({"site": ["A", "A", "B"], "CV": [12, -99, 8], "adults": [4, 6, 3]})
    >>> table = tables.read_table(hauls, where={"site": "A"}, missing=[-99])
    >>> tables.tidy_stages(table)
      site    C5  adult
    0    A  12.0    4.0
    1    A   NaN    6.0
    """
    reader = Reader(
        columns=columns,
        units=units,
        missing=missing,
        bad_cells=bad_cells,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
    )
    cells = reader.read(files, sheet=sheet, layout=layout)
    reader.finish()
    return (select(cells, where) if where else cells).to_frame()


def describe(
    files: Sources,
    *,
    sheet: str | int | None = None,
    where: Mapping[str, Any] | None = None,
    layout: Layout | None = None,
    **options: Any,
) -> Layout:
    """How files or a DataFrame would be read.

    Print the result to see each column's role and unit, what was guessed, what is unused, and the call that would
    run on the table or what is still missing.

    Parameters
    ----------
    files
        Paths, open files or a DataFrame, as for `read_table`.
    sheet
        A workbook's sheet, by name or by number from 1.
    where
        The rows to keep, as for `read_table`.
    layout
        An earlier one, perhaps corrected, whose roles, units, codes and order of dates are to hold.
    **options
        The other keywords of `read_table`, such as `columns`, `units` and `missing`.

    Returns
    -------
    Layout
        What the cells would be taken to mean.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import tables
    >>> layout = tables.describe(pd.DataFrame({"temp": [6.5, 7.0], "CV": [120, 95], "adults": [40, 31]}))
    >>> layout.shape, layout.stages
    ('wide', ('C5', 'adult'))
    >>> layout["temp"].roles
    ('temperature',)
    """
    if unknown := set(options) - set(inspect.signature(Reader).parameters):
        raise InputTypeError(f"describe takes the keywords of read_table, and {min(unknown)} is not one")
    reader = Reader(**options)
    cells = reader.read(files, sheet=sheet, layout=layout)
    reader.finish()
    cells = with_files(select(cells, where) if where else cells)
    layout = reader.describe(cells)
    return replace(layout, _call=suggest_call(layout, cells))
