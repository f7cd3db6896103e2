"""After any method: the columns of its table that it did not read, and the rates that they put in doubt."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.arguments import Booleans
from ..._base.errors import InputError, keyword
from ..._base.status import joined
from ..._catalogue import Method
from ..._inference import FILL_VALUE, could_be_fill
from ...tables import (
    GIVEN,
    SORTED,
    Fate,
    Finding,
    Table,
    audit,
    could_be_headed_as_a_temperature,
    fates_of,
    key_text,
    plain_findings,
    select_rows,
    warn_of,
)
from .groups import SET_KEY, Groups, as_names, find_groups, source_columns
from .result import Result, grades

WIDE_RANGE = 3  # °C, over which development quickens by about a third


def accounted_for(result: Result, table: Table, method: Method, options: Mapping[str, Any]) -> Result:
    """With the fate of each such column, and the statuses that come from this table or from a second one."""
    doubts = dict.fromkeys(table.report.doubts, np.ones(len(result.table), dtype=bool))
    if "rates" not in method.shapes:  # the keys of rates are judged by the method itself
        findings, rows, groups = _audited(table.unused(), method, options)
        if options.get("temperature") is not None or table.first("temperature") not in table.used:
            findings = [Finding(x.column, Fate.MEASURED) if x.role == "temperature" else x for x in findings]
        rows.notes = []
        for status, doubted in warn_of(rows, findings, is_main=True).items():
            assert groups  # a doubt comes only from a closer look
            doubts[status] = _rows_of(result, groups, groups.any(doubted)) | doubts.get(status, False)
        rows.note(*_temperatures_passed_over(table, options))
        checks = sorted({*result.provenance["checks"], *[SORTED.phrase] * ("status" in result.table)})
        notes, provenance = [*result.notes, *rows.notes], result.provenance | {"checks": checks}
        result = replace(result, notes=notes, fates=fates_of(findings), provenance=provenance)
    for status, at in doubts.items() if "status" in result.table else ():
        result.table.loc[at, "status"] = [joined(text, status) for text in result.table["status"][at]]
        if "usable" in result.table.columns[len(as_names(options["by"])) :]:
            result.table["usable"] = grades(result.table["status"])
    return replace(result, notes=[*result.notes, *_codes_named(table, result)])


def _temperatures_passed_over(table: Table, options: Mapping[str, Any]) -> Iterator[str]:
    """Days or degrees that are given as numbers hold for every sample, however warm."""
    given = options.get("durations") or {"egg": options.get("development_time")}
    are_days_fixed = isinstance(given, Mapping) and all(isinstance(days, int | float) for days in given.values())
    if not are_days_fixed and not isinstance(options.get("temperature"), int | float):
        return
    headed = (x for x in table.columns if could_be_headed_as_a_temperature(x) and "temp" in x.casefold())
    column = table.first("temperature") or next(headed, None)
    if column and column not in table.used and not table.is_repeated(column) and table.layout[column].origin != GIVEN:
        degrees = table.unused().lenient_numbers(column)[0]
        low, high = np.fmin.reduce(degrees, initial=np.inf), np.fmax.reduce(degrees, initial=-np.inf)
        if high - low > WIDE_RANGE:
            yield (
                f"Warning: {column!r} runs from {low:g} to {high:g}, but the same days were used for all samples. "
                f"To follow it, give {'a model and ' * are_days_fixed}{keyword('temperature', column)}."
            )


def _codes_named(table: Table, result: Result) -> Iterator[str]:
    """Where the first stands, in each column that may have given a rate that status."""
    columns = [name for name in table.report.with_codes if name in table.columns and "status" in result.table]
    if columns and result.table["status"].str.contains(FILL_VALUE.phrase, regex=False).any():
        for name in columns:
            row = int(could_be_fill(table.unused().lenient_numbers(name)[0]).argmax())
            cell = f"{table.place(row, name)} is {table.written(row, name)}"
            yield f"Warning: {cell}; if that means missing, give {table.as_missing(row, name)}."


def _audited(table: Table, method: Method, options: Mapping[str, Any]) -> tuple[list[Finding], Table, Groups | None]:
    by, taxon = as_names(options["by"]), options.get("taxon")
    if method.shapes and table.layout.shape not in method.shapes:  # as when it has eggs for each animal, but no lengths
        table = table.read_as(method.shapes[-1])
    keys = source_columns(table, by)
    alike = list(_columns_named(table, [options.get("cluster"), options.get("nets") and table.find("mesh")]))
    alike += table.report.layers
    named = [*keys, *_columns_named(table, options.values()), *alike]
    findings, undecided = plain_findings(table, named)
    if not undecided and all(x.rows is None for x in findings):
        return findings, table, None
    rows = select_rows(table, taxon, keys)[0] if taxon else table
    groups, in_time = find_groups(rows, by), method.unit != "row"
    group, stages = groups.of_row if by else None, options.get("stages")
    stages = stages if isinstance(stages, Mapping) else None
    how: dict[str, Any] = {"taxon": taxon, "stages": stages, "in_time": in_time, "are_tables": by == [SET_KEY]}
    return audit(rows, group, named=named, alike=alike, **how), rows, groups


def _columns_named(table: Table, values: Iterable[Any]) -> Iterator[str]:
    for value in values:
        names = [*value, *value.values()] if isinstance(value, dict) else value
        for name in names if isinstance(names, list | tuple) else [names]:
            with suppress(InputError):
                if isinstance(name, str) and (column := table.named(name)):
                    yield column


def _rows_of(result: Result, groups: Groups, chosen: Booleans) -> Booleans:
    wanted = {key for key, is_chosen in zip(groups.texts(), chosen, strict=True) if is_chosen}
    keys = result.table[list(groups.keys.columns)].to_numpy(dtype=object)
    return np.array([tuple(map(key_text, key)) in wanted for key in keys], dtype=bool)
