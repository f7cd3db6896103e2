"""The one join of a second table to the samples or rates: by keys, whatever each table calls them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.wording import counted, listed
from ...tables import MEASUREMENTS, Fate, Labels, Table, as_number, audit, key_text, warn_of
from .mismatch import doubt_the_match

MOSTLY = 0.5  # of a key's values, which a column under another name must hold to be the same key


@dataclass(frozen=True)
class Join:
    """Rows that fit one another have the same code. `columns` has the second table's for each of the `keys`."""

    keys: Mapping[str, Labels]
    columns: Mapping[str, str]
    of_main: Integers
    of_side: Integers
    is_respelt: bool

    @classmethod
    def by(cls, n_rows: int, keys: Mapping[str, Labels], side: Table, columns: Mapping[str, str]) -> "Join":
        pairs = [(keys[name], side.keys(column)) for name, column in columns.items()]
        is_respelt = any(spelt_as(x.values, y.values) != list(map(key_text, x.values)) for x, y in pairs)
        return cls(keys, columns, *matching_codes(pairs, n_rows, len(side)), is_respelt)

    @property
    def how(self) -> list[str]:
        how = [x if x.casefold() == y.casefold() else f"{y} (for {x})" for x, y in self.columns.items()]
        return [*how[:-1], f"{how[-1]} (ignoring capitals)"] if self.is_respelt else how

    @property
    def is_partnered(self) -> Booleans:
        """Each row of the second table."""
        return np.isin(self.of_side, self.of_main)

    def note_unmatched(self, main: Table, side: Table) -> None:
        """Count and name the rows of either table that have no partner."""
        for table, other, keys, alone in (
            (main, side, [self.keys[x] for x in self.columns], ~np.isin(self.of_main, self.of_side)),
            (side, main, [side.keys(x) for x in self.columns.values()], ~self.is_partnered),
        ):
            if keys and alone.any():
                rows = np.flatnonzero(alone)[
                    first_rows(combine_codes([x.codes[alone] for x in keys], int(alone.sum())))
                ]
                names = (" ".join(key_text(x.values[x.codes[row]]) or "(blank)" for x in keys) for row in rows[:50])
                main.note(
                    f"{counted(alone.sum(), 'row')} of {table.source} fit none of {other.source}: {listed(names)}."
                )


def spelt_as(ours: Iterable[Any], theirs: Iterable[Any]) -> list[str]:
    """Our keys as texts, in which 7 and 7.0 are the same. One that differs only in case from one of theirs is that."""
    spellings = defaultdict(set)
    for text in map(key_text, theirs):
        spellings[text.casefold()].add(text)
    return [min(same) if len(same := spellings[x.casefold()]) == 1 else x for x in map(key_text, ours)]


def in_both(ours: Iterable[Any], theirs: Collection[Any]) -> set[str]:
    return set(spelt_as(ours, theirs)) & set(map(key_text, theirs))


def matching_codes(keys: Sequence[tuple[Labels, Labels]], n_main: int, n_side: int) -> tuple[Integers, Integers]:
    """For the rows of each table, from each key in both."""
    codes = []
    for ours, theirs in keys:
        spelt = [*spelt_as(ours.values, theirs.values), *map(key_text, theirs.values)]
        texts = pd.factorize(np.array(spelt, dtype=object))[0]
        codes.append(np.append(texts[ours.codes], texts[len(ours.values) + theirs.codes]))
    both = combine_codes(codes, n_main + n_side)
    return both[:n_main], both[n_main:]


def partner(name: str, labels: Labels, roles: Collection[str], other: Table, taken: Collection[str] = ()) -> str | None:
    """The other table's column for a key: that of its name, or else one that holds its values.

    Numbers other than years agree by chance, so they must also have the key's role.
    """
    if column := other.named(name):
        return column
    values, ranks = set(map(key_text, labels.present())), dict[str, tuple[bool, int]]()
    are_names = any(as_number(value) is None for value in values)
    are_years = "year" in roles and all(len(value) == 4 for value in values)
    for each in (x for x in other.layout.columns if x.name in other.columns and x.name not in taken):
        has_role = bool({"site", "taxon", "year", "month"} & set(roles) & set(each.roles))
        if not other.is_repeated(each.name) and (
            has_role or are_years or (are_names and other.kind(each.name) not in "biufmM")
        ):
            n_shared = len(in_both(values, theirs := other.unused().keys(each.name).present()))
            if n_shared > (0 if has_role else MOSTLY * min(len(values), len(theirs))):
                ranks[each.name] = has_role, n_shared
    return max(ranks, key=ranks.__getitem__, default=None)


def join_beside(
    main: Table,
    side: Table,
    columns: Mapping[str, str],
    group: Integers | None = None,
    named: Collection[str] = (),
    layers: Sequence[str] = (),
) -> Join:
    """By these `columns`, and by any other whose sets differ and that the samples have too.

    One that they lack is a doubt about every rate. The second table's rows may be in groups, by `named` columns,
    and in `layers` that are known to differ.
    """
    columns, findings = dict(columns), audit(side, group, named=named, alike=[*columns.values(), *layers])
    for column in [x.column for x in findings if x.fate in (Fate.SLIGHT, Fate.UNSURE, Fate.DIFFER)]:
        if set(side.layout[column].roles) & (MEASUREMENTS - {"depth"}):
            continue
        labels = side.keys(column)
        name = partner(column, labels, side.layout[column].roles, main, columns)
        if name and in_both(main.keys(name).present(), labels.present()):
            columns[name] = column
            findings = audit(side, group, named=named, alike=[*columns.values(), *layers])
    for column in [x.column for x in findings if x.fate == Fate.CONSTANT and side.kind(x.column) not in "biufmM"]:
        theirs, name = side.keys(column).present(), main.named(column)
        if theirs and name and (ours := main.unused().keys(name).present()) and not in_both(ours, theirs):
            problem = f"{column!r} is {theirs[0]} in {side.source}, but {listed(ours)} in {main.source}"
            main.note(f"Warning: {problem}. Check that the two are about the same water.")
    if unused := [x.column for x in findings if x.column not in columns.values()]:
        main.note(f"Columns of {side.source} not used: {listed(unused)}.")
    main.report.doubts |= side.report.doubts | {x: x.meaning for x in warn_of(side, findings, is_main=False)}
    side.report.doubts = main.report.doubts  # so that those which come when it is read reach the rates too
    join = Join.by(len(main), {name: main.keys(name) for name in columns}, side, columns)
    doubt_the_match(main, side, join, lambda x: partner(x, side.keys(x), (), main.unused(), columns))
    return join
