"""Which columns are judged, and the fates that their own values settle."""

from collections.abc import Collection, Iterator

import numpy as np

from ..._base.stages import parse_sex, parse_stage
from .._cells import GIVEN, few_values
from .._objects import has_objects
from .._parameters import known_flags
from .._table import Table
from .._vocabulary import STRATA, duration_stage, names_a_transformation, names_a_unit, readings
from ..layout import SHAPES, Column
from ._findings import Fate, Finding
from ._numbers import is_worth_a_look, numbers_in
from ._observed import stage_columns
from ._sets import MOST_CODES, first_words, two_clusters
from ._units import column_in_its_unit

MOST_WORDS = 10
IN_LAYERS = "hauls", "densities"
_MAY_BE_IDLE = {"sample", "unit", "sex", "time", "volume", "fraction"}
_OF_OBJECTS = "object_", "acq_", "process_", "img_"  # EcoTaxa's, on how each was scanned and sorted


def plain_findings(table: Table, named: Collection[str], *, every: bool = False) -> tuple[list[Finding], list[str]]:
    """Those that a column's own values settle, which is quick; and the columns that need a closer look."""
    fates = {name: _plain_fate(table, name) for name in _without_a_role(table, every) if name not in named}
    left = [name for name, fate in fates.items() if not fate or (not every and is_worth_a_look(table, name))]
    effort = [x.name for x in table.layout.columns if is_effort(table, x.name) and x.origin != GIVEN and not every]
    findings = [
        Finding(name, fate, np.ones(len(table), dtype=bool) if fate in (Fate.TRANSFORMED, Fate.UNIT) else None)
        for name, fate in fates.items()
        if fate
    ]
    return findings, list(dict.fromkeys([*left, *effort]))


def is_effort(table: Table, name: str) -> bool:
    if name not in table.columns or table.is_repeated(name):
        return False
    column = table.layout[name]
    return not ({"volume", "fraction"}.isdisjoint(column.roles) or _sorts_despite_its_role(table, column))


def _without_a_role(table: Table, every: bool) -> Iterator[str]:
    """Nets have one, and so have the depths of hauls, but their catches may be pooled like any others.

    With `every`, guessed roles count for nothing.
    """
    layout, findings = table.layout, table.findings
    roles = {"replicate", *(() if every else SHAPES[layout.shape][1])} - {"mesh"}
    roles -= {"depth", *STRATA} if layout.shape in IN_LAYERS else set()
    read = {*stage_columns(table), *findings.egg_stages, *dict(findings.sensors if layout.shape == "record" else ())}
    read |= {*(findings.taxon_names.columns if findings.taxon_names else ()), *(findings.parameter or ())[:1]}
    read |= {name for name in table.columns if layout.shape == "animals" and readings(name)[0] in ("frequency", "freq")}
    read |= {*known_flags(table)} if layout.shape == "long" else set()
    for column in (x for x in layout.columns if x.name in table.columns and not table.is_repeated(x.name)):
        is_given = column.origin == GIVEN and "mesh" not in column.roles
        is_read = not every and (column.name in read or duration_stage(column.name))
        has_role = roles & set(column.roles) and not _sorts_despite_its_role(table, column)
        if not (is_given or is_read or has_role):
            yield column.name


def _sorts_despite_its_role(table: Table, column: Column) -> bool:
    """A header may give a role under which sets are just pooled, as `sample` does to control and fish."""
    name, roles, is_of_stages = column.name, set(column.roles), table.layout.shape in ("long", "wide")
    if is_of_stages and roles in ({"depth"}, {"lower_depth"}):  # short hauls among full ones
        n_values = len(few_values(table, name) or ())
        return n_values > 1 and (n_values <= MOST_CODES or two_clusters(table.keys(name)) is not None)
    if roles == {"sample"} and first_words(table, name):
        return True
    is_text = roles <= _MAY_BE_IDLE and table.kind(name) not in "biufmM"
    if not (is_text and 1 < len(few_values(table, name) or ()) <= MOST_WORDS):
        return False
    texts = [str(x) for x in table.labels(name).present()]
    if roles & {"volume", "fraction"}:
        return numbers_in(table, name) is None
    return all(len(x) > 1 and not any(map(str.isdigit, x)) and not names_a_unit(x) for x in texts)


def _plain_fate(table: Table, name: str) -> Fate | None:
    values = few_values(table, name)
    if values is None or (name.startswith(_OF_OBJECTS) and has_objects(table)):
        return Fate.MEASURED
    if column_in_its_unit(table, name):
        return Fate.UNIT
    if len(said := table.labels(name).present()) == 1 and names_a_transformation(str(said[0])):
        return Fate.TRANSFORMED
    if len(values) < 2:
        return Fate.CONSTANT
    # Where a row is a whole haul, C1 and C2 are more likely tanks, and M and F the people who counted.
    may_be_of_animals = table.layout.shape not in ("wide", *IN_LAYERS) or "sex" in table.layout[name].roles
    present = table.labels(name).present() if may_be_of_animals else []
    return Fate.OF_ANIMALS if present and all(parse_sex(x) or parse_stage(str(x)) for x in present) else None
