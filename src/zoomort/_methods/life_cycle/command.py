from ..._base.errors import InputError
from .._commands.development import Development
from .._commands.input import Samples
from .._commands.invocation import Outcome
from .._commands.options import ANNUAL, CONFIDENCE_LEVEL, DAY_CLUSTER, PER, WORKERS, Seed, option
from .._commands.stages import Stages


def life_cycle(
    given: Samples,
    stages: Stages,
    development: Development,
    per: str = option("month", "The periods that each get rates.", PER),
    annual: bool = ANNUAL,
    months: str | None = option(None, "Fit only the active season.", "3..7"),
    free: str | None = option(None, "Leave this stage and later ones out.", "STAGE"),
    stage_error: float = option(0.1, "By how much a stage's catch or its own duration may be off, as an SD."),
    cluster: str | None = DAY_CLUSTER,
    abundances: bool = option(False, "Give the samples, their curves and recruitment in place of rates."),
    confidence_level: float = CONFIDENCE_LEVEL,
    seed: Seed = 1,
    workers: int = WORKERS,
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
