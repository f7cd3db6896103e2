from pathlib import Path
from typing import Annotated

import typer

from ..._base.errors import InputError
from .._commands.input import Other, Samples
from .._commands.invocation import Outcome
from .._commands.options import Intervals, number_or_name, numbers

Unit = Annotated[str | None, typer.Option(metavar="ml|litre|m3", help="The volume that this density is for.")]


def injury(
    given: Samples,
    intervals: Intervals,
    predators: Annotated[str | None, typer.Option(metavar="NUMBER|COLUMN", help="The predators' density.")] = None,
    prey_unit: Unit = None,
    predator_unit: Unit = None,
    predator_cv: Annotated[float, typer.Option(help="CV of the predators' density.")] = 0,
    reference: Annotated[
        str | None,
        typer.Option(metavar="CLASS", help="The class that sets the encounter constant. Default: most injured."),
    ] = None,
    reference_efficiency: Annotated[float, typer.Option(help="The share of attacks on that class that kill.")] = 0,
    encounter_constant: Annotated[
        str | None,
        typer.Option(
            metavar="NUMBER|0.02,0.03,...|COLUMN", help="A known one in m³ per predator per day, or one for each class."
        ),
    ] = None,
    swimming: Annotated[
        str | None,
        typer.Option(
            metavar="RADIUS,PREY,PREDATOR[,HOURS]",
            help="Find it from the encounter radius (mm), the two speeds (mm/s) and the hours of foraging a day.",
        ),
    ] = None,
    attacked: Annotated[float, typer.Option(help="The share of encounters that are attacks.")] = 1,
    unharmed: Annotated[float, typer.Option(help="The share of attacks that do no harm.")] = 0,
    tests: Annotated[bool, typer.Option("--tests", help="Give the tests of significance in place of rates.")] = False,
    between: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="With --tests: compare these depths or times. Repeatable."),
    ] = None,
    lengths: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With --tests: a table of length and category to compare.")
    ] = None,
) -> Outcome:
    table, others = given.read(lengths=Other(lengths))
    if tests:
        given.takes_only("tests", "between", "lengths")
        measured = others["lengths"]
        return given.run(
            "injury-tests",
            table,
            between=between or (),
            lengths=measured,
        )
    if between or lengths:
        raise InputError("--between and --lengths need --tests")
    by_class = "," in (encounter_constant or "")
    constant = numbers("--encounter-constant", encounter_constant) if by_class else number_or_name(encounter_constant)
    if mechanics := numbers("--swimming", swimming):
        if len(mechanics) not in (3, 4) or encounter_constant is not None:
            raise InputError("--swimming takes RADIUS,PREY,PREDATOR[,HOURS], in place of --encounter-constant")
        from ... import injury as injury_arrays

        radius, prey_speed, predator_speed, hours, *_ = [*mechanics, 24]
        constant = float(injury_arrays.encounter_constant(radius, prey_speed, predator_speed, hours=hours))
    return given.run(
        "injury",
        table,
        predators=number_or_name(predators),
        prey_unit=prey_unit,
        predator_unit=predator_unit,
        reference=reference,
        reference_efficiency=reference_efficiency,
        encounter_constant=constant,
        attacked=attacked,
        unharmed=unharmed,
        predator_cv=predator_cv,
        **intervals.keywords("percentile"),
    )
