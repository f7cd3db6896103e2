"""Give each rate its covariates: by the keys that the two tables share, or as means over its period."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, search_within
from ..._base.errors import InputError
from ..._base.wording import counted, listed
from ...tables import Labels, Table, key_text
from .when import When, day_of_year


class Covariates:
    """Sorted by key and date, so that the rows of each rate are `order[first:last]`."""

    def __init__(self, table: Table, rates: Table, keys: Mapping[str, Labels], when: When) -> None:
        """`keys` are those that the rates could be matched by."""
        self.table, self.rates, n = table, rates, len(rates)
        calendar = table.findings.calendar
        by_date = calendar is not None and when.start is not None and when.end is not None
        shared = {name: column for name in keys if (column := table.named(name))}
        if by_date:
            shared = {name: x for name, x in shared.items() if name not in ("year", "month", *when.columns)}
        elif not shared:
            raise InputError(
                f"{table.source} shares no key with the rates, which have {listed(keys) or 'none'}, and no dates; its "
                f"columns are {listed(table.columns, 30)}"
            )
        self.how = " and ".join([*shared.values(), *["date, as means over each period"] * by_date])
        codes = []
        for name, column in shared.items():
            of_rates, other = keys[name], table.keys(column)
            texts = pd.factorize(np.array([key_text(x) for x in (*of_rates.values, *other.values)], dtype=object))[0]
            codes.append(np.append(texts[of_rates.codes], texts[len(of_rates.values) + other.codes]))
        key = combine_codes([np.zeros(n + len(table), dtype=np.int64), *codes], n + len(table))
        day, start, end = np.zeros(len(table)), np.zeros(n), np.ones(n)
        if by_date and when.start is not None and when.end is not None:
            times, start, end = table.times("any"), when.start, np.maximum(when.end, when.start + 1e-6)
            if (when.calendar and not times.calendar) or (times.calendar > when.calendar and when.year is not None):
                raise InputError(f"one of {table.source} and the rates has dates, and the other day numbers")
            day = day_of_year(times.clock) if times.calendar > when.calendar else times.clock
        day = np.nan_to_num(day, nan=np.finfo(float).max)  # after every period
        self.order = np.lexsort((day, key[n:]))
        in_order = key[n:][self.order], day[self.order]
        self.first, self.last = (search_within(*in_order, key[:n], np.nan_to_num(x)) for x in (start, end))
        self.last = np.where(np.isnan(start + end), self.first, self.last)
        rates.note(f"Covariates were joined by {self.how}.")
        if not by_date and (self.last - self.first > 1).any():
            rates.note(f"Where several rows of {table.source} fit one rate, their mean was taken.")

    def _sums(self, values: Floats | Booleans | Integers) -> Floats:
        so_far = np.append(0, np.cumsum(values[self.order]))
        return np.asarray(so_far[self.last] - so_far[self.first])

    def numbers(self, column: str) -> Floats:
        values = self.table.numbers(column)
        usual, known = np.fmin.reduce(values, initial=np.inf), ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            means = usual + self._sums(np.where(known, values - usual, 0)) / self._sums(known)
        means = np.where(self.last - self.first == 1, np.append(values[self.order], np.nan)[self.first], means)
        self._note_unmatched(np.isnan(means), column)
        return means

    def labels(self, column: str) -> Labels:
        labels = self.table.keys(column)
        codes = np.append(labels.codes[self.order], len(labels.values))
        changes = np.append(0, np.cumsum(np.diff(codes) != 0))
        matched = self.last > self.first
        if (mixed := matched & (changes[np.maximum(self.last - 1, 0)] > changes[self.first])).any():
            _, row = self.rates.file_and_row(int(mixed.argmax()))
            raise InputError(f"{self.table.source} gives several values of {column!r} to the rate in row {row}")
        joined = Labels.merged(np.where(matched, codes[self.first], len(labels.values)), [*labels.values, None])
        self._note_unmatched(~joined.filled(), column)
        return joined

    def _note_unmatched(self, rows: Booleans, column: str) -> None:
        if rows.any():
            names = [name for name in self.rates.columns[:3] if self.rates.kind(name) != "f" and name != "mortality"][
                :2
            ]
            some = [
                f"row {self.rates.file_and_row(row)[1]} ({', '.join(self.rates.written(row, x) for x in names)})"
                for row in np.flatnonzero(rows)[:8].tolist()
            ]
            more = " and more" * bool(rows.sum() > 8)
            self.rates.note(
                f"No match in {self.table.source} for {column} in {counted(rows.sum(), 'row')}: {listed(some)}{more}."
            )
