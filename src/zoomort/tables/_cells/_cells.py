"""A table's cells before their meaning is known, with errors that point to the cell."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from copy import copy
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.errors import InputError, reading
from ..._base.wording import listed
from .._vocabulary import MISSING, as_number, readings, squashed
from . import _facts
from ._columns import Columns
from ._frames import MARK, ROW, plain_frame
from ._labels import Labels

SMALL = 2000  # rows, up to which a table takes far longer to find one's way in than to compute with
_BOTH_WAYS = (
    f"could hold a decimal mark or a thousands mark; give {reading('decimal', '.')} or {reading('decimal', ',')}"
)


class Cells:
    """A DataFrame, of text from files or of a user's own types, and the notes made while reading it."""

    def __init__(self, frame: Any, name: str = "table") -> None:
        frame, self.notes, carried = plain_frame(frame, name)
        self.name, self._known = name, Columns(frame)
        # A row's label is its number in its file, plus the file's offset.
        self.files = [(int(offset), str(file)) for offset, file in carried.get("files", ())]
        self.files = self.files if frame.index.name == ROW else []
        self.joined: dict[str, str] = dict(carried.get("joined", {}))  # columns that came from another file
        self.format, self.epoch = "", ""  # a format that states its structure, and the day that serial dates count from
        self.used: set[str] = set()
        # Choosing columns loses their companions, but keeps attrs.
        for column, fact, text in carried.get("facts", ()):
            if column in self.columns and not self.companion(column, fact):
                self.state(column, fact, text)
                if fact == _facts.UNIT and text != _facts.LOST:
                    self.note(f"{column!r} has lost its companion, and was taken to be still in {text}.")

    @classmethod
    def of_file(cls, frame: pd.DataFrame, source: str, rows: Integers, notes: Sequence[str] = ()) -> Self:
        """`rows` rise."""
        is_unbroken = len(rows) and rows[-1] - rows[0] == len(rows) - 1
        cells = cls(frame.set_axis(pd.Index(range(rows[0], rows[-1] + 1) if is_unbroken else rows, name=ROW)))
        cells.files, cells.notes = [(0, source)], list(notes)
        return cells

    def to_frame(self) -> pd.DataFrame:
        facts = []
        for column, fact in ((c, f) for c in self.columns for f in (_facts.UNIT, _facts.ROLE, _facts.ORDER)):
            texts = self.labels(name).values if (name := self.companion(column, fact)) else []
            if any(texts) and (len(texts) == 1 or fact == _facts.UNIT):
                facts.append([column, fact, texts[0] if len(texts) == 1 else _facts.LOST])
        frame = self.frame.copy(deep=False)
        for name in filter(_facts.is_companion, frame.columns):
            frame[name] = frame[name].astype(object)  # a categorical would refuse a user's fillna
        files = [list(file) for file in self.files]
        frame.attrs = {"notes": list(self.notes), MARK: {"files": files, "facts": facts, "joined": dict(self.joined)}}
        return frame

    def __len__(self) -> int:
        return self._known.n_rows

    @property
    def frame(self) -> pd.DataFrame:
        return self._known.frame

    @frame.setter
    def frame(self, frame: pd.DataFrame) -> None:
        self._known = Columns(frame)

    @property
    def source(self) -> str:
        return listed((file for _, file in self.files), 3) if self.files else f"the {self.name}"

    @property
    def columns(self) -> list[str]:
        return self._known.plain

    @property
    def headers(self) -> list[str]:
        """With those of the companions."""
        return self._known.headers

    def outline(self) -> Hashable:
        """All that can be learnt of it without reading a cell."""
        known = self._known
        about = self.name, self.files, self.joined, self.format, self.epoch, self.notes, known.headers, known.n_rows
        return repr(about), tuple(known.types.values())

    def contents(self, columns: Iterable[str] | None = None) -> dict[str, Hashable] | None:
        """Of these columns, or of those that have been read so far; None if the whole frame has been."""
        return self._known.contents(columns)

    def is_repeated(self, column: str) -> bool:
        return self._known.times_named[column] > 1

    def kind(self, column: str) -> str:
        """NumPy's letter for the column's type; "O" for text, and for a name that two columns have."""
        if self.is_repeated(column):
            return "O"
        self.used.add(column)
        return str(self._known.types[column].kind)

    def note(self, *texts: str) -> None:
        self.notes.extend([text for text in dict.fromkeys(texts) if text not in self.notes])

    def rows(self, kept: Booleans | Integers) -> Self:
        """Some rows, sharing this table's notes."""
        subset = copy(self)
        if not (kept.dtype == bool and kept.all()):
            subset.frame = self.frame.iloc[kept]
        return subset

    def quiet(self) -> Self:
        """The same rows, for a look that leaves no notes."""
        table = copy(self)
        table.notes = []
        return table

    def unused(self) -> Self:
        """The same rows, for a look that leaves no notes and does not count as a use of any column."""
        table = self.quiet()
        table.used = set()
        return table

    def without(self, columns: Sequence[str]) -> Self:
        """The other columns, sharing this table's notes and what is known of their labels."""
        rest = copy(self)
        rest._known = self._known.without(columns)
        return rest

    def with_values(self, values: Mapping[str, np.ndarray]) -> Self:
        """A table of its own, with other values in some columns. It shares what is known of the rest."""
        other = self.unused()
        other.notes, other._known = list(self.notes), self._known.with_values(values)
        return other

    def distinct(self, column: str) -> Self:
        """A row for each distinct cell of one column, with no places to point to."""
        labels, few = self.labels(column), copy(self)
        few.frame = pd.DataFrame({column: labels.values}, dtype=object)
        few._known.labels[column] = labels.each_once()
        return few

    def with_companions(self, columns: Sequence[str]) -> list[str]:
        companions = (self.companion(column, fact) for column in columns for fact in _facts.FACTS)
        return list(dict.fromkeys([*columns, *filter(None, companions)]))

    def companion(self, column: str, fact: str) -> str | None:
        """A merge puts its suffix on a column and its companion alike, or on the companion alone of a key."""
        if not self._known.has_companions:
            return None
        names = [_facts.companion_name(column, fact) + suffix for suffix in ("", "_x", "_y")]
        if column.endswith(("_x", "_y")):
            names.append(_facts.companion_name(column[:-2], fact) + column[-2:])
            names.append(_facts.companion_name(column[:-2], fact))
        present = self._known.times_named
        suffixed = {name for name in names[1:3] if column + name[-2:] in present}
        return next((name for name in names if name in present and name not in suffixed), None)

    def fact(self, column: str, fact: str) -> Labels | None:
        name = self.companion(column, fact)
        return self.labels(name) if name else None

    def state(self, column: str, fact: str, text: str | np.ndarray) -> None:
        """Record a fact for all rows, or one for each row."""
        codes, texts = (np.zeros(len(self), np.int8), [text]) if isinstance(text, str) else pd.factorize(text)
        name = self.companion(column, fact) or _facts.companion_name(column, fact)
        self.put(name, pd.Categorical.from_codes(codes, pd.Index(texts, dtype=object)))

    def put(self, column: str, values: Any) -> None:
        known = {name: labels for name, labels in self._known.labels.items() if name != column}
        frame = self.frame.copy(deep=False)
        is_text = isinstance(values, np.ndarray) and values.dtype == object
        frame[column] = pd.Series(values, frame.index, object) if is_text else values
        self.frame = frame
        self._known.labels = known

    def rename(self, old: str, new: str) -> None:
        self.frame = self.frame.rename(columns={x: new + x.removeprefix(old) for x in self.with_companions([old])})

    def blank(self, column: str, rows: Booleans) -> None:
        series = self.series(column)
        self.put(
            column, series.mask(rows) if series.dtype.kind in "iufmM" else np.where(rows, "", series.astype(object))
        )

    def named(self, name: str) -> str | None:
        """The column that a user means by `name`, whatever its case, spaces and units."""
        for same in (
            lambda column: column == name,
            lambda column: squashed(column) == squashed(name),
            lambda column: squashed(name) in readings(column),
        ):
            if matches := [column for column in self.columns if same(column)]:
                return self.only(matches, repr(name))
        return None

    def column(self, name: str) -> str:
        column = self.named(name)
        if column is None:
            raise InputError(f"{self.source} has no column {name!r}; the columns are {listed(self.columns, 30)}")
        return column

    def only(self, found: Sequence[str], meaning: str) -> str:
        if len(found) > 1:
            raise InputError(f"{self.source} has {len(found)} columns ({listed(found)}) that could be {meaning}")
        return found[0]

    def file_and_row(self, row: int) -> tuple[str, Any]:
        label = self.frame.index[row]
        offset, file = max((each for each in self.files if each[0] <= label), default=(0, self.source))
        return file, label - offset if offset else label

    def place(self, row: int, column: str) -> str:
        file, number = self.file_and_row(row)
        if joined := self.joined.get(column):
            return f"{joined}, column {column!r} (for row {number} of {file})"
        return f"{file}, row {number}, column {column!r}"

    def refuse(self, wrong: Booleans, column: str, problem: str) -> None:
        """Raise at the first wrong cell, if there is one."""
        if wrong.any():
            self.fail(int(wrong.argmax()), column, problem)

    def fail(self, row: int, column: str, problem: str) -> NoReturn:
        text = self.written(row, column)
        raise InputError(f"{self.place(row, column)}: {listed([repr(text)]) if text else 'a blank cell'} {problem}")

    def refuse_or_miss(self, wrong: Booleans, column: str, problem: str, how: str = "") -> None:
        """As `refuse`, for a cell that could be a code for a missing value."""
        if wrong.any():
            row = int(wrong.argmax())
            cure = f"correct it{how}, or if it means missing give {self.as_missing(row, column)}"
            self.fail(row, column, f"{problem}; {cure}")

    def as_missing(self, row: int, column: str) -> str:
        """The option that makes this cell missing. A number that could be true elsewhere gets its column and file."""
        code = self.written(row, column)
        if not 0 <= (as_number(code) or 0) < np.inf or as_number(code) is None:
            return reading("missing", [code])
        file = self.file_and_row(row)[0]
        return reading("missing", {f"{file}:{column}" if len(self.files) == 1 and "." in file else column: [code]})

    def written(self, row: int, column: str) -> str:
        cell = self.series(column).iloc[row]
        if np.ndim(cell) == 0 and pd.isna(cell):
            return ""
        return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()

    def series(self, column: str) -> pd.Series:
        self.used.add(column)
        if (n := self._known.times_named[column]) > 1:
            raise InputError(f"{self.source} has {n} columns called {column!r}; rename all but one")
        return self._known.series(column)

    def labels(self, column: str) -> Labels:
        series, known = self.series(column), self._known.labels
        if column not in known:
            known[column] = Labels.of(series)
        return known[column]

    def keys(self, column: str) -> Labels:
        """The labels as written, even those that are missing as numbers."""
        labels, written = self.labels(column), self.fact(column, _facts.WRITTEN)
        if written is None:
            return labels
        codes = np.where(written.filled(), written.codes + len(labels.values), labels.codes)
        codes, distinct = pd.factorize(codes)
        return Labels.merged(codes, [[*labels.values, *written.values][code] for code in distinct])

    def made_missing(self, column: str) -> Booleans:
        """The cells that a missing code, or the option for bad cells, has blanked."""
        written = self.fact(column, _facts.WRITTEN)
        return written.filled() & ~self.labels(column).filled() if written else np.zeros(len(self), dtype=bool)

    def lenient_numbers(self, column: str) -> tuple[Floats, Booleans]:
        """The numbers, with NaN for the other cells; and which of those are not simply missing."""
        series, known = self.series(column), self._known.numbers
        if len(self) > SMALL:  # then they would take much memory, and most are read only once
            return self._as_numbers(series, column)
        if column not in known:
            known[column] = self._as_numbers(series, column)
        return known[column][0].copy(), known[column][1].copy()

    def has_fractions(self, column: str) -> bool:
        return bool((self.lenient_numbers(column)[0] % 1 > 0).any())

    def _as_numbers(self, series: pd.Series, column: str) -> tuple[Floats, Booleans]:
        if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biu":
            return series.to_numpy(dtype=float), np.zeros(len(self), dtype=bool)
        if series.dtype.kind in "biuf":
            with np.errstate(invalid="ignore"):
                values = series.to_numpy(dtype=float, na_value=np.nan)
            missing = np.isnan(values)  # R's NA is a signalling NaN, at which NumPy warns
            return np.where(missing, np.nan, values) if missing.any() else values, np.zeros(len(values), dtype=bool)
        try:
            return series.to_numpy(dtype=object).astype(float), np.zeros(len(series), dtype=bool)
        except (ValueError, TypeError):
            labels = self.labels(column)
            values = labels.numbers(lambda cell: None if cell in MISSING else as_number(cell))
            return values, np.isnan(values) & labels.filled()

    def numbers(self, column: str, *, could_be_none: bool = False) -> Floats:
        """Finite numbers, with NaN for missing cells."""
        values, wrong = self.lenient_numbers(column)
        if unsettled := self.fact(column, _facts.DECIMAL):
            self.refuse(unsettled.filled() & ~np.isnan(values), column, _BOTH_WAYS)
        if wrong.any() and (text := self.written(int(wrong.argmax()), column)).count(",") + text.count(".") > 0:
            digits = text.replace(",", "").replace(".", "")
            self.refuse(wrong & (digits.isdigit() and "," in text and bool(self.files)), column, _BOTH_WAYS)
        self.refuse_or_miss(wrong, column, "is not a number", " (to 0 if there were none)" * could_be_none)
        self.refuse_or_miss(np.isinf(values), column, "is not a finite number")
        return values

    def varies_within(self, column: str, sets: Integers) -> Booleans:
        """The rows whose filled cell differs from another of the same set."""
        labels = self.keys(column)
        if len(labels.values) < 2:
            return np.zeros(len(sets), dtype=bool)
        # The usual case is quick to see: each set's rows lie together, and the cell changes only between sets.
        if ((sets[1:] > sets[:-1]) | ((sets[1:] == sets[:-1]) & (labels.codes[1:] == labels.codes[:-1]))).all():
            return np.zeros(len(sets), dtype=bool)
        filled, seen = labels.filled(), np.full(sets.max(initial=0) + 1, -1)
        rows = np.s_[::-1] if filled.all() else np.flatnonzero(filled)[::-1]
        seen[sets[rows]] = labels.codes[rows]
        return np.asarray(filled & (seen[sets] != labels.codes))
