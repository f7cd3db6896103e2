"""Run a survey function in this process, or in parts if its table is a Dask DataFrame."""

import sys
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import pandas as pd

from .._provenance import P, call_here, recorded
from ._record import TemperatureRecord

# A command sets this to share a table that it has read between the workers of a cluster.
parts_wanted: ContextVar[int] = ContextVar("parts_wanted", default=0)


def is_lazy(table: Any) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(table, module.DataFrame)


def in_memory(value: Any) -> Any:
    if isinstance(value, TemperatureRecord) and is_lazy(value.table):
        return replace(value, table=in_memory(value.table))
    return value.compute() if is_lazy(value) else value


def _call(function: Callable[..., pd.DataFrame], arguments: dict[str, Any]) -> tuple[pd.DataFrame, Any]:
    first, *others = arguments
    arguments = arguments | {name: in_memory(arguments[name]) for name in others}
    table = arguments[first].table if isinstance(arguments[first], TemperatureRecord) else arguments[first]
    if not is_lazy(table) and not parts_wanted.get():
        return call_here(function, arguments)
    from ._parts import call_in_parts

    return call_in_parts(function.__name__, table, arguments, parts_wanted.get())


def survey_function(function: Callable[P, pd.DataFrame]) -> Callable[P, pd.DataFrame]:
    return recorded(function, _call)
