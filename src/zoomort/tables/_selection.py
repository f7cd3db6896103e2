"""Missing-value codes, and the rows that a user asked for."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._errors import InputError
from ._dates import read_times
from ._names import listed, plain, squashed
from ._table import Labels, Table


def _key(value: Any) -> float | str:
    """Numbers match however they are written, and text in any case."""
    try:
        return float(value) if float(value) == float(value) else "nan"
    except (TypeError, ValueError):
        return "" if value is None else plain(value).casefold()


def blank_out(frame: pd.DataFrame, codes: Sequence[str | float]) -> None:
    """Identifiers are left alone: sample 999 is not missing because 999 is a code."""
    keys = set(map(_key, codes))
    for position, name in enumerate(frame.columns):
        column = frame.iloc[:, position]
        index, cells = pd.factorize(column, use_na_sentinel=False)
        is_code = np.array([_key(cell) in keys for cell in cells.tolist()], dtype=bool)
        if is_code.any() and not squashed(name).endswith(("sample", "id")):
            frame.isetitem(position, _blanked(column, is_code[index]))  # type: ignore[arg-type]


def _blanked(column: pd.Series, rows: np.ndarray) -> pd.Series:
    return column.mask(rows) if column.dtype.kind in "iufM" else column.astype(object).mask(rows, "")


def select(frame: pd.DataFrame, where: Mapping[str, Any]) -> pd.DataFrame:
    table, kept = Table(frame), np.ones(len(frame), dtype=bool)
    wanted_in = {
        name: list(x) if isinstance(x, Iterable) and not isinstance(x, str) else [x] for name, x in where.items()
    }
    for name, wanted in wanted_in.items():
        labels = _labels(table, name)
        keys = [_key(value) for value in labels.values]
        if absent := [value for value in wanted if _key(value) not in keys]:
            present = listed(sorted(str(value) for value in labels.values if value is not None), 20)
            raise InputError(f"no row of {table.source} has {name} = {listed(absent)}; it has {present}")
        kept &= labels.where([key in set(map(_key, wanted)) for key in keys])
    conditions = " and ".join(f"{name} is {' or '.join(map(str, values))}" for name, values in wanted_in.items())
    if not kept.any():
        raise InputError(f"{table.source} has no row where {conditions}")
    selected = frame[kept]
    selected.attrs["notes"] = [*table.notes, f"Kept {kept.sum():,} of {len(kept):,} rows, where {conditions}."]
    return selected


def _labels(table: Table, name: str) -> Labels:
    if table.named(name) or squashed(name) not in ("year", "month"):
        return table.labels(table.column(name))
    times = read_times(table, time_of_day=False)
    if not times.calendar:
        raise InputError(f"{table.source} has day numbers in {times.column!r}, which give no {name}")
    codes, values = pd.factorize(getattr(times.stamps(), squashed(name)), use_na_sentinel=False)
    return Labels(codes, values.tolist())
