from pathlib import Path
from typing import Annotated

import typer

from .._commands.development import Development, DevelopmentTime
from .._commands.input import Other, Samples
from .._commands.invocation import Outcome
from .._commands.options import Intervals, ReplicateHours, SiteCluster, number_or_name, numbers


def hatching(
    given: Samples,
    development: Development,
    intervals: Intervals,
    development_time: DevelopmentTime = None,
    stage_shares: Annotated[
        str | None, typer.Option(metavar="0.3,0.3,0.4", help="Each egg stage's share of the development time.")
    ] = None,
    incubation: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An incubation (time, hatched, incubated) for all intervals.")
    ] = None,
    curve: Annotated[bool, typer.Option("--curve", help="FILE is an incubation: give its hatching curve.")] = False,
    dilution: Annotated[float | None, typer.Option(help="The share of a culture replaced after each sample.")] = None,
    counted: Annotated[
        bool, typer.Option("--counted", help="The staged eggs were counted: test if their ages are uniform.")
    ] = False,
    broods: Annotated[
        str | None, typer.Option(metavar="NUMBER|COLUMN", help="The broods that the incubated eggs were in.")
    ] = None,
    survival: Annotated[bool, typer.Option(help="Correct births from staged eggs for egg survival.")] = True,
    cluster: SiteCluster = None,
    replicate_hours: ReplicateHours = 1,
) -> Outcome:
    table, others = given.read(
        "hatching-curve" if curve else "hatching", incubation=Other(incubation), **development.tables
    )
    n_broods = int(broods) if broods and broods.isdecimal() else number_or_name(broods)
    if curve:
        given.takes_only("curve", intervals, "broods")
        return given.run(
            "hatching-curve",
            table,
            broods=n_broods,
            **intervals.keywords("percentile"),
        )
    return given.run(
        "hatching",
        table,
        stage_shares=numbers("--stage-shares", stage_shares),
        incubation=others["incubation"],
        dilution=dilution,
        counted=counted,
        broods=n_broods,
        survival=survival,
        cluster=cluster,
        replicate_hours=replicate_hours,
        **development.keywords(table, others, given.taxon, development_time=number_or_name(development_time)),
        **intervals.keywords(),
    )
