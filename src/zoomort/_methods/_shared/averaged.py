"""Rows of a date that were averaged as hauls, though they may be parts of one: its stages, or its sieve fractions."""

import re
from collections.abc import Iterator

import pandas as pd

from ..._base.arguments import Integers
from ..._base.errors import reading
from ..._base.wording import listed
from ...tables import GIVEN, MIXED_BESIDE, Table, few_values
from .clutches import names_young_and_adults

MOST_PARTS = 6
_A_SIZE = re.compile(r"[<>]|\d ?[µμum]m\b")
_A_WORD = re.compile(r"\D{3,}(?<! \w)")  # and no name of a replicate, such as B, rep2 or tow A


def averaged_sets(densities: Table, date: Integers, main: Table) -> list[str]:
    """The columns that could name such parts. They move no rate, unless some dates have the whole in their place."""
    averaged = []
    for name, texts in _with_a_few_names(densities):
        n_rows = pd.crosstab(date, densities.unused().labels(name).codes).to_numpy()
        in_parts = (n_rows > 0)[(n_rows > 0).sum(axis=1) > 1]  # the sets of each date that has several
        are_even = ((n_rows == 0) | (n_rows == n_rows.max(axis=1, keepdims=True))).all()
        has_a_whole = len(in_parts) > 1 and (in_parts == in_parts[0]).all() and not in_parts.all()
        if not (names_young_and_adults(texts) or (are_even and (has_a_whole or n_rows.all()))):
            continue
        averaged.append(name)
        problem = f"densities of a date were averaged over {name!r} ({listed(texts)}). If those are parts of one haul"
        problem += ", such as stages, add them up first"
        if has_a_whole:
            main.doubt(MIXED_BESIDE, f"the {problem}; if not, give {reading('columns', {'replicate': name})}")
        else:
            densities.note(f"The {problem}.")
    return averaged


def pooled_sieves(table: Table) -> list[str]:
    """Replicates that are named by sizes."""
    column = table.first("replicate")
    values = few_values(table.unused(), column) if column else None
    return [column] if column and values and all(_A_SIZE.search(str(x)) for x in values) else []


def _with_a_few_names(table: Table) -> Iterator[tuple[str, list[str]]]:
    look = table.unused()
    for column in (x for x in table.layout.columns if x.name in table.columns and x.origin != GIVEN):
        texts = [str(x) for x in few_values(look, column.name) or ()]
        are_words = not column.roles and all(map(_A_WORD.fullmatch, texts))
        could_be_parts = 1 < len(texts) <= MOST_PARTS and (are_words or all(map(_A_SIZE.search, texts)))
        if could_be_parts or names_young_and_adults(texts):
            yield column.name, texts
