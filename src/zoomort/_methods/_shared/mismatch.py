"""Whether the rows that a join matched are of the same place, by the other columns that both tables have."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._base.errors import reading
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status
from ..._base.wording import listed
from ...tables import COORDINATES, GIVEN, Table, looks_like_value

if TYPE_CHECKING:
    from .join import Join

KEYS_DISAGREE = Status(
    "two tables disagree about the rows that were matched",
    WITH_CARE,
    "A second column that both have gives those rows different names, as when each numbers the stations its own way.",
    "Name the right key with `read_table(..., columns={'site': NAME})`. If the column does not matter, give "
    "`read_table(..., columns={'none': NAME})`.",
    Heading.READING,
)
FAR, FAR_AWAY = 0.2, 1  # degrees


def doubt_the_match(main: Table, side: Table, join: "Join") -> None:
    tables = main.unused(), side.unused()
    if not join.columns:
        ours, theirs = _positions(*tables)
        if (degrees := np.nan_to_num((ours - theirs.median()).abs().to_numpy(float)).max(initial=0)) > FAR_AWAY:
            main.note(f"Warning: {side.source} was used for all of {main.source}, up to {degrees:.1f}° away.")
        return
    if any(side.layout[column].origin == GIVEN for column in join.columns.values()):
        return
    matched = f"{main.source} and {side.source} were matched by {listed(join.how)}, but then"
    others = [x for x in side.columns if x in main.columns and side.layout[x].origin != GIVEN]
    for column in (x for x in others if _names_disagree(*tables, join, x)):
        by_it, harmless = (reading("columns", {role: column}) for role in ("site", "none"))
        cures = f"To match them by that instead, give {by_it}; if it does not matter, {harmless}"
        main.doubt(KEYS_DISAGREE, f"{matched} differ in {column!r}. {cures}")
    if degrees := _farthest_apart(*tables, join):
        main.doubt(
            KEYS_DISAGREE, f"{matched} lie up to {degrees:.1f}° apart, though others lie nearer. Correct the keys"
        )


def _positions(main: Table, side: Table) -> list[pd.DataFrame]:
    """Those coordinates that both have."""
    roles = [role for role in COORDINATES if main.first(role) and side.first(role)]
    return [pd.DataFrame({x: table.lenient_numbers(table.first(x) or "")[0] for x in roles}) for table in (main, side)]


def _farthest_apart(main: Table, side: Table, join: "Join") -> float:
    """In degrees, among the keys whose partner is over twice as far away as another is."""
    ours, theirs = _positions(main, side)
    if ours.empty:
        return 0
    ours, theirs = ours.groupby(join.of_main).median(), theirs.groupby(join.of_side).median()
    apart = (ours - theirs).abs().max(axis=1)
    far = apart[apart > FAR]
    nearest = [(theirs - place).abs().max(axis=1).min() for place in ours.loc[far.index].to_numpy()]
    return float(far.to_numpy()[2 * np.array(nearest) < far].max(initial=0))


def _names_disagree(main: Table, side: Table, join: "Join", column: str) -> bool:
    """Whether both tables give each key one of the same few names in this column, but not the same one."""
    if any(table.is_repeated(column) or table.kind(column) in "biufmM" for table in (main, side)):
        return False
    ours, theirs = main.keys(column), side.keys(column)
    names = set(ours.present()) & set(theirs.present())
    if len(names) < 2 or any(looks_like_value(str(name)) for name in names):
        return False
    if main.varies_within(column, join.of_main).any() or side.varies_within(column, join.of_side).any():
        return False
    closer = join.by(len(main), {**join.keys, column: ours}, side, {**join.columns, column: column})
    is_matched = np.isin(join.of_main, join.of_side[theirs.filled()]) & ours.filled()
    return bool((is_matched & ~np.isin(closer.of_main, closer.of_side)).any())
