"""Columns of numbers that sort no rows, but may belong in the rate: strata, effort, and rivals of a used column."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import InputError
from .._cells import GIVEN, few_values
from .._effort import effort
from .._table import Table
from .._vocabulary import (
    ROLES,
    as_number,
    duration_stage,
    is_derived,
    is_unit,
    roles_suggested,
    stage_hinted,
    unit_of,
    words,
)
from ..layout import playing
from ._findings import Fate, Finding
from ._observed import Observed, stage_columns

SURFACE = 5  # metres, within which the top stratum of a haul begins
MOST_SPLITS = 8  # different shares or volumes that a protocol uses
UNEVEN = 0.1  # by which effort must change from one visit to the next to move a rate
SMOOTHER = 0.2  # of a series' roughness is left once it is divided by its true effort, at most
WORTH_ADDING = 0.05  # of a count
_SHARES = {2.0**power for power in range(-10, 11)} | {0.01, 0.05, 0.1, 0.2, 5, 10, 20, 100}
_COUNTED = "eggs", "hatched", "injured"


def has_a_telling_header(table: Table, name: str) -> bool:
    """Whether it is worth a look, however many or few its values are."""
    return bool(stage_hinted(name) or _is_a_volume(table, name) or _rivalled(table, name))


def findings_of_numbers(
    table: Table, columns: Sequence[str], observed: Observed, group: Integers, place: Integers, in_time: bool
) -> Iterator[Finding]:
    numbers = {name: values for name in columns if (values := _numbers(table, name)) is not None}
    if not numbers:
        return
    visit = combine_codes([place, np.unique(observed.time, return_inverse=True)[1]], len(table))
    if table.layout.shape in ("long", "wide"):
        yield from _limits_of_strata(table, list(numbers), visit, group)
    catch = _raw_catch(table)
    for name, values in numbers.items():
        if (role := _rivalled(table, name)) and _differs_from(table, role, values):
            yield Finding(name, Fate.RIVAL, np.ones(len(table), dtype=bool), role)
        elif catch is not None and not (values <= 0).any():
            rows = _differs_by_stage(table, name, values, observed)
            rows = (
                rows | _changes_with_time(table, name, values, catch, observed.time, place, visit) if in_time else rows
            )
            if rows.any():
                yield Finding(name, Fate.EFFORT, (np.bincount(group, rows) > 0)[group])


def _numbers(table: Table, name: str) -> Floats | None:
    if table.kind(name) in "mM":
        return None
    values, is_text = table.lenient_numbers(name)
    return None if is_text.any() or np.isinf(values).any() or np.isnan(values).all() else values


def _is_a_volume(table: Table, name: str) -> bool:
    """By its role, or by a unit that is not per anything."""
    is_per = any(mark in name.casefold() for mark in ("/", "per", "-", "⁻", "ind"))
    by_unit = (
        getattr(unit_of(name, "space"), "dimension", "") == "volume" and not is_per and "(" in name.replace("[", "(")
    )
    return by_unit or not {"volume", "fraction"}.isdisjoint(table.layout[name].roles)


def _raw_catch(table: Table) -> Floats | None:
    """Each row's animals, if they are whole numbers that state no unit and were divided by nothing."""
    role = "abundance" if table.layout.shape == "long" else "animals"
    names = stage_columns(table) if table.layout.shape == "wide" else []
    names = names or (playing(table.layout.columns, role) or playing(table.layout.columns, "count"))[:1]
    is_density = any(table.layout[x].unit not in (None, "count") or "density" in words(x) for x in names)
    with suppress(InputError):
        if names and not is_density and table.layout.shape != "animals" and effort(table, names) is None:
            catch = np.nansum([table.lenient_numbers(name)[0] for name in names], axis=0)
            return np.asarray(catch) if (catch % 1 == 0).all() else None
    return None


def _are_splits(table: Table, name: str) -> bool:
    return few_values(table, name) is not None and set(map(as_number, table.labels(name).present())) <= _SHARES


def _differs_by_stage(table: Table, name: str, values: Floats, observed: Observed) -> Booleans:
    """Shares or factors of a split, such as 1/4 or 8, which are not the same for all the stages of a sample."""
    none = np.zeros(len(values), dtype=bool)
    if not _are_splits(table, name):
        return none
    if table.layout.shape == "wide":
        return (values != 1) & (values > 0) if stage_hinted(name) and not duration_stage(name) else none
    if observed.kind is None or (np.nanmax(values) == 2 and observed.kind.max() < 2):  # two stages may be coded 1 and 2
        return none
    parts_a_stage = table.varies_within(name, combine_codes([observed.unit, observed.kind], len(table))).any()
    return none if parts_a_stage else table.varies_within(name, observed.unit)


def _changes_with_time(
    table: Table, name: str, values: Floats, catch: Floats, time: Floats, place: Integers, visit: Integers
) -> Booleans:
    """A volume that does so; or any column of a few values, if the catch for each of it runs far more smoothly."""
    first, known = first_rows(visit), ~np.isnan(values)
    order = np.lexsort((time[first], place[first]))
    of_visit, follows = place[first][order], np.diff(place[first][order]) == 0
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = (
            np.log(np.bincount(visit, np.nan_to_num(v) * known) / np.bincount(visit, known))[order]
            for v in (values, catch)
        )
        is_uneven = np.bincount(of_visit[1:], follows & (np.abs(np.diff(x)) > UNEVEN), place.max() + 1) > 0
        if _is_a_volume(table, name):
            return np.asarray(is_uneven[place])
        n_values = np.bincount(place[first_rows(combine_codes([place, table.keys(name).codes], len(place)))])

        def roughness(series: Floats) -> Floats:
            bends = np.nan_to_num(np.diff(series, 2), posinf=0, neginf=0) * (follows[1:] & follows[:-1])
            return np.asarray(np.bincount(of_visit[2:], bends**2, place.max() + 1), dtype=float)

        is_smoother = np.minimum(roughness(y - x), roughness(y + x)) < SMOOTHER * roughness(y)
    n_visits = np.bincount(of_visit)
    return np.asarray(
        (
            is_uneven
            & is_smoother
            & (n_visits > 3 - _are_splits(table, name))
            & (n_values < np.minimum(n_visits, MOST_SPLITS))
        )[place]
    )


def _rivalled(table: Table, name: str) -> str | None:
    """The role of a column that was only guessed, and that this one could play as well."""
    layout = table.layout
    if layout.shape == "record":
        used = playing(layout.columns, "temperature")[:1]
        is_weak = used and layout[used[0]].origin != GIVEN and not roles_suggested(used[0])
        return "temperature" if is_weak and not roles_suggested(name) else None
    said = {word for word in words(name) if not is_unit(word)}
    for role in _COUNTED if layout.shape in ("hauls", "animals", "scars") and not is_derived(name) else ():
        used = playing(layout.columns, role)[:1]
        if used and layout[used[0]].origin != GIVEN and said & set(ROLES[role]):
            return role if unit_of(name, "space") in (None, unit_of(used[0], "space")) else None
    return None


def _differs_from(table: Table, role: str, values: Floats) -> bool:
    used = table.lenient_numbers(playing(table.layout.columns, role)[0])[0]
    used, values = (x[~np.isnan(used + values)] for x in (used, values))
    if role == "temperature":
        return len(used) > 0 and bool(np.abs(values - 15).max() < 20 and 1 < np.abs(used - values).mean() < 15)
    are_counts = (values >= 0).all() and ((values % 1 == 0).all() or (used % 1 > 0).any())
    in_step = np.allclose(values * used.sum(), used * values.sum(), rtol=0.02)  # the same count in another unit
    return bool(are_counts and not in_step and np.ptp(values) > 0 and values.sum() > WORTH_ADDING * used.sum())


def _limits_of_strata(table: Table, columns: Sequence[str], visit: Integers, group: Integers) -> Iterator[Finding]:
    """Two columns side by side, in which each visit's ranges start near the surface and go on where another ends."""
    for names in (pair for pair in pairwise(table.columns) if set(pair) <= set(columns)):
        if any(few_values(table, name) is None or table.kind(name) in "mM" for name in names):
            continue
        one, other = (np.abs(table.lenient_numbers(name)[0]) for name in names)
        if not ((one < other).all() or (other < one).all()):
            continue
        ends = np.unique(np.sort([one, other], axis=0), return_inverse=True)[1].reshape(2, -1)
        top, bottom = visit * (ends.max() + 1) + ends
        at_surface, goes_on = np.minimum(one, other) <= SURFACE, np.isin(top, bottom)
        from_surface = (np.bincount(visit, at_surface) > 0)[visit]
        n_going_on, n_loose = (np.bincount(group, x) for x in (goes_on & from_surface, ~goes_on & ~at_surface))
        are_strata = (n_going_on > 4 * n_loose) & (5 * n_going_on >= np.bincount(group))
        yield from (Finding(name, Fate.STRATA, are_strata[group]) for name in names if are_strata.any())
