"""The groups that are compared, and which units they are made of."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any

import numpy as np

from ..._base.arguments import Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError, keyword
from ..._base.wording import listed
from ..._catalogue import TIMES
from ...tables import key_text, squashed
from .._shared.groups import ranks
from .rate_table import RECURRING, RateTable, Units

MOST_GROUPS = 50
_RUNNING = [
    [*"123456789"],
    [*"012345678"],
    [*ascii_lowercase],
    ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"],
]


@dataclass(frozen=True)
class Factor:
    name: str
    names: list[Any]  # of its groups, in order
    level: Integers  # each rate's place among them, or -1

    @classmethod
    def of(cls, read: RateTable, name: str) -> "Factor":
        labels = read.labels(name)
        present = [k for k in np.argsort(ranks(labels.values)).tolist() if labels.values[k] is not None]
        names, place = [labels.values[k] for k in present], np.full(len(labels.values), -1)
        if not 2 <= len(names) <= MOST_GROUPS:
            problem = f"between needs 2 to {MOST_GROUPS} groups, and {name!r} has {len(names)}: {listed(names)}"
            raise InputError(problem, "between")
        place[present] = range(len(present))
        return cls(name, names, place[labels.codes])

    @property
    def is_time(self) -> bool:
        return squashed(self.name) in ("year", "month", "season", "date", "day", "week", "period", *TIMES)


def _has_role(read: RateTable, name: str, *roles: str) -> bool:
    column = read.table.named(name)
    return column is not None and not set(roles).isdisjoint(read.table.layout[column].roles)


def _only_counts(read: RateTable, key: str) -> bool:
    """As 1, 2, 3 or tank A, tank B do, which start again in each group and name nothing that the groups share."""
    texts = [key_text(x).casefold() for x in read.table.keys(key).present()]
    ends = {re.sub(r"^\D*0*(?=\d)|^.*[\W_]", "", text) for text in texts}
    starts = any(set(run[: len(ends)]) <= ends for run in _RUNNING)
    return _has_role(read, key, "replicate") or (starts and not _has_role(read, key, "site", "taxon"))


def _outer_unit(read: RateTable, treatment: Integers, own: Mapping[str, Integers]) -> str | None:
    """A key such as the pond, of which each treatment has several, and which holds several of the `own` units."""
    n, sizes = len(treatment), {}
    for key in read.keys:
        if read.table.has_fractions(key):
            continue  # measurements tie by chance
        codes = read.table.keys(key).codes
        pairs = combine_codes([treatment, codes], n)
        if pairs.max() == codes.max() and np.bincount(treatment[first_rows(pairs)]).min() > 1:
            sizes[key] = pairs.max()
    inner = combine_codes([treatment, *own.values()], n).max()
    return min((key for key in sizes if sizes[key] < inner), key=sizes.__getitem__, default=None)


def own_units(read: RateTable, factors: Sequence[Factor], block: str | None, cluster: str | None) -> Units | None:
    """The tanks or lakes of which each has one treatment. None if the groups meet at the same times or places."""
    n, untimed = len(read.table), np.full(len(read.table), np.nan)
    is_unblocked, named = squashed(block or "") == "none", [factor.name for factor in factors]
    blocks = {} if block is None or is_unblocked else {block: read.labels(block).codes}
    keys = read.series([*(x.level + 1 for x in factors), read.times(), *blocks.values()])
    # A unit is sampled at each time, and for each taxon, but it has one value of any other factor.
    treatments = [x.level + 1 for x in factors if not (x.is_time or _has_role(read, x.name, "taxon"))]
    treatment, own, renumbered = combine_codes([0 * factors[0].level, *treatments], n), {}, []
    for key, codes in keys.items():
        recurs = combine_codes([codes, treatment if treatments else factors[0].level + 1], n).max() + 1
        if recurs < RECURRING * (codes.max() + 1) or (is_unblocked and not _has_role(read, key, "taxon")):
            own[key] = codes
        elif treatments and _only_counts(read, key):
            own[key] = codes
            renumbered.append(key)
    if cluster is not None and squashed(cluster) != "none":
        units = read.units(cluster, keys, by_series=False)
        if is_unblocked and units.name != "year":
            return replace(units, codes=combine_codes([treatment, units.codes], n))
        is_own = units.name != "year" and read.is_constant_within(treatment.astype(float), units.codes, read.known)
        return units if len(factors) > 1 or blocks or (is_own and treatments) else None
    if cluster is None and treatments and (outer := _outer_unit(read, treatment, own)):
        read.table.note(f"The values of {listed(x for x in own if x != outer)} are subsamples of each {outer}.")
        own, renumbered = {outer: read.table.keys(outer).codes}, []
    for key in renumbered:
        read.table.note(
            f"The values of {key!r} recur in each group, but were taken for different units. If they are blocks, "
            f"give {keyword('block', key)}."
        )
    if cluster is None and (own or blocks):
        names = [*own, *blocks] if own else [*blocks, *named]
        name = listed(own) or f"group on each {block}"
        return Units(name, combine_codes([treatment, *(own | blocks).values()], n), untimed, names)
    units = read.units(cluster, keys, by_series=False)
    if units.name == "fit" and len(factors) > 1:  # each cell has one, and nothing stands for chance
        return replace(units, codes=treatment)
    return units if len(factors) > 1 or (units.name == "row" and not read.when.columns) else None
