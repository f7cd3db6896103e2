"""Unused columns whose texts are different units."""

import re
from collections.abc import Sequence

from ..._base.stages import parse_sex
from ..._base.wording import listed
from .._cells import few_values
from .._table import Table
from .._vocabulary import names_a_unit, unit_of, words
from ..layout import quantity_of
from ._statuses import MIXED_UNITS

MOST_UNITS = 5  # different units in one table


def holds_units(table: Table, name: str) -> bool:
    """Its texts name different volumes or areas, in words that were not understood, and the animals have no unit."""
    if (
        table.kind(name) in "biufmM"
        or table.layout[name].roles
        or not 1 < len(few_values(table, name) or ()) <= MOST_UNITS
    ):
        return False
    units = {unit_of(str(text), "space") for text in table.labels(name).present()}
    catches = [x for x in table.layout.columns if x.stage or {"abundance", "animals", "count"} & set(x.roles)]
    return len(units) > 1 and None not in units and bool(catches) and not any(x.unit for x in catches)


def column_in_its_unit(table: Table, name: str) -> str | None:
    """The column before it, if that states no unit, and this one names another than it was taken to be in."""
    at = table.columns.index(name)
    before = table.layout[table.columns[at - 1]]
    quantity = quantity_of(before.roles) if at and not before.unit else None
    if quantity in (None, "space") or table.kind(name) in "biufmM":
        return None
    texts = [str(x) for x in table.labels(name).present()]
    if not 0 < len(texts) <= MOST_UNITS or any(len(words(x)) > 2 for x in texts) or all(map(parse_sex, texts)):
        return None
    units = [unit_of(text, quantity or "") for text in texts]
    return before.name if all(units) and any(x and (x.size, x.zero) != (1, 0) for x in units) else None


def doubt_units(table: Table, main: Table) -> list[str]:
    """For rates and covariates, which may be in any unit, and so are never converted. Returns the columns in doubt."""
    table, mixed = table.unused(), []
    for column in (x for x in table.layout.columns if x.name in table.columns and not table.is_repeated(x.name)):
        has_units = "unit" in column.roles or (not column.origin and _are_per_something(table, column.name))
        if has_units and len(units := table.keys(column.name).present()) > 1:
            main.doubt(
                MIXED_UNITS, f"{column.name!r} of {table.source} has several units ({listed(units)}); give all in one"
            )
            mixed.append(column.name)
        texts = table.unit_texts(column.name)  # each file's header, or what an option said of it
        if _differ_in_size(texts):
            main.doubt(MIXED_UNITS, f"{column.name!r} is in {listed(texts)}, and was not converted; give all in one")
    return mixed


def _differ_in_size(texts: Sequence[str]) -> bool:
    """With no unit of time, a rate is per day."""
    days = {getattr(unit_of(text, "time"), "size", 1) for text in texts}
    return len(days) > 1 or any(len({unit_of(text, x) for text in texts} - {None}) > 1 for x in ("space", "length"))


def _are_per_something(table: Table, name: str) -> bool:
    texts = table.labels(name).present() if table.kind(name) not in "biufmM" and few_values(table, name) else []
    texts = [re.sub(r"(?i)^(hour|week)ly$|^daily$", lambda word: word[1] or "day", str(x)) for x in texts]
    are_per = all(re.search(r"\bper\b|/|[-⁻][123¹²³]", str(x)) for x in texts)
    are_times = all(len(words(x)) <= 2 and len(str(x)) > 1 and unit_of(str(x), "time") for x in texts)
    are_times = are_times and len({unit_of(str(x), "time") for x in texts}) > 1  # "day 1" and "day 2" are no units
    are_per_in_words = all(re.fullmatch(r"(per|pro|par|por) \w+", str(x)) for x in texts)
    return (
        are_times
        or (are_per_in_words and bool(texts))
        or (are_per and any(names_a_unit(str(x)) or re.match(r"1 ?/ ?\D", str(x)) for x in texts))
    )
