"""Take any DataFrame in: its index, its odd types and its `attrs`."""

from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd

from ..._base.errors import InputTypeError
from . import _facts
from ._cf_table import from_xarray

ROW = "source row"
MARK = "zoomort"  # the key of attrs that says that the others are ours


def is_foreign_table(value: Any) -> bool:
    """One of Polars, Arrow or xarray."""
    kind = type(value)
    names = "DataFrame", "LazyFrame", "Table", "RecordBatch", "Dataset", "DataArray"
    return kind.__module__.partition(".")[0] in ("polars", "pyarrow", "xarray") and kind.__name__ in names


def as_pandas(table: Any) -> Any:
    if not is_foreign_table(table):
        return table
    if hasattr(table, "isel"):
        notes: list[str] = []
        frame = from_xarray(table, notes)
        frame.attrs = {"notes": [f"The xarray object: {note}" for note in notes], MARK: {}}
        return frame
    if hasattr(table, "collect"):
        table = table.collect()
    if hasattr(table, "to_arrow") and find_spec("pyarrow") is None:  # Polars needs it to make a pandas frame
        return pd.DataFrame(table.to_dict(as_series=False))
    return table.to_table().to_pandas() if hasattr(table, "to_table") else table.to_pandas()


def plain_frame(frame: Any, name: str) -> tuple[pd.DataFrame, list[str], dict[str, Any]]:
    """A shallow copy with names as text and the index among the columns; our notes; and our own attrs."""
    frame = as_pandas(frame)
    if not isinstance(frame, pd.DataFrame):
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}".removeprefix("builtins.")
        cure = "convert it with .to_pandas()" if hasattr(frame, "to_pandas") else "see tables.read_table"
        cure = "call its .compute()" if hasattr(frame, "compute") else cure
        raise InputTypeError(f"{name} must be a pandas DataFrame, not {kind}; {cure}")
    attrs, frame = dict(frame.attrs), frame.copy(deep=False)
    frame.attrs = {}  # pandas would copy them at every step
    if (names := [_facts.in_our_case(str(column)) for column in frame.columns.tolist()]) != frame.columns.tolist():
        frame.columns = pd.Index(names)
    if {"notes", "units", "roles", "date_order"} <= set(attrs):
        attrs[MARK] = _from_first_release(frame, attrs)
    carried = attrs[MARK] if isinstance(attrs.get(MARK), dict) else None
    for position, kind in enumerate(frame.dtypes):
        if isinstance(kind, np.dtype) and not kind.isnative:
            frame.isetitem(position, frame.iloc[:, position].to_numpy().astype(kind.newbyteorder("=")))
    return _index_as_columns(frame), [] if carried is None else list(attrs.get("notes", ())), carried or {}


def _index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    names = [None if name is None else str(name) for name in frame.index.names]
    if names == [None] and frame.index.dtype.kind == "M" and not any(kind.kind == "M" for kind in frame.dtypes):
        names = ["date"]
    if not any(names) or names == [ROW]:
        return frame
    levels = {name: k for k, name in enumerate(names) if name and name not in frame.columns}
    index, frame = frame.index, frame.reset_index(drop=True)
    for position, (name, level) in enumerate(levels.items()):
        frame.insert(position, name, index.get_level_values(level))
    return frame


def _from_first_release(frame: pd.DataFrame, attrs: dict[Any, Any]) -> dict[str, Any]:
    """Release 0.1.0 kept a table's meaning in attrs, and its files in the index. Users may have pickled one."""
    facts = [[column, _facts.UNIT, unit] for column, unit in attrs["units"].items()]
    facts += [[column, _facts.ROLE, role] for role, column in attrs["roles"].items()]
    facts += [[column, _facts.ORDER, attrs["date_order"]] for column in frame.columns if attrs["date_order"]]
    for column, cell in attrs.get("ambiguous", {}).items():
        if column in frame:
            frame[_facts.companion_name(column, _facts.DECIMAL)] = np.where(frame[column] == cell, "either", "")
    files: list[tuple[int, str]] = []
    if list(frame.index.names) == ["source file", ROW]:
        (codes, sources), rows = pd.factorize(frame.index.get_level_values(0)), frame.index.get_level_values(1)
        step = 10 ** len(str(rows.max()))
        frame.index, files = pd.Index(codes * step + rows, name=ROW), [(k * step, x) for k, x in enumerate(sources)]
    return {"files": files, "facts": facts, "joined": attrs.get("joined", {})}
