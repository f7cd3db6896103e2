"""Efficiency, clearance, ingestion and mortality from injury rates."""

import math
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._arguments import (
    Floats,
    Texts,
    animals_counted,
    broadcast_shape,
    broadcast_to,
    fraction,
    non_negative,
    positive,
    refuse,
    whole_number,
)
from .._errors import InputError
from .._inference import NO_VARIATION, Draft, Resampling, Seed, interval_of_strata, resample
from .._labels import by_label
from .._status import first_only
from ..uncertainty import Estimate

T = TypeVar("T")

NO_PREY = "no prey examined"
INCOMPLETE = "a count, density or scar duration is missing"
NO_INJURIES = "no injuries in the reference class, so no encounter constant"
NO_PREDATORS = "no predator density"
NO_PREY_DENSITY = "no prey density"
WEAK_REFERENCE = "the reference class has fewer than 5 injured"
REFERENCE_UNSURE = "a class without an injury rate could be the most injured"
BEYOND = "more injuries than the encounter constant allows"


@dataclass(frozen=True, eq=False)
class _Quantities(Generic[T]):
    injury_rate: T
    encounter_constant: T
    efficiency: T
    ingestion: T
    clearance: T
    mortality: T
    mean_efficiency: T
    mean_clearance: T
    total_ingestion: T


@dataclass(frozen=True, eq=False)
class Predation(_Quantities[Floats]):
    """Volumes are in the unit that prey and predators were given for.

    Attributes
    ----------
    injury_rate, mortality
        By class: the share of the prey injured in a day, and the rate at which they are killed.
    efficiency
        By class: the share of attacks that kill.
    clearance, ingestion
        By class: the volume cleared and the prey eaten, by one predator in a day.
    encounter_constant
        The volume that one predator searches in a day.
    mean_efficiency, mean_clearance, total_ingestion
        Over all classes; the means are weighted by prey.
    status
        By class: "ok", or why something is NaN or needs care.
    """

    status: Texts


@dataclass(frozen=True, eq=False)
class PredationEstimates(_Quantities[Estimate]):
    """The quantities of `Predation`, each as an `Estimate` whose `n` is the animals examined."""


@dataclass(frozen=True)
class Assumptions:
    reference: int | None = None
    reference_efficiency: ArrayLike = 0
    encounter_constant: ArrayLike | None = None
    attacked: ArrayLike = 1
    unharmed: ArrayLike = 0
    predator_cv: ArrayLike = 0

    def settings(self, predators: ArrayLike, shape: tuple[int, ...]) -> Floats:
        """The kernel's columns for each group."""
        *groups, n_classes = shape
        if self.encounter_constant is not None and (self.reference is not None or np.any(self.reference_efficiency)):
            raise InputError(
                "give either encounter_constant, or a reference class to find it from",
                "encounter_constant",
                "reference",
            )
        reference = (
            -1
            if self.reference is None
            else whole_number("reference", self.reference, -n_classes, n_classes - 1) % n_classes
        )
        columns = {
            "predators": positive("predators", predators),
            "predator_cv": non_negative("predator_cv", self.predator_cv),
            "encounter_constant": np.array(-1.0)
            if self.encounter_constant is None
            else positive("encounter_constant", self.encounter_constant),
            "reference": np.array(float(reference)),
            "reference_efficiency": fraction("reference_efficiency", self.reference_efficiency),
            "attacked": positive("attacked", fraction("attacked", self.attacked)),
            "unharmed": fraction("unharmed", self.unharmed),
        }
        flat = {name: broadcast_to(name, array, tuple(groups)).ravel() for name, array in columns.items()}
        for name in list(flat)[1:]:
            refuse(name, flat[name], np.isnan(flat[name]), "a number")
        spoken_for = flat["reference_efficiency"] + flat["unharmed"]
        refuse("reference_efficiency + unharmed", spoken_for, spoken_for >= 1, "below 1, to leave some prey injured")
        return np.column_stack(list(flat.values()))


@by_label("prey injured scar_duration", "prey: predators")
def predation(
    prey: ArrayLike,
    injured: ArrayLike,
    scar_duration: ArrayLike,
    predators: ArrayLike,
    *,
    reference: int | None = None,
    reference_efficiency: ArrayLike = 0,
    encounter_constant: ArrayLike | None = None,
    attacked: ArrayLike = 1,
    unharmed: ArrayLike = 0,
    workers: int = -1,
) -> Predation:
    """Predation on each class of prey, from `injured / (scar_duration prey) = k P g (1 - f - h)` (Eq. 2 and 4).

    Parameters
    ----------
    prey, injured, scar_duration
        Densities of all prey and of those with a fresh scar, and the days that it lasts, as (..., classes).
    predators
        Their density `P`, for the same unit of volume, broadcast to (...).
    reference, reference_efficiency
        The position of the class that sets the encounter constant `k`, by default the most injured, and the share
        `f` of attacks on it that kill.
    encounter_constant
        A known `k`, in place of a reference class.
    attacked, unharmed
        The share `g` of encounters that are attacks, and the share `h` of attacks that do no harm. With a
        reference class that is never killed, they change neither clearance nor mortality.
    """
    assumptions = Assumptions(reference, reference_efficiency, encounter_constant, attacked, unharmed)
    density = non_negative("prey", prey)
    classes = {
        "prey": density,
        "injured": non_negative("injured", injured),
        "scar_duration": positive("scar_duration", scar_duration),
    }
    shape, drafts = _run(classes, density, predators, assumptions, Resampling.checked(None, 2, 0.95, 0, workers))
    found = _gather(drafts, shape)
    return Predation(**{name: each.value for name, each in found.items()}, status=found["clearance"].status)


@by_label("examined injured scar_duration prey", "examined: predators")
def estimate(
    examined: ArrayLike,
    injured: ArrayLike,
    scar_duration: ArrayLike,
    predators: ArrayLike,
    *,
    prey: ArrayLike = np.nan,
    reference: int | None = None,
    reference_efficiency: ArrayLike = 0,
    encounter_constant: ArrayLike | None = None,
    attacked: ArrayLike = 1,
    unharmed: ArrayLike = 0,
    predator_cv: ArrayLike = 0,
    ci: str | None = "percentile",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> PredationEstimates:
    """The quantities of `predation` with confidence intervals, from the numbers `examined` and `injured`.

    Each class's injured share is drawn from its Jeffreys distribution, and the most injured class is chosen anew
    in each draw. `prey`, the densities, give ingestion; without them, means are weighted by the animals examined.
    `predator_cv` is the CV of the predator density. The interval's options are those of `vertical.estimate`.
    """
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    assumptions = Assumptions(reference, reference_efficiency, encounter_constant, attacked, unharmed, predator_cv)
    counts = {"examined": animals_counted("examined", examined), "injured": animals_counted("injured", injured)}
    classes = counts | {"scar_duration": positive("scar_duration", scar_duration)}
    shape, drafts = _run(classes, non_negative("prey", prey), predators, assumptions, options)
    return PredationEstimates(**_gather(drafts, shape))


def _run(
    classes: dict[str, Floats], prey: Floats, predators: ArrayLike, assumptions: Assumptions, options: Resampling
) -> tuple[tuple[int, ...], dict[str, Draft]]:
    shape = broadcast_shape(classes | {"prey": prey}) or (1,)
    if not shape[-1]:
        raise InputError("there must be at least one class of prey")
    groups = np.broadcast_shapes(shape[:-1], positive("predators", predators).shape)
    shape = (*groups, shape[-1])
    columns = [
        np.broadcast_to(array, shape).reshape(math.prod(groups), shape[-1]) for array in (*classes.values(), prey)
    ]
    total, hurt = (np.broadcast_to(array, shape) for array in list(classes.values())[:2])
    refuse("injured", hurt, hurt > total, f"at most {next(iter(classes))}")
    return shape, estimate_classes(
        columns[0], columns[1], columns[2], columns[3], assumptions.settings(predators, shape), options
    )


def estimate_classes(
    examined: Floats, injured: Floats, scar_duration: Floats, prey: Floats, settings: Floats, options: Resampling
) -> dict[str, Draft]:
    """Each quantity as (groups, classes + 1), the last for all classes; the encounter constant as (groups, 1)."""
    if options.ci == "bca":
        raise InputError(
            "ci must be 'percentile' or 't' here: bca corrects a bootstrap, and these draws are not one", "ci"
        )
    weight = np.where(np.isnan(prey).all(axis=1, keepdims=True), examined, prey)
    classes = np.stack([examined, injured, scar_duration, prey, weight], axis=-1)
    names, (n_groups, n_classes) = _core.injury_rates.QUANTITIES, examined.shape
    n_outputs = (n_classes + 1) * len(names) + 1
    statistic = _core.injury_rates.Predation(classes, settings)
    summary = resample(statistic, np.zeros((n_groups, 1), dtype=np.int64), n_outputs, options, fixed_cost=40)
    counted = np.round(np.nan_to_num(np.column_stack([examined, np.nansum(examined, axis=1)]))).astype(np.int64)
    n = np.column_stack([np.repeat(counted, len(names), axis=1), counted[:, -1]])
    draft = interval_of_strata(summary, np.array(True), n, options, other_draws=True)
    draft.flags.pop(NO_VARIATION, None)  # a reference class has its efficiency by assumption
    # Draws are never exactly zero or one, so an estimate on that boundary would lie just outside them.
    draft = replace(draft, low=np.minimum(draft.low, draft.value), high=np.maximum(draft.high, draft.value))

    drafts = {name: draft.output(np.s_[k : -1 : len(names)]) for k, name in enumerate(names)}
    unknown = np.isnan(drafts["injury_rate"].value)
    empty = np.column_stack([examined == 0, ((examined == 0) & (weight != 0)).any(axis=1) | (weight == 0).all(axis=1)])
    no_predators = np.isnan(settings[:, :1])
    uncalibrated = np.isnan(drafts["mortality"].value).all(axis=1, keepdims=True) & (settings[:, 2:3] < 0)
    causes = {NO_PREY: unknown & empty, INCOMPLETE: unknown, NO_INJURIES: uncalibrated, NO_PREDATORS: no_predators}
    causes[NO_PREY_DENSITY] = np.array(True)
    rates, automatic = np.nan_to_num(drafts["injury_rate"].value[:, :-1]), settings[:, 3:4] < 0
    reference = np.where(automatic, rates.argmax(axis=1)[:, None], settings[:, 3:4]).astype(np.intp)
    calibrated = (settings[:, 2:3] < 0) & ~uncalibrated
    beyond = {
        BEYOND: drafts["mortality"].value < 0,
        WEAK_REFERENCE: calibrated & (np.take_along_axis(injured, reference, 1) < 5) & (options.ci is not None),
        REFERENCE_UNSURE: calibrated & automatic & (unknown & ~empty)[:, :-1].any(axis=1, keepdims=True),
    }
    for name, each in drafts.items():
        why = first_only({phrase: rows & np.isnan(each.value) for phrase, rows in causes.items()})
        drafts[name] = each.flagged(why if name == "injury_rate" else why | beyond)
    constant = draft.output(np.s_[-1:])
    why = first_only({NO_INJURIES: uncalibrated, NO_PREDATORS: no_predators})
    return drafts | {"encounter_constant": constant.flagged(why)}


def _gather(drafts: dict[str, Draft], shape: tuple[int, ...]) -> dict[str, Estimate]:
    constant = drafts.pop("encounter_constant")
    found = {name: draft.output(np.s_[:-1]).finish(shape) for name, draft in drafts.items()}
    overall = {"mean_efficiency": "efficiency", "mean_clearance": "clearance", "total_ingestion": "ingestion"}
    found |= {name: drafts[of].output(-1).finish(shape[:-1]) for name, of in overall.items()}
    return found | {"encounter_constant": constant.finish(shape[:-1])}
