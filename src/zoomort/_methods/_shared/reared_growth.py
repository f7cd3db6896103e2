"""Growth functions from a user's own table, and the one that holds at each time of a series."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ... import growth as growth_functions
from ..._base.arguments import Booleans, Floats, Integers
from ..._base.errors import InputError, Placeholder, keyword
from ..._base.headings import Heading
from ..._base.status import NO, WITH_CARE, Status
from ...development import Q10, Answer, Model
from ...growth import ByTemperature, Regression, VonBertalanffy
from ...tables import Table, check_one_unit, refuse_doubts, select_rows
from .dispatch import in_memory

NO_GROWTH = Status(
    "no growth parameters", NO, "They are blank on the first date.", "Fill it in if you have it.", Heading.MISSING
)
OTHER_WARMTH = Status(
    "the animals were reared at another temperature",
    WITH_CARE,
    "Growth quickens by about a tenth with each degree, and a wrong growth moves deaths from one class to another.",
    "Give growth that was measured at the temperature of the samples.",
    Heading.DEVELOPMENT,
)
SAME_WARMTH = 2  # °C
LEAST_Q10 = 1.3  # by which to weigh warm water against cold, where the reared animals show next to none


def fit_growth(
    table: pd.DataFrame, *, order: int = 1, taxon: str | None = None
) -> Regression | VonBertalanffy | ByTemperature:
    """A growth function from a table of reared animals.

    Parameters
    ----------
    table
        A row for each animal, with its initial length, final length and the days between them. Or a row for each length
        at a known age in days. If a column of temperatures has several that are over 2 °C apart, each gets its own fit.
    order
        That of the polynomial of final on initial length. It is not for lengths at ages.
    taxon
        Picks the rows of one among several.

    Returns
    -------
    growth.Regression or growth.VonBertalanffy or growth.ByTemperature
        A regression from initial and final lengths, or von Bertalanffy growth from lengths at ages; or one of them for
        each temperature. Give it as the `growth` of `survey.size` or `survey.production`.

    References
    ----------
    Lynch (1983). Estimation of size-specific mortality rates in zooplankton populations by periodic sampling.
    *Limnology and Oceanography* 28: 533-545.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> reared = pd.DataFrame({"age": [0, 5, 10, 20, 30], "length": [0.6, 1.17, 1.59, 2.14, 2.44]})
    >>> growth = survey.fit_growth(reared)
    >>> print(f"{growth.asymptote:.1f} mm, at {growth.rate:.2f} a day")
    2.8 mm, at 0.06 a day
    """
    rows = Table.of(in_memory(table), "growth table", taxon).read_as("growth")
    rows = select_rows(rows, taxon)[0] if len(rows.layout.taxa) > 1 else rows
    degrees = rows.celsius(column) if (column := rows.first("temperature")) else np.full(len(rows), np.nan)
    level = _levels(degrees)
    if not level.any():
        fitted = _fitted(rows, order)
        refuse_doubts(rows)
        return replace(fitted, _reared_at=float(np.nanmean(degrees)) if np.isfinite(degrees).any() else None)
    rows.refuse(np.isnan(degrees), column or "", "gives no temperature; fill it in, or remove the row")
    temperatures, growths = [float(np.sort(degrees[level == k]).mean()) for k in range(level.max() + 1)], list[Any]()
    for k, temperature in enumerate(temperatures):
        try:
            growths.append(_fitted(rows.rows(level == k), order))
        except InputError as error:
            raise InputError(f"among the animals reared at {temperature:.3g} °C in {column!r}: {error}") from None
    refuse_doubts(rows, level)
    return ByTemperature(temperatures, growths)


def _levels(degrees: Floats) -> Integers:
    """Each begins at the coldest that is not yet in one."""
    starts: list[float] = []
    for each in np.unique(degrees[~np.isnan(degrees)]):
        starts += [each] * (not starts or bool(each > starts[-1] + SAME_WARMTH))
    return np.searchsorted(starts[1:], np.nan_to_num(degrees), side="right")


def _fitted(rows: Table, order: int) -> Regression | VonBertalanffy:
    age = rows.find("age") or rows.find("day") or rows.find("time")
    if age and rows.find("length") and not rows.find("initial_length"):
        if order != 1:
            raise InputError("order is for initial and final lengths, not for lengths at ages", "order")
        lengths, ages = rows.in_one_unit(rows.need("length"), "length", positive=True), rows.ages(age)
        rows.refuse(np.isnan(ages) & ~np.isnan(lengths), age, "gives no age")
        return growth_functions.from_ages(ages[~np.isnan(lengths)], lengths[~np.isnan(lengths)])
    columns = [rows.need("initial_length"), rows.need("final_length"), rows.find("day") or rows.need("duration")]
    values = [*(rows.in_one_unit(column, "length", positive=True) for column in columns[:2]), rows.days(columns[2])]
    check_one_unit(rows, columns[:2], "length")
    for column, numbers in zip(columns, values, strict=True):
        rows.refuse(np.isnan(numbers), column, "gives no value; remove the row of an animal that died")
    return growth_functions.from_rearing(values[0], values[1], values[2], order=order)


def in_the_water(
    growth: ByTemperature, table: Table, days_of: Callable[[Model], Answer]
) -> tuple[list[Any], dict[Status, Any]]:
    """The growth of each date or interval, or None; and their doubts. `days_of` applies a model to their water."""
    slope = max(np.polyfit(growth.temperatures, np.log(growth.paces), 1)[0], np.log(LEAST_Q10) / 10)
    days, flags = days_of(Q10(1, 0, np.exp(10 * slope)))
    degrees = np.round(-np.log(days) / slope, 9)  # of the steady water that would give the same pace
    coldest, warmest = growth.temperatures[0], growth.temperatures[-1]
    table.report.steps.append(
        f"Growth was taken at the water's temperature, from rearing at {coldest:.3g} to {warmest:.3g} °C."
    )
    table.note(table.report.steps[-1])
    is_beyond: Booleans = (degrees < coldest - SAME_WARMTH) | (degrees > warmest + SAME_WARMTH)
    return [None if np.isnan(each) else growth.at(each) for each in degrees], flags | {OTHER_WARMTH: is_beyond}


def check_unit(growth: object, length: float, source: str) -> None:
    growth = growth.growths[0] if isinstance(growth, ByTemperature) else growth
    scale = keyword("length_scale", Placeholder("FACTOR"))
    cure = f"give both in one unit, or multiply the samples' lengths, and those alone, with {scale}"
    if isinstance(growth, Regression) and not 0.2 < np.median(growth.lengths) / length < 5:
        raise InputError(f"the lengths of the growth regression are far from those of {source}; {cure}")
    if isinstance(growth, VonBertalanffy) and not 0.1 < growth.asymptote / length < 50:
        raise InputError(f"the asymptote, {growth.asymptote:g}, is far from the lengths of {source}; {cure}")


def doubt_warmth(growth: object, rows: Table, temperature: object) -> None:
    reared_at, column = getattr(growth, "_reared_at", None), rows.first("temperature")
    if reared_at is None or not (column or isinstance(temperature, int | float)):
        return
    degrees = np.ravel(temperature if isinstance(temperature, int | float) else rows.unused().celsius(column or ""))
    if (np.abs(degrees - reared_at) > SAME_WARMTH).mean() > 0.5:
        problem = f"the growth table is from {reared_at:.3g} °C, and the samples from {np.nanmean(degrees):.3g} °C"
        rows.doubt(OTHER_WARMTH, problem)
