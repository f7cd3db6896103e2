"""What the user is told of a column that is a doubt."""

import re
from collections.abc import Sequence

import numpy as np

from ..._base.arguments import Booleans, Integers
from ..._base.errors import InputError, Placeholder, keyword, naming, reading
from ..._base.status import Status, either
from ..._base.wording import listed
from ..._inference import fill_values
from .._effort import UNKNOWN_UNITS, as_a_share
from .._table import Table
from .._vocabulary import STRATA, is_share
from ..layout import FACTOR, SHAPES
from ._cautions import caution, one_set, sets_named
from ._effort import MOST_NETS, could_be_splits
from ._fates import audit
from ._findings import Fate, Finding
from ._observed import stage_columns
from ._remarks import quote_constants, quote_remarks, remarks_in, without_remarks
from ._rivals import is_a_measure, is_a_part
from ._sets import could_be_nets, labels_of_sets
from ._statuses import LEAPS, MIXED_BESIDE, RIVAL, SORTED, TRANSFORMED, UNEQUAL_EFFORT
from ._units import column_in_its_unit


def warn_of(table: Table, findings: Sequence[Finding], *, is_main: bool) -> dict[Status, Booleans]:
    """Name each doubt and its cures. Returns the rows of each status that is raised."""
    doubts, of_table = [], "" if is_main else f" of {table.source}"
    has_strata = any(x.fate == Fate.STRATA for x in findings)
    for finding in findings:
        if finding.rows is None:
            continue
        status, why = _explained(table, finding, findings, is_main)
        doubts.append({status: finding.rows})
        if not (has_strata and finding.fate == Fate.DIFFER):  # so does all that follows the depth, until that is named
            table.note(f"Warning: {finding.column!r}{of_table} was not used, but {why}.")
    for finding in (x for x in findings if x.fate in (Fate.REMARKS, Fate.LEAPS, Fate.DIFFER)):
        quote_remarks(table, finding.column, is_main=is_main)
    quote_constants(table, [x.column for x in findings if x.fate == Fate.CONSTANT], of_table)
    table.note(*filter(None, (caution(table, finding, is_main) for finding in findings)))
    return either(doubts)


def _explained(table: Table, finding: Finding, findings: Sequence[Finding], is_main: bool) -> tuple[Status, str]:
    name, harmless = finding.column, reading("columns", {"none": finding.column})
    status = SORTED if is_main else MIXED_BESIDE
    if finding.fate == Fate.TRANSFORMED:
        why = f"says {sets_named(table, finding)[0]}. If that was done to the values, undo it"
        return TRANSFORMED, f"{why}; then, or if not, give {harmless}"
    if finding.fate == Fate.UNIT:
        units, used = sets_named(table, finding), column_in_its_unit(table.unused(), name)
        cure = f"give {reading('units', {used: units[0]})}" if len(units) == 1 else "bring all its rows to one unit"
        return UNKNOWN_UNITS, f"may be the unit of {used!r} ({listed(units)}). If so, {cure}; if not, give {harmless}"
    if finding.fate == Fate.EFFORT:
        return UNEQUAL_EFFORT, _of_effort(table, finding)
    if finding.fate == Fate.SHARES:
        why = "gives the stages different shares. If it is the share that was alive, or of your species, multiply the"
        return RIVAL, f"{why} abundances by it; if that of the dead, take those off. Then, or if not, give {harmless}"
    if finding.fate == Fate.RESTING:
        why = "it marks animals that all have two eggs. If those are resting eggs, which add no births, make them 0"
        return RIVAL, f"{why} in {finding.beside!r}; if not, give {harmless}"
    if finding.fate == Fate.RIVAL:
        return RIVAL, _of_a_rival(table, finding)
    if finding.role == "sample":
        why = "the words with which its names begin sort the rows into sets that differ. To keep them apart, put those"
        return status, f"{why} in a column of their own; to pool them, give {reading('columns', {'sample': name})}"
    if finding.fate == Fate.STRATA:
        strata = [x.column for x in findings if x.fate == Fate.STRATA][:2]
        strata.sort(key=lambda each: np.abs(table.unused().lenient_numbers(each)[0]).sum())
        cure = reading("columns", dict(zip(STRATA, strata, strict=True)))
        return status, f"runs on from row to row as the limits of depth strata do. If it is one, give {cure}"
    if finding.fate == Fate.LEAPS:
        why = _of_a_leap(table, finding, is_main)
        if "fraction" in SHAPES[table.layout.shape][1] and could_be_splits(table.unused(), name):
            factor = f"and for factors such as 8, {reading('units', {name: FACTOR})}"
            why += (
                f". If it is the share counted, fill it in and give {reading('columns', {'fraction': name})}, {factor}"
            )
        return LEAPS if is_main else status, f"{why}. If the leap is real, give {harmless}"
    sets = listed(sets_named(table, finding), 4)
    return status, f"sorts the rows into {sets}, which differ. {_of_sets(table, finding, findings, is_main)}"


def _of_a_leap(table: Table, finding: Finding, is_main: bool) -> str:
    why = f"the series leaps where it changes ({listed(sets_named(table, finding), 4)})"
    why = f"the rows that say {finding.odd_one!r} stand out" if finding.odd_one else why
    if not remarks_in(table.unused(), finding.column):
        why += ". If a unit changes there, bring all rows to one"
        return f"{why}. To choose the sound rows, give {one_set(table, finding)}"
    return f"{why}. {without_remarks(table, finding.column, is_main, finding.odd_one)}"


def _of_effort(table: Table, finding: Finding) -> str:
    if finding.role == "unit":
        its, harmless = (reading("columns", {role: finding.column}) for role in ("unit", "none"))
        return f"may give the unit of the animals, which changes. If so, give {its}; if not, {harmless}"
    name, why = finding.column, "may be the effort. If so, bring all the counts to one volume or share"
    if finding.role and table.first(finding.role) in (None, name):  # beside another, it may be a dilution
        its = reading("columns", {finding.role: name})
        values = table.unused().lenient_numbers(name)[0]
        if finding.role != "fraction" or not (values > 1).any():
            why += f", or to divide by it give {its}"
        else:
            why += f", or {as_a_share(name, values, its)}"
    why += f". If they are densities already, give their unit, as in {_per_volume(table)}"
    if table.layout.shape == "hauls" and not (
        table.first("examined") or finding.role or is_a_measure(name) or could_be_splits(table.unused(), name)
    ):
        why += f". But if it is the animals examined for eggs, give {reading('columns', {'examined': name})}"
    return f"{why}. If it was allowed for, or is none of these, give {reading('columns', {'none': name})}"


def _of_a_rival(table: Table, finding: Finding) -> str:
    name, harmless = finding.column, reading("columns", {"none": finding.column})
    if finding.role == "temperature":
        its, used = (reading("columns", {finding.role: x}) for x in (name, finding.beside))
        return (
            f"may be the temperature that was meant, or a correction to it. If it is meant, give {its}; "
            f"once {finding.beside!r} is right as it stands, {used}"
        )
    why = f"may belong with {finding.beside!r}: as more of it, a part to be taken off, or what it was counted in"
    if finding.role:
        why += f". If it is the animals that were examined for them, give {reading('columns', {finding.role: name})}"
    if finding.beside == table.first("clutch"):
        why += ". If it counts whole sacs or broods that fell off, add it to the females that carry them"
    may_be_loose = table.layout.shape == "hauls" and not (is_a_part(name) or is_share(name))
    if may_be_loose and not table.first("loose_eggs"):
        why += f". If they are further eggs or embryos, add them with {reading('columns', {'loose_eggs': name})}"
    why += f". Otherwise add it to {finding.beside!r} or take it off, in the file"
    return f"{why}. Once {finding.beside!r} is right as it stands, give {harmless}"


def _of_sets(table: Table, finding: Finding, findings: Sequence[Finding], is_main: bool) -> str:
    """Each cure with the case that it is right for."""
    name, shape = finding.column, table.layout.shape
    wanted = "of the live animals that you want" if is_main else "one fits all the samples"
    cures = [f"If only some are sound, or {wanted}, choose with {one_set(table, finding)}"]
    if shape == "animals":
        cures.insert(0, "If only the eggs of some are unsound, blank those cells, as their lengths are needed")
    if shape == "long":
        cures.append(f"If one is the total of the others, give {reading('where', {f'{name}!': Placeholder('VALUE')})}")
    if is_main and shape in ("long", "wide") and could_be_nets(table.unused(), name):
        nets = keyword("nets", {x: Placeholder("STAGES") for x in sets_named(table, finding)[:MOST_NETS]})
        mesh = f"{reading('columns', {'mesh': name})} and " * (name != table.first("mesh"))
        cures.append(f"If each net is sound for some of the stages, give {mesh}{nets}")
    if is_main:
        cures.append(f"If each is a population of its own, give {keyword('by', name)}")
    else:
        site = reading("columns", {"FILE:site": Placeholder("NAME")})
        cures.append(
            f"If the samples are of several, give them a column of that name, or name it in each table with {site}"
        )
    sets = sets_named(table, finding)
    if shape in ("hauls", "densities") and re.match(r"-?\d", sets[0]) and not table.first("depth"):
        limits = naming(*STRATA)
        cures.append(
            f"If it gives single depths, give {reading('columns', {'depth': name})}; if a limit of layers, {limits}"
        )
    if shape == "record" and re.match(r"-?\d", sets[0]) and not table.first("depth", "pressure"):
        cures.insert(0, f"If it gives the depths, give {reading('columns', {'depth': name})}")
    are_ranges = all(re.match(r"\d[\d.,]* ?[-–] ?\d", x) for x in sets)
    if shape in ("long", "wide") and are_ranges and not table.first("depth"):
        cures.append(f"If they are depth strata, do not pool them, but give {reading('columns', {'depth': name})}")
    if shape == "hauls" and table.first("depth", *STRATA) and len(sets) == 2:
        cures.append("If they are day and night, write them as day and night")
    return ". ".join([*cures, _pooling(table, finding, findings)])


def _pooling(table: Table, finding: Finding, findings: Sequence[Finding]) -> str:
    name, first = finding.column, next((x.column for x in findings if x.could_be_pooled), None)
    role = "replicate" if name == first and not table.is_given("replicate") else "none"  # a role has only one column
    cure = f"If all are sound and belong together, give {reading('columns', {role: name})}"
    if finding.could_be_pooled:
        cure = f"If they are parts of one population, pool them with {reading('columns', {role: name})}"
    if table.layout.shape in ("long", "wide"):
        return f"If they are sieve fractions and you want production, add them up in the file; no option does. {cure}"
    return cure


def _per_volume(table: Table) -> str:
    catches = [*stage_columns(table), table.first("animals", "abundance", "count")]
    return reading("units", {catches[0]: "per m3"})


def refuse_doubts(table: Table, group: Integers | None = None) -> None:
    """Once its amounts are read, for a table that becomes a model or a test, with no status to carry a doubt."""
    for problem in table.report.doubts.values():
        raise InputError(f"{table.source}: {problem}")
    for column in table.report.with_codes:
        codes = fill_values(table.lenient_numbers(column)[0], np.zeros(len(table), dtype=np.int64))
        table.refuse(codes, column, "looks like a code for missing; remove the row")
    findings = audit(table, group)
    for finding in findings:
        if finding.fate == Fate.UNIT or finding.role == "temperature":
            raise InputError(f"{table.source}: {finding.column!r} {_explained(table, finding, findings, False)[1]}")
        quote_remarks(table, finding.column, is_main=False)
    quote_constants(table, [x.column for x in findings if x.fate == Fate.CONSTANT], f" of {table.source}")
    differing = [x for x in findings if x.fate == Fate.DIFFER]
    # A vial's number may follow the outcome, and pooling the vials would hide that.
    for finding in sorted(differing, key=lambda x: len(sets_named(table, x))):
        name, sets = finding.column, sets_named(table, finding)
        if finding.role == "sample":
            words = listed(labels_of_sets(table, name).present())
            problem = f"the names in {name!r} begin with {words}, whose rows differ. Keep the rows of one"
            raise InputError(f"{table.source}: {problem}, or pool them with {reading('columns', {'replicate': name})}")
        may_be_degrees = table.layout.shape == "growth" and sets[0][0].isdigit()
        as_degrees = f". If it is the temperature, give {reading('columns', {'temperature': name})}" * may_be_degrees
        raise InputError(
            f"{table.source}: {name!r} sorts the rows into {listed(sets, 4)}, which differ. Choose one with "
            f"{one_set(table, finding)}; or if all are sound and like your animals, pool them with "
            f"{reading('columns', {'replicate': name})}{as_degrees}"
        )
