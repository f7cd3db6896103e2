"""Egg-ratio rates for every interval of a series."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, among, scalar
from ..._base.errors import InputError, Placeholder, keyword
from ..._base.status import WITH_CARE, Status, statuses_in
from ..._base.wording import counted as count_of
from ..._inference import Hauls, Resampling, Seed, with_eggs
from ..._smooth import Per, checked_per
from ...eggs import (
    COUNTING_LEFT_OUT,
    Stated,
    are_counts,
    checked_cvs,
    egg_clutch_among,
    egg_clutch_of_mean,
    estimate_intervals,
    increase_test,
    usual_egg_clutch,
)
from ...tables import (
    HaulReader,
    Table,
    category_columns,
    names_taxa,
)
from .._shared.result import Result
from .._shared.development import ModelChoice
from .._shared.dispatch import survey_function
from .._shared.egg_times import EggTimes
from .._shared.groups import one_taxon
from .._shared.record import TemperatureRecord
from .._shared.series import SAME_DATE_HOURS, Dates, Series
from .._shared.strays import without_far_dates
from .._shared.visits import Visits
from .clutches import Animals, has_a_row_for_each_animal
from .periods import by_period, refuse_unused

UNEQUAL_HAULS = Status(
    "no test: the dates have unequal numbers of hauls",
    WITH_CARE,
    "The test of the increase compares numbers counted in equal volumes.",
    "This concerns the test, and not the rates.",
)


@survey_function
def eggs(
    table: pd.DataFrame,
    densities: pd.DataFrame | None = None,
    *,
    by: str | Sequence[str] = (),
    taxon: str | None = None,
    development_time: float | str | None = None,
    model: ModelChoice = None,
    temperature: float | str | TemperatureRecord | None = None,
    duration_error: float = 0,
    method: str = "paloheimo",
    per: Per | None = None,
    curve: bool = False,
    density_cv: float | None = None,
    egg_ratio_cv: float | None = None,
    counted: bool = False,
    clutch: float | None = None,
    blank_eggs: str | None = None,
    cluster: str | None = None,
    replicate_hours: float = SAME_DATE_HOURS,
    ci: str | None = "t",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> Result:
    """Birth, growth and death rates per day between successive dates, in each group.

    Parameters
    ----------
    table
        A row for each haul, with its date and its animals and eggs. Eggs may come from an egg ratio, from adults
        and their mean clutch, or from Keen's reproductive categories. Or a row for each animal, with its date and eggs.
    densities, blank_eggs
        For a table of animals, as in `survey.size`. Without densities there is only a birth rate.
    development_time
        Egg development time in days, or the name of a column. Or give `model` and `temperature`.
    duration_error
        Its relative standard error (0.1 is 10%), which is added to the intervals of birth and death.
    per, curve
        Take the rates from smooth curves through the whole series, with intervals from its scatter: as means `per`
        "month", "week", "year", "all" or a number of days, or with `curve` on each date.
    counted
        The values are animals counted in equal volumes. Adds the test of `eggs.increase_test`, and the error of
        counting to stated CVs.
    clutch
        The mean clutch of the animals that carry eggs. Adds that error too, without the test.
    cluster
        Hauls of one date that are resampled together: those of one value of this column, by default of one site.
        "none" takes all as independent.
    replicate_hours
        Hauls closer in time than this are replicates of one date.

    `by`, `taxon`, `model` and `temperature` are as in `survey.vertical`, and the rest as in `eggs.estimate`.

    Returns
    -------
    The `by` columns; start, end, interval, development_time and egg_ratio; birth, growth and death, each with
    _se, _low and _high; n, the fewer of the two dates' hauls; the test's columns; duration_sensitivity, as in
    `survey.vertical`; usable and status. With `per`, period comes first.
    With `curve`, time stands for start, end and interval. With either, n counts the hauls in the row.
    """
    per = None if per is None else checked_per(per)
    if per or curve:
        refuse_unused(
            per, curve, method, density_cv=density_cv, egg_ratio_cv=egg_ratio_cv, counted=counted or None, clutch=clutch
        )
    options, times = Resampling.among(locals()), among(EggTimes, locals())
    rows, by, own_taxon = one_taxon(table, by, taxon)
    rows = without_far_dates(rows.with_dates(), by) if per or curve else rows.with_dates()
    if densities is None or not names_taxa(Table.of(densities, taxon=taxon)):
        times.check_taxon(rows, taxon)
    if has_a_row_for_each_animal(rows, densities is not None):
        for name, given in (("egg_ratio_cv", egg_ratio_cv), ("counted", counted or None), ("clutch", clutch)):
            if given is not None:
                raise InputError(f"{name} would not be used, as the clutches of the animals are resampled", name)
        animals_of = Animals(rows, by, densities, own_taxon, blank_eggs, cluster, replicate_hours)
        series = Series.of(animals_of.dates, by_interval=not (per or curve))
        if per or curve:
            return animals_of.by_period(series, times, own_taxon, per, options)
        return animals_of.by_interval(series, times, own_taxon, method, density_cv, options)
    if blank_eggs is not None:
        raise InputError("blank_eggs is for a table with a row for each animal", "blank_eggs")
    cvs = [scalar(name, cv) for name, cv in checked_cvs(density_cv, egg_ratio_cv).items()]
    counts = are_counts(counted, clutch, bool(cvs))
    reader = HaulReader.of(rows, counts)
    animals, laid = reader.animals(), reader.eggs()
    values, visits = {"animals": animals, "eggs": laid}, Visits.of(rows, cluster, by_day=False)
    dates = Dates.of(rows, by, values, replicate_hours)
    if per or curve:
        series = Series.of(dates, by_interval=False)
        clustered = cluster is None or visits.named is not None
        return by_period(series, animals, laid, times, own_taxon, visits if clustered else None, per, options)
    if cvs:
        visits.refuse_if_named("the stated CVs take the place of resampling hauls")
    series = Series.of(dates if cvs or not ci else dates.clustered(visits, values))
    development, flags = times.of(series, own_taxon)
    hauls = Hauls.of(with_eggs(animals[series.rows], laid[series.rows]), series.sizes, series.cluster)
    egg_clutch = _egg_clutch(reader, series, hauls, laid, clutch) if counts and cvs else None
    stated = Stated(np.full(len(series), cvs[0]), np.full(len(series), cvs[1]), egg_clutch) if cvs else None
    doubts = {}
    if stated and ci and not counts and not rows.unit(reader.animal_columns[0], "space"):
        doubts[COUNTING_LEFT_OUT] = stated.dwarfed_by_counting(hauls)
        if doubts[COUNTING_LEFT_OUT].any():
            rows.note(f"If the values are animals counted, {keyword('counted', True)} adds the error of counting them.")
    birth, growth, death = estimate_intervals(
        hauls, series.days, development, method, stated, options.for_groups(series.keys())
    )

    with np.errstate(divide="ignore", invalid="ignore"):
        egg_ratio = np.where(hauls.totals(1) > 0, hauls.totals(2) / hauls.totals(1), np.nan)[:, 0]
    columns = {
        "development_time": development,
        "egg_ratio": egg_ratio,
        "birth": birth,
        "growth": growth,
        "death": death,
    }
    tests, of_test = _test_increase(hauls, series.days / development) if counted else ({}, {})
    if negative := int((death.value < 0).sum()):
        rows.note(
            f"{count_of(negative, 'negative death rate')}: the population grew faster than its eggs allow, as with "
            "sampling error, immigration, hatching of resting eggs, or too long a development time."
        )
    if ci and not cvs and len(series) >= 8 and (death.n == 1).all():
        rows.note(f"One haul a date gives no interval; {keyword('per', 'month')} takes them from the series' scatter.")
    return series.result(times.with_error(rows, {**columns, "n": death.n, **tests}, options), flags, [doubts, of_test])


def _egg_clutch(reader: HaulReader, series: Series, hauls: Hauls, laid: Floats, clutch: float | None) -> Floats:
    """See `Stated.egg_clutch`."""
    table, eggs = reader.table, hauls.totals(2)

    def totals(column: str) -> Floats:
        return np.column_stack(series.ends(series.dates.total(reader.read(column) + 0 * laid)))

    if clutch is not None:
        return np.full(eggs.shape, scalar("clutch", egg_clutch_of_mean(clutch)))
    if (categories := category_columns(table)) and not table.find("eggs"):
        in_pairs = 2 * totals(categories["two_eggs"]) if "two_eggs" in categories else 0
        return 1 + in_pairs / np.maximum(eggs, 1)
    adults = table.find("adults")
    table.note(
        f"For the error of counting, the eggs are shared among {repr(adults) if adults else 'a quarter of the animals'}"
        f"; {keyword('clutch', Placeholder('EGGS'))} gives the mean clutch of those that carry any."
    )
    return egg_clutch_among(eggs, totals(adults)) if adults else usual_egg_clutch(hauls)


def _test_increase(hauls: Hauls, progress: Floats) -> tuple[dict[str, Floats], dict[Status, Booleans]]:
    n = hauls.present(0)
    comparable = (n[:, 0] == n[:, 1]) & (n[:, 0] == hauls.present(2)[:, 0]) & (n[:, 0] > 0)
    initial, final = np.where(comparable[:, None], hauls.totals(0), np.nan).T
    # An interval of exactly one or two development times must not fall to either side by rounding.
    test = increase_test(initial, final, hauls.totals(2)[:, 0], np.round(progress, 9))
    tested = comparable & ~np.isnan(progress)
    flags = {x: (test.status == text) & tested for text in sorted(set(test.status)) for x in statuses_in(text)}
    names = "probability", "g_statistic", "p_value", "exact_p_value"
    return {name: getattr(test, name) for name in names}, flags | {UNEQUAL_HAULS: ~comparable & n.all(axis=1)}
