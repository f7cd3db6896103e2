"""Mortality by class and period, from one fit to each group's whole series."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ..._inference import Seed
from ..._smooth import Per
from ...development import Model
from .._shared.result import Result
from .._shared.dispatch import survey_function
from .._shared.record import TemperatureRecord
from .fit import LifeCycleSurvey


@survey_function
def life_cycle(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] = (),
    per: Per = "month",
    annual: bool = False,
    months: str | tuple[int, int] | None = None,
    free: str | None = None,
    stage_error: float = 0.1,
    taxon: str | None = None,
    model: str | Mapping[str, Model] | None = None,
    temperature: float | str | TemperatureRecord | None = None,
    durations: Mapping[str, float | str] | None = None,
    proportions: str | None = None,
    duration_cv: float = 0,
    duration_error: float = 0,
    combine: str | Sequence[str] = (),
    sex: str | None = None,
    adult_share: float | None = None,
    egg_production: float | str | None = None,
    absent: str = "zero",
    stages: Mapping[str, str] | None = None,
    haul: str | Sequence[str] = (),
    nets: Mapping[str, str] | None = None,
    cluster: str | None = None,
    ci: str | None = "t",
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> Result:
    """Mortality per day of each class in each period, from one model of each group's whole series.

    Parameters
    ----------
    months
        Fit only these, such as "3..7" or (11, 2), so that a resting season does not spoil the active one.
    free
        A stage, such as "C5". It and the later ones are left out of the fit, and get no rate.
    stage_error
        The SD of the log of each class's own level, which stands for unequal catch and error in its own duration.
    duration_error
        A relative error that all the durations share.
    egg_production
        Eggs per female per day, or the name of a column. Adds a class for the stages before the first counted one.
    ci, rng
        "t", or None for no intervals. Nothing is resampled, so `rng` changes nothing.

    The other arguments are those of `survey.season`.

    Returns
    -------
    The `by` columns, then period, stage, mortality, se, low, high, n, from_data, duration, survival and survivorship
    with their errors and limits, start, end, duration_sensitivity as in `survey.vertical`, usable and status. Each
    period has a row for each class, and then one for all the counted juveniles if they are several classes.
    """
    return LifeCycleSurvey(locals()).analysis()


@survey_function
def life_cycle_abundances(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] = (),
    annual: bool = False,
    months: str | tuple[int, int] | None = None,
    free: str | None = None,
    stage_error: float = 0.1,
    taxon: str | None = None,
    model: str | Mapping[str, Model] | None = None,
    temperature: float | str | TemperatureRecord | None = None,
    durations: Mapping[str, float | str] | None = None,
    proportions: str | None = None,
    duration_cv: float = 0,
    combine: str | Sequence[str] = (),
    sex: str | None = None,
    adult_share: float | None = None,
    egg_production: float | str | None = None,
    absent: str = "zero",
    stages: Mapping[str, str] | None = None,
    haul: str | Sequence[str] = (),
    nets: Mapping[str, str] | None = None,
    cluster: str | None = None,
    ci: str | None = "t",
    confidence_level: float = 0.95,
    workers: int = -1,
) -> Result:
    """The curves that `life_cycle` fits, at each visit. The arguments are those of `life_cycle`.

    Returns
    -------
    The `by` columns; time, which is the day of the year if `annual`; stage, or "recruitment" for the animals that enter
    the first class in a day; abundance, the mean of the visit's hauls; adjusted, the same brought to the usual year and
    place; fitted, with its limits low and high; and residual, in SDs, given the size of the visit's catch.
    """
    survey = LifeCycleSurvey(locals() | {"per": "all", "duration_error": 0})
    return Result.of(survey.curves(), survey.read.samples, axes={"annual": annual})
