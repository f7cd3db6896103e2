from typing import Annotated

import typer

from ..._base.errors import InputError
from .._commands.development import Development
from .._commands.input import Samples
from .._commands.invocation import Outcome
from .._commands.options import PER, Annual, ConfidenceLevel, DayCluster, Seed, Workers
from .._commands.stages import Stages


def life_cycle(
    given: Samples,
    stages: Stages,
    development: Development,
    per: Annotated[str, typer.Option(metavar=PER, help="The periods that each get rates.")] = "month",
    annual: Annual = False,
    months: Annotated[str | None, typer.Option(metavar="3..7", help="Fit only the active season.")] = None,
    free: Annotated[str | None, typer.Option(metavar="STAGE", help="Leave this stage and later ones out.")] = None,
    stage_error: Annotated[
        float, typer.Option(help="By how much a stage's catch or its own duration may be off, as an SD.")
    ] = 0.1,
    cluster: DayCluster = None,
    abundances: Annotated[
        bool, typer.Option("--abundances", help="Give the samples, their curves and recruitment in place of rates.")
    ] = False,
    confidence_level: ConfidenceLevel = 0.95,
    seed: Seed = 1,
    workers: Workers = -1,
) -> Outcome:
    options = stages.for_rates()
    if options.pop("duration_correlation"):
        raise InputError("here all stages share --duration-error; give each one's own as --stage-error")
    table, others = given.read(**development.tables)
    options = development.keywords(table, others, given.taxon, **options)
    options |= {"annual": annual, "months": months, "free": free, "stage_error": stage_error, "cluster": cluster}
    options |= {"confidence_level": confidence_level, "workers": workers}
    if not abundances:
        return given.run("life-cycle", table, per=per, rng=seed, **options)
    if options.pop("duration_error") or "per" in given.invocation.changed:
        raise InputError("--abundances does not use --per or --duration-error")
    return given.run("life-cycle-abundances", table, **options)
