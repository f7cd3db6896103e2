from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..._base.errors import InputError
from .._commands.development import Development, DevelopmentTime
from .._commands.input import Other, Samples
from .._commands.invocation import Outcome, say
from .._commands.options import (
    PER,
    BlankEggs,
    DensityCV,
    Intervals,
    ReplicateHours,
    SiteCluster,
    number_or_name,
    numbers,
)

if TYPE_CHECKING:
    import pandas as pd


def size(
    given: Samples,
    development: Development,
    intervals: Intervals,
    densities: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of date and density, one row a haul.")
    ] = None,
    growth: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Reared animals: initial and final length and days, or age and length."),
    ] = None,
    growth_order: Annotated[int, typer.Option(metavar="1|2", help="The order of that regression.")] = 1,
    von_bertalanffy: Annotated[
        str | None, typer.Option(metavar="ASYMPTOTE,RATE", help="Growth towards a length, at a rate per day.")
    ] = None,
    instars: Annotated[
        str | None, typer.Option(metavar="0.6,0.8,...|auto", help="Instar sizes, one egg development time apart.")
    ] = None,
    development_time: DevelopmentTime = None,
    edges: Annotated[
        str | None, typer.Option(metavar="0.6,0.95,...", help="Lower bounds of the classes. Default: chosen for you.")
    ] = None,
    method: Annotated[str, typer.Option(metavar="joint|lynch", help="lynch is the paper's, and biased low.")] = "joint",
    curve: Annotated[bool, typer.Option("--curve", help="Fit mortality as a smooth curve of length.")] = False,
    curve_order: Annotated[int, typer.Option(metavar="1|2", help="The order of that curve.")] = 2,
    per: Annotated[
        str | None, typer.Option(metavar=PER, help="Fit one curve to all the intervals of each period.")
    ] = None,
    birth_size: Annotated[float | None, typer.Option(help="Default: the mean of the two smallest animals.")] = None,
    selectivity: Annotated[str | None, typer.Option(metavar="0.7,1,...", help="The net's efficiency by class.")] = None,
    density_cv: DensityCV = None,
    subsample_cv: Annotated[float, typer.Option(help="The further CV of a density from subsampling.")] = 0,
    blank_eggs: BlankEggs = None,
    length_scale: Annotated[
        float, typer.Option(help="What one unit of FILE's lengths is, as mm in an ocular mark.")
    ] = 1,
    bin_width: Annotated[
        float | None, typer.Option(help="With a frequency column: each length starts a bin so wide.")
    ] = None,
    between: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Only test if sizes differ between this column's sites.")
    ] = None,
    cluster: SiteCluster = None,
    replicate_hours: ReplicateHours = 1,
) -> Outcome:
    """FILE has a row for each animal: date, length and eggs. A second FILE may hold the densities."""
    if densities is None and not between and len(given.files or ()) > 1:
        given, densities = _split_off_densities(given)
    table, others = given.read(densities=Other(densities), growth=Other(growth), **development.tables)
    bounds = numbers("--edges", edges)
    if between:
        given.takes_only("between", "edges")
        return given.run("size-homogeneity", table, between=between, edges=bounds)
    return given.run(
        "size",
        table,
        others["densities"],
        growth=_growth(others["growth"], growth_order, von_bertalanffy, instars),
        edges=bounds,
        method=method,
        curve=curve_order if curve or curve_order != 2 else None,
        per=per,
        birth_size=birth_size,
        selectivity=numbers("--selectivity", selectivity),
        density_cv=density_cv,
        subsample_cv=subsample_cv,
        blank_eggs=blank_eggs,
        length_scale=length_scale,
        bin_width=bin_width,
        cluster=cluster,
        replicate_hours=replicate_hours,
        **development.keywords(table, others, given.taxon, development_time=number_or_name(development_time)),
        **intervals.keywords(),
    )


def _split_off_densities(given: Samples) -> tuple[Samples, Path | None]:
    from ...tables import Table

    files, reader = given.files or [], given.reader()
    others = [path for path in files if not Table.of(reader.read([path], sheet=given.sheet).to_frame()).find("length")]
    if len(others) > 1:
        raise InputError("give the table of densities (date and density) with --densities FILE")
    return replace(given, files=[path for path in files if path not in others]), next(iter(others), None)


def _growth(reared: "pd.DataFrame | None", order: int, von_bertalanffy: str | None, instars: str | None) -> Any:
    from ...growth import VonBertalanffy
    from .lengths import fit_growth

    if (reared is not None) + bool(von_bertalanffy) + bool(instars) > 1:
        raise InputError("give growth in one way: --growth FILE, --von-bertalanffy ASYMPTOTE,RATE or --instars")
    if reared is not None:
        fitted = fit_growth(reared, order=order)
        if isinstance(fitted, VonBertalanffy):
            say(f"Growth by age: asymptote {fitted.asymptote:.4g}, rate {fitted.rate:.4g} a day, taken as exact.")
        return fitted
    if order != 1:
        raise InputError("--growth-order needs --growth FILE")
    if instars:
        return "instars" if instars == "auto" else numbers("--instars", instars)
    if von_bertalanffy is None:
        return None
    parameters = numbers("--von-bertalanffy", von_bertalanffy) or []
    if len(parameters) != 2:
        raise InputError("--von-bertalanffy takes the asymptote and the rate per day, such as 2.8,0.06")
    return VonBertalanffy(*parameters)
