"""Split rows into groups, so that a group's result depends on its own rows and nothing else."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

import numpy as np
import pandas as pd

from .._arguments import Booleans, Floats, Integers
from .._errors import InputError
from .._provenance import chose
from ..tables._dates import month_numbers, read_times
from ..tables._names import ROLES, listed, plain, squashed
from ..tables._table import Labels, Table, combine_codes, first_rows
from ..tables._taxa import select_columns, select_rows

FROM_DATE = ("year", "month", "date")


@dataclass(frozen=True)
class Groups:
    """`keys` has one row for each group, in the order of the result."""

    keys: pd.DataFrame
    of_row: Integers

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def bounds(self) -> Integers:
        return np.concatenate([[0], np.cumsum(np.bincount(self.of_row, minlength=len(self)))])

    def names(self) -> list[str]:
        """Text that stands for each key in its random stream, the same for 7, 7.0 and "7"."""
        columns = [[canonical(value) for value in self.keys[name].tolist()] for name in self.keys.columns]
        return ["\x1f".join(parts) for parts in zip(*columns, strict=True)] if columns else [""] * len(self)

    def any(self, rows: Booleans) -> Booleans:
        return np.bincount(self.of_row[rows], minlength=len(self)) > 0

    def ordered_rows(self, values: Mapping[str, Floats]) -> Integers:
        """Rows by group, and within a group in an order set by their values alone."""
        return np.lexsort((row_hashes(values, len(self.of_row)), self.of_row))


def row_hashes(values: Mapping[str, Floats], n_rows: int) -> np.ndarray:
    """Zero and NaN add nothing, so a column that is empty in a group does not change its order."""
    hashes = np.zeros(n_rows, dtype=np.uint64)
    for name, column in values.items():
        salt = np.uint64(int.from_bytes(blake2b(name.encode(), digest_size=8).digest(), "little"))
        mixed = pd.util.hash_array(np.ascontiguousarray(column).view(np.uint64) ^ salt)
        hashes += np.where(np.abs(column) > 0, mixed, np.uint64(0))
    return hashes


def canonical(value: Any) -> str:
    try:
        return "" if pd.isna(value) else repr(float(value))
    except (TypeError, ValueError):
        return str(value)


def as_names(by: str | Sequence[str]) -> list[str]:
    return list(dict.fromkeys([by] if isinstance(by, str) else map(str, by)))


def source_columns(table: Table, by: Sequence[str]) -> list[str]:
    """The columns that the `by` names are read or derived from."""
    columns = []
    for name in by:
        found = table.named(name) or (table.find(squashed(name)) if squashed(name) in ROLES else None)
        if found is None and squashed(name) in FROM_DATE:
            dated = [column for role in ("date", "year", "month", "day") if (column := table.find(role))]
            time = table.find("time")
            if not dated and not time:
                raise InputError(f"{table.source} has no dates to give a {name}: name them with --column date=NAME")
            columns += dated or [str(time)]
        else:
            columns.append(found or table.column(name))
    return list(dict.fromkeys(columns))


def one_taxon(
    table: pd.DataFrame, by: str | Sequence[str], taxon: str | None, name: str = "table"
) -> tuple[Table, list[str], str | None]:
    """The taxon's rows or columns, the `by` names as a list, and the taxon's name if it is known."""
    whole, names = Table(table, name), as_names(by)
    if taxon and not whole.find("taxon"):
        return select_columns(whole, taxon), names, taxon
    rows, taxon = select_rows(whole, taxon, source_columns(whole, names))
    return rows, names, taxon


def find_groups(table: Table, by: Sequence[str]) -> Groups:
    labels = dict(_key(table, name) for name in by)
    if not labels:
        return Groups(pd.DataFrame(index=range(1)), np.zeros(len(table), dtype=np.int64))
    codes = combine_codes([column.codes for column in labels.values()], len(table))
    rows = first_rows(codes)
    order = np.lexsort([_ranks(column.values)[column.codes[rows]] for column in reversed(labels.values())])
    keys = pd.DataFrame({name: Labels(key.codes[rows[order]], key.values).cells() for name, key in labels.items()})
    for name, key in labels.items():
        if None in key.values:
            table.note(f"Rows with no {name} form a group of their own.")
            if all(isinstance(value, int | None) for value in key.values):
                keys[name] = keys[name].astype("Int64")
    return Groups(keys, np.argsort(order)[codes])


def _key(table: Table, name: str) -> tuple[str, Labels]:
    role = squashed(name)
    column = table.named(name) or (table.find(role) if role in ROLES else None)
    if role == "date" or (role in FROM_DATE and column is None):
        times = read_times(table, time_of_day=False)
        if not times.calendar and role != "date":
            raise InputError(f"{table.source} has day numbers in {times.column!r}, which give no {role}")
        if not times.calendar:
            return role, _numeric_labels(times.clock)
        stamps = times.stamps()
        if role != "date":
            return role, _numeric_labels(getattr(stamps, role).to_numpy(dtype=float))
        codes, days = pd.factorize(stamps.normalize(), use_na_sentinel=False)
        return role, Labels(codes, [None if pd.isna(day) else day.strftime("%Y-%m-%d") for day in days])
    column = column or table.column(name)
    labels = table.labels(column)
    texts = [value for value in labels.values if isinstance(value, str)]
    if role == "month" and texts and all(re.fullmatch(r"[A-Za-z]{3,9}", text) for text in texts):
        chose(f"the keys of {name}", "months")
        return name, _numeric_labels(month_numbers(table, column))
    if texts and all(re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?", text) for text in texts):
        numbers = table.numbers(column)
        if len(np.unique(numbers)) == len(labels.values):  # 1.1 and 1.10 may be two stations
            chose(f"the keys of {name}", "numbers")
            return name, _numeric_labels(numbers)
    chose(f"the keys of {name}", "as written")
    spellings: dict[str, str] = {}
    for text in texts:
        if (other := spellings.setdefault(plain(text).casefold().rstrip("."), text)) != text:
            table.note(f"{other!r} and {text!r} in {column!r} were kept apart; if they are one, spell them alike.")
            break
    return name, labels


def _numeric_labels(numbers: Floats) -> Labels:
    codes, distinct = pd.factorize(numbers, use_na_sentinel=False)
    whole = not (distinct % 1 > 0).any()
    return Labels(codes, [None if np.isnan(value) else int(value) if whole else float(value) for value in distinct])


def _ranks(values: list[Any]) -> Integers:
    """Natural order, in which S2 comes before S10, with blanks last."""

    def key(value: Any) -> tuple[int, Any]:
        if value is None:
            return 2, 0
        if isinstance(value, int | float):
            return 0, value
        return 1, (re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(value).casefold()), str(value))

    return np.argsort(np.array(sorted(range(len(values)), key=lambda k: key(values[k])), dtype=np.int64))


def stacked(
    keys: pd.DataFrame, parts: Sequence[pd.DataFrame], notes: list[str], group: Sequence[int] = ()
) -> pd.DataFrame:
    """Parts of a result, one for each group unless `group` says whose they are."""
    table = pd.concat(parts, ignore_index=True)
    of_row = np.repeat(np.array(group or range(len(parts))), [len(part) for part in parts])
    return result_table(keys, of_row, {name: table[name] for name in table.columns}, notes)


def result_table(keys: pd.DataFrame, group: Integers, columns: Mapping[str, Any], notes: list[str]) -> pd.DataFrame:
    """Each row's group keys, followed by the method's own columns."""
    if clash := set(keys.columns) & set(columns):
        raise InputError(f"cannot group by {listed(clash)}, as the result has a column of that name; rename it")
    result = keys.iloc[group].reset_index(drop=True).assign(**columns)
    result.attrs = {"notes": list(notes)}
    return result
