"""Estimate the classes of many groups, with their intervals. The array and the survey functions both end here."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base import assumptions
from .._base.arguments import Floats, broadcast_to, fraction, non_negative, positive, refuse, whole_number
from .._base.errors import InputError
from .._base.headings import Heading
from .._base.status import NO, WITH_CARE, Status, first_only
from .._inference import NO_VARIATION, Draft, Resampling, interval_of_strata, resample

NO_PREY = Status("no prey examined", NO, "The class has no injury rate.", "Merge it with a neighbour.", Heading.MISSING)
INCOMPLETE = Status(
    "a count, density or scar duration is missing",
    NO,
    "The class has no injury rate.",
    "Fill it in if you have it.",
    Heading.MISSING,
)
NO_INJURIES = Status(
    "no injuries in the reference class, so no encounter constant",
    NO,
    "Nothing shows how often the predator meets its prey.",
    "Examine more animals, or give `encounter_constant=NUMBER`.",
    assumptions.REFERENCE,
)
NO_PREDATORS = Status(
    "no predator density",
    WITH_CARE,
    "Clearance and ingestion need it. Efficiency and mortality stand.",
    "Give `predators=NUMBER`.",
    Heading.MISSING,
)
NO_PREY_DENSITY = Status(
    "no prey density",
    WITH_CARE,
    "Ingestion needs it. Without it, classes count by their numbers examined. Each one's own mortality stands.",
    "Add a column of prey.",
    Heading.MISSING,
)
WEAK_REFERENCE = Status(
    "the reference class has fewer than 5 injured",
    WITH_CARE,
    "Every rate rests on those few animals.",
    "Examine more animals of that class.",
    assumptions.REFERENCE,
)
REFERENCE_UNSURE = Status(
    "a class without an injury rate could be the most injured",
    WITH_CARE,
    "If it is, the reference class is the wrong one.",
    "Fill in its counts, or give `reference=CLASS`.",
    assumptions.REFERENCE,
)
BEYOND = Status(
    "more injuries than the encounter constant allows",
    NO,
    "This class is injured more often than the predator is taken to meet it, so its rate is negative beyond chance.",
    "Read it as no sign of predation, and check the reference class.",
    assumptions.ONE_PREDATOR,
)
CHOSEN = Status(
    "reference class chosen from the data: the estimates are too high",
    WITH_CARE,
    "Some class is always the most injured by chance, which passes for predation on the rest.",
    "Report the interval, which allows for it, or name the class beforehand with `reference=CLASS`.",
    assumptions.REFERENCE,
)


@dataclass(frozen=True)
class Assumptions:
    reference: int | None = None
    reference_efficiency: ArrayLike = 0
    encounter_constant: ArrayLike | None = None
    attacked: ArrayLike = 1
    unharmed: ArrayLike = 0
    predator_cv: ArrayLike = 0

    def constants_by_class(self, shape: tuple[int, ...]) -> Floats | None:
        """As (groups, classes), unless there is one for each group or none."""
        if self.encounter_constant is None:
            return None
        given = positive("encounter_constant", self.encounter_constant)
        refuse("encounter_constant", given, np.isnan(given), "a number")
        sizes = zip(given.shape[::-1], shape[-2::-1], strict=False)
        if given.ndim < len(shape) and all(length in (1, size) for length, size in sizes):
            return None
        return broadcast_to("encounter_constant", given, shape).reshape(-1, shape[-1])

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


def estimate_classes(
    examined: Floats,
    injured: Floats,
    scar_duration: Floats,
    prey: Floats,
    predators: ArrayLike,
    assumptions: Assumptions,
    shape: tuple[int, ...],
    options: Resampling,
) -> dict[str, Draft]:
    """Each quantity as (groups, classes + 1), the last for all classes; one encounter constant as (groups, 1).

    The arrays are (groups, classes), flattened from `shape`.
    """
    if options.ci == "bca":
        raise InputError(
            "ci must be 'percentile' or 't' here: bca corrects a bootstrap, and these draws are not one", "ci"
        )
    weight = np.where(np.isnan(prey).all(axis=1, keepdims=True), examined, prey)
    by_class = assumptions.constants_by_class(shape)
    settings = (assumptions if by_class is None else replace(assumptions, encounter_constant=1)).settings(
        predators, shape
    )
    encounters = np.ones_like(examined) if by_class is None else by_class
    classes = np.stack([examined, injured, scar_duration, prey, weight, encounters], axis=-1)
    names = _core.injury.QUANTITIES
    counted = np.round(np.nan_to_num(np.column_stack([examined, np.nansum(examined, axis=1)]))).astype(np.int64)
    n = np.column_stack([np.repeat(counted, len(names), axis=1), counted[:, -1]])
    draft = replace(_draw(classes, settings, options), n=n)
    chosen = assumptions.reference is None and assumptions.encounter_constant is None and shape[-1] > 1
    if chosen and options.ci:
        draft = _allow_for_choice(draft, classes, settings, options)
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
    of_choice = {CHOSEN: calibrated & chosen & (options.ci is not None)}
    beyond = of_choice | {
        BEYOND: (drafts["mortality"].value < 0) & ~(drafts["mortality"].high >= 0),
        WEAK_REFERENCE: calibrated & (np.take_along_axis(injured, reference, 1) < 5) & (options.ci is not None),
        REFERENCE_UNSURE: calibrated & automatic & (unknown & ~empty)[:, :-1].any(axis=1, keepdims=True),
    }
    for name, each in drafts.items():
        why = first_only({phrase: rows & np.isnan(each.value) for phrase, rows in causes.items()})
        drafts[name] = each.flagged(why if name == "injury_rate" else why | beyond)
    constant = draft.output(np.s_[-1:])
    if by_class is not None:
        with np.errstate(invalid="ignore"):
            known = np.column_stack([by_class, (by_class * weight).sum(axis=1) / weight.sum(axis=1)])
        constant = constant.scaled(known)
    why = first_only({NO_INJURIES: uncalibrated, NO_PREDATORS: no_predators})
    return drafts | {"encounter_constant": constant.flagged(why | of_choice)}


def _draw(classes: Floats, settings: Floats, options: Resampling) -> Draft:
    n_outputs = (classes.shape[1] + 1) * len(_core.injury.QUANTITIES) + 1
    no_rows = np.zeros((len(classes), 1), dtype=np.int64)
    summary = resample(_core.injury.Predation(classes, settings), no_rows, n_outputs, options, fixed_cost=40)
    return interval_of_strata(summary, np.array(True), no_rows, options, other_draws=True)


def _allow_for_choice(draft: Draft, classes: Floats, settings: Floats, options: Resampling) -> Draft:
    """Lower limits that hold for every class that might have been the reference, all at once.

    The true reference is at least as injured as any other class, so each class in its place gives a lower limit.
    With a share of the tail for each (Bonferroni), the best may be picked after the fact. Only the class that is
    most surely much injured is drawn: the others would give the same limits or lower ones, or nearly so.
    """
    from scipy.special import betaincinv

    examined, injured, days = np.moveaxis(classes[..., :3], -1, 0)
    tail = options.tail / classes.shape[1]
    surely = np.where(injured > 0, betaincinv(injured + 0.5, examined - injured + 0.5, tail) / days, 0)
    named = settings.copy()
    named[:, 3] = np.nan_to_num(surely).argmax(axis=1)
    low = _draw(classes, named, replace(options, confidence_level=1 - 2 * tail)).low
    is_injury_rate = np.arange(low.shape[1]) % len(_core.injury.QUANTITIES) == 0
    is_injury_rate[-1] = False
    return replace(draft, low=np.where(is_injury_rate, draft.low, np.maximum(low, 0)))
