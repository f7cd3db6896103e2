from dataclasses import fields
from typing import Annotated

import typer

from .._commands.development import Development
from .._commands.input import Samples
from .._commands.invocation import Outcome
from .._commands.options import PER, Annual, DayCluster, Intervals
from .._commands.stages import OF_RATES_ALONE, Stages


def season(
    given: Samples,
    stages: Stages,
    development: Development,
    intervals: Intervals,
    per: Annotated[str, typer.Option(metavar=PER, help="The periods that each get a rate.")] = "month",
    annual: Annual = False,
    cluster: DayCluster = None,
    estimator: Annotated[
        str, typer.Option(metavar="pooled|kvile", help="kvile is the regression of Kvile et al. (2016).")
    ] = "pooled",
    abundances: Annotated[
        bool, typer.Option("--abundances", help="Give the samples and their fitted curves in place of rates.")
    ] = False,
) -> Outcome:
    table, others = given.read(**development.tables)
    counted = stages.for_abundances() if abundances else stages.for_rates()
    options = development.keywords(table, others, given.taxon, annual=annual, cluster=cluster, **counted)
    if abundances:
        of_counts = [option.name for option in fields(stages) if option.name not in OF_RATES_ALONE]
        given.takes_only("abundances", development, "annual", "cluster", "workers", *of_counts)
        return given.run("season-abundances", table, workers=intervals.workers, **options)
    return given.run("season", table, per=per, estimator=estimator, **options, **intervals.keywords())
