"""What each measured animal stands for, where the parts of a catch were not examined in equal shares."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes, first_rows
from ..._base.errors import reading
from ..._base.status import NO, WITH_CARE, Status
from ..._base.wording import counted
from ...tables import EACH, TOTAL, UNVALIDATED, Table, has_objects, sample_totals, splits_of, unvalidated
from .groups import find_groups
from .series import Dates
from .visits import days_of

UNKNOWN_SPLIT = Status(
    "the split of a fraction is not known",
    NO,
    "Every sample of a date lacks one, so its animals were counted alike, whatever each stands for.",
    "Fill it in if you have it.",
    assumptions.COUNTS,
)
UNMEASURED = Status(
    "some objects have no length",
    WITH_CARE,
    "They are in the density, and were taken to be like the others. If they are one fraction, they are not.",
    "Fill in their size and that of a pixel.",
    assumptions.COUNTS,
)
PARTS = 5  # a doubt about the largest animals alone is no slight one


def with_totals(table: Table, by: Sequence[str]) -> Table:
    """With each sample's concentration summed over the objects that were chosen, and not all that were read."""
    if _are_summed(table):
        table = copy(table)
        table.put(TOTAL, sample_totals(table, _apart(table, by)))
    return table


def one_row_a_sample(table: Table, by: Sequence[str]) -> Table:
    """For objects that serve as a table of densities."""
    if not _are_summed(table):
        return table
    return with_totals(table, by).rows(first_rows(combine_codes([_hauls(table), *_apart(table, by)], len(table))))


def _are_summed(table: Table) -> bool:
    return {EACH, TOTAL} <= set(table.columns) and has_objects(table) and "animals" in table.layout[TOTAL].roles


def _apart(table: Table, by: Sequence[str]) -> list[Integers]:
    return [find_groups(table, by).of_row, *([days_of(table)] if table.time_columns else [])]


def _hauls(table: Table) -> Integers:
    column = table.first("sample", "replicate")
    return table.keys(column).codes if column else np.zeros(len(table), dtype=np.int64)


@dataclass(frozen=True)
class Weights:
    """`values` have a mean of 1 on each date, and are NaN for rows that cannot be used."""

    dates: Dates
    values: Floats
    add_up: bool  # to the densities

    @classmethod
    def of(cls, dates: Dates, measure: Floats, *, own_densities: bool, apart: Integers | None = None) -> "Weights":
        """Marks the `dates` with its doubts. Rows that differ in `apart` are compared, not pooled."""
        table, date = dates.table, dates.of_row
        are_objects = has_objects(table)
        if not are_objects and table.first("fraction") is None and unvalidated(table) is None:
            return cls(dates, np.ones(len(table)), False)
        pool = date if apart is None else combine_codes([date, apart], len(table))
        haul = combine_codes([pool, _hauls(table)], len(table))
        choices = _of_objects(table) if are_objects else _of_fractions(table, haul, pool)
        values, settled = np.ones(len(table)), np.zeros(len(table), dtype=bool)
        for choice in choices:
            # Without one of its fractions, the rest of a haul is no sample of the population.
            whole = ~_any(np.isnan(choice), haul)
            taken = _any(whole, pool) & ~settled
            values[taken], settled = np.where(whole, choice, np.nan)[taken], settled | taken
        if choices:
            scans = table.named("acq_id")
            mixed = ~np.isnan(choices[-1]) | (table.varies_within(scans, haul) if scans else False)
            dates.mark(UNKNOWN_SPLIT, date[~settled & mixed])
        if n_lost := int(np.isnan(values).sum()):
            table.note(f"Warning: set aside {counted(n_lost, 'animal')} of samples that lack a split or a volume.")
        summed = _are_summed(table)
        if summed:
            share = np.bincount(haul, table.numbers(EACH))[haul] / table.numbers(TOTAL)
            dates.marked[UNMEASURED] = np.nan_to_num(1 - dates.mean(share)).round(9).clip(0)
        # Summed in an order that the values alone set.
        order = np.lexsort((values, measure, date))
        values = values / Dates(table, dates.times, dates.groups, order, dates.bounds).mean(values)[date]
        if (doubted := unvalidated(table)) is not None:
            dates.marked[UNVALIDATED] = _largest_share(doubted, np.nan_to_num(values), dates, order)
        if (np.abs(values - 1) > 0).any():
            table.note("Each animal counts for what it stands for in the water; n is the number measured.")
            table.report.steps.append("Each animal was weighted by the inverse of the share of water examined for it.")
        return cls(dates, values, summed and own_densities and table.find("animals") == TOTAL)

    def rows(self, date: int) -> Integers:
        rows: Integers = self.dates.rows[self.dates.bounds[date] : self.dates.bounds[date + 1]]
        return rows[~np.isnan(self.values[rows])]


def _any(rows: Booleans, sets: Integers) -> Booleans:
    return np.bincount(sets, rows)[sets] > 0


def _of_objects(table: Table) -> list[Floats]:
    """Best first. Where no volume is known, the splits still give the share of each size."""
    # What is missing was said when the file was read.
    return [*([table.numbers(EACH)] if EACH in table.columns else []), splits_of(table.quiet())]


def _of_fractions(table: Table, haul: Integers, pool: Integers) -> list[Floats]:
    """A fraction that is the same throughout each haul may be that of its count, and leaves its sizes as they are."""
    column = table.first("fraction")
    if column is None:
        return []
    unread = table.unused()
    if not (uneven := _any(unread.varies_within(column, haul), pool)).any():
        return []
    numbers, are_text = unread.lenient_numbers(column)
    are_shares = not are_text.any() or all("/" in str(x) or x == "1" for x in unread.labels(column).present())
    if not table.is_given("fraction") and not (are_shares and not (numbers > 1).any()):
        cure = reading("columns", {"fraction": column})
        table.note(f"Warning: {column!r} varies within a haul; to weigh animals by it, give shares of 1 and {cure}.")
        return []
    shares = table.ratios(column)
    table.refuse(shares > 1, column, "is above 1; give the share of the sample that was measured")
    table.note(f"Animals were weighted by 1 / {column}; {reading('columns', {'fraction': ''})} counts them alike.")
    volume = table.first("volume")
    divisors = [shares * table.in_one_unit(volume, "space", positive=True)] if volume else []
    return [np.where(uneven, 1 / each, 1) for each in (*divisors, shares)]


def _largest_share(rows: Booleans, weights: Floats, dates: Dates, order: Integers) -> Floats:
    """For each date, that of these `rows` in any of the equal parts into which `order` cuts it."""
    date = dates.of_row[order]
    part = date * PARTS + (np.arange(len(order)) - dates.bounds[date]) * PARTS // np.diff(dates.bounds)[date]
    some, every = (np.bincount(part, x[order], len(dates) * PARTS) for x in (weights * rows, weights))
    return np.asarray((some / np.where(every > 0, every, 1)).reshape(-1, PARTS).max(axis=1))
