"""Covariates and groups that follow the temperatures or the counts from which the rates were made."""

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers
from ..._base.codes import combine_codes
from ..._base.headings import Heading
from ..._base.status import WITH_CARE, Status
from ..._inference import Draft
from ...tables import names_a_count, names_a_temperature, squashed
from .rate_table import RateTable

OWN_COUNT = Status(
    "the covariate may be a count behind the rate",
    WITH_CARE,
    "A count that is on both sides makes its own correlation: a haul that catches too many adults by chance also gives "
    "too low a rate. In simulation most such tests find an effect that is not there.",
    "Do not report this slope unless the covariate comes from other hauls than the rates.",
    Heading.COMPARISON,
)
SETS_DURATIONS = Status(
    "temperature also sets the durations behind the rate",
    WITH_CARE,
    "The covariate or the groups follow the durations. A rate is nearly inverse to those, so a development curve that "
    "is too steep makes a slope or a difference by itself.",
    "Report the deaths per stage beside this, as they do not depend on the curve. They are the rate times its "
    "duration, and regress gives their slope in per_stage.",
    Heading.COMPARISON,
)
_FROM_THE_COUNTS = "birth growth death eggratio trend nexttrend steadymortality hatchedshare mortality recruitment"
# Correlations of ranks. A count that is named as one needs less.
LIKE_DURATIONS, LIKE_A_COUNT, LIKE_A_NAMED_COUNT, LEAST_T = 0.7, 0.87, 0.5, 3.5
TOO_STEEP = 0.35  # of a curve's slope, which is 4% a degree for most copepods


def durations_of(read: RateTable) -> Floats | None:
    column = read.table.named("duration") or read.table.named("development_time")
    return read.table.lenient_numbers(column)[0] if column else None


def sets_durations(read: RateTable, name: str, values: Floats, held: list[Integers], kept: Booleans) -> Booleans:
    """For each group."""
    is_named = names_a_temperature(name) or squashed(name) in ("duration", "developmenttime")
    if is_named or (days := durations_of(read)) is None:
        return np.full(len(read.groups), is_named)
    size, t = _correlation(read, values, days, held, kept)
    return (np.abs(size) > LIKE_DURATIONS) & (np.abs(t) > LEAST_T)


def is_own_count(read: RateTable, name: str, values: Floats, held: list[Integers], kept: Booleans) -> Booleans:
    """For each group. Only a table without its catches is judged by the name alone."""
    catches = [read.table.lenient_numbers(x)[0] for x in map(read.table.named, ("mean_catch", "next_mean_catch")) if x]
    is_result = squashed(name) in _FROM_THE_COUNTS.split()
    if is_result or not catches or squashed(name) in ("year", "month"):
        if is_by_name := names_a_count(name) and not is_result:
            read.table.note(f"{name!r} is named like a count of the plankton. If it is from other hauls, rename it.")
        return np.full(len(read.groups), is_result or is_by_name)
    # Two things that both peak in summer are not one count.
    held = [*held, *([] if read.when.month is None else [read.labels("month").codes])]
    counts = [*catches, np.sum(catches, axis=0)]
    if column := read.table.named("egg_ratio"):
        counts += [ratio := read.table.lenient_numbers(column)[0], ratio * catches[0]]
    # A count rises with the catch. A predator that lowers the catch is none.
    size, t = np.max([_correlation(read, values, x, held, kept) for x in counts], axis=0)
    follows = (size > LIKE_A_NAMED_COUNT) if names_a_count(name) else (size > LIKE_A_COUNT) & (t > LEAST_T)
    if read.origin.is_one_fit:  # each of its rates rests on all the stages
        fit = read.groups.keys.drop(columns=read.strata).assign(_one=0)
        of_fit = fit.groupby(list(fit), dropna=False).ngroup().to_numpy()
        return np.asarray(np.bincount(of_fit, follows)[of_fit] > 0)
    return np.asarray(follows)


def could_be_the_curve(read: RateTable, sides: tuple[Booleans, Booleans], difference: Draft) -> Booleans:
    """For each group, whether a development curve that is too steep, or too flat, could have made a finding."""
    if (days := durations_of(read)) is None:
        return np.zeros(len(read.groups), dtype=bool)
    group, n, known = read.groups.of_row, len(read.groups), read.kept & (days > 0) & (days < np.inf)

    def mean(values: Floats, rows: Booleans) -> Floats:
        return np.bincount(group[rows], values[rows], n) / np.bincount(group[rows], minlength=n).clip(1)

    first, second = (mean(np.log(np.where(known, days, 1)), known & side) for side in sides)
    shift = TOO_STEEP * np.abs((first - second) * mean(read.value, known & (sides[0] | sides[1])))
    beyond_chance = np.maximum(difference.low, -difference.high)
    return (beyond_chance > 0) & (shift > beyond_chance)


def _correlation(read: RateTable, x: Floats, y: Floats, held: list[Integers], kept: Booleans) -> tuple[Floats, Floats]:
    """That between their ranks within the `held` levels, and its t."""
    rows = np.flatnonzero(kept & np.isfinite(x + y))
    group, n = read.groups.of_row[rows], len(read.groups)
    cell = combine_codes([group, *(codes[rows] for codes in held)], len(rows))
    sizes = np.bincount(cell)[cell]
    x, y = ((pd.Series(each[rows]).groupby(cell).rank().to_numpy() - (sizes + 1) / 2) / sizes for each in (x, y))
    xx, xy, yy = (np.bincount(group, each, n) for each in (x * x, x * y, y * y))
    size = xy / np.sqrt(xx * yy).clip(1e-300)
    freedom = (np.bincount(group, 1 - 1 / sizes, n) - 1).clip(0)
    return size, size * np.sqrt(freedom / (1 - size**2).clip(1e-3))
