from typing import Annotated

import typer

from .._commands.development import Development
from .._commands.input import Samples
from .._commands.invocation import Outcome
from .._commands.options import Intervals
from .._commands.stages import Stages


def vertical(
    given: Samples,
    stages: Stages,
    development: Development,
    intervals: Intervals,
    cluster: Annotated[
        str | None,
        typer.Option(metavar="COLUMN|date|year|none", help="Hauls to resample together. Default: one site and date."),
    ] = None,
    estimator: Annotated[str, typer.Option(metavar="pooled|mean", help="How samples are combined.")] = "pooled",
    trend: Annotated[float, typer.Option(help="Exponential trend in recruitment, per day.")] = 0,
    counted: Annotated[bool, typer.Option("--counted", help="The values are animals counted, not densities.")] = False,
    composition: Annotated[
        bool, typer.Option("--composition", help="Give the stages' shares in place of rates.")
    ] = False,
) -> Outcome:
    table, others = given.read(**development.tables)
    if composition:
        given.takes_only("composition", "absent", "stage")
        return given.run("stage-composition", table, **stages.for_reading())
    return given.run(
        "vertical",
        table,
        estimator=estimator,
        trend=trend,
        counted=counted,
        cluster=cluster,
        **development.keywords(table, others, given.taxon, **stages.for_rates()),
        **intervals.keywords(),
    )
