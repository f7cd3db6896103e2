"""Share whole groups between Dask tasks, and join their results.

The table is described once, from summaries of its blocks. Each part is then read by that one layout, and a group's
numbers depend on its own rows alone, so the parts need no comparing.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import dask
import numpy as np
import pandas as pd
from dask.delayed import delayed

from ... import _core
from ..._base.codes import first_rows, rows_by_code
from ..._base.errors import InputError
from ..._inference import Resampling
from ..._version import __version__
from ...tables import (
    Cells,
    Fate,
    Layout,
    NothingLeft,
    Table,
    Whole,
    distinct_rows,
    few_values,
    identify_samples,
    key_text,
    merged_values,
    per_sample,
)
from .groups import find_groups, source_columns
from .result import Result

T = TypeVar("T")
Job = Callable[[dict[str, Any], Table], Result]

MOST_PARTS = 256


class Blocks(Whole):
    """A Dask DataFrame, of which only summaries leave the workers."""

    def __init__(self, table: Any, name: str) -> None:
        self.blocks, self.name = table.to_delayed(), name
        overviews = self.each(_overview)
        super().__init__(Cells(max(overviews, key=lambda each: (each[0].shape[1], each[1]))[0], name))
        self._overview = [(n_rows, values) for _, n_rows, values in overviews]

    def each(self, summary: Callable[..., T], *arguments: Any) -> list[T]:
        shared = _opaque(arguments)
        return list(dask.compute(*(delayed(_on_block)(summary, block, self.name, shared) for block in self.blocks)))

    def n_rows(self) -> int:
        return sum(n_rows for n_rows, _ in self._overview)

    @cached_property
    def _few(self) -> dict[str, list[Any] | None]:
        blocks = [values for n_rows, values in self._overview if n_rows]
        return {
            name: merged_values([values.get(name, [None]) for values in blocks]) for name in self.head.frame.columns
        }

    def few(self, column: str) -> list[Any] | None:
        return self._few[column]

    def reduced(self, columns: Sequence[str]) -> Cells:
        return self.tally(columns)[0]


def _on_block(summary: Callable[..., T], block: pd.DataFrame, name: str, arguments: Sequence[Any]) -> T:
    return summary(Cells(block, name), *arguments)


def _overview(cells: Cells) -> tuple[pd.DataFrame, int, dict[str, Any]]:
    head = cells.to_frame().iloc[:0]
    return head, len(cells), {name: few_values(cells, name) for name in cells.frame.columns}


def call_in_parts(job: Job, arguments: dict[str, Any], whole: Whole, table: Table, n_parts: int) -> Result:
    """`table` has the layout, but perhaps no rows."""
    for_parts = (
        arguments | {"workers": 1} if arguments.get("workers") == -1 else arguments
    )  # each core has a task already
    shared = _opaque((job, for_parts, table.layout, whole.head.name, __version__))
    parts = _divide(whole, table, arguments["by"], min(n_parts, MOST_PARTS))
    outcomes = dask.compute(*(delayed(_run)(shared, *pieces) for pieces in parts))
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    errors = [outcome for outcome in outcomes if isinstance(outcome, InputError)]
    if serious := [error for error in errors if not isinstance(error, NothingLeft) or not results]:
        raise serious[0]
    if "rng" in arguments:
        Resampling.checked(None, 2, 0.95, arguments["rng"], 1)  # a Generator moves on as it does in one process
    return _joined(results, len(arguments["by"]))


def _opaque(value: Any) -> Any:
    """Data goes in the graph, not to one worker's memory, so that a lost worker loses nothing."""
    return delayed(value, traverse=False, pure=False)


def _divide(whole: Whole, table: Table, by: list[str], n_parts: int) -> list[Sequence[Any]]:
    """Each part's pieces, one from each block. A part is a run of groups in their order."""
    blocks = whole.blocks if isinstance(whole, Blocks) else [_opaque(whole.head.to_frame())]
    if not by or n_parts < 2 or not whole.n_rows():
        return [blocks]
    columns = source_columns(table, by)
    is_long = table.find("stage") is not None and any(None in (whole.few(name) or [None]) for name in columns)
    # A key may stand on one row of a sample alone, and the sample's other rows must go with it.
    tallied = list(dict.fromkeys([*columns, *(table.layout.sample if is_long else ())]))
    cells, counts = whole.tally(tallied)
    distinct, member = Table(cells, table.layout, every_row=True), np.arange(len(cells))
    if is_long:
        member = identify_samples(distinct, columns)[0]
        distinct = per_sample(distinct, member, columns, ())
    group = find_groups(distinct, by).of_row[member]
    sizes = np.bincount(group, counts)
    _, part_of_group = np.unique((np.cumsum(sizes) - sizes / 2) * n_parts // sizes.sum(), return_inverse=True)
    n_parts = int(part_of_group[-1]) + 1
    part_of_key = dict(zip(_keys(cells, tallied), part_of_group[group], strict=True))
    if not isinstance(whole, Blocks):
        return [[_opaque(piece)] for piece in _split(whole.head.to_frame(), tallied, part_of_key, n_parts)]
    split, shared = delayed(_split, nout=n_parts), _opaque(part_of_key)
    return list(zip(*(split(block, tallied, shared, n_parts) for block in blocks), strict=True))


def _keys(cells: Cells, columns: Sequence[str]) -> Iterator[tuple[str, ...]]:
    return zip(*(map(key_text, cells.labels(name).cells()) for name in cells.with_companions(columns)), strict=True)


def _split(block: pd.DataFrame, columns: list[str], part_of_key: dict[Any, int], n_parts: int) -> list[pd.DataFrame]:
    """By key, not by position: after a shuffle, a block may hold its rows in another order each time it is computed."""
    cells = Cells(block)
    codes = distinct_rows(cells, columns)
    parts = np.array([part_of_key[key] for key in _keys(cells.rows(first_rows(codes)), columns)], dtype=np.int64)
    return [block.iloc[rows] for rows in rows_by_code(parts[codes], n_parts)]


def _run(shared: tuple[Job, dict[str, Any], Layout, str, str], *pieces: pd.DataFrame) -> Result | InputError:
    job, arguments, layout, table_name, version = shared
    if version != __version__:
        raise ImportError(f"a worker has zoomort {__version__}, not {version}; install the same version everywhere")
    filled = [piece for piece in pieces if len(piece)] or pieces[:1]
    cells = Cells(filled[0] if len(filled) == 1 else pd.concat(filled), table_name)
    try:
        table = Table(cells, layout)
        if len(cells) and not len(table):
            raise NothingLeft(f"{table.source} has no rows but its summary")
        analysis = job(arguments | {"rng": deepcopy(arguments["rng"])} if "rng" in arguments else arguments, table)
    except InputError as error:
        return error
    return replace(analysis, provenance=analysis.provenance | {"build": _core.BUILD})


def _joined(parts: Sequence[Result], n_keys: int) -> Result:
    if len(parts) == 1:
        return parts[0]
    alike: dict[str, list[str]] = {}  # notes that differ only in their numbers
    for note in (note for part in parts for note in part.notes):
        alike.setdefault(re.sub(r"(?<![A-Za-z])\d[\d,.]*", "", note), []).append(note)
    notes = [f"The groups were run in {len(parts)} parts."] + [
        texts[0] if texts == [texts[0]] * len(parts) else f"In {len(texts)} of them, such as: {texts[0]}"
        for texts in alike.values()
    ]
    if len(builds := sorted({part.provenance["build"] for part in parts})) > 1:
        notes.append("The workers' processors differ, and so may the last digits; set ZOOMORT_SIMD=baseline on all.")
    table = pd.concat([part.table for part in parts], ignore_index=True)
    table[table.columns[n_keys:]] = table.iloc[:, n_keys:].infer_objects()  # a part may have had no text in a column
    curves = None if parts[0].curves is None else pd.concat([part.curves for part in parts], ignore_index=True)
    gravity, fates = [fate.value for fate in Fate].index, dict[str, str]()
    fates |= sorted((each for part in parts for each in part.fates.items()), key=lambda each: gravity(each[1]))
    checks = sorted({phrase for part in parts for phrase in part.provenance["checks"]})
    provenance = parts[0].provenance | {"build": "+".join(builds), "checks": checks}
    return replace(parts[0], table=table, notes=notes, provenance=provenance, curves=curves, fates=fates)
