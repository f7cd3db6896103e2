"""Share whole groups between Dask tasks, and join their results.

A group's numbers depend on its own rows alone, but how a table is read (its stages, the order of its dates) is chosen
from all of them. So parts are joined only if they chose alike, and otherwise the table is run whole.
"""

import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

import dask
import numpy as np
import pandas as pd
from dask.dataframe.dispatch import make_meta
from dask.delayed import delayed

from .. import _core, survey
from .._arguments import Integers
from .._inference import Resampling
from .._provenance import call_here
from .._version import __version__
from ..tables._names import listed
from ..tables._table import Table, combine_codes, first_rows
from ._groups import as_names, find_groups, source_columns
from ._record import TemperatureRecord, rows_by_code

MOST_PARTS = 256
MOST_ROWS_TO_RETRY = 5_000_000  # beyond this, running a table whole to explain an error could exhaust a worker


@dataclass(frozen=True)
class _Outcome:
    result: pd.DataFrame
    choices: dict[str, list[Any]]
    build: str


def call_in_parts(name: str, table: Any, arguments: dict[str, Any], n_parts: int) -> tuple[pd.DataFrame, Any]:
    """`arguments` begins with the table, or with a record that holds it."""
    first, by = next(iter(arguments)), as_names(arguments["by"])
    job = dict(arguments)
    if job.get("workers") == -1:
        job["workers"] = 1  # the cluster already has a task on each core
    job[first] = replace(job[first], table=pd.DataFrame()) if isinstance(job[first], TemperatureRecord) else None
    is_local = isinstance(table, pd.DataFrame)
    blocks = [table] if is_local else table.to_delayed()
    shared = _opaque(job)

    def run(pieces: Sequence[Any]) -> Any:
        return delayed(_run)(name, shared, __version__, *([_opaque(piece) for piece in pieces] if is_local else pieces))

    outcomes, keys, reason = [], pd.DataFrame(), "it has one group"
    if arguments.get("lengths") is not None:
        reason = "a table of lengths is compared as a whole"
    elif by:
        columns = source_columns(Table(table if is_local else make_meta(table)), by)
        parts, keys, n_rows = _divide(blocks, columns, by, min(n_parts or len(blocks), MOST_PARTS))
        outcomes = list(dask.compute(*map(run, parts))) if len(parts) > 1 else []
        reason = "it has one group or one partition"
        if errors := [outcome for outcome in outcomes if isinstance(outcome, ValueError)]:
            if n_rows > MOST_ROWS_TO_RETRY:
                raise errors[0]
            outcomes, reason = [], "a part of it could not be read alone"
        elif topics := _disagreements(outcomes):
            outcomes, reason = [], f"its parts differ in {listed(topics)}"
    if not outcomes:
        outcomes = [run(blocks).compute()]
        if isinstance(outcomes[0], ValueError):
            raise outcomes[0]
        outcomes[0].result.attrs["notes"].append(f"The table was run as one task, as {reason}.")
    if "rng" in arguments:
        Resampling.checked(None, 2, 0.95, arguments["rng"], 1)  # a Generator moves on as it does in one process
    builds = sorted({outcome.build for outcome in outcomes})
    return _joined(outcomes, keys, builds), outcomes[0].choices | {"build": builds}


def _opaque(value: Any) -> Any:
    """Data goes in the graph, not to one worker's memory, so that a lost worker loses nothing."""
    return delayed(value, traverse=False, pure=False)


def _distinct(block: pd.DataFrame, columns: list[str]) -> tuple[pd.DataFrame, Integers]:
    """The distinct rows of some columns, and each row's place among them."""
    table = Table(block)
    codes = combine_codes([table.labels(column).codes for column in columns], len(table))
    distinct = table.frame[columns].iloc[first_rows(codes)]
    distinct.attrs = table.attrs
    return distinct, codes


def _tally(block: pd.DataFrame, columns: list[str]) -> tuple[pd.DataFrame, Integers]:
    distinct, codes = _distinct(block, columns)
    return distinct, np.bincount(codes, minlength=len(distinct))


def _split(block: pd.DataFrame, columns: list[str], part_of_distinct: Integers, n_parts: int) -> list[pd.DataFrame]:
    part = part_of_distinct[_distinct(block, columns)[1]]
    return [block.iloc[own] for own in rows_by_code(part, n_parts)]


def _divide(blocks: list[Any], columns: list[str], by: list[str], n_parts: int) -> tuple[list[Any], pd.DataFrame, int]:
    """Each part's pieces, the keys of all groups, and the number of rows. A part is a run of groups in their order."""
    is_local = isinstance(blocks[0], pd.DataFrame)
    tallies = [_tally(blocks[0], columns)] if is_local else dask.compute(*(delayed(_tally)(b, columns) for b in blocks))
    counts = np.concatenate([count for _, count in tallies])
    if not len(counts):
        return [], pd.DataFrame(), 0
    groups = find_groups(Table(_stack([distinct for distinct, _ in tallies])), by)
    sizes = np.bincount(groups.of_row, counts)
    _, part_of_group = np.unique((np.cumsum(sizes) - sizes / 2) * n_parts // sizes.sum(), return_inverse=True)
    n_parts = int(part_of_group[-1]) + 1
    own = np.split(part_of_group[groups.of_row], np.cumsum([len(count) for _, count in tallies])[:-1])
    split: Any = _split if is_local else delayed(_split, nout=n_parts)
    pieces = [split(block, columns, parts, n_parts) for block, parts in zip(blocks, own, strict=True)]
    return list(zip(*pieces, strict=True)), groups.keys, int(counts.sum())


def _stack(pieces: Sequence[pd.DataFrame]) -> pd.DataFrame:
    filled = [piece for piece in pieces if len(piece)] or pieces[:1]
    return filled[0] if len(filled) == 1 else pd.concat(filled)


def _run(name: str, job: dict[str, Any], version: str, *pieces: pd.DataFrame) -> _Outcome | ValueError:
    if version != __version__:
        raise ImportError(f"a worker has zoomort {__version__}, not {version}; install the same version everywhere")
    first, table = next(iter(job)), _stack(pieces)
    arguments = job | {first: table if job[first] is None else replace(job[first], table=table)}
    if "rng" in job:
        arguments["rng"] = deepcopy(job["rng"])
    try:
        return _Outcome(*call_here(getattr(survey, name).__wrapped__, arguments), _core.BUILD)
    except ValueError as error:
        return error


def _disagreements(outcomes: Sequence[_Outcome]) -> list[str]:
    seen: dict[str, Any] = {}
    differing = set()
    for outcome in outcomes:
        for topic, choices in (outcome.choices | {"the result's columns": list(outcome.result.columns)}).items():
            if seen.setdefault(topic, choices) != choices:
                differing.add(topic)
    return sorted(differing)


def _joined(outcomes: Sequence[_Outcome], keys: pd.DataFrame, builds: list[str]) -> pd.DataFrame:
    if len(outcomes) == 1:
        return outcomes[0].result
    alike: dict[str, list[str]] = {}
    for outcome in outcomes:
        for note in outcome.result.attrs.pop("notes"):
            alike.setdefault(re.sub(r"(?<![A-Za-z])\d[\d,.]*", "", note), []).append(note)
    notes = [f"The groups were run in {len(outcomes)} parts."] + [
        found[0] if found == [found[0]] * len(outcomes) else f"In {len(found)} of them, such as: {found[0]}"
        for found in alike.values()
    ]
    if len(builds) > 1:
        notes.append("The workers' processors differ, and so may the last digits; set ZOOMORT_SIMD=baseline on all.")
    result = pd.concat([outcome.result for outcome in outcomes], ignore_index=True).astype(keys.dtypes.to_dict())
    result.attrs = {"notes": notes}
    return result
