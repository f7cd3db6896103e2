"""The fate of each column that has no role."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..._base.arguments import Integers
from ..._base.codes import combine_codes, first_rows
from .._cells import Cells, Labels
from .._day_or_night import day_or_night
from .._table import Table
from .._vocabulary import STRATA
from ..layout import Layout, playing
from ._candidates import IN_LAYERS, is_effort, plain_findings
from ._differences import CHANCE, CHANCE_IN_A_GROUP, Units, compare_along_stations, compare_sets
from ._effort import could_be_splits, splits_of_parts
from ._findings import Fate, Finding
from ._leaps import leaps
from ._marks import marks_stand_out
from ._numbers import findings_of_numbers, numbers_in
from ._observed import Observed, observe
from ._remarks import remarks_in
from ._sets import (
    MOST_CODES,
    RARE,
    are_few_sets,
    are_numbers,
    are_remarks,
    could_be_nets,
    first_words,
    follows_the_seasons,
    labels_of_sets,
    numbered_stations,
    sets_of,
)

MOST_REMARKS = 10


def audit(
    table: Table,
    group: Integers | None = None,
    *,
    named: Collection[str] = (),
    alike: Sequence[str] = (),
    taxon: str | None = None,
    stages: Mapping[str, str] | None = None,
    in_time: bool = True,
    observed: Observed | None = None,
    are_tables: bool = False,
) -> list[Finding]:
    """Within each `group` of rows. Options have `named` some columns, and rows are compared only if `alike` in others.

    By default, what the rows observe follows from the table's shape. Groups that `are_tables` are each judged as one.
    """
    table = table.unused()
    plain, columns = plain_findings(table, [*named, *alike], every=observed is not None)
    if not columns or not len(table) or (observed := observed or observe(table, taxon, stages, in_time)) is None:
        return [*plain, *(Finding(name, Fate.REMARKS) for name in columns if remarks_in(table, name))]
    findings = {finding.column: finding for finding in plain}
    names = table.findings.taxon_names
    taxa = [table.keys(names.column).codes] if names and names.column in table.columns else []
    sorting = [name for name in columns if name not in findings and not is_effort(table, name)]
    is_one_group = (group is None or are_tables) and all(codes.max() == 0 for codes in taxa)
    chance = (CHANCE if is_one_group else CHANCE_IN_A_GROUP) / max(len(sorting), 1)
    group = combine_codes([*([] if group is None else [group]), *taxa], len(table))
    pooled = playing(table.layout.columns, "replicate") if table.is_given("replicate") else []
    alike = [*alike, *pooled]
    layer = combine_codes([group, *observed.layers, *(table.keys(name).codes for name in alike)], len(table))
    place = combine_codes([layer, *observed.places], len(table))
    findings |= {
        x.column: x for x in _findings_of_sets(table, sorting, observed, (group, layer, place), chance, in_time)
    }
    sorted_apart = {name for name, finding in findings.items() if finding.rows is not None}
    for found in findings_of_numbers(table, columns, observed, group, place, in_time):
        if found.rows is None and getattr(findings.get(found.column), "rows", None) is not None:
            continue  # a note does not replace a doubt
        if found.column not in sorted_apart or _says_more_than_its_sets(table, found):
            findings[found.column] = found
    parts = [*pooled, *(name for name, x in findings.items() if x.fate == Fate.DIFFER)]
    numbers = {name: x for name in columns if parts and (x := numbers_in(table, name)) is not None}
    findings |= {x.column: x for x in splits_of_parts(table, numbers, parts)}
    return sorted(findings.values(), key=lambda finding: table.columns.index(finding.column))


def _findings_of_sets(
    table: Table, columns: Sequence[str], observed: Observed, within: Sequence[Integers], chance: float, in_time: bool
) -> Iterator[Finding]:
    """`within` has each row's group, its layer in that, and its place in that."""
    group, layer, place = within
    by_sorting: dict[Hashable, Finding] = {}  # many columns sort the rows alike, as all that follow the date do
    for name in columns:
        labels, is_net = labels_of_sets(table, name), could_be_nets(table, name)
        if is_net or are_remarks(labels):  # they are no trait of a place, and no parts of a population
            seen = replace(observed, time=0 * observed.time) if is_net and not in_time else observed
            found = replace(_compared(table, name, labels, seen, group, layer, chance), could_be_pooled=False)
        else:
            key = hash(labels.codes.tobytes()), hash(labels.filled().tobytes()), are_numbers(labels)
            if key not in by_sorting:
                by_sorting[key] = _compared(table, name, labels, observed, group, place, chance)
            found = replace(by_sorting[key], column=name)
        if found.rows is None and remarks_in(table, name):
            yield Finding(name, Fate.REMARKS)
        else:
            yield replace(found, role="sample") if first_words(table, name) else found


def _says_more_than_its_sets(table: Table, found: Finding) -> bool:
    """A flag of 1 and 9 differs between stages as a share does, but is none."""
    is_known = found.fate == Fate.EFFORT and (found.role != "fraction" or could_be_splits(table, found.column))
    return is_known or found.fate == Fate.STRATA or found.role == "temperature"


def _compared(
    table: Table, name: str, labels: Labels, observed: Observed, group: Integers, place: Integers, chance: float
) -> Finding:
    sets, n_groups = sets_of(table, name, labels, observed), int(group.max()) + 1
    if sets is None:
        return Finding(name, Fate.OF_ANIMALS)
    unit = combine_codes([observed.unit, group, sets], len(table))
    first = first_rows(unit)
    count = np.ones(len(first)) if observed.count is None else observed.count[first]
    units = Units(group[first], place[first], observed.time[first], sets[first], count, n_groups)
    are_few = are_few_sets(units, is_number=are_numbers(labels))
    if not are_few.any():
        return Finding(name, Fate.MEASURED)
    if (beside := observed.rests(sets)) is not None:
        return Finding(name, Fate.RESTING, np.ones(len(table), dtype=bool), beside=beside)
    if observed.is_state(sets):
        return Finding(name, Fate.OF_ANIMALS)
    responses = observed.responses(unit, units.within(units.group, units.sets))
    are_seasons = follows_the_seasons(table, units)
    verdict = compare_sets(units, responses, chance, are_seasons)
    is_layered = observed.is_layered  # a column may then just number the strata
    if not (verdict.overlap.all() or is_layered) and (station := numbered_stations(table)) is not None:
        verdict = verdict.either(compare_along_stations(units, station[first], responses, chance, ~verdict.overlap))
    fates = Fate.UNTESTED, Fate.ALIKE, Fate.SLIGHT, Fate.UNSURE, Fate.DIFFER
    reached = [fate for fate, groups in zip(fates, verdict, strict=True) if (groups & are_few).any()]
    doubted = verdict.matter & are_few
    odd_one = None
    if not doubted.any():
        is_odd, markings = leaps(units, responses, chance, are_seasons), _markings(units, labels)
        for remark, marked in markings.items():
            stands_out = ~are_seasons & marks_stand_out(marked, responses, chance / len(markings))
            is_odd, odd_one = is_odd | stands_out, remark if stands_out.any() else odd_one
        reached += [Fate.LEAPS] * bool((doubted := are_few & is_odd).any())
    n_sets = units.distinct(units.within(units.group, units.sets))
    is_open = are_few & ~verdict.is_tested & (n_sets > 1) & (n_sets <= MOST_CODES)
    if is_layered and not table.varies_within(name, combine_codes(observed.layers, len(table))).any():
        is_open[:] = False
    rows = doubted[group] if doubted.any() else None
    fate = reached[-1] if reached else Fate.FOLLOWS
    could_be_pooled = rows is not None and bool(units.have_each_set()[doubted].all())
    return Finding(name, fate, rows, odd_one=odd_one, could_be_pooled=could_be_pooled, is_open=bool(is_open.any()))


def _markings(units: Units, labels: Labels) -> dict[str | None, Units]:
    """Most remarks are harmless, so each is also set against all the rest."""
    each = np.unique(units.sets) if are_remarks(labels) else np.array([])
    remarks = {x: k for k in each if 2 < len(each) <= MOST_REMARKS and (x := labels.values[k]) not in (None, RARE)}
    return {None: units} | {x: replace(units, sets=(units.sets == k) * 1) for x, k in remarks.items()}


def fates_of(findings: Sequence[Finding]) -> dict[str, str]:
    """For `layout.report`."""
    return {finding.column: finding.fate.value for finding in findings}


def with_fates(layout: Layout, cells: Cells) -> Layout:
    """Those of its columns when all rows are one group, and the depths of hauls are layers."""
    table, layers = Table(cells, layout), []
    if layout.shape in IN_LAYERS and (layers := [x for role in ("depth", *STRATA) if (x := table.first(role))]):
        layers += (day_or_night(table) or ())[:1]
    return replace(layout, _fates=fates_of(audit(table, alike=layers)))
