"""Give each rate its covariates: by the keys that the two tables share, or as means over its period."""

from collections.abc import Collection, Mapping

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, search_within
from ..._base.errors import InputError
from ..._base.wording import counted, listed
from ...tables import Labels, Table, as_number, key_text
from .._shared.join import Join, partner
from .when import When, day_of_year


class Covariates:
    """Sorted by key and date, so that the rows of each rate are `order[first:last]`."""

    def __init__(
        self, table: Table, rates: Table, keys: Mapping[str, Labels], when: When, studied: Collection[str]
    ) -> None:
        """`keys` are those that the rates could be matched by, and the `studied` columns are none."""
        self.table, self.rates, self.when, n = table, rates, when, len(rates)
        by_date = table.findings.calendar is not None and when.start is not None and when.end is not None
        keys = {name: x for name, x in keys.items() if not (by_date and name in ("year", "month", *when.columns))}
        self.studied = [column for name in studied if (column := table.named(name))]
        self.join = join = Join.by(n, keys, table, self._shared(keys))
        if not by_date and not join.columns:
            raise InputError(
                f"{table.source} shares no key with the rates, which have {listed(keys) or 'none'}, and no dates; its "
                f"columns are {listed(table.columns, 30)}. Give the key the same header and values in both"
            )
        self.day, start, end = np.zeros(len(table)), np.zeros(n), np.ones(n)
        if by_date and when.start is not None and when.end is not None:
            times, start, end = table.times("any"), when.start, np.maximum(when.end, when.start + 1e-6)
            if (when.calendar and not times.calendar) or (times.calendar > when.calendar and when.year is not None):
                raise InputError(f"one of {table.source} and the rates has dates, and the other day numbers")
            self.day = day_of_year(times.clock) if times.calendar > when.calendar else times.clock
        self.day = np.nan_to_num(self.day, nan=np.finfo(float).max)  # after every period
        self.order = np.lexsort((self.day, join.of_side))
        in_order = join.of_side[self.order], self.day[self.order]
        self.first, self.last = (search_within(*in_order, join.of_main, np.nan_to_num(x)) for x in (start, end))
        self.last = np.where(np.isnan(start + end), self.first, self.last)
        self.is_used = np.zeros(len(table), dtype=bool)
        edges = np.bincount(self.first, minlength=len(table) + 1) - np.bincount(self.last, minlength=len(table) + 1)
        self.is_used[self.order] = np.cumsum(edges)[:-1] > 0
        how = [*join.how, *["date, as means over each period"] * by_date]
        rates.note(f"Covariates were joined by {' and '.join(how)}.")
        if not by_date and (self.last - self.first > 1).any():
            rates.note(f"Where several rows of {table.source} fit one rate, their mean was taken.")
        if not self.is_used.all():
            rates.note(f"{counted((~self.is_used).sum(), 'row')} of {table.source} fit no rate.")

    def _shared(self, keys: Mapping[str, Labels]) -> dict[str, str]:
        """A number is a key only if the rates need it to tell their rows apart, or if it is a whole one in both."""
        table, rates, shared = self.table, self.rates, dict[str, str]()
        apart = combine_codes([rates.keys(name).codes for name in self.when.columns], len(rates))
        for name, labels in sorted(keys.items(), key=lambda each: _as_key(each[1])):
            more = combine_codes([apart, labels.codes], len(rates))
            is_needed, apart = more.max() > apart.max() or name in ("year", "month", *self.when.columns), more
            roles = rates.layout[name].roles if name in rates.columns else (name,)
            column = partner(name, labels, roles, table, [*shared.values(), *self.studied])
            if column and column not in shared.values():
                are_all_there = set(map(key_text, labels.present())) <= set(map(key_text, table.keys(column).values))
                if is_needed or _as_key(labels) == 0 or (_as_key(labels) == 1 and are_all_there):
                    shared[name] = column
        return {name: shared[name] for name in keys if name in shared}

    def sums(self, values: Floats | Booleans | Integers) -> Floats:
        so_far = np.append(0, np.cumsum(values[self.order]))
        return np.asarray(so_far[self.last] - so_far[self.first])

    def means(self, values: Floats) -> Floats:
        usual, known = np.fmin.reduce(values, initial=np.inf), ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            means = usual + self.sums(np.where(known, values - usual, 0)) / self.sums(known)
        return np.where(self.last - self.first == 1, np.append(values[self.order], np.nan)[self.first], means)

    def numbers(self, column: str) -> Floats:
        values = self.table.numbers(column)
        means = self.means(values)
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
            self.rates.note(f"No match in {self.table.source} for {column} in {self.named(rows)}.")

    def named(self, rows: Booleans) -> str:
        rates = self.rates
        names = [name for name in rates.columns[:3] if _as_key(rates.keys(name)) < 2][:2]
        some = [
            f"row {rates.file_and_row(row)[1]} ({', '.join(rates.written(row, x) for x in names)})"
            for row in np.flatnonzero(rows)[:8].tolist()
        ]
        return f"{counted(rows.sum(), 'row')}: {listed(some)}{' and more' * bool(rows.sum() > 8)}"


def _as_key(labels: Labels) -> int:
    """0 for names, 1 for whole numbers, and 2 for others, which are likely to have been measured."""
    numbers = [as_number(value) for value in labels.present()]
    return 0 if None in numbers else 1 + any(number % 1 for number in numbers if number)
