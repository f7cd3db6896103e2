"""Give each rate its covariates: by the keys that the two tables share, or as means over its period."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows, search_within
from ..._base.errors import InputError, Placeholder, reading
from ..._base.status import WITH_CARE, Status
from ..._base.wording import counted, listed
from ..._inference import FILL_VALUE, fill_values
from ...tables import (
    MIXED_BESIDE,
    TIMES,
    Labels,
    Observed,
    Response,
    Table,
    as_number,
    audit,
    key_text,
    playing,
    warn_of,
)
from .._shared.join import Join, partner
from .when import When, day_of_year, month_of

PARTLY_COVERED = Status(
    "a covariate covers only a part of some periods",
    WITH_CARE,
    "Its mean there is over fewer readings or other months than elsewhere, and so is not the same quantity. A note "
    "names the rows.",
    "Keep the periods that are covered, or the months that all have, with `read_table(..., where={COLUMN: RANGE})`.",
)
FEW_READINGS, FEWER_READINGS = 0.25, 0.9  # of the usual number in a period
SEASONAL_BIAS = 0.25  # of the covariate's spread between rates, which its missing months may move it by
MOST_LOST = 0.1  # of a covariate's variance, which may be averaged away over rows that a column tells apart
_NEGATIVE_CODE = re.compile(r"-9+(\.9+)?|-32767|-32768|-1e\+?\d\d")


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
                f"columns are {listed(table.columns, 30)}"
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
        rates.note(
            f"Covariates were joined by {' and '.join([*join.how, *['date, as means over each period'] * by_date])}."
        )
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
                in_both = set(map(key_text, labels.present())) <= set(map(key_text, table.keys(column).values))
                if is_needed or _as_key(labels) == 0 or (_as_key(labels) == 1 and in_both):
                    shared[name] = column
        return {name: shared[name] for name in keys if name in shared}

    def _sums(self, values: Floats | Booleans | Integers) -> Floats:
        so_far = np.append(0, np.cumsum(values[self.order]))
        return np.asarray(so_far[self.last] - so_far[self.first])

    def _means(self, values: Floats) -> Floats:
        usual, known = np.fmin.reduce(values, initial=np.inf), ~np.isnan(values)
        with np.errstate(invalid="ignore"):
            means = usual + self._sums(np.where(known, values - usual, 0)) / self._sums(known)
        return np.where(self.last - self.first == 1, np.append(values[self.order], np.nan)[self.first], means)

    def numbers(self, column: str) -> Floats:
        values = self.table.numbers(column)
        means = self._means(values)
        self._note_unmatched(np.isnan(means), column)
        if np.isfinite(means).any():
            self._doubt_codes(column, values)
            self._doubt_gaps(column, values, means)
            self._doubt_sets(column, values)
        return means

    def _doubt_codes(self, column: str, values: Floats) -> None:
        """A covariate may be negative, so such a code must also lie apart from all its other values."""
        labels = Labels.of_numbers(values)
        is_code = labels.where([bool(_NEGATIVE_CODE.fullmatch(key_text(x))) for x in labels.values])
        others = values[~is_code & ~np.isnan(values)]
        is_code &= len(others) > 0 and ((others.min() >= 0) | (values < others.min() - 2 * np.ptp(others)))
        if (is_code := self.is_used & (is_code | fill_values(values, np.zeros(len(values), dtype=np.int64)))).any():
            row = int(is_code.argmax())
            code, cure = self.table.written(row, column), self.table.as_missing(row, column)
            self.rates.doubt(
                FILL_VALUE, f"{self.table.place(row, column)} is {code}; if that means missing, give {cure}"
            )

    def _doubt_gaps(self, column: str, values: Floats, means: Floats) -> None:
        known, months = ~np.isnan(values), self._months()
        n = self._sums(known)
        usual = np.quantile(n[n > 0], 0.75)
        is_partial = n < FEW_READINGS * usual
        if months is not None and self.when.month is None:
            month = np.nan_to_num(months).clip(0, 12).astype(np.int64)
            in_month = np.bincount(month[known], values[known], 13) / np.maximum(
                np.bincount(month[known], minlength=13), 1
            )
            expected = self._means(np.where(known, in_month[month], np.nan))
            bias = np.abs(expected - np.median(expected[n >= usual]))
            is_partial |= (n < FEWER_READINGS * usual) & (bias > SEASONAL_BIAS * np.nanstd(means))
        if (is_partial := is_partial & (n > 0)).any():
            self.rates.doubt(
                PARTLY_COVERED, f"{column!r} covers only a part of the period of {self._named(is_partial)}"
            )

    def _months(self) -> Floats | None:
        table, calendar = self.table.unused(), self.table.findings.calendar
        if calendar is not None and not calendar.flaw:
            times = table.times("any")
            return month_of(times.clock) if times.calendar else None
        columns = playing(table.layout.columns, "month")
        return table.keys(columns[0]).numbers(lambda x: x if isinstance(x, int) else None) if columns else None

    def _doubt_sets(self, column: str, values: Floats) -> None:
        """Rows that fit one rate at one time are replicates, unless a column tells them apart."""
        table, used = self.table.rows(self.is_used), self.is_used
        timed = [x.name for x in table.layout.columns if set(x.roles) & set(TIMES) and not table.is_repeated(x.name)]
        moment = combine_codes([table.unused().keys(name).codes for name in timed], len(table))
        place, values = self.join.of_side[used], values[used] / (np.nanstd(values[used]) or 1)
        time = self.day[used] if self.day.any() else moment.astype(float)
        named = [*self.studied, *timed, *self.join.columns.values()]
        findings = audit(table, named=named, observed=Observed.of_rows([Response(values / 2)], [place], time))
        table.notes = self.rates.notes
        if doubts := warn_of(table, findings, is_main=False):
            self.rates.report.doubts |= {status: status.meaning for status in doubts}
            return
        for name in [x for x in playing(table.layout.columns, "unit") if len(table.unused().keys(x).present()) > 1]:
            units = listed(table.unused().keys(name).present())
            self.rates.doubt(MIXED_BESIDE, f"{name!r} of {table.source} has several units ({units}); give all in one")
        visit, known = combine_codes([place, moment], len(table)), ~np.isnan(values)
        sizes = np.bincount(visit, known)
        spread = np.nansum((values - (np.bincount(visit, np.nan_to_num(values)) / np.maximum(sizes, 1))[visit]) ** 2)
        for name in (x.column for x in findings) if (sizes > 1).any() else ():
            codes = table.unused().keys(name).codes
            if len(first_rows(combine_codes([visit, codes], len(table)))) == len(table) >= 2 * (codes.max() + 1):
                said = f"{name!r} of {table.source} tells apart the rows whose {column} was averaged"
                if spread <= MOST_LOST * known.sum():
                    self.rates.note(f"{said}.")
                    continue
                cures = reading("where", {name: Placeholder("VALUE")}), reading("columns", {"replicate": name})
                self.rates.doubt(
                    MIXED_BESIDE, f"{said}. To choose one, give {cures[0]}; if they are replicates, {cures[1]}"
                )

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
            self.rates.note(f"No match in {self.table.source} for {column} in {self._named(rows)}.")

    def _named(self, rows: Booleans) -> str:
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
