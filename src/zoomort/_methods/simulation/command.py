from typing import Annotated

import typer

from ..._base.errors import InputError
from .._commands.invocation import Outcome
from .._commands.options import ConfidenceLevel, Seed, Workers, numbers, stage_durations


def _whole_numbers(option: str, text: str) -> list[int]:
    values = numbers(option, text) or []
    if not all(n.is_integer() for n in values):
        raise InputError(f"{option} takes whole numbers, not {text!r}")
    return [int(n) for n in values]


def plan(
    mortality: Annotated[float, typer.Option(help="The mortality per day that you expect.")] = 0.15,
    durations: Annotated[
        str, typer.Option(metavar="C4=6,C5=10", help="Days in each stage or run. Adults follow C5.")
    ] = "C5=10",
    animals: Annotated[float, typer.Option(help="Animals counted in a sample, all stages together.")] = 167,
    patchiness: Annotated[float, typer.Option(help="CV of the whole catch between samples.")] = 0,
    ratio_cv: Annotated[float, typer.Option(help="CV of each stage ratio between samples.")] = 0.6,
    samples: Annotated[str, typer.Option(metavar="3,5,10", help="The numbers of samples to try.")] = "3,5,10,20,40",
    cruises: Annotated[
        str | None, typer.Option(metavar="3,6,12", help="The numbers of cruises to try, with --samples tows on each.")
    ] = None,
    cruise_patchiness: Annotated[float, typer.Option(help="CV of the whole catch between cruises.")] = 0,
    cruise_ratio_cv: Annotated[float, typer.Option(help="CV of each stage ratio between cruises.")] = 0,
    precision: Annotated[
        float | None, typer.Option(help="A wanted half-width per day: find the samples or cruises needed.")
    ] = None,
    estimator: Annotated[str | None, typer.Option(metavar="pooled|mean", help="Default: both.")] = None,
    surveys: Annotated[int, typer.Option(help="Simulated surveys for each number of samples.")] = 1000,
    confidence_level: ConfidenceLevel = 0.95,
    seed: Seed = 1,
    workers: Workers = -1,
) -> Outcome:
    from ... import simulate
    from .._shared.result import Result

    result = simulate.plan(
        mortality,
        stage_durations(durations),
        animals=animals,
        patchiness=patchiness,
        ratio_cv=ratio_cv,
        samples=_whole_numbers("--samples", samples),
        cruises=None if cruises is None else _whole_numbers("--cruises", cruises),
        cruise_patchiness=cruise_patchiness,
        cruise_ratio_cv=cruise_ratio_cv,
        precision=precision,
        estimator=estimator,
        surveys=surveys,
        confidence_level=confidence_level,
        rng=seed,
        workers=workers,
    )
    notes = [
        f"From {surveys:,} simulated surveys each: mortality {mortality:g}, durations {durations}, {animals:g} animals "
        f"a sample, patchiness {patchiness:g}, ratio CV {ratio_cv:g}."
    ]
    if cruises:
        notes.append(f"Between cruises: patchiness {cruise_patchiness:g}, ratio CV {cruise_ratio_cv:g}.")
    return Result(result, notes, result.attrs["provenance"])
