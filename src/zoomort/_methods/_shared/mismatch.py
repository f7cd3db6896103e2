"""Whether the rows that a join matched are of the same place, by the other columns that both tables have."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._base.errors import InputError, reading
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status
from ..._base.wording import listed
from ...tables import COORDINATES, GIVEN, MIXED_BESIDE, SHEET_READ, Table, few_values, looks_like_value, words
from .groups import without_accents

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
LEAST_NAME = 3  # letters; a shorter one could be any word of a header
FAR, FAR_AWAY = 0.2, 1  # degrees


def doubt_the_match(main: Table, side: Table, join: "Join", partner: Callable[[str], str | None]) -> None:
    """`partner` gives the main table's column for one of the second."""
    tables = main.unused(), side.unused()
    if not join.columns:
        ours, theirs = _positions(*tables)
        if (degrees := np.nan_to_num((ours - theirs.median()).abs().to_numpy(float)).max(initial=0)) > FAR_AWAY:
            main.note(f"Warning: {side.source} was used for all of {main.source}, up to {degrees:.1f}° away.")
        _doubt_one_site_for_all(main, side)
        return
    if any(side.layout[column].origin == GIVEN for column in join.columns.values()):
        return
    matched = f"{main.source} and {side.source} were matched by {listed(join.how)}, but then"
    for column in (x for x in side.columns if side.layout[x].origin != GIVEN and _holds_names(tables[1], x)):
        try:
            name = partner(column)
        except InputError:  # two columns have its name, so neither is a key
            continue
        if name and _holds_names(tables[0], name) and _names_disagree(*tables, join, name, column):
            sites = {"site": column} if name == column else {f"{main.source}:site": name, f"{side.source}:site": column}
            cures = f"To match them by that instead, give {reading('columns', sites)}; if it does not matter, "
            cures += reading("columns", {"none": column})
            main.doubt(KEYS_DISAGREE, f"{matched} differ in {column!r}. {cures}")
    if degrees := _farthest_apart(*tables, join):
        main.doubt(
            KEYS_DISAGREE, f"{matched} lie up to {degrees:.1f}° apart, though others lie nearer. Correct the keys"
        )


def _doubt_one_site_for_all(main: Table, side: Table) -> None:
    """The second table has a sheet or a column for each site, and only one of them was read."""
    read = [side.source, *(x.name for x in side.layout.columns if x.roles)]
    others = [*side.columns, *(note for note in side.notes if note.startswith(SHEET_READ))]
    for column, sites in _columns_of_names(main).items():
        own, named = _named_in(read, sites), _named_in(others, sites)
        if own and named - own:
            problem = f"what was read of {side.source} is named for {min(own)}, but was used for {min(named - own)} too"
            one = reading("where", {column: min(own)})
            cures = f"Take one site at a time, as with {one}, and its own sheet or column; or add a column of sites"
            main.doubt(MIXED_BESIDE, f"{problem}. {cures}")


def _columns_of_names(main: Table) -> dict[str, Sequence[str]]:
    table = main.unused()
    idle = (x.name for x in table.layout.columns if not x.roles and x.name in table.columns)
    names = {x: [str(y) for y in table.labels(x).present()] for x in idle if _holds_names(table, x)}
    return {**names, table.first("site") or "site": table.layout.sites}


def _named_in(texts: Sequence[str], sites: Sequence[str]) -> set[str]:
    def spaced(text: str) -> str:  # the names of files and sheets often lack their accents
        return f" {' '.join(words(without_accents(text)))} "

    all_texts = "|".join(map(spaced, texts))
    return {site for site in sites if len(site) >= LEAST_NAME and spaced(site) in all_texts}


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


def _holds_names(table: Table, column: str) -> bool:
    values = [x for x in few_values(table, column) or () if x is not None] if table.kind(column) not in "biufmM" else []
    return len(values) > 1 and not any(looks_like_value(str(x)) for x in values)


def _names_disagree(main: Table, side: Table, join: "Join", name: str, column: str) -> bool:
    """Whether both tables give each key one of the same few names in this column, but not the same one."""
    ours, theirs = main.keys(name), side.keys(column)
    if len({str(x).casefold() for x in ours.present()} & {str(x).casefold() for x in theirs.present()}) < 2:
        return False
    if main.varies_within(name, join.of_main).any() or side.varies_within(column, join.of_side).any():
        return False
    closer = join.by(len(main), {**join.keys, name: ours}, side, {**join.columns, name: column})
    is_matched = np.isin(join.of_main, join.of_side[theirs.filled()]) & ours.filled()
    return bool((is_matched & ~np.isin(closer.of_main, closer.of_side)).any())
