from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._base.errors import InputError
from .._commands.development import EggSeries
from .._commands.input import Other, Samples
from .._commands.invocation import Outcome, say
from .._commands.options import BLANK_EGGS, DENSITY_CV, PER, Intervals, numbers, option

if TYPE_CHECKING:
    import pandas as pd


def size(
    given: Samples,
    series: EggSeries,
    intervals: Intervals,
    densities: Path | None = option(None, "A table of date and density, one row a haul.", "FILE"),
    growth: Path | None = option(None, "Reared animals: initial and final length and days, or age and length.", "FILE"),
    growth_order: int = option(1, "The order of that regression.", "1|2"),
    von_bertalanffy: str | None = option(None, "Growth towards a length, at a rate per day.", "ASYMPTOTE,RATE"),
    instars: str | None = option(None, "Instar sizes, one egg development time apart.", "0.6,0.8,...|auto"),
    edges: str | None = option(None, "Lower bounds of the classes. Default: chosen for you.", "0.6,0.95,..."),
    method: str = option("joint", "lynch is the paper's, and biased low.", "joint|lynch"),
    curve: bool = option(False, "Fit mortality as a smooth curve of length."),
    curve_order: int = option(2, "The order of that curve.", "1|2"),
    per: str | None = option(None, "Fit one curve to all the intervals of each period.", PER),
    birth_size: float | None = option(None, "Default: the mean of the two smallest animals."),
    selectivity: str | None = option(None, "The net's efficiency by class.", "0.7,1,..."),
    density_cv: float | None = DENSITY_CV,
    subsample_cv: float = option(0, "The further CV of a density from subsampling."),
    blank_eggs: str | None = BLANK_EGGS,
    length_scale: float = option(1, "What one unit of FILE's lengths is, as mm in an ocular mark."),
    bin_width: float | None = option(None, "With a frequency column: each length starts a bin so wide."),
    between: str | None = option(None, "Only test if sizes differ between this column's sites.", "COLUMN"),
) -> Outcome:
    """FILE has a row for each animal: date, length and eggs. A second FILE may hold the densities."""
    if densities is None and not between and len(given.files or ()) > 1:
        given, densities = _split_off_densities(given)
    table, others = given.read(densities=Other(densities), growth=Other(growth), **series.tables)
    bounds = numbers("--edges", edges)
    if between:
        given.takes_only("between", "edges")
        return given.run("size-homogeneity", table, between=between, edges=bounds)
    return given.run(
        "size",
        table,
        others["densities"],
        growth=_growth(others["growth"], growth_order, von_bertalanffy, instars, given.taxon),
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
        **series.keywords(table, others, given.taxon),
        **intervals.keywords(),
    )


def _split_off_densities(given: Samples) -> tuple[Samples, Path | None]:
    from ...tables import Table

    files, reader = given.files or [], given.reader()
    others = [path for path in files if not Table.of(reader.read([path], sheet=given.sheet).to_frame()).find("length")]
    if len(others) > 1:
        raise InputError("give the table of densities (date and density) with --densities FILE")
    return replace(given, files=[path for path in files if path not in others]), next(iter(others), None)


def _growth(
    reared: "pd.DataFrame | None", order: int, von_bertalanffy: str | None, instars: str | None, taxon: str | None
) -> Any:
    from ...growth import VonBertalanffy
    from .lengths import fit_growth

    if (reared is not None) + bool(von_bertalanffy) + bool(instars) > 1:
        raise InputError("give growth in one way: --growth FILE, --von-bertalanffy ASYMPTOTE,RATE or --instars")
    if reared is not None:
        fitted = fit_growth(reared, order=order, taxon=taxon)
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
