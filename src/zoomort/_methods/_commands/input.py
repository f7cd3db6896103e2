"""The options that say how to read a command's tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

from ..._base.errors import InputError
from ..._catalogue import method_named
from .invocation import OUTPUTS, Invocation, Outcome, say
from .options import BY, assignments, option
from .spelling import flag

if TYPE_CHECKING:
    import pandas as pd

    from ...tables import Reader

_FITTED = "rearing", "growth"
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
    sheet: str | None = option(None, "A workbook's sheet. Any file may also be given as FILE#SHEET.", "NAME")
    where: list[str] | None = option(
        None, "Keep only these rows, or a range such as depth=0..50; != drops them. Repeatable.", "[FILE:]COLUMN=VALUE"
    )
    column: list[str] | None = option(
        None,
        "Give a role, as in date=Datum; none=NAME for a harmless column. Repeatable.",
        "[FILE:]ROLE=NAME",
    )
    unit: list[str] | None = option(None, "A column's unit, such as time=hours. Repeatable.", "[FILE:]COLUMN=UNIT")
    missing: list[str] | None = option(
        None, "A code for a missing value, such as -9. Repeatable.", "[FILE:][COLUMN=]CODE"
    )
    bad_cells: str = option("refuse", "Stop at a bad cell, or take it as missing and count it.", "refuse|missing")
    date_order: str | None = option(None, "The order of dates such as 6/4/14.", "dmy|mdy|ymd")
    decimal: str | None = option(None, "The decimal mark of numbers like 1,234.", ".|,")
    encoding: str | None = option(None, "A text encoding, such as cp1250.", "NAME")
    invocation: Invocation = field(kw_only=True)

    def conditions(self) -> dict[str, list[str]]:
        """Values for one column are alternatives."""
        wanted: dict[str, list[str]] = {}
        for item in self.where or ():
            ((name, value),) = assignments("--where", [item], "COLUMN=VALUE").items()
            wanted.setdefault(name, []).append(value)
        return wanted

    def reader(self) -> "Reader":
        from ...tables import Reader

        reader = Reader(
            columns=_roles(self.column or ()),
            units=assignments("--unit", self.unit, "COLUMN=UNIT"),
            missing=_codes(self.missing or ()),
            bad_cells=self.bad_cells,
            date_order=self.date_order,
            decimal=self.decimal,
            encoding=self.encoding,
        )
        reader.guesses = self.invocation.guesses
        return reader


def _roles(given: Sequence[str]) -> dict[str, str | list[str]]:
    """Each role has one column, but any number may have none."""
    idle = [item for item in given if item.partition("=")[0].rpartition(":")[2].strip() == "none"]
    names: dict[str, list[str]] = {}
    for item in idle:
        ((key, name),) = assignments("--column", [item], "ROLE=NAME").items()
        names.setdefault(key, []).append(name)
    return {**assignments("--column", [item for item in given if item not in idle], "ROLE=NAME"), **names}


def _codes(given: Sequence[str]) -> dict[str, list[str]]:
    """By file and column. A code such as <=1 or 99:99 names neither."""
    codes: dict[str, list[str]] = {}
    for item in given:
        scoped = re.fullmatch(r"(.*\w.*)=([^=]*)", item) or re.fullmatch(r"(.+\.[A-Za-z]\w*(?:#[^:]*)?:)(.*)", item)
        codes.setdefault(scoped[1].strip() if scoped else "", []).append(scoped[2] if scoped else item)
    return codes


def _narrowed(table: "pd.DataFrame") -> "pd.DataFrame":
    """The methods work on copies as floats, so the table's whole numbers need take no more bytes than they fill."""
    for k in np.flatnonzero(table.dtypes == np.int64).tolist() if len(table) else ():
        whole = table.iloc[:, k].to_numpy()
        table.isetitem(k, whole.astype(np.min_scalar_type(min(int(whole.min()), -int(whole.max()) - 1))))
    return table


@dataclass(frozen=True)
class Input(Reading):
    example: bool = option(False, "Run on the example that ships with zoomort, in place of FILE.")
    scheduler: str | None = option(None, "Share the groups between the workers of a Dask cluster.", "ADDRESS")
    by: list[str] | None = BY

    def read(self, method_name: str | None = None, /, **others: Other) -> tuple[Any, dict[str, Any]]:
        """The table of the command's method, or of another, and the side tables by their shape.

        Each option must be used by one of them.
        """
        from ...tables import SHAPES, select_among
        from .._shared.dispatch import Shared

        method = method_named(method_name or self.invocation.command)
        if bool(self.files) == self.example:
            raise InputError("give either one or more files or --example")
        if self.example:
            self.invocation.about.append(f"Example: {method.example}")
            say(self.invocation.about[-1])
        reader, where = self.reader(), self.conditions()
        roles = list(dict.fromkeys(role for shape in method.shapes for role in SHAPES[shape][1]))
        main = reader.read(self.files or [method.example_file], sheet=self.sheet, roles=roles)
        beside = {
            shape: reader.read([other.path], columns=other.columns, roles=SHAPES[shape][1])
            for shape, other in others.items()
            if other.path
        }
        reader.finish()
        main, beside = select_among(main, beside, where, _ABOUT_THE_SAMPLES)
        table = _narrowed(main.to_frame())
        frames = {shape: cells.to_frame() for shape, cells in beside.items()}
        self.invocation.fitted_tables.extend(frames[shape] for shape in _FITTED if shape in frames)
        shared = Shared(table, self.invocation.n_parts) if self.invocation.n_parts else table
        return shared, dict.fromkeys(others) | frames

    def run(self, method_name: str, /, *tables: Any, **options: Any) -> Outcome:
        return run_method(method_name, self.invocation, *tables, by=self.by or (), **options)

    def takes_only(self, mode: str, *allowed: Any) -> None:
        """Refuse the options that this mode would ignore. Beside those of input and output, it uses the `allowed`
        names and bundles."""
        used = {mode, *OUTPUTS, "plot_width", "provenance"}
        for each in (self, *allowed):
            used |= {each} if isinstance(each, str) else {option.name for option in fields(each)}
        if ignored := sorted(self.invocation.changed - used):
            raise InputError(f"{flag(mode)} does not use {', '.join(map(flag, ignored))}")


@dataclass(frozen=True)
class Samples(Input):
    taxon: str | None = option(None, "Use this taxon's rows, or columns with its prefix.", "NAME")

    def run(self, method_name: str, /, *tables: Any, **options: Any) -> Outcome:
        return super().run(method_name, *tables, **{"taxon": self.taxon} | options)


def run_method(name: str, invocation: Invocation, /, *tables: Any, **options: Any) -> Outcome:
    from .._shared.dispatch import run

    return run(method_named(name).function, *tables, in_full=invocation.draws, **options)
