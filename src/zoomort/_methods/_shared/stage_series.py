"""A table of stages as a dated series in each group."""

from dataclasses import dataclass

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.errors import InputError
from ..._base.status import Status
from ..._smooth import Samples
from ...season import are_shares
from ...tables import Table, Times
from .groups import as_names
from .pairs import StagePairs
from .places import Whereabouts, dated, place_columns
from .stage_options import DatedOptions
from .strays import without_far_dates


@dataclass(frozen=True)
class DatedStages:
    """`samples`, `counts` and `days` have the table's `rows`, in that order. The last two are (stages, samples)."""

    read: StagePairs
    times: Times
    rows: Integers
    samples: Samples
    counts: Floats
    days: Floats
    doubts: dict[Status, Booleans]  # about places, for each group
    shares: tuple[Booleans, Booleans]

    @classmethod
    def of(cls, whole: Table, options: DatedOptions, *, whole_cycle: bool = False) -> "DatedStages":
        if not whole.time_columns:
            whole.times()  # says how to name the dates
        places, hints = place_columns(whole)
        usual = without_far_dates(whole.with_dates(), as_names(options.by))
        read = StagePairs(usual, options, [*whole.time_columns, *places], hints, in_time=True, whole_cycle=whole_cycle)
        table = read.samples
        if not len(table):
            raise InputError(f"{table.source} has no rows")
        times, where = dated(table), Whereabouts(table, read.groups)
        rows = read.ordered_rows(day=times.clock)
        samples = where.samples(rows, times.clock, read.visit)
        counts, days, as_read = (np.array([x[rows] for x in each]) for each in (read.counts, read.days, read.as_read))
        shares = are_shares(as_read, samples.series, samples.n_series)
        return cls(read, times, rows, samples, counts, days, where.flags(samples, hints), shares)

    def in_table_order(self, values: Integers) -> Integers:
        found = np.empty_like(values)
        found[self.rows] = values
        return found
