"""The share of adults among the densities, and whether the animals that were scored agree with it."""

import numpy as np
import pandas as pd

from ..._base.arguments import Floats
from ..._base.errors import InputError
from ..._inference import t_quantile
from ...tables import ANIMAL
from .animals import Densities
from .clutches import LEAST_TO_JUDGE, NOT_ALL_SCORED, Clutches, stated_maturity
from .series import Dates

TOO_MANY = 1.25  # times the share of adults, which the share of the scored that carry eggs cannot honestly reach
LEAST_DATES = 3
SAME_SHARE = 0.1  # of itself
BEYOND_CHANCE = 3  # standard errors


def ratios(parts: list[Floats], wholes: list[Floats]) -> Floats:
    """For each date, the ratio of their totals; and its standard error, raised to give Student's 95% margin."""
    found = np.full((2, len(parts)), np.nan)
    for date, (part, whole) in enumerate(zip(parts, wholes, strict=True)):
        known = np.flatnonzero(~np.isnan(part + whole))
        part, whole = (x[known[np.lexsort((part[known], whole[known]))]] for x in (part, whole))
        if whole.sum() > 0:
            found[0, date] = part.sum() / whole.sum()
        if whole.sum() > 0 and (n := len(known)) > 1:
            error = np.std(part - found[0, date] * whole, ddof=1) / whole.mean() / np.sqrt(n)
            found[1, date] = error * t_quantile([n - 1], 0.025)[0] / 1.96
    return found


def adult_share(dates: Dates, densities: Densities | None) -> Floats:
    adults = densities.others("adults") if densities else None
    return ratios(adults, densities.values)[0] if densities and adults else np.full(len(dates), np.nan)


def _mark_quotas(dates: Dates, share: Floats) -> None:
    """If every date has the same numbers of young and of adults, they were picked so. `share` is the densities'."""
    maturity = stated_maturity(dates.table)
    if np.isnan(maturity).all():
        return
    counts = pd.DataFrame({kind: dates.total(1.0 * (maturity == kind)) for kind in (0, 1)})
    least, most, n_dates = (counts.groupby(dates.group).transform(x) for x in ("min", "max", "size"))
    are_quotas = ((least == most) & (least >= LEAST_TO_JUDGE)).all(axis=1) & (n_dates >= LEAST_DATES)
    if are_quotas.any():
        dates.table.note(
            "Warning: every date has the same numbers of young and of adults. They were taken for a random sample."
        )
        is_astray = np.abs(counts[1] / counts.sum(axis=1) - share) > SAME_SHARE * share
        dates.mark(NOT_ALL_SCORED, np.flatnonzero(are_quotas & is_astray))


def mark_if_too_many_carry(dates: Dates, clutches: Clutches | None, densities: Densities | None) -> None:
    """The dates of a group in which far more of the animals are mothers than the densities have adults."""
    if clutches is None or not (clutches.scored == ANIMAL).any():
        return
    try:
        share = adult_share(dates, densities)
    except InputError:  # a column that is not needed must not stop the analysis
        return
    _mark_quotas(dates, share)
    eggs, has_young = clutches.eggs, np.bincount(dates.groups.of_row, ~clutches.is_adult - 0.05) > 0
    # Lengths tell the adults but roughly, and so only where they leave no young at all.
    are_mothers = (eggs > 0) | (~has_young[dates.groups.of_row] & ~np.isnan(eggs) & bool(dates.table.first("length")))
    carry, expected = (
        np.bincount(dates.group, np.where(np.isnan(share), 0, x))
        for x in (dates.total(are_mothers.astype(float)), dates.count(eggs) * share)
    )
    too_many = (carry > TOO_MANY * expected + BEYOND_CHANCE * np.sqrt(expected))[dates.group]
    dates.mark(NOT_ALL_SCORED, np.flatnonzero(too_many & (clutches.scored[dates.first_rows] == ANIMAL)))
