"""Options that several commands share."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import zoomort

from .._errors import InputError
from .._examples import DESCRIPTIONS, example_path
from ._terminal import say

if TYPE_CHECKING:
    import pandas as pd

By = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN", help="Group by this column, or by year, month or date. Repeatable."),
]
Taxon = Annotated[str | None, typer.Option(metavar="NAME", help="Use this taxon's rows, or columns with its prefix.")]
ReplicateHours = Annotated[float, typer.Option(help="Rows closer in time than this are replicates of one date.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
DensityCV = Annotated[float | None, typer.Option(help="CV of one haul's density, in place of replicates.")]
Workers = Annotated[int, typer.Option(help="Threads; -1 uses every core.")]
Counted = Annotated[bool, typer.Option("--counted", help="The values are animals counted, not densities.")]


def number_or_name(text: str | None) -> Any:
    try:
        return text if text is None else float(text)
    except ValueError:
        return text


def numbers(option: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers joined by commas, not {text!r}") from None


def assignments(option: str, given: Sequence[str] | None, form: str) -> dict[str, str]:
    """NAME=VALUE pairs."""
    found = {}
    for item in given or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise InputError(f"{option} takes {form}, not {item!r}")
        if name in found:
            raise InputError(f"{option} gives {name} twice")
        found[name] = value
    return found


@dataclass(frozen=True)
class Input:
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...", help="Text, a workbook, Parquet or an archive; - is standard input.", show_default=False
        ),
    ] = None
    example: Annotated[bool, typer.Option("--example", help="Run on the example that ships with zoomort.")] = False
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="A workbook's sheet. Any file may also be given as FILE#SHEET.")
    ] = None
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows. Repeatable.")
    ] = None
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE=NAME", help="Name the column for a role, such as date=Datum. Repeatable."),
    ] = None
    missing: Annotated[
        list[str] | None, typer.Option(metavar="CODE", help="A code for a missing value, such as -9. Repeatable.")
    ] = None
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy|ymd", help="The order of dates such as 6/4/14.")
    ] = None
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark of numbers like 1,234.")] = None
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="A text encoding, such as cp1250.")] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share the groups between the workers of a Dask cluster.")
    ] = None

    def paths(self, method: str) -> list[Path]:
        if bool(self.files) == self.example:
            raise InputError("give either one or more files or --example")
        return self.files or [example_path(method)]

    def conditions(self) -> dict[str, list[str]]:
        """Values for one column are alternatives."""
        found: dict[str, list[str]] = {}
        for item in self.where or ():
            ((name, value),) = assignments("--where", [item], "COLUMN=VALUE").items()
            found.setdefault(name, []).append(value)
        return found

    def read_other(self, paths: Sequence[Path], **options: Any) -> "pd.DataFrame":
        hints = {"date_order": self.date_order, "decimal": self.decimal, "encoding": self.encoding}
        return zoomort.tables.read_table(paths, missing=self.missing or (), **hints, **options)  # type: ignore[arg-type]

    def read_companion(self, path: Path) -> "pd.DataFrame":
        """A second table about the same samples, to which --where applies as far as it has the columns."""
        from ..tables._selection import select
        from ..tables._table import Table

        table = self.read_other([path])
        conditions = {name: values for name, values in self.conditions().items() if Table(table).named(name)}
        return select(table, conditions) if conditions else table

    def read(self, method: str) -> "pd.DataFrame":
        if self.example:
            say(DESCRIPTIONS[method])
        columns = assignments("--column", self.column, "ROLE=NAME")
        return self.read_other(self.paths(method), sheet=self.sheet, where=self.conditions(), columns=columns)


@dataclass(frozen=True)
class Intervals:
    ci: Annotated[
        str | None,
        typer.Option(metavar="t|percentile|bca", help="Default: t; percentile for injuries and hatching curves."),
    ] = None
    confidence_level: Annotated[float, typer.Option(help="The interval's nominal cover.")] = 0.95
    resamples: Annotated[int, typer.Option(help="The number of bootstrap resamples.")] = 9999
    seed: Seed = 1
    workers: Workers = -1

    def keywords(self, default_ci: str = "t") -> dict[str, Any]:
        return {
            "ci": self.ci or default_ci,
            "confidence_level": self.confidence_level,
            "n_resamples": self.resamples,
            "rng": self.seed,
            "workers": self.workers,
        }
