"""What the user is told of a column whose sets differ."""

from collections.abc import Sequence

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Booleans, Integers
from ..._base.errors import InputError, Placeholder, keyword, reading
from ..._base.status import WITH_CARE, Status
from ..._base.wording import listed
from ..._inference import fill_values
from .._table import Table
from .._vocabulary import STRATA, key_text, natural_order
from ._fates import Fate, Finding, audit

SORTED = Status(
    "an unused column sorts each visit's rows into the same sets",
    WITH_CARE,
    "The sets were taken for one population, but differ beyond chance, as other lakes, depths or treatments do. A note "
    "names the column.",
    "Keep them apart with `by=COLUMN`. To pool them, give `read_table(..., columns={'replicate': NAME})`.",
    assumptions.ONE_POPULATION,
)
MIXED_BESIDE = Status(
    "a second table mixes sets that differ",
    WITH_CARE,
    "Its temperatures, densities or covariates were pooled over a column that the samples cannot be matched by. A note "
    "names the column.",
    "Choose one set with `read_table(..., where={COLUMN: VALUE})`, or give both tables that column.",
    assumptions.ONE_POPULATION,
)


def _sets_named(table: Table, finding: Finding) -> list[str]:
    rows = table.unused().rows(np.ones(len(table), dtype=bool) if finding.rows is None else finding.rows)
    return sorted({key_text(value) or "(blank)" for value in rows.keys(finding.column).values}, key=natural_order)


def warn_of_sets(table: Table, findings: Sequence[Finding], *, is_main: bool) -> Booleans:
    """Name each doubt and its cures. Returns the rows that are in doubt."""
    for finding in (x for x in findings if x.fate == Fate.DIFFER):
        name, sets = finding.column, _sets_named(table, finding)
        apart, one = keyword("by", name), reading("where", {name: Placeholder("VALUE")})
        whose, cure = (
            ("", f"keep them apart, give {apart}") if is_main else (f" of {table.source}", f"choose one, give {one}")
        )
        table.note(
            f"Warning: {name!r}{whose} was not used, but sorts the rows into {listed(sets, 4)}, which differ. "
            f"To {cure}; to pool them, {reading('columns', {'replicate': name})}."
        )
    if limits := [x.column for x in findings if x.fate == Fate.STRATA][:2]:
        limits.sort(key=lambda name: np.abs(table.unused().lenient_numbers(name)[0]).sum())
        table.note(
            f"Warning: {limits[0]!r} and {limits[1]!r} were not used, but run on from row to row as depth strata do. "
            f"If they are, give {reading('columns', dict(zip(STRATA, limits, strict=True)))}."
        )
    return np.logical_or.reduce([np.zeros(len(table), dtype=bool), *(x.rows for x in findings if x.rows is not None)])


def refuse_doubts(table: Table, group: Integers | None = None) -> None:
    """Once its amounts are read, for a table that becomes a model or a test, with no status to carry a doubt."""
    for column in table.report.with_codes:
        codes = fill_values(table.lenient_numbers(column)[0], np.zeros(len(table), dtype=np.int64))
        table.refuse(codes, column, "looks like a code for missing; remove the row")
    for finding in (x for x in audit(table, group) if x.fate == Fate.DIFFER):
        name, sets = finding.column, _sets_named(table, finding)
        raise InputError(
            f"{table.source}: {name!r} sorts the rows into {listed(sets, 4)}, which differ. Choose one with "
            f"{reading('where', {name: sets[-1]})}, or pool them with {reading('columns', {'replicate': name})}"
        )
