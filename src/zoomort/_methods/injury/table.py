"""Predation from injuries, for a table of prey classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._base import assumptions, threads
from ..._base.arguments import Floats, choice, positive
from ..._base.errors import InputError, Placeholder, keyword, naming
from ..._base.status import WITH_CARE, Status, either
from ..._base.wording import listed
from ..._inference import FILL_VALUE
from ...injury import Assumptions, estimate_classes
from ...tables import CUBIC_METRES, Fit, Proposal, Table, key_text, natural_order, playing, unit_of
from .._shared.dispatch import survey_function
from .._shared.groups import find_groups, stream_name
from .._shared.options import Intervals, Selection
from .._shared.result import Result, spread_drafts, stacked, status_column
from .classes import Classes

NOT_COUNTED = Status(
    "no interval without the numbers examined",
    WITH_CARE,
    "Densities do not show how many animals a share rests on.",
    "Add a column of the numbers examined.",
    assumptions.ENOUGH,
)


@dataclass(kw_only=True)
class InjuryOptions(Intervals, Selection):
    """
    predators
        The predators' density, per `predator_unit`, or the name of a column. By default the predators column.
    prey_unit
        The volume that the prey's density is for: "ml", "litre" or "m3". A header that states it will do.
    predator_unit
        The same for the predators.
    reference
        The name of the class that sets the encounter constant; by default the most injured, which biases the
        estimates upwards.
    reference_efficiency
        The share of the attacks on that class that kill.
    encounter_constant
        A known one, in m³ per predator per day; or one for each class, in their order or in a column of this name.
    attacked
        The share of encounters that are attacks.
    unharmed
        The share of attacks that do no harm.
    predator_cv
        The CV of the predators' density.
    """

    predators: float | str | None = None
    prey_unit: str | None = None
    predator_unit: str | None = None
    reference: str | None = None
    reference_efficiency: float = 0
    encounter_constant: float | str | Sequence[float] | None = None
    attacked: float = 1
    unharmed: float = 0
    predator_cv: float = 0
    ci: str | None = "percentile"


@survey_function(InjuryOptions)
def injury(table: Table, options: InjuryOptions) -> Result:
    """Predation on each size class of prey, and on all together, in each group.

    Parameters
    ----------
    table
        A row for each size_class, with injured, and scar_duration or instar_duration. With examined, the injured
        are animals counted and there are intervals. Without it, they are densities like prey.

    Returns
    -------
    pandas.DataFrame
        A row for each size class, and one for all together. After the `by` columns come:

        - `size_class`, `injured_share`: the class, and the share of its animals that bear a scar.
        - `injury_rate`: the share of the prey injured each day.
        - `efficiency`: the share of encounters that kill.
        - `clearance`: the m³ of water that one predator clears of prey in a day.
        - `mortality`: the prey's death rate from this predator, per day.
        - `ingestion`: the prey that one predator eats in a day.
        - `encounter_constant`: in m³ per predator per day.
        - `n`: the animals examined.
        - `method`, `usable` and `status`.

        Each column from `injury_rate` to `encounter_constant` comes with `_se`, `_low` and `_high`.

    References
    ----------
    Murtaugh (1981). Inferring properties of mysid predation from injuries to *Daphnia*.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> scars = pd.DataFrame(
    ...     {"size_class": ["small", "large"], "examined": 400, "injured": [10, 40], "scar_duration": 2.5}
    ... )
    >>> rates = survey.injury(scars, predators=3, predator_unit="m3", reference="large", rng=1)
    >>> rates[["size_class", "injury_rate", "efficiency", "mortality"]].round(3)
      size_class  injury_rate  efficiency  mortality
    0      large        0.040       0.000      0.000
    1      small        0.010       0.750      0.030
    2        all        0.025       0.375      0.015
    """
    resampling, reference, encounter_constant = options.resampling(), options.reference, options.encounter_constant
    prey_unit, predator_unit, predator_cv = options.prey_unit, options.predator_unit, options.predator_cv
    rows, by = options.rows_of(table)
    classes, groups = Classes(rows), find_groups(rows, by)
    predators = rows.find("predators") if options.predators is None else options.predators
    density, per_m3 = np.full(len(rows), np.nan), 1.0
    if predators is not None:
        column = rows.column(predators) if isinstance(predators, str) else None
        if column:
            density = rows.in_one_unit(column, "space", power=-1, positive=True)
        else:
            density = rows.number_or_column("predators", predators)
        density = density / _volume(rows, "predator", predator_unit, column)
        per_m3 = 1 / _volume(rows, "prey", prey_unit, rows.need("prey")) if rows.find("prey") else 1
        rows.note("Clearance and the encounter constant are in m³ per predator per day; 0.001 m³ is a litre.")
    idle = {"prey_unit": prey_unit, "predator_unit": predator_unit, "predator_cv": predator_cv}
    if not rows.first("prey"):
        rows.note(f"Classes were weighed by their numbers examined. For densities of prey, give {naming('prey')}.")
    if predators is None:
        cure = keyword("predators", Placeholder("DENSITY"))
        rows.note(f"Mortality needs no predators. For their clearance, give a number or a column as {cure}.")
    if predators is None and (names := [name for name, value in idle.items() if value]):
        raise InputError(f"{names[0]} would not be used, as there is no density of predators", names[0])
    if predator_cv and not classes.counted:
        problem = f"predator_cv is for intervals, which need a column of animals examined in {rows.source}"
        raise InputError(problem, "predator_cv")
    constants = _constants_by_row(encounter_constant, classes, rows)
    has_fill_values = groups.any(groups.fill_rows(rows))
    resampling = resampling if classes.counted else resampling.without_interval()

    parts, members, keys = [], groups.members, groups.names()
    for group in threads.one_by_one(range(len(groups))):
        names, (examined, injured, days, prey) = classes.pooled(members[group])
        known = np.sort(density[members[group]])
        known = known[~np.isnan(known)]
        position = _reference_position(reference, names, rows.findings.size_classes)
        if position is not None and position < 0:
            injured, position = injured * np.nan, 0
        constant = encounter_constant if constants is None else classes.one_each(constants, members[group])
        drafts = estimate_classes(
            *(examined[None], injured[None], days[None], prey[None] * per_m3),
            known.mean() if len(known) else np.nan,
            Assumptions(
                position, options.reference_efficiency, constant, options.attacked, options.unharmed, predator_cv
            ),
            (len(names),),
            resampling.for_groups([keys[group]]),
        )
        shape = 1, len(names) + 1  # the classes, and then all together
        flags = either([{x: np.broadcast_to(at, shape) for x, at in draft.flags.items()} for draft in drafts.values()])
        flags[FILL_VALUE] = has_fill_values[group]
        flags[NOT_COUNTED] = np.array(not classes.counted and options.ci is not None)
        weight = examined if np.isnan(prey).all() else prey
        with np.errstate(invalid="ignore"):
            shares = injured / examined
            overall = np.sum(shares * weight, where=weight != 0) / weight.sum()
        columns: dict[str, Any] = {"size_class": [*names, "all"], "injured_share": [*shares, overall]}
        columns |= {name: np.resize(values, len(names) + 1) for name, values in spread_drafts(drafts).items()}
        columns |= {"n": drafts["injury_rate"].n[0] * classes.counted, "status": status_column(rows, flags, shape)}
        parts.append(pd.DataFrame(columns))
    if reference is None and encounter_constant is None and len(rows.findings.size_classes) > 1:
        rows.note(
            "The most injured class set the encounter constant. It is so partly by chance, which makes predation too "
            f"high; if you know which class is not killed, give {keyword('reference', Placeholder('CLASS'))}."
        )
    rows.note_unused()
    return stacked(groups.keys, parts, rows)


def _constants_by_row(given: float | str | Sequence[float] | None, classes: Classes, table: Table) -> Floats | None:
    """None unless the classes have their own encounter constants."""
    if isinstance(given, str):
        constants = table.number_or_column("encounter_constant", given, positive=True)
        table.refuse(np.isnan(constants), table.column(given), "gives no encounter constant; fill it in")
        return constants
    if given is None or (values := positive("encounter_constant", given)).ndim == 0:
        return None
    names = sorted(table.findings.size_classes, key=natural_order)
    if values.shape != (len(names),):
        raise InputError(
            f"encounter_constant must hold one value, or one for each of {listed(names)}", "encounter_constant"
        )
    table.note(f"The encounter constants are those of {listed(names)}, in that order.")
    return values[[names.index(name) for name in classes.names]][classes.of_row]


def _volume(table: Table, whose: str, given: str | None, column: str | None) -> float:
    """The m³ that a density is for."""
    stated, option = table.unit(column, "space") if column else None, f"{whose}_unit"
    if given is None:
        if stated is None or stated.dimension != "volume":
            cure = keyword(option, Placeholder("UNIT"))
            raise InputError(f"state the volume that the {whose} density is for with {cure}: {listed(CUBIC_METRES)}")
        return stated.size
    name = {"l": "litre", "liter": "litre", "m³": "m3"}.get(given.casefold(), given.casefold())
    choice(option, name, CUBIC_METRES)
    if stated and (stated.dimension, stated.size) != ("volume", CUBIC_METRES[name]):
        raise InputError(f"{keyword(option, given)} contradicts the header {column!r}")
    return CUBIC_METRES[name]


def _reference_position(reference: str | None, names: list[str], everywhere: Sequence[str]) -> int | None:
    """-1 if this group lacks the class. A class that is a number may be written in any way that fits no other."""
    if reference is None:
        return None
    same = [name for name in everywhere if stream_name(name) == stream_name(reference)]
    if not same or (len(same) > 1 and key_text(reference) not in same):
        raise InputError(f"the reference {reference!r} is not a size class; they are {listed(everywhere)}")
    spelling = key_text if len(same) > 1 else stream_name
    return next((k for k, name in enumerate(names) if spelling(name) == spelling(reference)), -1)


def propose(call: Proposal) -> Fit:
    call.choose_taxon()
    for roles in (["size_class"], ["examined", "prey"], ["scar_duration", "instar_duration"]):
        call.require(*roles)
    for whose, role in (("predator", "predators"), ("prey", "prey")) if call.has("predators") else ():
        if any(not unit_of(call.layout[name].unit or "", "space") for name in playing(call.layout.columns, role)):
            call.ask(f"{whose}_unit", Placeholder("UNIT"), f"UNIT, ml, litre or m3: the volume that holds the {role}")
    return Fit.WELL
