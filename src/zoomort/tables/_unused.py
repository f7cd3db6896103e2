"""A column that nothing reads, though it sorts the rows of visit after visit into the same sets."""

import re
from collections.abc import Callable, Collection
from copy import copy
from functools import cache

import numpy as np

from .._base import assumptions
from .._base.arguments import Booleans, Integers
from .._base.codes import combine_codes, first_rows
from .._base.errors import Placeholder, keyword, reading
from .._base.stages import parse_sex, parse_stage
from .._base.status import WITH_CARE, Status
from .._base.wording import listed
from ._cells import GIVEN, Labels
from ._table import Table
from ._vocabulary import (
    STRATA,
    as_number,
    key_text,
    natural_order,
    parse_header,
    roles_suggested,
    spaced_words,
    squashed,
)

SORTED = Status(
    "an unused column sorts each visit's rows into the same sets",
    WITH_CARE,
    "They were taken for parts or replicates of one population, but may be other lakes, depths or treatments. A note "
    "names the column.",
    "Keep them apart with `by=COLUMN`, or name it with `read_table(..., columns={'replicate': NAME})`.",
    assumptions.ONE_POPULATION,
)
MOST_SETS = 30
USUALLY = 0.5  # of the visits that have several rows of a kind
NEARLY_ALWAYS = 0.8  # the same, if some of their rows are blank, as remarks are
RARELY = 0.2  # of all visits
_OF_OBJECTS = "object_", "acq_", "process_", "img_"  # EcoTaxa's, on how each was scanned and sorted
_OF_REPLICATES = re.compile(
    r"(rep(licate)?|sub(sample)?|tow|haul|cast|aliquot|bottle|jar|count|day(or)?night|diel)(id|no|nr|num|number|code)?"
)
# Who counted or checked a sample, and which animal a row is or what state it was in.
_OF_THE_BENCH = re.compile(
    r".*\b(rep|replicate|analyst|counter|observer|taxonomist|by|qc|qa|flag)\b.*|"
    r"(individual|ind|animal|specimen)( (id|no|nr|num|number))?|maturity|ephippi\w+"
)
_MAY_SORT = {"site", "depth", "category", *STRATA}


def sorting_rows(
    table: Table, used: Collection[str], sets: Callable[[], tuple[Integers, Integers, Integers, Integers]]
) -> Booleans:
    """The rows of the groups that have such a column. `sets` gives each row's group, site, visit and kind of animal."""
    are_sorted, sets, table = np.zeros(len(table), dtype=bool), cache(sets), copy(table)
    table.used = set()  # to look at a column is not to use it
    for column in table.layout.columns:
        name, roles = column.name, set(column.roles) or set(roles_suggested(column.name))
        is_known = column.stage or parse_header(name) or _OF_REPLICATES.fullmatch(squashed(name)) or roles - _MAY_SORT
        if (
            is_known
            or _OF_THE_BENCH.fullmatch(" ".join(spaced_words(name)))
            or name.startswith(_OF_OBJECTS)
            or column.origin == GIVEN
            or name in used
            or name not in table.columns
            or table.is_repeated(name)
        ):
            continue
        labels = table.keys(name)
        if len(labels.values) < 2 or (len(labels.values) > MOST_SETS and len(labels.values) > len(table) / 2):
            continue
        is_of_animals = len(labels.values) < MOST_SETS and all(
            parse_sex(x) or parse_stage(str(x)) for x in labels.present()
        )
        if not is_of_animals and (rows := _sorts(labels, *sets())).any():
            are_sorted |= rows
            values = sorted({key_text(x) for x in table.rows(rows).keys(name).present()}, key=natural_order)
            strata = reading("columns", dict.fromkeys(STRATA, Placeholder("NAME")))
            table.note(
                f"Warning: {name!r} was not used, but sorts the rows of each visit into {listed(values, 4)}. If those "
                f"are populations, give {keyword('by', name)}; if replicates, {reading('columns', {'replicate': name})}"
                + f"; if depth strata, {strata}" * (table.layout.shape in ("long", "wide"))
                + "."
            )
    return are_sorted


def _sorts(labels: Labels, group: Integers, site: Integers, visit: Integers, kind: Integers) -> Booleans:
    rows = np.flatnonzero(labels.filled())
    codes, n_visits = labels.codes[rows], visit.max() + 1
    cell = combine_codes([visit[rows], kind[rows]], len(rows))
    distinct = first_rows(combine_codes([cell, codes], len(rows)))
    parted = np.bincount(cell[distinct], minlength=len(rows))[cell] > 1
    if not parted.any():
        return np.zeros(len(group), dtype=bool)
    rows, codes, cell = rows[parted], codes[parted], cell[parted]
    in_visit = combine_codes([visit[rows], codes], len(rows))
    once = first_rows(in_visit)
    marks = np.random.default_rng(0).integers(1, 2**30, len(labels.values))[codes[once]]
    least = np.full(n_visits, 2)
    numbers = labels.numbers(as_number)[rows]
    if not np.isnan(numbers).any():
        # Small counts come out the same by chance, so numbers must also come equally often, and on more visits.
        in_cell = combine_codes([cell, codes], len(rows))
        often = np.zeros(len(once), dtype=np.int64)
        np.maximum.at(often, in_visit, np.bincount(in_cell)[in_cell])
        marks = marks * often * (np.bincount(visit[rows], np.abs(numbers) > 1, n_visits) > 0)[visit[rows[once]]]
        least += np.bincount(visit[rows[once]], often > 1, n_visits) > 0
    pattern, leader = np.zeros(n_visits, dtype=np.int64), first_rows(visit)
    np.add.at(pattern, visit[rows[once]], marks)
    n_sets = np.bincount(visit[rows[once]], minlength=n_visits)
    of_kind = combine_codes([visit, kind], len(visit))
    several = np.bincount(visit, np.bincount(of_kind)[of_kind] > 1) > 0
    n_all = np.bincount(group[leader])
    pattern, least, leader = (x[several] for x in (np.where(n_sets <= MOST_SETS, pattern, 0), least, leader))
    share = np.where(np.bincount(visit, ~labels.filled())[several] > 0, NEARLY_ALWAYS, USUALLY)
    flagged = np.zeros(group.max() + 1, dtype=bool)
    for series in (group[leader], combine_codes([group[leader], site[leader]], len(leader))):
        same = combine_codes([series, np.unique(pattern, return_inverse=True)[1]], len(leader))
        recurs = np.bincount(same)[same] * (pattern > 0) >= np.maximum(least, share * np.bincount(series)[series])
        n_recurring, n_sorted = (np.bincount(group[leader], x, len(flagged)) for x in (recurs, pattern > 0))
        flagged |= (2 * n_recurring > n_sorted) & (n_recurring > RARELY * n_all)
    return np.asarray(flagged[group])
