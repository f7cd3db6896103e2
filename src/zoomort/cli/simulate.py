"""`zoomort simulate METHOD`: each generator's own keywords become its options."""

import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .._base.provenance import stamp
from .._catalogue import Method, methods
from .._methods._commands.options import Seed, numbers, stage_durations
from .._methods._commands.spelling import flag

if TYPE_CHECKING:
    from .._methods._shared.result import Result

SUMMARY = "Write a simulated table that the matching command reads, with its true rates."
HELP = {
    "mortality": "Per day: one rate, or one for each stage or class.",
    "durations": "Days in each stage or run, such as C1-C3=9,C4=6,C5=10. Adults follow C5.",
    "samples": "The number of samples.",
    "cruises": "The number of cruises, with --samples tows on each.",
    "cruise_patchiness": "CV of the whole catch between cruises.",
    "cruise_ratio_cv": "CV of each stage ratio between cruises.",
    "recruitment": "Recruits a day.",
    "trend": "Exponential trend in recruitment, per day.",
    "recruitment_cv": "CV of recruitment between days.",
    "duration_cv": "CV of durations between animals.",
    "duration_distribution": "normal or gamma.",
    "individual_cv": "CV of risk between animals.",
    "daily_cv": "CV of risk between days.",
    "ratio_cv": "CV of each observed stage ratio.",
    "patchiness": "CV of the size of a haul.",
    "days": "The population's age. Default: until it is steady.",
    "workers": "Threads; -1 uses every core.",
    "birth": "Instantaneous birth rate per day.",
    "death": "Instantaneous death rate per day.",
    "development_time": "Days that an egg takes.",
    "animals": "Animals in a haul at the start; for size, animals measured a date.",
    "dates": "The number of sampling dates.",
    "interval": "Days between dates.",
    "hauls": "Hauls on each date.",
    "pulse": "Strength of the daily rhythm, from 0 to 1.",
    "swing": "Strength of a seasonal swing in births, from 0 to 1.",
    "period": "Days that one swing takes.",
    "clutch": "Mean eggs of an animal that carries any. Default: eggs are caught singly.",
    "brood_size": "Eggs that hatch together.",
    "incubated": "Eggs incubated.",
    "every": "Days between observations.",
    "edges": "Lower bounds of the size classes; the first is the birth size.",
    "asymptote": "The length that growth tends to.",
    "growth_rate": "Von Bertalanffy's rate per day.",
    "maturity": "The length at which laying starts.",
    "laying": "Eggs a day for each unit of length beyond 2/3.",
    "density": "Animals in a haul at the start.",
    "reading": "Lengths are read to the nearest multiple of this.",
    "growth_cv": "CV of the growth rate between animals.",
    "birth_cv": "CV of the birth size between animals.",
    "instar_days": "Days between moults; 0 for smooth growth.",
    "efficiency": "For each class, the share of encounters that kill.",
    "encounter_constant": "In m³ per predator per day.",
    "predators": "Per m³.",
    "scar_duration": "Days: one value, or one for each class.",
    "prey": "Per m³: one value, or one for each class.",
    "examined": "Prey examined in each class.",
    "cohorts": "The days of the year on which laying peaks.",
    "cohort_days": "The SD of each peak of laying, in days.",
    "temperature": "The year's mean, in °C.",
    "temperature_swing": "By which late summer is warmer than that, and late winter colder.",
    "diapause": "Two days of the year, between which new C5 stop developing and hardly die.",
    "years": "The number of years.",
    "year_cv": "CV of abundance between years.",
    "first_day": "The day of the year on which sampling starts.",
    "last_day": "The day of the year after which it stops.",
    "stations": "Stations a year, each visited once at its own coordinates, in place of one station every --interval.",
    "gradient": "How many times as abundant the animals are in the south as ten degrees north.",
    "route": "From 0 to 1: how closely the ship works north through the season.",
    "combine": "Stages that are counted together, such as C1-C3. Repeatable.",
    "surge": "The height of a bell-shaped rise in all the rates.",
    "surge_day": "The day of the year on which it peaks.",
    "surge_days": "Its SD, in days.",
    "duration_error": "CV by which each stage's duration differs from the published one.",
    "catch": "The commonest stage in a mean haul, at its peak.",
}
LISTS = {"mortality", "edges", "efficiency", "scar_duration", "prey", "cohorts", "diapause"}


def _option(parameter: inspect.Parameter) -> inspect.Parameter:
    default, kind = parameter.default, parameter.annotation
    if parameter.name in LISTS and default is None:
        kind = str | None
    elif parameter.name in LISTS:
        default, kind = ",".join(map(str, default)) if isinstance(default, tuple) else str(default), str
    elif parameter.name == "combine":
        default, kind = None, list[str] | None
    elif parameter.name == "durations":
        default, kind = "C5=10", str
    annotation = Annotated[kind, typer.Option(help=HELP.get(parameter.name))]  # type: ignore[valid-type]
    return inspect.Parameter(parameter.name, parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _command(method: Method) -> tuple[Callable[..., "Result"], str, str]:
    """The function, its name and its summary."""
    sources, name = [method.load(path) for path in method.simulator], f"simulate {method.samples}"

    def command(seed: int, **given: Any) -> "Result":
        from .._methods._shared.result import Result

        for option in LISTS & set(given):
            given[option] = numbers(flag(option), given[option])
        if "durations" in given:
            given["durations"] = stage_durations(given["durations"])
        if "combine" in given:
            given["combine"] = given["combine"] or ()
        note = "Simulated data; the true rates are in the columns that start with true_."
        return Result(sources[0](**given, rng=seed), [note], stamp(name, {}, seed))

    keywords: dict[str, inspect.Parameter] = {}
    for source in sources:
        keywords = dict(inspect.signature(source).parameters) | keywords
    parameters = [_option(x) for x in keywords.values() if x.name != "rng" and x.kind != x.VAR_KEYWORD]
    parameters.append(inspect.Parameter("seed", inspect.Parameter.KEYWORD_ONLY, default=1, annotation=Seed))
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command, name, (sources[0].__doc__ or "").partition("\n")[0]


def simulators() -> dict[str, tuple[Callable[..., "Result"], str, str]]:
    return {method.samples: _command(method) for method in methods().values() if method.simulator}
