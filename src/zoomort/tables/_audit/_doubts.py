"""What the user is told of a column that is a doubt."""

import re
from collections.abc import Sequence

import numpy as np

from ..._base.arguments import Booleans, Integers
from ..._base.errors import InputError, Placeholder, keyword, reading
from ..._base.status import Status, either
from ..._base.wording import listed
from ..._inference import fill_values
from .._table import Table
from .._vocabulary import STRATA, key_text, natural_order
from ._fates import audit
from ._findings import Fate, Finding
from ._observed import stage_columns
from ._statuses import LEAPS, MIXED_BESIDE, RIVAL, SORTED, TRANSFORMED, UNEQUAL_EFFORT


def _sets_named(table: Table, finding: Finding) -> list[str]:
    rows = table.unused().rows(np.ones(len(table), dtype=bool) if finding.rows is None else finding.rows)
    return sorted({key_text(value) or "(blank)" for value in rows.keys(finding.column).values}, key=natural_order)


def warn_of(table: Table, findings: Sequence[Finding], *, is_main: bool) -> dict[Status, Booleans]:
    """Name each doubt and its cures. Returns the rows of each status that is raised."""
    doubts, of_table = [], "" if is_main else f" of {table.source}"
    for finding in findings:
        if finding.rows is not None:
            status, why = _explained(table, finding, findings, is_main)
            table.note(f"Warning: {finding.column!r}{of_table} was not used, but {why}.")
            doubts.append({status: finding.rows})
        elif finding.is_open and finding.role:
            table.note(
                f"The counts{of_table} were taken to come from equal volumes. If {finding.column!r} is the length of "
                f"the tow, give {reading('columns', {finding.role: finding.column})}."
            )
        elif finding.is_open:
            table.note(
                f"The data cannot show whether {finding.column!r}{of_table} matters, as its values "
                f"({listed(_sets_named(table, finding))}) are seldom or never found together. If they are different "
                f"methods or populations, {_apart(finding.column, is_main)}."
            )
    return either(doubts)


def _apart(name: str, is_main: bool) -> str:
    one = reading("where", {name: Placeholder("VALUE")})
    return f"choose one with {one}" + f", or keep them apart with {keyword('by', name)}" * is_main


def _explained(table: Table, finding: Finding, findings: Sequence[Finding], is_main: bool) -> tuple[Status, str]:
    name, harmless = finding.column, reading("columns", {"none": finding.column})
    if finding.fate == Fate.TRANSFORMED:
        why = f"says {_sets_named(table, finding)[0]}. If that was done to the values, undo it"
        return TRANSFORMED, f"{why}; then, or if not, give {harmless}"
    if finding.fate == Fate.EFFORT:
        why = "may be the effort. If so, bring all the counts to one volume or share"
        if finding.role and table.first(finding.role) in (None, name):  # beside another, it may be a dilution
            is_no_share = finding.role == "fraction" and (table.unused().lenient_numbers(name)[0] > 1).any()
            how = "write it as the share counted (1/8 after three splits) and" if is_no_share else "to divide by it"
            why += f", or {how} give {reading('columns', {finding.role: name})}"
        return UNEQUAL_EFFORT, f"{why}. If that was done, give their unit, as in {_per_volume(table)}"
    if finding.fate == Fate.RIVAL and finding.role:
        its, used = (reading("columns", {finding.role: x}) for x in (name, finding.beside))
        return RIVAL, f"may be the {finding.role} that was meant. If so, give {its}; if not, {used}"
    if finding.fate == Fate.RIVAL:
        why = f"may belong with {finding.beside!r}: as more of it, a part to be taken off, or what it was counted in"
        why += f". If so, correct {finding.beside!r}; then, or if not, give {harmless}"
        if table.layout.shape == "hauls" and finding.beside == table.first("eggs") and not table.first("loose_eggs"):
            why += f". To add eggs that fell off, give {reading('columns', {'loose_eggs': name})}"
        return RIVAL, why
    status = SORTED if is_main else MIXED_BESIDE
    if finding.role == "sample":
        why = "the words with which its names begin sort the rows into sets that differ. To keep them apart, put those"
        return status, f"{why} in a column of their own; to pool them, give {reading('columns', {'sample': name})}"
    if finding.fate == Fate.STRATA:
        strata = [x.column for x in findings if x.fate == Fate.STRATA][:2]
        strata.sort(key=lambda each: np.abs(table.unused().lenient_numbers(each)[0]).sum())
        cure = reading("columns", dict(zip(STRATA, strata, strict=True)))
        return status, f"runs on from row to row as the limits of depth strata do. If it is one, give {cure}"
    sets, one = listed(_sets_named(table, finding), 4), reading("where", {name: Placeholder("VALUE")})
    if finding.fate == Fate.LEAPS:
        why = f"the series leaps where it changes ({sets}). To choose the sound rows, give {one}"
        why += ", or after a lasting change choose by the date" * bool(table.findings.calendar)
        return LEAPS if is_main else status, f"{why}; if the leap is real, {harmless}"
    cure = f"To choose one, give {one}" + f"; to keep them apart, {keyword('by', name)}" * is_main
    cure += "; to match the samples by it, give them a column with those labels" * (not is_main)
    is_first = name == next(x.column for x in findings if x.fate == Fate.DIFFER) and not table.is_given("replicate")
    pool = reading("columns", {"replicate" if is_first else "none": name})  # a role has only one column
    if table.layout.shape in ("hauls", "densities") and re.match(r"-?\d", sets) and not table.first("depth"):
        limits = reading("columns", dict.fromkeys(STRATA, Placeholder("NAME")))
        pool += f". If it gives depths, they must be added up: give {reading('columns', {'depth': name})} or {limits}"
    if table.layout.shape == "hauls" and table.first("depth", *STRATA) and len(_sets_named(table, finding)) == 2:
        pool += ". If they are day and night, write them as day and night"
    if table.layout.shape in ("long", "wide") and is_main and all(x.fate != Fate.STRATA for x in findings):
        pool += ". The parts of one haul, such as its sieve fractions, must be pooled"
    return status, f"sorts the rows into {sets}, which differ. {cure}; to pool them, {pool}"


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
    differing = [x for x in audit(table, group) if x.fate == Fate.DIFFER]
    # A vial's number may follow the outcome, and pooling the vials would hide that.
    for finding in sorted(differing, key=lambda x: len(_sets_named(table, x))):
        name, sets = finding.column, _sets_named(table, finding)
        may_be_degrees = table.layout.shape == "growth" and sets[0][0].isdigit()
        as_degrees = f". If it is the temperature, give {reading('columns', {'temperature': name})}" * may_be_degrees
        raise InputError(
            f"{table.source}: {name!r} sorts the rows into {listed(sets, 4)}, which differ. Choose one with "
            f"{reading('where', {name: Placeholder('VALUE')})}, or pool them with "
            f"{reading('columns', {'replicate': name})}{as_degrees}"
        )
