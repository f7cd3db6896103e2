"""Columns that sort no rows, but may belong in the rate: units, the limits of strata, effort, and further counts."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..._base.arguments import Floats, Integers
from ..._base.codes import combine_codes
from .._cells import few_values
from .._table import Table
from .._vocabulary import as_fraction, is_share
from ._effort import Efforts, may_be_effort
from ._findings import Fate, Finding
from ._observed import Observed
from ._rivals import count_beside, may_be_a_rival, rival_of
from ._strata import limits_of_strata
from ._units import holds_units

UNEQUAL_SHARES = 0.1
LEAST_SHARE = 0.05  # below it, rounding hides whether a share follows the catch


def is_worth_a_look(table: Table, name: str) -> bool:
    """However many or few its values are."""
    is_of_stages = table.layout.shape == "long" and is_share(name)
    return is_of_stages or may_be_effort(table, name) or holds_units(table, name) or may_be_a_rival(table, name)


def findings_of_numbers(
    table: Table, columns: Sequence[str], observed: Observed, group: Integers, place: Integers, in_time: bool
) -> Iterator[Finding]:
    columns = [name for name in columns if "mesh" not in table.layout[name].roles]  # nets have their own status
    must_agree = in_time or observed.kind is not None  # between dates, or between the stages of a sample
    for name in (x for x in columns if must_agree and holds_units(table, x)):
        if (differs := table.varies_within(name, group if in_time else observed.unit)).any():
            yield Finding(name, Fate.EFFORT, (np.bincount(group, differs) > 0)[group], "unit")
    numbers = {name: values for name in columns if (values := numbers_in(table, name)) is not None}
    if not numbers:
        return
    day = np.unique(observed.time, return_inverse=True)[1]
    if table.layout.shape in ("long", "wide", "hauls", "densities"):
        # Strata that were pooled as replicates are strata still.
        haul = combine_codes([group, *observed.places, *observed.layers, day], len(table))
        yield from limits_of_strata(table, list(numbers), haul, group)
    efforts = Efforts(table, numbers, observed, group, place, combine_codes([place, day], len(table)), in_time)
    for name, values in numbers.items():
        found = efforts.doubt(name) or rival_of(table, name, values, observed, group, place) or efforts.tow(name)
        if found := found or count_beside(table, name, values) or _share_of_stages(table, name, values, observed):
            yield found


def _share_of_stages(table: Table, name: str, values: Floats, observed: Observed) -> Finding | None:
    """Shares that differ between the stages, and are not just those of the stages in a sample's catch."""
    if observed.kind is None or not is_share(name) or table.layout[name].roles:
        return None
    rows = pd.DataFrame({"share": values / (100 if np.nanmax(values) > 1 else 1)})
    of_stages = rows["share"].groupby(observed.kind).mean()
    rows["catch"] = table.lenient_numbers(table.first("abundance", "count") or name)[0]
    each = (rows["share"] / rows["catch"]).where(rows["share"] > LEAST_SHARE).groupby(observed.unit)
    follows_the_catch = (each.max() / each.min()).median() < 1 + UNEQUAL_SHARES
    if of_stages.max() - of_stages.min() < UNEQUAL_SHARES or follows_the_catch:
        return None
    return Finding(name, Fate.SHARES, np.ones(len(table), dtype=bool))


def numbers_in(table: Table, name: str) -> Floats | None:
    if table.kind(name) in "mM":
        return None
    values, is_text = table.lenient_numbers(name)
    if is_text.any() and few_values(table, name) is not None:
        values = np.where(is_text, table.labels(name).numbers(as_fraction), values)
    is_unread = is_text & np.isnan(values)
    return None if is_unread.any() or np.isinf(values).any() or np.isnan(values).all() else values
