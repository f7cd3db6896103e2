from pathlib import Path
from typing import Annotated

import typer

from .._commands.development import Development, DevelopmentTime
from .._commands.input import Other, Samples
from .._commands.invocation import Outcome
from .._commands.options import PER, BlankEggs, DensityCV, Intervals, ReplicateHours, SiteCluster, number_or_name


def eggs(
    given: Samples,
    development: Development,
    intervals: Intervals,
    densities: Annotated[
        Path | None, typer.Option(metavar="FILE", help="If FILE has a row for each animal: date and density by haul.")
    ] = None,
    blank_eggs: BlankEggs = None,
    development_time: DevelopmentTime = None,
    duration_error: Annotated[float, typer.Option(help="Relative standard error of that time.")] = 0,
    method: Annotated[
        str, typer.Option(metavar="paloheimo|edmondson|caswell|keen|both_dates", help="The formula for the birth rate.")
    ] = "paloheimo",
    per: Annotated[
        str | None, typer.Option(metavar=PER, help="Rates by period, from smooth curves. One haul a date is enough.")
    ] = None,
    curve: Annotated[bool, typer.Option("--curve", help="Give those curves' rates on each date.")] = False,
    density_cv: DensityCV = None,
    egg_ratio_cv: Annotated[float | None, typer.Option(help="CV of one haul's eggs per animal.")] = None,
    counted: Annotated[
        bool,
        typer.Option("--counted", help="Animals were counted: test each increase, and add counting error to CVs."),
    ] = False,
    clutch: Annotated[
        float | None, typer.Option(help="Mean clutch of animals that carry eggs: adds that error, without the test.")
    ] = None,
    cluster: SiteCluster = None,
    cvs: Annotated[
        bool, typer.Option("--cvs", help="Rows are subsamples: give the CVs of samples and subsamples, not rates.")
    ] = False,
    composition: Annotated[
        bool, typer.Option("--composition", help="Give the reproductive categories' shares in place of rates.")
    ] = False,
    replicate_hours: ReplicateHours = 1,
) -> Outcome:
    table, others = given.read(densities=Other(densities), **development.tables)
    if composition:
        given.takes_only("composition", "replicate_hours")
        return given.run("reproductive-composition", table, replicate_hours=replicate_hours)
    if cvs:
        given.takes_only("cvs", "cluster", "replicate_hours")
        return given.run(
            "sampling-cvs",
            table,
            cluster=cluster,
            replicate_hours=replicate_hours,
        )
    return given.run(
        "eggs",
        table,
        others["densities"],
        blank_eggs=blank_eggs,
        duration_error=duration_error,
        method=method,
        per=per,
        curve=curve,
        density_cv=density_cv,
        egg_ratio_cv=egg_ratio_cv,
        counted=counted,
        clutch=clutch,
        cluster=cluster,
        replicate_hours=replicate_hours,
        **development.keywords(table, others, given.taxon, development_time=number_or_name(development_time)),
        **intervals.keywords(),
    )
