"""What was in the water on each date, and how dates add up to spans of time."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.errors import Placeholder, reading
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Flags, Status
from ...mass import Rows
from ...tables import UNEQUAL_EFFORT, Table
from .._shared.series import Dates

AVERAGED = Status(
    "parts of a haul may have been averaged",
    WITH_CARE,
    "Stages or sieve fractions with a row each were taken for hauls, so all masses may be too low. A note names them.",
    "Add them up, so that each haul has one row. If each is a haul, give `read_table(..., columns={'none': NAME})`.",
    Heading.READING,
)


def doubt_the_level(table: Table, unread: Sequence[str], averaged: Sequence[str]) -> None:
    """A share counted that never changes moves no rate, but all masses. So do parts of a haul that were `averaged`."""
    for name in averaged[:1]:
        problem = f"each {name!r} has a row, and those were averaged as hauls. If they are parts of one, such as stages"
        harmless = reading("columns", {"none": name})
        table.doubt(AVERAGED, f"{problem} or sieve fractions, add them up first; if not, give {harmless}")
    for name in unread[:1]:
        cures = [reading("columns", {role: x}) for role, x in (("fraction", Placeholder("NAME")), ("none", name))]
        problem = f"{name!r} was not used. If only a share was counted, put it in a column and give {cures[0]}"
        table.doubt(UNEQUAL_EFFORT, f"{problem}; if not, {cures[1]}")


@dataclass(frozen=True)
class Standing:
    """What was in the water on each of the `dates`. See `mass.estimate_budgets`."""

    dates: Dates
    animals: Rows | None
    hauls: Rows
    unit: str
    basis: str  # of the production
    of_durations: Flags
    shared_error: Floats | float = 0  # of each date's production, from what is wrong on all dates alike
    density_cv: float | None = None
    doubts: dict[Status, Any] = field(default_factory=dict)
    has_production: Booleans | bool = True  # where it has not, the rows hold zeros
    has_recruits: bool = True

    @property
    def amounts(self) -> Floats:
        """Biomass, production and recruits, as (3, dates)."""
        n = len(self.dates)
        amounts = self.hauls.means(n) * (1 if self.animals is None else self.animals.means(n))
        amounts[1:] = np.where(self.has_production, amounts[1:], np.nan)
        amounts[2] *= 1 if self.has_recruits else np.nan
        return amounts


@dataclass(frozen=True)
class Spans:
    """Each is the dates from `first` to `last`. The arrays of two axes are (spans, dates), padded with zeros."""

    first: Integers
    last: Integers
    date: Integers
    mean: Floats  # the share of each date in the span's mean
    change: Floats  # and in its change per day
    steps: Floats  # the share of the span's days that follows each date

    @classmethod
    def of(cls, first: Integers, last: Integers, day: Floats) -> "Spans":
        date = np.minimum(first[:, None] + np.arange((last - first).max() + 2), last[:, None])
        days = np.where(last > first, day[last] - day[first], np.inf)[:, None]
        steps, date = np.diff(day[date]) / days, date[:, :-1]
        mean = (steps + np.pad(steps, ((0, 0), (1, 0)))[:, :-1]) / 2
        mean[last == first, 0] = 1
        return cls(
            first,
            last,
            date,
            mean,
            ((date == last[:, None]) * (mean > 0) - 1.0 * (date == first[:, None]) * (mean > 0)) / days,
            steps,
        )

    def over(self, by_date: np.ndarray, shares: np.ndarray | None = None) -> Floats:
        """The sum of the values times their shares, by default in the mean."""
        shares = self.mean if shares is None else shares
        return np.cumsum(np.where(shares != 0, by_date[self.date] * shares, 0), axis=1)[:, -1]  # padding changes no bit
