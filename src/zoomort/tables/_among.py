"""Which of a command's tables each condition on rows is for."""

from collections.abc import Collection, Mapping
from typing import Any

from ._cells import Cells, Whole
from ._given import Entry
from ._selection import is_equal, select
from ._table import Table
from ._vocabulary import MEASUREMENTS, TIMES, squashed
from .layout import describe_whole, one_or_many


def select_among(
    main: Cells, beside: Mapping[str, Cells], where: Mapping[str, Any], of_the_samples: Collection[str] = ()
) -> tuple[Cells, dict[str, Cells]]:
    """A condition is for the main table, or if that lacks the column, for those `beside` it that have it.

    One on a label holds wherever that label occurs, and any holds for the tables that are `of_the_samples`. FILE:
    before a column picks one table.
    """
    tables = {"": main, **beside}
    described = {
        key: Table(x, describe_whole(Whole(x)), every_row=True) for key, x in tables.items() if where and beside
    }
    wanted: dict[str, dict[str, Any]] = {key: {} for key in tables}
    for written, values in where.items():
        names = {key: Entry("where", written, values).within(cells) for key, cells in tables.items()}
        if scoped := {key: name for key, name in names.items() if name and name != written}:
            targets = scoped
        else:
            name = written.rstrip("! ")
            others = [key for key in beside if described[key].by_name_or_role(name)]
            if not others or _has_key(described[""], name):
                others = ["", *(x for x in others if x in of_the_samples or _has_label(described[x], name, values))]
            targets = dict.fromkeys(others, written)
        for key, name in targets.items():
            wanted[key][name] = values
    chosen = {key: select(cells, wanted[key]) if wanted[key] else cells for key, cells in tables.items()}
    return chosen.pop(""), chosen


def _has_key(table: Table, name: str) -> bool:
    return bool(
        table.by_name_or_role(name) or (squashed(name) in ("date", "year", "month") and table.findings.calendar)
    )


def _has_label(table: Table, name: str, values: Any) -> bool:
    column = table.by_name_or_role(name) or ""
    is_label = set(table.layout[column].roles).isdisjoint({*MEASUREMENTS, *TIMES})
    return is_label and all(any(is_equal(name, table.keys(column), value, [])) for value in one_or_many(values))
