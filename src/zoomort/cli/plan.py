from typing import Annotated

import typer

import zoomort

from .._errors import InputError
from ._options import Seed, Workers, assignments, numbers
from ._output import Output


def stage_durations(text: str) -> dict[str, float]:
    given = assignments("--durations", text.split(","), "STAGE=DAYS, such as C4=6,C5=10")
    return dict(zip(given, numbers("--durations", ",".join(given.values())) or (), strict=True))


def plan(
    output: Output,
    mortality: Annotated[float, typer.Option(help="The mortality per day that you expect.")] = 0.15,
    durations: Annotated[
        str, typer.Option(metavar="C4=6,C5=10", help="Days in each stage. Adults follow C5.")
    ] = "C5=10",
    animals: Annotated[float, typer.Option(help="Animals counted in a sample, all stages together.")] = 167,
    patchiness: Annotated[float, typer.Option(help="CV of the whole catch between samples.")] = 0,
    ratio_cv: Annotated[float, typer.Option(help="CV of each stage ratio between samples.")] = 0.6,
    samples: Annotated[str, typer.Option(metavar="3,5,10", help="The numbers of samples to try.")] = "3,5,10,20,40",
    precision: Annotated[
        float | None, typer.Option(help="A wanted half-width per day: find the samples needed.")
    ] = None,
    estimator: Annotated[str | None, typer.Option(metavar="pooled|mean", help="Default: both.")] = None,
    surveys: Annotated[int, typer.Option(help="Simulated surveys for each number of samples.")] = 1000,
    confidence_level: Annotated[float, typer.Option(help="The interval's nominal cover.")] = 0.95,
    seed: Seed = 1,
    workers: Workers = -1,
) -> None:
    """How many samples the vertical life table needs. The defaults are the case of Aksnes and Ohman (1996)."""
    output.protect([])
    sizes = numbers("--samples", samples) or []
    if not all(n.is_integer() for n in sizes):
        raise InputError(f"--samples takes whole numbers, not {samples!r}")
    result = zoomort.simulate.plan(
        mortality,
        stage_durations(durations),
        animals=animals,
        patchiness=patchiness,
        ratio_cv=ratio_cv,
        samples=[int(n) for n in sizes],
        precision=precision,
        estimator=estimator,
        surveys=surveys,
        confidence_level=confidence_level,
        rng=seed,
        workers=workers,
    )
    result.attrs["notes"] = [
        f"From {surveys:,} simulated surveys each: mortality {mortality:g}, durations {durations}, {animals:g} animals "
        f"a sample, patchiness {patchiness:g}, ratio CV {ratio_cv:g}."
    ]
    output.deliver(result, "precision")
