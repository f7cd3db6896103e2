"""Typed access to a DataFrame's columns, with errors that point to the cell."""

import unicodedata
from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd

from .. import _arguments
from .._arguments import Booleans, Floats, Integers
from .._errors import InputError, InputTypeError
from ._cells import MISSING, codes_of
from ._names import ROLES, known_name, listed, plain, readings, squashed

_NOT_FILLED = MISSING | {None}


@dataclass(frozen=True)
class Labels:
    """A column as codes into its distinct values. A blank cell has the value None."""

    codes: Integers
    values: list[Any]

    def where(self, chosen: Sequence[bool]) -> Booleans:
        return np.array(chosen, dtype=bool)[self.codes]

    def filled(self) -> Booleans:
        if _NOT_FILLED.isdisjoint(self.values):
            return np.ones(len(self.codes), dtype=bool)
        return self.where([value is not None and value not in MISSING for value in self.values])

    def cells(self) -> Any:
        return pd.Series(self.values, dtype=object).infer_objects().array.take(self.codes)


class Table:
    """A DataFrame, of text from `read_table` or of a user's own types, and the notes made while reading it."""

    def __init__(self, frame: pd.DataFrame, name: str = "table") -> None:
        if not isinstance(frame, pd.DataFrame):
            raise InputTypeError(
                f"{name} must be a pandas DataFrame, not {type(frame).__name__}; see tables.read_table"
            )
        self.attrs: dict[Hashable, Any] = dict(frame.attrs)
        self.notes: list[str] = list(self.attrs.get("notes", ()))
        self.frame = frame.copy(deep=False)
        self.frame.attrs = {}  # pandas would copy them at every step
        self.frame.columns = pd.Index([str(column) for column in frame.columns])
        self.from_files = list(frame.index.names) == ["source file", "source row"]
        self.source = listed(frame.index.levels[0], 3) if self.from_files else f"the {name}"  # type: ignore[attr-defined]
        if not self.from_files and any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
            self.frame = self.frame.reset_index()
        self._labelled: tuple[pd.DataFrame, dict[str, Labels]] = self.frame, {}
        self.used: set[str] = set()
        self.roles = {role: column for role, column in self.attrs.get("roles", {}).items() if column in self.columns}

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def columns(self) -> list[str]:
        return list(self.frame.columns)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def rows(self, kept: Booleans | Integers) -> Self:
        """Some rows, sharing this table's notes."""
        subset = copy(self)
        if not (kept.dtype == bool and kept.all()):
            subset.frame = self.frame.iloc[kept]
        return subset

    def named(self, name: str) -> str | None:
        """The column that a user means by `name`, whatever its case, spaces and units."""
        for same in (
            lambda column: column == name,
            lambda column: squashed(column) == squashed(name),
            lambda column: squashed(name) in readings(column),
        ):
            if found := [column for column in self.columns if same(column)]:
                return self._only(found, repr(name))
        return None

    def column(self, name: str) -> str:
        found = self.named(name)
        if found is None:
            raise InputError(f"{self.source} has no column {name!r}; the columns are {listed(self.columns, 30)}")
        return found

    def find(self, role: str) -> str | None:
        """The column that the user named for a role, or else the one whose name fits it best."""
        if role in self.roles:
            return self.roles[role]
        free = [column for column in self.columns if column not in self.roles.values()]
        for name in ROLES[role]:
            if found := [column for column in free if known_name(column) == name]:
                return self._only(found, f"the {role}; choose one with --column {role}=NAME")
        return None

    def need(self, role: str) -> str:
        found = self.find(role)
        if found is None:
            raise InputError(
                f"{self.source} has no column for the {role.replace('_', ' ')}: name one with --column {role}=NAME. "
                f"The columns are {listed(self.columns, 30)}"
            )
        return found

    def _only(self, found: list[str], meaning: str) -> str:
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns ({listed(found)}) that could be {meaning}")
        return found[0]

    def unit(self, column: str) -> str:
        """The header with any units row's entry, in which to look for a unit."""
        return plain(f"{column} {self.attrs.get('units', {}).get(column, '')}").casefold()

    def place(self, row: int, column: str) -> str:
        label = self.frame.index[row]
        if not self.from_files:
            return f"{self.source}, row {label}, column {column!r}"
        if joined := self.attrs.get("joined", {}).get(column):
            return f"{joined}, column {column!r} (for row {label[1]} of {label[0]})"
        return f"{label[0]}, row {label[1]}, column {column!r}"

    def refuse(self, wrong: Booleans, column: str, problem: str) -> None:
        """Raise at the first wrong cell, if there is one."""
        if wrong.any():
            self.fail(int(wrong.argmax()), column, problem)

    def fail(self, row: int, column: str, problem: str) -> NoReturn:
        cell = self.frame[column].iloc[row]
        shown = (
            "a blank cell"
            if pd.isna(cell) or not str(cell).strip()
            else listed([repr(str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell))])
        )
        raise InputError(f"{self.place(row, column)}: {shown} {problem}")

    def series(self, column: str) -> pd.Series:
        self.used.add(column)
        return self.frame[self._only([name for name in self.columns if name == column], "the one meant")]

    def note_unused(self) -> None:
        if unused := [column for column in self.columns if column not in self.used]:
            self.note(f"Columns of {self.source} not used: {listed(unused)}.")

    def labels(self, column: str) -> Labels:
        """Text is trimmed and otherwise kept as it is, so a site may be called NA or 007."""
        series, (frame, known) = self.series(column), self._labelled
        if frame is not self.frame:
            frame, known = self._labelled = self.frame, {}
        if column not in known:
            known[column] = self._find_labels(series)
        return known[column]

    @staticmethod
    def _find_labels(series: pd.Series) -> Labels:
        codes, distinct = codes_of(series)
        values = found = distinct.tolist()
        if not _all_tidy(found):
            values = [unicodedata.normalize("NFC", v).strip() or None if isinstance(v, str) else v for v in found]
        if values == found and codes.min(initial=0) >= 0:
            return Labels(codes, values)
        merged: dict[Any, int] = {}
        recoded = [merged.setdefault(value, len(merged)) for value in values + [None] * bool((codes < 0).any())]
        return Labels(np.array(recoded, dtype=np.int64)[codes], list(merged))

    def numbers(self, column: str) -> Floats:
        """Finite numbers, with NaN for missing cells."""
        series = self.series(column)
        if unclear := self.attrs.get("ambiguous", {}).get(column):
            self.refuse((series == unclear).to_numpy(), column, _BOTH_WAYS)
        if series.dtype.kind in "biuf":
            values = series.to_numpy(dtype=float, na_value=np.nan)
        else:
            try:
                values = series.to_numpy(dtype=object).astype(float)
            except (ValueError, TypeError):
                values = self._numbers_among_text(column)
        self.refuse(np.isinf(values), column, "is not a finite number")
        return values

    def _numbers_among_text(self, column: str) -> Floats:
        codes, distinct = pd.factorize(self.frame[column])
        values = np.full(len(distinct) + 1, np.nan)
        for code, cell in enumerate(distinct):
            text = str(cell).strip()
            try:
                values[code] = np.nan if text in MISSING else float(text.replace("−", "-"))
            except ValueError:
                has_marks = text.replace(",", "").replace(".", "").isdigit()
                cure = f"is not a number; correct it, or if it means missing give --missing {listed([repr(text)])}"
                self.refuse(codes == code, column, _BOTH_WAYS if has_marks else cure)
        return values[codes]

    def amounts(self, column: str, *, positive: bool = False, whole: bool = False) -> Floats:
        """Numbers that cannot be negative, such as abundances."""
        values = self.numbers(column)
        if (values < 0).any():
            code = values[(values < 0).argmax()]
            self.refuse(values < 0, column, f"is negative; if it is a code for missing, give --missing={code:g}")
        if positive:
            self.refuse(values == 0, column, "must be greater than zero; leave the cell blank if it is missing")
        if whole:
            self.refuse(values % 1 > 0, column, "is not a whole number, so it is a density and not animals counted")
        return values

    def number_or_column(self, name: str, given: float | str, *, positive: bool = False) -> Floats:
        """An amount for each row, from one number or from the column of that name."""
        if isinstance(given, str):
            return self.amounts(self.column(given), positive=positive)
        return np.full(len(self), _arguments.scalar(name, _arguments.positive(name, given)))


def _all_tidy(values: list[Any]) -> bool:
    """A quick look for the usual case, in which no label needs trimming."""
    try:
        joined = "\0".join(["", *values, ""])
    except TypeError:
        return False
    return joined.isascii() and not any(mark in joined for mark in ("\0\0", "\0 ", " \0", "\t", "\n"))


_BOTH_WAYS = "could hold a decimal mark or a thousands mark; give --decimal . or --decimal ,"


def combine_codes(columns: Sequence[Integers], n_rows: int) -> Integers:
    """One code for each distinct row of several columns of codes, numbered in order of appearance."""
    combined = np.zeros(n_rows, dtype=np.int64)
    for codes in columns:
        combined = pd.factorize(combined * (codes.max(initial=0) + 1) + codes)[0]
    return combined


def first_rows(codes: Integers) -> Integers:
    """The first row of each code from 0 up."""
    first = np.empty(codes.max(initial=-1) + 1, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first
