"""Split rows into groups, so that a group's result depends on its own rows and nothing else."""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from ..._base import threads
from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows, rows_by_code
from ..._inference import fill_values
from ...tables import Labels, Table, key_columns, key_labels, key_text, natural_order, select_rows, squashed
from .order import Column, order_keys

ROWS_IN_CACHE = 1 << 14
SET_KEY = "zoomort's set"  # tells stacked tables apart, each of which is to get the result that it would alone
_NO_KEYS = pd.DataFrame(index=range(1))  # of the one group of a table that is not split
_MARKS = dict.fromkeys(range(0x300, 0x370), "") | dict.fromkeys(
    [*range(0x2010, 0x2016), 0x2212], "-"
)  # accents, dashes


@dataclass(frozen=True)
class Groups:
    """`keys` has one row for each group, in the order of the result."""

    keys: pd.DataFrame
    of_row: Integers

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def bounds(self) -> Integers:
        return np.concatenate([[0], np.cumsum(np.bincount(self.of_row, minlength=len(self)))])

    @property
    def members(self) -> list[Integers]:
        return rows_by_code(self.of_row, len(self))

    def names(self) -> list[str]:
        """Text that stands for each key in its random stream, the same for 7, 7.0 and "7"."""
        keys = [name for name in self.keys.columns if name != SET_KEY]
        columns = [[stream_name(value) for value in self.keys[name].tolist()] for name in keys]
        return ["\x1f".join(parts) for parts in zip(*columns, strict=True)] if columns else [""] * len(self)

    def texts(self) -> list[tuple[str, ...]]:
        """Each key as written, to find the same group in another table."""
        return [tuple(map(key_text, key)) for key in self.keys.to_numpy(dtype=object)]

    def any(self, rows: Booleans) -> Booleans:
        return np.bincount(self.of_row[rows], minlength=len(self)) > 0

    def share(self, rows: Booleans) -> Floats:
        return np.bincount(self.of_row[rows], minlength=len(self)) / np.maximum(np.diff(self.bounds), 1)

    def ordered_rows(self, values: Mapping[str, Column], cluster: Integers | None = None, workers: int = 1) -> Integers:
        """Rows by group, and within a group in an order set by their values alone, a cluster's together."""
        rows, bounds = np.argsort(self.of_row, kind="stable"), self.bounds
        parts_a_group = cluster is not None and cluster.max(initial=-1) + 1 > np.count_nonzero(np.diff(bounds))
        keys = order_keys(values, cluster if parts_a_group else None, len(rows), workers)

        def sort(part: Integers) -> None:
            part[:] = part[np.argsort(keys[0][part])]  # rows that tie are alike
            for key in keys[1:]:
                part[:] = part[np.argsort(key[part], kind="stable")]
            # NumPy sorts short integers by radix.
            group = self.of_row[part] - self.of_row[part].min(initial=len(self))
            part[:] = part[np.argsort(group.astype(np.min_scalar_type(group.max(initial=0))), kind="stable")]

        parts = np.split(rows, bounds[np.diff(bounds // ROWS_IN_CACHE, prepend=0) > 0])
        threads.side_by_side([partial(sort, part) for part in parts], workers, len(rows))
        return rows

    def fill_rows(self, table: Table) -> Booleans:
        """The rows in which an amount that was read looks like a code for missing."""
        columns = [table.lenient_numbers(name)[0] for name in table.report.with_codes if name in table.columns]
        return np.logical_or.reduce([np.zeros(len(table), dtype=bool), *(fill_values(x, self.of_row) for x in columns)])


def stream_name(value: Any) -> str:
    if isinstance(value, str) and value[:1].isalpha() and value[0] not in "iInN":  # no number, and not inf or nan
        return value
    try:
        return "" if pd.isna(value) else repr(float(value))
    except (TypeError, ValueError):
        return str(value)


def as_names(by: str | Iterable[str] | None) -> list[str]:
    names = () if by is None else by if isinstance(by, Iterable) and not isinstance(by, str) else [by]
    return list(dict.fromkeys(map(str, names)))


def source_columns(table: Table, by: Sequence[str]) -> list[str]:
    """The columns that the `by` names are read or derived from."""
    return list(dict.fromkeys(column for name in by for column in key_columns(table, name)))


def one_taxon(
    table: Any, by: str | Sequence[str], taxon: str | None, name: str = "table"
) -> tuple[Table, list[str], str | None]:
    """The taxon's rows, the `by` names as a list, and the taxon's name if it is known."""
    whole, names = Table.of(table, name, taxon), as_names(by)
    rows, taxon, _ = select_rows(whole, taxon, source_columns(whole, names))
    return rows, names, taxon


def key_name(table: Table, name: str) -> str:
    """That of the result's column."""
    return squashed(name) if squashed(name) == "date" or not table.by_name_or_role(name) else name


def find_groups(table: Table, by: Sequence[str]) -> Groups:
    labels = {key_name(table, name): key_labels(table, name) for name in by}
    for name, key in labels.items():
        _note_odd_keys(table, name, key.values)
    return groups_of(labels, len(table))


def groups_of(labels: Mapping[str, Labels], n_rows: int, unsorted: Collection[str] = ()) -> Groups:
    """In the natural order of their keys. Those that are `unsorted` keep the order in which they appear."""
    if not labels:
        return Groups(_NO_KEYS, np.zeros(n_rows, dtype=np.int64))
    codes = combine_codes([key.codes for key in labels.values()], n_rows)
    leaders = first_rows(codes)
    first = {name: key.codes[leaders] for name, key in labels.items()}
    places = [first[name] if name in unsorted else ranks(key.values)[first[name]] for name, key in labels.items()]
    order = np.lexsort(places[::-1])
    cells = {name: Labels(first[name][order], key.values).cells() for name, key in labels.items()}
    return Groups(pd.DataFrame(cells, dtype=object), np.argsort(order)[codes])


def without_accents(text: str) -> str:
    """And with all dashes alike."""
    return text if text.isascii() else unicodedata.normalize("NFKD", text).translate(_MARKS)


def _note_odd_keys(table: Table, name: str, values: list[Any]) -> None:
    if None in values:
        table.note(f"Rows with no {name} form a group of their own.")
    spellings: dict[str, str] = {}
    for text in [value for value in values if isinstance(value, str)]:
        alike = without_accents(text)
        if (
            other := spellings.setdefault("".join(alike.casefold().split()).rstrip(".").removesuffix(".0"), text)
        ) != text:
            table.note(f"{other!r} and {text!r} in {name!r} were kept apart; if they are one, spell them alike.")
            return


def ranks(values: list[Any]) -> Integers:
    return np.argsort(np.array(sorted(range(len(values)), key=lambda k: natural_order(values[k])), dtype=np.int64))


def typed_keys(column: pd.Series) -> Any:
    """A result's column of keys. They are numbers if all of them, as numbers, print just as they were written."""
    codes, distinct = pd.factorize(column.to_numpy(dtype=object))
    values = distinct.tolist()
    numbers = list(takewhile(lambda number: number is not None, map(_as_written, values)))
    if len(set(numbers)) == len(values):
        is_mixed = isinstance(next(iter(values), 0), str) and len(set(map(type, numbers))) > 1
        if is_mixed or ((codes < 0).any() and all(type(number) is int for number in numbers)):
            return pd.array([*numbers, None], dtype=object if is_mixed else "Int64").take(codes)
        values = numbers
    return pd.Series(values + [None] * bool((codes < 0).any()), dtype=object).infer_objects().array.take(codes)


def _as_written(value: Any) -> float | None:
    for kind in (int, float):
        try:
            if type(value) is kind or (isinstance(value, str) and len(value) < 16 and repr(kind(value)) == value):
                return kind(value) if np.isfinite(kind(value)) else None
        except (TypeError, ValueError):
            continue
    return None
