"""Describe a survey function's table once, and then run it in this process or in parts."""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, wraps
from inspect import signature
from typing import Any

import pandas as pd

from ..._base.provenance import P, with_seed
from ..._base.status import statuses_in
from ...tables import Cells, Table, Whole, describe_whole
from .result import Result
from .groups import as_names, key_name, typed_keys
from .record import TemperatureRecord

# Gives the `by` names, where they depend on the whole table.
Grouping = Callable[[Whole, Table, list[str]], list[str]]


@dataclass(frozen=True)
class Shared:
    """A table in memory whose groups are to be shared between the workers of a cluster."""

    frame: pd.DataFrame
    n_parts: int

    @property
    def columns(self) -> pd.Index:
        return self.frame.columns


def is_lazy(table: Any) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(table, module.DataFrame)


def in_memory(value: Any) -> Any:
    if isinstance(value, TemperatureRecord) and is_lazy(value.table):
        return replace(value, table=in_memory(value.table))
    return value.compute() if is_lazy(value) else value


def survey_function(method: Callable[P, Result], grouping: Grouping | None = None) -> Callable[P, pd.DataFrame]:
    """The public function of a method, which is itself handed a `Table` in place of its first DataFrame."""

    @wraps(method)
    def function(*args: Any, **kwargs: Any) -> pd.DataFrame:
        return analyse(function, *args, **kwargs).to_frame()

    vars(function).update(grouping=grouping, __signature__=signature(method).replace(return_annotation=pd.DataFrame))
    function.__module__ = "zoomort.survey"
    function.__annotations__ = method.__annotations__ | {"return": pd.DataFrame}
    return function


def analyse(function: Any, *args: Any, with_curves: bool = False, **kwargs: Any) -> Result:
    """Call a public function of `survey` for its whole analysis."""
    arguments, provenance = with_seed(function, *args, **kwargs)
    first, *others = arguments
    arguments |= {name: in_memory(arguments[name]) for name in others}
    given = arguments[first].table if isinstance(arguments[first], TemperatureRecord) else arguments[first]
    name, in_parts = "temperature record" if first == "record" else "table", is_lazy(given) or isinstance(given, Shared)
    if in_parts:
        from .parts import Blocks, call_in_parts
    whole = Blocks(given, name) if is_lazy(given) else Whole(Cells(given.frame if in_parts else given, name))
    mapping = arguments.get("stages") if isinstance(arguments.get("stages"), dict) else None
    table = Table(whole.head, describe_whole(whole, arguments.get("taxon"), mapping))
    by = as_names(arguments["by"])
    by = arguments["by"] = function.grouping(whole, table, by) if function.grouping else by
    job, arguments = partial(_run, function, with_curves), _with_table(arguments, None)
    if in_parts:
        n_parts = given.n_parts if isinstance(given, Shared) else given.npartitions
        analysis = call_in_parts(job, arguments, whole, table, n_parts)
    else:
        analysis = job(arguments, table)
    for key in {each if each in analysis.table else key_name(table, each) for each in by}:
        for result in [analysis.table, *([] if analysis.curves is None else [analysis.curves])]:
            result[key] = typed_keys(result[key])
    # For a report on some of the rows, which must not say that the checks found nothing.
    statuses: Counter[str] = Counter()
    for cell, n in analysis.table.get("status", pd.Series()).value_counts(sort=False).items():
        statuses.update(dict.fromkeys((status.phrase for status in statuses_in(str(cell))), int(n)))
    return replace(analysis, provenance=provenance | analysis.provenance | {"statuses": dict(statuses)})


def _with_table(arguments: dict[str, Any], table: Table | None) -> dict[str, Any]:
    """The arguments begin with the table, or with a record that holds it."""
    first = next(iter(arguments))
    is_record = isinstance(arguments[first], TemperatureRecord)
    return arguments | {first: replace(arguments[first], table=table) if is_record else table}


def _run(function: Any, with_curves: bool, arguments: dict[str, Any], table: Table) -> Result:
    analysis: Result = function.__wrapped__(**_with_table(arguments, table))
    curves = analysis.make_curves() if with_curves and analysis.make_curves else None
    return replace(analysis, curves=curves, make_curves=None)
