"""Columns among the rates that the analysis passed over, such as a flag on tanks that failed or a change of method."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes
from ..._base.errors import Placeholder, keyword, reading
from ..._base.status import Status
from ..._base.wording import listed
from ...tables import SORTED, quote_remarks, sets_in, slope_moves
from .rate_table import RateTable, Units

Effect = tuple[Floats, Booleans, Sequence[Integers]]  # what is studied, in which rows, and the codes that are held


def doubt_unused(
    read: RateTable, units: Units, named: Sequence[str], effects: Sequence[Effect]
) -> dict[Status, Booleans]:
    """For each group, whether allowing for such a column moves an effect. The options have `named` those in use."""
    table, n_groups = read.table, len(read.groups)
    unused = read.unused(named)
    if not read.origin.made_by and (idle := [name for name in unused if name not in units.named_by]):
        table.note(f"Columns of {table.source} not used: {listed(idle)}.")
    doubted = np.zeros(n_groups, dtype=bool)
    for name in unused:
        quote_remarks(table, name)
        if (sets := sets_in(table, name)) is None:
            continue
        moves = np.zeros(n_groups, dtype=bool)
        for values, rows, held in (effect for effect in effects if effect[1].any()):
            series = combine_codes([read.groups.of_row, *held], len(table))
            group, unit = read.groups.of_row[rows], units.codes[rows]
            moves |= slope_moves(group, n_groups, sets[rows], series[rows], unit, values[rows], read.value[rows])
        if not moves.any() and name not in units.named_by and _renames_an_effect(sets, effects):
            table.note(
                f"{name!r} ({listed(table.keys(name).present())}) goes exactly with the groups, so the data cannot "
                "tell its effect from theirs. If it names a unit or a method, the rates are not alike."
            )
        if moves.any():
            is_crossed = not any(_some_set_has_one_value(sets[rows], values[rows]) for values, rows, _ in effects)
            cures = _cures(name, [*units.named_by, name][0], is_crossed)
            table.note(f"Warning: {name!r} was not used, but its rates differ, and that moves the result. {cures}.")
        doubted |= moves
    return {SORTED: doubted[:, None]} if doubted.any() else {}


def _renames_an_effect(sets: Integers, effects: Sequence[Effect]) -> bool:
    pairs = (pd.DataFrame({"set": sets[rows], "value": values[rows]}).drop_duplicates() for values, rows, _ in effects)
    return any(len(x) == 2 and (x.nunique() == 2).all() for x in pairs)


def _some_set_has_one_value(sets: Integers, values: Floats) -> bool:
    return bool((pd.Series(values).groupby(sets).nunique() < 2).any())


def _cures(name: str, unit: str, is_crossed: bool) -> str:
    """A set that has only one of the groups would drop out of an analysis within sets."""
    harmless = f"if it does not matter, {reading('columns', {'none': name})}"
    if not is_crossed:
        without = reading("where", {f"{unit}!": Placeholder("VALUE")})
        return f"To leave out unsound rows, give {without} for each; {harmless}"
    return (
        f"To choose the sound rows, give {reading('where', {name: Placeholder('VALUE')})}; to keep them apart, "
        f"{keyword('by', name)}; to allow for their levels, {keyword('hold', name)}; {harmless}"
    )
