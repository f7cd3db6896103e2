"""The rows that variables make: each row's place along every dimension."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Integers
from ..._base.errors import InputError
from ..._base.wording import counted, listed
from .._vocabulary import roles_suggested
from ._cf_values import Variable

LINKS = "sample_dimension", "instance_dimension", "compress"
NOWHERE = -1


class Rows:
    """One for each combination of the `free` dimensions. The others follow from them, in ragged or gathered arrays."""

    def __init__(self, variables: Mapping[str, Variable], check: Callable[[int, int], None]) -> None:
        self.sizes = {d: n for x in variables.values() for d, n in zip(x.dimensions, x.values.shape, strict=True)}
        links = [link for name, x in variables.items() for link in self._links(name, x)]
        self.free = [d for d in self.sizes if d not in {target for _, target, _ in links}]
        self.strung = {source for source, _, _ in links} & set(self.free)  # these only string others' rows together
        if not any(set(x.dimensions) >= set(self.free) for x in variables.values()):
            raise InputError(
                f"no variable runs along all the dimensions ({listed(self.free)}), so they make no one table; "
                "select some first"
            )
        shape = [self.sizes[d] for d in self.free]
        self.n = math.prod(shape) if shape else 0
        check(self.n, len(variables))
        self.places = dict(zip(self.free, np.indices(shape).reshape(len(shape), self.n), strict=True))
        for source, target, follows in links * len(links):  # in any order, as profiles may lead on to stations
            if source in self.places:
                self.places[target] = np.append(follows, NOWHERE)[self.places[source]]
        if self.places.keys() != self.sizes.keys():
            raise InputError("its ragged arrays point to one another in a circle")

    def _links(self, name: str, variable: Variable) -> list[tuple[str, str, Integers]]:
        """From one dimension to another: for each place along the first, the place along the second."""
        kind = next((x for x in LINKS if x in variable.attributes), None)
        if kind is None:
            return []
        others, values = variable.names(kind), np.nan_to_num(variable.values, nan=NOWHERE).astype(np.int64)
        sizes = [self.sizes.get(other, values.max(initial=0) + 1) for other in others]
        wrong = InputError(f"{name!r} does not fit its {kind} {listed(others)}, so its rows cannot be placed")
        if values.ndim != 1 or not others or (kind != "instance_dimension" and not set(others) <= set(self.sizes)):
            raise wrong
        dimension = variable.dimensions[0]
        if kind == "sample_dimension":
            if (spare := sizes[0] - values.clip(0).sum()) < 0:
                raise wrong
            return [(others[0], dimension, np.repeat([*range(len(values)), NOWHERE], [*values.clip(0), spare]))]
        if (values >= math.prod(sizes)).any():
            raise wrong
        self.sizes |= dict(zip(others, sizes, strict=True))
        places = np.unravel_index(values.clip(0), sizes)
        return [(dimension, other, np.where(values < 0, NOWHERE, x)) for other, x in zip(others, places, strict=True)]

    def of(self, dimensions: tuple[str, ...], values: np.ndarray) -> np.ndarray:
        if not dimensions:
            return np.repeat(values.reshape(1), self.n)
        return np.asarray(values[tuple(self.places[d] for d in dimensions)])

    def drop_padding(self, variables: Mapping[str, Variable], coordinates: set[str], notes: list[str]) -> None:
        """Unused storage has neither coordinates nor data. A row that lacks only data stays: its absence means zero."""
        padding = np.zeros(self.n, dtype=bool)
        for along in {x.dimensions for name, x in variables.items() if name in coordinates and x.dimensions}:
            if set(along) <= set(self.free):
                padding |= self._is_empty(variables, along)
        unplaced = np.any([places == NOWHERE for places in self.places.values()], axis=0)
        if (unplaced & ~self._is_empty(variables, tuple(self.free))).any():
            raise InputError("its ragged arrays have values that belong to no station, profile or trajectory")
        self._drop(padding | unplaced, "of padding, with neither coordinates nor data", notes)

    def drop_unvisited(self, variables: Mapping[str, Variable], notes: list[str]) -> None:
        """A grid of times and stations has a place for every pair, though stations may be visited on different days."""
        labels = {name: x.dimensions[0] for name, x in variables.items() if len(x.dimensions) == 1}
        times = {d for name, d in labels.items() if variables[name].values.dtype.kind == "M"}
        sites = {d for name, d in (labels | {d: d for d in self.free}).items() if "site" in roles_suggested(name)}
        along = tuple(d for d in self.free if d in times ^ sites)
        if not times.isdisjoint(along) and not sites.isdisjoint(along):
            self._drop(self._is_empty(variables, along), "of stations at times when they have no value at all", notes)

    def _drop(self, rows: Booleans, what: str, notes: list[str]) -> None:
        if rows.any():
            notes.append(f"left out {counted(rows.sum(), 'row')} {what}.")
            self.places, self.n = {d: x[~rows] for d, x in self.places.items()}, int((~rows).sum())

    def _is_empty(self, variables: Mapping[str, Variable], along: tuple[str, ...]) -> Booleans:
        """Whether all that is stored at a row's place along these dimensions is missing."""
        empty = np.ones([self.sizes[d] for d in along], dtype=bool)
        for x in variables.values():
            if set(along) <= set(x.dimensions):
                missing = np.moveaxis(pd.isna(x.values), [x.dimensions.index(d) for d in along], range(len(along)))
                empty &= missing.all(axis=tuple(range(len(along), missing.ndim)))
        return self.of(along, empty)
