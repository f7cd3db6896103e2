"""The options that say how to read a command's tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import zoomort

from .._base.errors import InputError
from .._examples import DESCRIPTIONS, example_path
from ._command import Invocation
from ._options import assignments
from ._terminal import say

if TYPE_CHECKING:
    import pandas as pd

    from ..tables import Reader

_SHAPES = {
    "season": "long",
    "life-cycle": "long",
    "vertical": "long",
    "eggs": "hauls",
    "hatching": "hauls",
    "size": "animals",
    "injury": "scars",
    "duration": "record",
}
_ABOUT_THE_SAMPLES = "densities", "lengths"  # so --where reaches them too


@dataclass(frozen=True)
class Other:
    """A further table of a command."""

    path: Path | None
    columns: dict[str, str] | None = None


@dataclass(frozen=True)
class Reading:
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...", help="Text, a workbook, Parquet or an archive; - is standard input.", show_default=False
        ),
    ] = None
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="A workbook's sheet. Any file may also be given as FILE#SHEET.")
    ] = None
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows, or a range such as depth=0..50. Repeatable."),
    ] = None
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[FILE:]ROLE=NAME",
            help="Name the column for a role, such as date=Datum; no name for none. Repeatable.",
        ),
    ] = None
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="[FILE:]COLUMN=UNIT", help="A column's unit, such as time=hours. Repeatable."),
    ] = None
    missing: Annotated[
        list[str] | None,
        typer.Option(metavar="[FILE:][COLUMN=]CODE", help="A code for a missing value, such as -9. Repeatable."),
    ] = None
    bad_cells: Annotated[
        str, typer.Option(metavar="refuse|missing", help="Stop at a bad cell, or take it as missing and count it.")
    ] = "refuse"
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of dates such as 6/4/14.")
    ] = None
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark of numbers like 1,234.")] = None
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="A text encoding, such as cp1250.")] = None

    def conditions(self) -> dict[str, list[str]]:
        """Values for one column are alternatives."""
        found: dict[str, list[str]] = {}
        for item in self.where or ():
            ((name, value),) = assignments("--where", [item], "COLUMN=VALUE").items()
            found.setdefault(name, []).append(value)
        return found

    def reader(self) -> "Reader":
        return zoomort.tables.Reader(
            columns=assignments("--column", self.column, "ROLE=NAME"),
            units=assignments("--unit", self.unit, "COLUMN=UNIT"),
            missing=_codes(self.missing or ()),
            bad_cells=self.bad_cells,
            date_order=self.date_order,
            decimal=self.decimal,
            encoding=self.encoding,
        )


def _codes(given: Sequence[str]) -> dict[str, list[str]]:
    """By file and column. A code such as <=1 or 99:99 names neither."""
    found: dict[str, list[str]] = {}
    for item in given:
        scoped = re.fullmatch(r"(.*\w.*)=([^=]*)", item) or re.fullmatch(r"(.+\.[A-Za-z]\w*(?:#[^:]*)?:)(.*)", item)
        found.setdefault(scoped[1].strip() if scoped else "", []).append(scoped[2] if scoped else item)
    return found


def _narrowed(table: "pd.DataFrame") -> "pd.DataFrame":
    """The methods work on copies as floats, so the table's whole numbers need take no more bytes than they fill."""
    for k in np.flatnonzero(table.dtypes == np.int64).tolist() if len(table) else ():
        whole = table.iloc[:, k].to_numpy()
        table.isetitem(k, whole.astype(np.min_scalar_type(min(int(whole.min()), -int(whole.max()) - 1))))
    return table


@dataclass(frozen=True)
class Input(Reading):
    example: Annotated[bool, typer.Option("--example", help="Run on the example that ships with zoomort.")] = False
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share the groups between the workers of a Dask cluster.")
    ] = None
    invocation: Invocation = field(kw_only=True)

    def paths(self, method: str) -> list[Path]:
        if bool(self.files) == self.example:
            raise InputError("give either one or more files or --example")
        return self.files or [example_path(method)]

    def _keep_layout(self, reader: "Reader", cells: Any) -> None:
        if self.invocation.options.get("report"):
            layout = replace(reader.describe(cells), _call=None, notes=())
            self.invocation.layouts.append(zoomort.tables.report(layout, None))

    def read(self, method: str, **others: Other) -> tuple[Any, dict[str, Any]]:
        """The command's own table, and the others by their shape. Each option must be used by one of them."""
        from ..tables import SHAPES, select

        if self.example:
            say(DESCRIPTIONS[method])
        reader, where = self.reader(), self.conditions()
        main = reader.read(self.paths(method), sheet=self.sheet, roles=SHAPES[_SHAPES.get(method, method)][1])
        self._keep_layout(reader, main)
        found = {}
        for shape, other in others.items():
            if other.path:
                found[shape] = reader.read([other.path], columns=other.columns, roles=SHAPES[shape][1])
                self._keep_layout(reader, found[shape])
        reader.finish()
        table = _narrowed((select(main, where) if where else main).to_frame())
        for shape in found.keys() & _ABOUT_THE_SAMPLES if where else ():
            found[shape] = select(found[shape], where, where_possible=True)
        shared = zoomort.survey.Shared(table, self.invocation.n_parts) if self.invocation.n_parts else table
        return shared, {shape: found[shape].to_frame() if shape in found else None for shape in others}
