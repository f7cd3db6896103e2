"""Options of the commands that analyse a table of rates."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from ..._base.errors import InputError
from .._commands.input import Reading, run_method
from .._commands.invocation import Invocation, Outcome
from .._commands.options import By, ConfidenceLevel


@dataclass(frozen=True)
class Effects(Reading):
    covariates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table to join by shared keys, or to average by its dates.")
    ] = None
    value: Annotated[str | None, typer.Option(metavar="COLUMN", help="The rates. Default: mortality, or death.")] = None
    by: By = None
    hold: Annotated[
        list[str] | None,
        typer.Option(metavar="season|year|COLUMN", help="Compare only within each of these. Repeatable."),
    ] = None
    cluster: Annotated[
        str | None, typer.Option(metavar="COLUMN|year|none", help="Rows that err together. Default: found, and noted.")
    ] = None
    keep_unusable: Annotated[bool, typer.Option("--keep-unusable", help="Keep the rows whose usable is no.")] = False
    confidence_level: ConfidenceLevel = 0.95
    invocation: Invocation = field(kw_only=True)

    def run(self, **studied: Any) -> Outcome:
        from ...tables import select

        if not self.files:
            raise InputError("give a file of rates, or - for standard input")
        reader, where = self.reader(), self.conditions()
        rates = reader.read(self.files, sheet=self.sheet)
        covariates = reader.read([self.covariates]).to_frame() if self.covariates else None
        reader.finish()
        return run_method(
            self.invocation.command,
            self.invocation,
            (select(rates, where) if where else rates).to_frame(),
            covariates=covariates,
            value=self.value,
            by=self.by or (),
            hold=self.hold or (),
            cluster=self.cluster,
            keep_unusable=self.keep_unusable,
            confidence_level=self.confidence_level,
            **studied,
        )


def compare(
    given: Effects,
    between: Annotated[str, typer.Option(metavar="COLUMN", help="The groups to compare, or year or month.")],
) -> Outcome:
    return given.run(between=between)


def regress(
    given: Effects,
    on: Annotated[list[str], typer.Option(metavar="COLUMN", help="A covariate, or year for a trend. Repeatable.")],
) -> Outcome:
    # In `--on a b`, the shell hands over b as it would a file.
    more = [str(x) for x in (given.files or [])[1:] if not x.exists() and not x.suffix and str(x) != "-"]
    return replace(given, files=[x for x in given.files or () if str(x) not in more]).run(on=[*on, *more])
