"""Unused columns that may belong with a used one: loose eggs, carcasses, old scars, or another temperature."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.errors import InputError
from .._cells import GIVEN
from .._hauls import HaulReader
from .._set_aside import LEAST_CORRELATION, LEAST_SAMPLES, LEAST_SCATTER, LEAST_T, names_a_taxon, runs_by_ones
from .._table import Table
from .._vocabulary import (
    BRACKETS,
    CATEGORIES,
    ROLES,
    could_be_headed_as_a_temperature,
    is_at_the_surface,
    is_derived,
    is_share,
    is_unit,
    key_text,
    known_name,
    roles_suggested,
    sensor_depth,
    spaced_words,
    stage_hinted,
    unit_of,
    words,
)
from ..layout import is_of_something_else, playing
from ._findings import Fate, Finding
from ._observed import Observed, stage_columns

WORTH_ADDING = 0.05  # of a count
LEAST_EXAMINED = 10  # animals
ROUNDED = 0.02  # of a column is left by the used ones, if it was worked out from them
_COUNTED = {
    "hauls": ("eggs", "animals", "hatched"),
    "animals": ("eggs",),
    "scars": ("injured",),
    "long": ("abundance", "count"),
}
_PARTS = "adults", "gravid", "loose_eggs", "examined", "prey", "incubated", *CATEGORIES


def is_a_measure(name: str) -> bool:
    """The dead are no stage, but they may be among the animals."""
    is_a_length = unit_of(name, "length") is not None or bool(re.search(r"[(\[]m[)\]]", name))
    return (is_derived(name) and "dead" not in words(name)) or is_a_length


def is_a_part(name: str) -> bool:
    """Of the column before it."""
    return bool(re.search(r"(?i)of.which|thereof", name))


def _may_be_the_temperature(table: Table, name: str) -> bool:
    """In place of one that was guessed. That of the surface or the bottom is no rival to a plain one."""
    used, said = table.first("temperature"), set(spaced_words(name))
    if not used or table.layout[used].origin == GIVEN or is_of_something_else(name):
        return False
    if known_name(used) not in (None, "sst") and said & {"surface", "surf", "sfc", "bottom", "btm"}:
        return False
    if unit_of(name, "temperature") or "temperature" in roles_suggested(name) or said & {"t", "temp", "temperature"}:
        return True
    if could_be_headed_as_a_temperature(name) and table.has_fractions(name):
        return True
    if table.layout.shape != "record":
        is_a_setting = table.layout.shape in ("rearing", "growth") and table.has_fractions(name)
        is_unsure = is_at_the_surface(used) or not roles_suggested(used) or is_a_setting
        is_a_sensor = name[:1].isalpha() and sensor_depth(name) is not None and "dep" not in name.casefold()
        return is_a_sensor or (is_unsure and _runs_with(table, name, used))
    is_unclaimed = not (roles_suggested(used) or roles_suggested(name) or unit_of(used, "temperature"))
    return is_unclaimed or (not roles_suggested(used) and _runs_with(table, name, used))


def _runs_with(table: Table, name: str, used: str) -> bool:
    """As the water does with the air, or the depths with the surface, under a header that was not understood."""
    if roles_suggested(name) or BRACKETS.search(name) or table.kind(name) in "mM":
        return False
    x, y = (table.lenient_numbers(each)[0] for each in (name, used))
    x = np.where(_could_be_water(x), x, np.nan)
    known = ~np.isnan(x + y)
    if not known.any() or x[known].std() < LEAST_SCATTER * y[known].std():
        return False
    return bool(_correlated(x, y, np.zeros(len(x), dtype=np.int64))[1].any())


def _stage_of_the_dead(table: Table, name: str) -> str | None:
    """In a wide table, the column whose carcasses this one counts."""
    if "dead" not in words(name) or not (hint := stage_hinted(name)):
        return None
    return next((column for column, _, stage in table.findings.stage_columns if stage.both_sexes == hint), None)


def _with_its_dead(table: Table, name: str) -> str | None:
    """The column of animals, if this one says what part of them was dead."""
    is_of_the_dead = not {"dead", "carcass", "carcasses"}.isdisjoint(words(name))
    if is_of_the_dead and (is_share(name) or is_a_part(name)):
        return table.first("animals", "abundance", "count")
    return None


def may_be_a_rival(table: Table, name: str) -> bool:
    if _may_be_the_temperature(table, name) or _stage_of_the_dead(table, name) or _with_its_dead(table, name):
        return True
    if table.layout.shape == "long" and len(table):  # it may be very long, so a first look is at one cell
        first = table.series(name).iloc[0]
        if not re.fullmatch(r"\d*|<NA>", key_text(first)):
            return False
    return table.layout.shape in _COUNTED and not (is_a_measure(name) or names_a_taxon(name))


def rival_of(
    table: Table, name: str, values: Floats, observed: Observed, group: Integers, place: Integers
) -> Finding | None:
    """By its header, or else because it rises and falls with a count."""
    if _may_be_the_temperature(table, name):
        guess = table.need("temperature")
        differs = _is_another_temperature(values, table.lenient_numbers(guess)[0], group)
        return Finding(name, Fate.RIVAL, differs[group], "temperature", guess) if differs.any() else None
    if whole := _stage_of_the_dead(table, name) or _with_its_dead(table, name):
        return Finding(name, Fate.RIVAL, (np.bincount(group, values > 0) > 0)[group], beside=whole)
    if not may_be_a_rival(table, name):
        return None
    said, candidates = {word for word in words(name) if not is_unit(word)}, []
    for role in _COUNTED[table.layout.shape]:
        used, counts = _counted(table, role)
        if not used:
            continue
        if role == "animals" and stage_hinted(name) and stage_hinted(used):  # one stage was taken for all
            candidates.append((1.0, np.bincount(group, values > 0) > 0, used))
        if role == "eggs" and table.layout.shape == "hauls":
            among = _were_examined(table, values, counts, group, (place, observed.time))
            if among.any() and not (_is_worked_out(table, values) or _is_confirmed(table, used)):
                return Finding(name, Fate.RIVAL, among[group], None if table.first("examined") else "examined", used)
        if not _could_be_added(values, counts):
            continue
        is_its_part = is_a_part(name) and table.columns[table.columns.index(name) - 1] == used
        if role in ("eggs", "hatched", "injured") and (is_its_part or _has_its_word(table, said, role, used)):
            is_in_its_unit = unit_of(name, "space") in (None, unit_of(used, "space"))
            candidates += [(1.0, np.ones(group.max() + 1, dtype=bool), used)] * is_in_its_unit
        elif observed.kind is not None:
            is_some = _are_some_of(values, counts) and _is_of_each_row(table, name, observed.unit, observed.kind)
            candidates += [(1.0, np.bincount(group, values > 0) > 0, used)] * is_some
        elif role == "injured" and _are_some_of(values, counts):  # classes are too few to show that they are not
            candidates.append((1.0, np.bincount(group, values > 0) > 0, used))
        elif table.layout.shape != "animals":
            signs = _signs(table, role, values, counts, (place, observed.time))
            candidates += [(*_correlated(x, y, group), used) for x, y in signs]
    if not (candidates := [x for x in candidates if x[1].any()]) or (
        _is_worked_out(table, values) and not is_a_part(name)
    ):
        return None
    _, groups, used = max(candidates, key=lambda each: each[0])
    are_mothers = getattr(stage_hinted(name), "first", 0) > 0
    if said & set(ROLES["eggs"]) and not are_mothers:  # eggs follow the animals too, but are none of them
        used, eggs = _counted(table, "eggs") if table.layout.shape == "hauls" else (used, values)
        if not used or not _could_be_added(values, eggs):
            return None
    return None if _is_confirmed(table, used) else Finding(name, Fate.RIVAL, groups[group], beside=used)


def count_beside(table: Table, name: str, values: Floats) -> Finding | None:
    """Counts next to the eggs or the adults. Nothing shows that they belong there, or that they do not."""
    if table.layout.shape not in ("hauls", "wide") or table.layout[name].roles:
        return None
    used = table.first("eggs") if table.layout.shape == "hauls" else next(reversed(stage_columns(table)), None)
    if not used or table.is_repeated(used) or abs(table.columns.index(name) - table.columns.index(used)) != 1:
        return None
    unit = BRACKETS.findall(name)
    if table.layout.shape == "wide" and stage_hinted(name):
        return None  # it is among the animals that are set aside
    if is_derived(name) or is_a_measure(name) or names_a_taxon(name) or unit not in ([], BRACKETS.findall(used)):
        return None
    are_counts = (unit or not (values % 1 > 0).any()) and np.nanmin(values) < np.nanmax(values)
    are_many = np.nansum(values) > WORTH_ADDING * np.nansum(table.lenient_numbers(used)[0])
    if not (are_counts and are_many) or runs_by_ones(values) or _is_worked_out(table, values):
        return None
    return Finding(name, Fate.COUNTS, beside=used)


def _has_its_word(table: Table, said: set[str], role: str, used: str) -> bool:
    """The role's, if that was guessed; or else the whole of the header that the user named."""
    if table.layout[used].origin != GIVEN:
        return bool(said & set(ROLES[role]))
    own = {word for word in words(used) if not is_unit(word)}
    return bool(own) and own < said


def _counted(table: Table, role: str) -> tuple[str | None, Floats]:
    """A column and its numbers. Eggs and animals may instead come from several, such as the females with one egg."""
    if column := table.first(role):
        return column, table.lenient_numbers(column)[0]
    column = table.first("one_egg") or table.first("clutch")
    if column and table.layout.shape == "hauls" and role in ("eggs", "animals"):
        with suppress(InputError):
            reader = HaulReader.of(table, counted=False)
            return column, reader.eggs() if role == "eggs" else reader.animals()
    return None, np.full(len(table), np.nan)


def _are_some_of(values: Floats, counts: Floats) -> bool:
    """As the dead are of the animals, or the healed of the injured."""
    return not ((values > counts) | (values % 1 > 0) | (counts % 1 > 0)).any()


def _is_of_each_row(table: Table, name: str, sample: Integers, kind: Integers) -> bool:
    """In a long table, it belongs neither to the sample nor to the stage."""
    return all(table.varies_within(name, codes).mean() > 0.5 for codes in (sample, kind))


def _steps(visit: tuple[Integers, Floats], values: Floats) -> Floats:
    """From the row before at the same place, which leaves out a season that two columns merely share."""
    order = np.lexsort(visit[::-1])
    starts = np.diff(visit[0][order], prepend=-1) != 0
    return np.where(starts, np.nan, np.diff(values[order], prepend=0))[np.argsort(order)]


def _were_examined(
    table: Table, values: Floats, eggs: Floats, group: Integers, visit: tuple[Integers, Floats]
) -> Booleans:
    """The groups in which the eggs keep to these of the animals clearly better than to all of them."""
    column, n_groups = table.first("animals"), group.max() + 1
    animals = table.lenient_numbers(column)[0] if column else 0 * eggs
    if not _are_some_of(values, animals) or (values < LEAST_EXAMINED).any():
        return np.zeros(n_groups, dtype=bool)
    steps = np.array([_steps(visit, np.log((eggs.clip(0) + 1) / each)) for each in (values, animals)])
    known = ~np.isnan(steps.sum(axis=0))
    of_some, of_all = (np.bincount(group[known], each[known] ** 2, n_groups) for each in steps)
    ratios = [
        pd.Series(np.log((eggs.clip(0) + 1) / each)).groupby(group).var().to_numpy() for each in (values, animals)
    ]
    keep_to_them = (of_some < 0.75 * of_all) | (ratios[0] < 0.25 * ratios[1])  # from haul to haul, or over the season
    return np.asarray((np.bincount(group[known], minlength=n_groups) >= 2 * LEAST_SAMPLES) & keep_to_them)


def _signs(
    table: Table, role: str, values: Floats, counts: Floats, visit: tuple[Integers, Floats]
) -> Iterator[tuple[Floats, Floats]]:
    """Pairs of numbers for each row, which go together if the `values` belong with the `counts`."""
    if _are_some_of(values, counts):
        yield np.sqrt(values), np.sqrt(counts)
    steps = partial(_steps, visit)
    yield steps(np.sqrt(values)), steps(np.sqrt(counts.clip(0)))  # more of them, from the same haul
    if role == "eggs":  # those that the count lacks, as eggs that fell off
        animals = _counted(table, "animals")[1]
        animals = np.where(animals > 0, animals, np.nan)
        yield -steps(values / animals), steps(counts / animals)


def _is_confirmed(table: Table, used: str) -> bool:
    """A role that is given to a column whose header has it already can only mean that the others do not count."""
    return table.layout[used].origin == GIVEN and bool(set(table.layout[used].roles) & set(roles_suggested(used)))


def _could_be_water(degrees: Floats) -> Booleans:
    return np.abs(degrees - 15) < 20


def _is_another_temperature(values: Floats, used: Floats, group: Integers) -> Booleans:
    """For each group: most could be the water's, the rest being codes, and they lie over a degree from those used."""
    is_a_flag = np.isin(values[~np.isnan(values)], (0, 1)).all()
    could_be = _could_be_water(values) & ~np.isnan(used) & ~is_a_flag
    n, n_filled = (np.bincount(group, x) for x in (could_be, ~np.isnan(used + values)))
    apart = np.bincount(group, np.where(could_be, np.abs(used - values), 0))
    return np.asarray((n > 0.8 * n_filled) & (n < apart) & (apart < 15 * n))


def _is_worked_out(table: Table, values: Floats) -> bool:
    """As a total, a difference, or a count in another unit is."""
    roles = *_COUNTED.get(table.layout.shape, ()), *_PARTS
    names = {name for role in roles for name in playing(table.layout.columns, role)} | {*table.findings.egg_stages}
    used = np.array([table.lenient_numbers(name)[0] for name in sorted(names) if not table.is_repeated(name)])
    known = ~np.isnan(used.sum(axis=0) + values)
    if not len(used) or known.sum() <= len(used):
        return False
    left = values[known] - np.linalg.lstsq(used.T[known], values[known])[0] @ used[:, known]
    most_left = ROUNDED if known.sum() > 2 * len(used) else ROUNDED / 10  # a few rows can be fitted by almost anything
    return bool(left @ left <= most_left**2 * values[known] @ values[known])


def _could_be_added(values: Floats, used: Floats) -> bool:
    """They are counts if those are, are not too few to matter, and scatter as counts do."""
    used, values = (x[~np.isnan(used + values)] for x in (used, values))
    are_counts = (values >= 0).all() and ((values % 1 == 0).all() or (used % 1 > 0).any())
    if runs_by_ones(values) or not (are_counts and values.sum() > WORTH_ADDING * used.sum()):
        return False
    return bool(values.std() * used.mean() > LEAST_SCATTER * used.std() * values.mean())


def _correlated(x: Floats, y: Floats, group: Integers) -> tuple[float, Booleans]:
    """The highest correlation in any group, and the groups in which it is high."""
    known, n_groups = ~np.isnan(x + y), group.max() + 1
    group, n = group[known], np.bincount(group[known], minlength=n_groups)
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = (each[known] - (np.bincount(group, each[known], n_groups) / n)[group] for each in (x, y))
        xx, xy, yy = (np.bincount(group, each, n_groups) for each in (x * x, x * y, y * y))
        r = np.nan_to_num(np.minimum(xy / np.sqrt(xx * yy), 1)) * (n >= LEAST_SAMPLES)
        return float(r.max()), (r > LEAST_CORRELATION) & (r * np.sqrt((n - 2) / (1 - r * r)) > LEAST_T)
