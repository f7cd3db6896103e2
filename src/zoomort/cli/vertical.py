from typing import Annotated, Any

import typer

import zoomort

from ._development import Warmth
from ._input import Input
from ._options import By, Cluster, Counted, Intervals, Taxon, assignments, number_or_name
from ._output import Output


def vertical(
    given: Input,
    warmth: Warmth,
    intervals: Intervals,
    output: Output,
    taxon: Taxon = None,
    durations: Annotated[
        str | None, typer.Option(metavar="C1=3,C2=4,...", help="Days in each stage, or columns that hold them.")
    ] = None,
    by: By = None,
    cluster: Cluster = None,
    estimator: Annotated[str, typer.Option(metavar="pooled|mean", help="How samples are combined.")] = "pooled",
    trend: Annotated[float, typer.Option(help="Exponential trend in recruitment, per day.")] = 0,
    duration_cv: Annotated[float, typer.Option(help="CV of stage duration between animals.")] = 0,
    duration_error: Annotated[float, typer.Option(help="Relative standard error of the durations.")] = 0,
    duration_correlation: Annotated[float, typer.Option(help="Correlation of that error between stages.")] = 0,
    combine: Annotated[list[str] | None, typer.Option(metavar="C1+C2", help="Merge stages. Repeatable.")] = None,
    sex: Annotated[str | None, typer.Option(metavar="female|male", help="Use adults of one sex only.")] = None,
    adult_share: Annotated[
        float | None, typer.Option(help="Share of C5 that becomes the adults used. Default with --sex: 0.5.")
    ] = None,
    egg_production: Annotated[
        str | None, typer.Option(metavar="NUMBER|COLUMN", help="Eggs per female per day; adds egg mortality.")
    ] = None,
    counted: Counted = False,
    absent: Annotated[
        str, typer.Option(metavar="zero|missing", help="What a stage with no row in a long table is.")
    ] = "zero",
    stage: Annotated[
        list[str] | None, typer.Option(metavar="LABEL=STAGE", help="Read a label as a stage. Repeatable.")
    ] = None,
    composition: Annotated[
        bool, typer.Option("--composition", help="Give the stages' shares in place of rates.")
    ] = False,
) -> None:
    """Mortality from the ratios of consecutive copepod stages (Aksnes and Ohman 1996)."""
    output.protect([*given.paths("vertical"), *warmth.paths])
    reading: dict[str, Any] = {
        "by": by or (),
        "absent": absent,
        "stages": assignments("--stage", stage, "LABEL=STAGE"),
    }
    table, others = given.read("vertical", **warmth.tables)
    if composition:
        given.invocation.takes_only("composition", given, output, "taxon", "by", "absent", "stage")
        output.deliver(zoomort.survey.stage_composition(table, taxon=taxon, **reading), "composition")
        return
    days = assignments("--durations", durations.split(",") if durations else None, "STAGE=DAYS, such as C1=3,C2=4")
    result = zoomort.survey.vertical(
        table,
        durations={name: number_or_name(value) for name, value in days.items()},
        estimator=estimator,
        trend=trend,
        duration_cv=duration_cv,
        duration_error=duration_error,
        duration_correlation=duration_correlation,
        combine=combine or (),
        sex=sex,
        adult_share=adult_share,
        egg_production=number_or_name(egg_production),
        counted=counted,
        cluster=cluster,
        **reading,
        **warmth.keywords(table, others, taxon),
        **intervals.keywords(),
    )
    output.deliver(result, "by_pair")
