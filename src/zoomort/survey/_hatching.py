"""Finite rates under periodic hatching for every interval of a series, and the hatching curve."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._arguments import Booleans, Floats, Integers, fraction, scalar
from .._errors import InputError, Placeholder, keyword
from .._inference import Draft, Resampling, Seed
from .._wording import listed
from ..hatching import (
    DAPHNIA_STAGE_SHARES,
    TOO_LONG,
    birth_variance,
    checked_shares,
    dilution_birth,
    draw_curves,
    from_incubations,
    from_stages,
    hatched_by,
    hatching_rate,
    incubation_hauls,
    stage_fractions,
    staged_hauls,
    uniform_birth,
    uniformity_test,
)
from ..tables import (
    HaulReader,
    Table,
    check_one_unit,
    refuse_idle_taxon,
)
from ._development import ModelChoice, check_taxon
from ._dispatch import survey_function
from ._groups import find_groups, one_taxon, stacked
from ._record import TemperatureRecord
from ._series import SAME_DATE_HOURS, Dates, Series, uses_model

NOT_OBSERVED = "the incubation has no observation at this interval's length"
_RATES = "birth", "growth", "death", "hatched_share", "egg_survival", "adult_mortality", "juvenile_mortality"


@survey_function
def hatching(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] = (),
    taxon: str | None = None,
    stage_shares: Sequence[float] | None = None,
    development_time: float | str | None = None,
    model: ModelChoice = None,
    temperature: float | str | TemperatureRecord | None = None,
    incubation: pd.DataFrame | None = None,
    dilution: float | None = None,
    counted: bool = False,
    replicate_hours: float = SAME_DATE_HOURS,
    ci: str | None = "t",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> pd.DataFrame:
    """Finite birth and death rates per day between successive dates, in each group.

    Parameters
    ----------
    table
        A row for each haul, with its date and animals. Then either eggs by stage (egg1, egg2, ...) and perhaps
        adults; or eggs, and how many were incubated and hatched within the interval. With animals_sd and eggs_sd,
        the paper's Monte Carlo takes the place of resampling.
    stage_shares
        Each egg stage's share of the development time. Five stages of Daphnia need none.
    incubation
        One incubation for all intervals, as the table of `hatching_curve`.
    dilution
        The share of a culture replaced after each sample. Wash-out is then not counted as death.
    counted
        The staged eggs are eggs counted. Adds the χ² test that their ages are uniform.

    The other arguments are those of `survey.eggs`.

    Returns
    -------
    The `by` columns; start, end and interval; birth, growth, death and hatched_share, and for staged eggs
    egg_survival, adult_mortality and juvenile_mortality, each with _se, _low and _high; n; the comparisons that
    the data allow (development_time, uniform_birth, uniform_p_value, first_order_se, dilution_birth); and status.
    """
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    share_kept = 1 - scalar("dilution", fraction("dilution", dilution or 0))
    dilution_birth(dilution or 0)
    rows, by, own_taxon = one_taxon(table, by, taxon)
    rows = rows.with_dates()
    reader = HaulReader.of(rows, False)
    staged, animals = _staged_eggs(rows, incubation is not None, stage_shares is not None, counted), reader.animals()
    if staged is None or stage_shares is not None:  # otherwise the taxon picks the shares
        timed = staged is not None or model is not None or temperature is not None
        check_taxon(rows, taxon, model, timed and uses_model(rows, development_time, model, temperature))
    by_stage = reader.eggs()[:, None] if staged is None else _as_densities(reader, staged)
    column = None if staged is None else rows.find("adults")
    adults = reader.read(column) if column else np.full(len(rows), np.nan)
    rows.refuse(adults > animals, column or "", "is more than all the animals")
    values = {"animals": animals, "adults": adults, **{f"egg{k}": stage for k, stage in enumerate(by_stage.T)}}
    series = Series.of(Dates.of(rows, by, values, replicate_hours))
    options, order, days = options.for_groups(series.keys()), series.rows, series.days
    # The final hauls descend from the share that dilution left.
    scale = np.repeat(np.tile([1, 1 / share_kept], len(series)), series.sizes.ravel())

    extra: dict[str, Floats] = {}
    flags: list[dict[str, Booleans]] = []
    if (
        staged is not None
        or any(x is not None for x in (development_time, model, temperature))
        or rows.find("duration")
    ):
        extra["development_time"], of_development = series.egg_development(
            development_time, model, temperature, own_taxon, workers
        )
        flags.append(of_development)
    if staged is None:
        hauls = incubation_hauls(animals[order] * scale, by_stage[order, 0], series.sizes)
        hatched, incubated = _incubations(series, incubation, extra, flags)
        sds = _stated_sds(series, share_kept)
        drafts = from_incubations(hauls, days, hatched, incubated, sds, options)[:4]
        if sds is not None:
            share = drafts[3].value
            given = {
                "initial_sd": sds[:, 0],
                "eggs_sd": sds[:, 1],
                "hatched_share_sd": np.sqrt(share * (1 - share) / incubated),
            }
            extra["first_order_se"] = np.sqrt(
                birth_variance(hauls.means(1)[:, 0], hauls.means(2)[:, 0], days, share, **given)
            )
    else:
        shares = _stage_shares(rows, stage_shares, staged.shape[1], f"{own_taxon} {getattr(model, 'name', model)}")
        fractions = stage_fractions(shares, extra["development_time"], days)
        hauls = staged_hauls(
            animals[order] * scale, by_stage[order] * scale[:, None], adults[order], series.sizes, fractions
        )
        drafts = from_stages(hauls, days, extra["development_time"], options)[: 7 if column else 5]
        if counted:
            totals = np.column_stack([series.dates.total(stage + 0 * staged.sum(axis=1)) for stage in staged.T])
            extra["uniform_p_value"] = uniformity_test(totals[series.start], shares).p_value
    carrying, laid = hauls.means(1)[:, 0], hauls.means(2)[:, 0]
    if "development_time" in extra:
        extra["uniform_birth"] = uniform_birth(carrying, laid, extra["development_time"])
        flags.append({TOO_LONG: days > extra["development_time"]})
    elif "uniform_birth" in extra:
        extra["uniform_birth"] *= uniform_birth(carrying, laid, 1)
    if dilution:
        extra["dilution_birth"] = dilution_birth(dilution, days)
    columns: dict[str, Draft | Floats | Integers] = dict(zip(_RATES, drafts, strict=False))
    return series.result({**columns, "n": drafts[2].n, **extra}, flags)


def _staged_eggs(table: Table, has_incubation: bool, has_shares: bool, counted: bool) -> Floats | None:
    """The eggs by stage, or None if the share that hatches is to come from incubations."""
    columns = table.findings.egg_stages
    if has_incubation or (table.find("incubated") and not (columns and has_shares)):
        if has_shares or counted:
            raise InputError(
                "stage_shares and counted are for staged eggs, not for incubations", "stage_shares", "counted"
            )
        return None
    if not columns:
        raise InputError(
            f"{table.source} needs eggs by stage in columns egg1, egg2, ..., or the columns incubated and hatched, "
            f"or {keyword('incubation', Placeholder('TABLE'))}. The columns are {listed(table.columns, 30)}"
        )
    table.note(f"Animals from {table.find('animals') or 'their parts'}; egg stages from {listed(columns)}.")
    return np.column_stack([table.abundances(column, counted=counted) for column in columns])


def _as_densities(reader: HaulReader, staged: Floats) -> Floats:
    """Beside a column of all eggs, the stages are a subsample or frequencies."""
    column = reader.table.find("eggs")
    if column is None:
        return (staged.T / reader.divisor).T
    reader.table.note(f"The stages give the make-up of the eggs in {column!r}.")
    total = reader.read(column)[:, None]
    with np.errstate(invalid="ignore"):
        return np.where(total == 0, 0, staged / staged.sum(axis=1, keepdims=True) * total)


def _stage_shares(table: Table, given: Sequence[float] | None, n_stages: int, named: str) -> Floats:
    if given is None and n_stages == len(DAPHNIA_STAGE_SHARES) and "daphnia" in named.casefold():
        given = DAPHNIA_STAGE_SHARES
        table.note(f"Stage shares of Daphnia, after Threlkeld (1979): {listed(given)}.")
    if given is None or len(checked_shares(given)) != n_stages:
        cure = keyword("stage_shares", Placeholder("SHARES"))
        raise InputError(f"give the {n_stages} egg stages' shares of the development time with {cure}")
    return checked_shares(given)


def _incubations(
    series: Series, incubation: pd.DataFrame | None, extra: dict[str, Floats], flags: list[dict[str, Booleans]]
) -> tuple[Floats, Floats]:
    table, dates = series.dates.table, series.dates
    if incubation is None:
        hatched, incubated = (table.amounts(table.need(role), whole=True) for role in ("hatched", "incubated"))
        table.refuse(hatched > incubated, table.need("hatched"), "is more than the eggs incubated")
        table.note("The eggs incubated and hatched on one date were summed over its rows.")
        return dates.total(hatched + 0 * incubated)[series.start], dates.total(incubated + 0 * hatched)[series.start]
    course = Table.of(incubation, "incubation")
    ((times, hatched, total),) = _courses(course, [np.arange(len(course))])
    table.notes.extend(course.notes)
    extra["uniform_p_value"] = np.full(len(series), _uniformity(times, hatched)[2])
    if "development_time" not in extra:  # as in the paper, from the slope of the curve and the share that hatched
        extra["uniform_birth"] = np.full(len(series), hatching_rate(times, hatched) * hatched.sum() / total)
    within = hatched_by(times, hatched, series.days)
    flags.append({NOT_OBSERVED: np.isnan(within)})
    return within, np.full(len(series), total)


def _stated_sds(series: Series, share_kept: float) -> Floats | None:
    table, dates = series.dates.table, series.dates
    if not (table.find("animals_sd") or table.find("eggs_sd")):
        return None
    if len(dates) < len(table):
        raise InputError(f"{table.source} has both SDs and replicate rows; give one row a date, or remove the SDs")
    check_one_unit(table, [x for role in ("animals", "eggs", "animals_sd", "eggs_sd") if (x := table.find(role))])
    initial, final = series.ends(dates.mean(table.abundances(table.need("animals_sd"))))
    table.note("Intervals by Monte Carlo from the stated SDs, taken as independent.")
    return np.column_stack(
        [initial, dates.mean(table.abundances(table.need("eggs_sd")))[series.start], final / share_kept]
    )


def _courses(table: Table, groups: list[Integers]) -> list[tuple[Floats, Floats, float]]:
    """For each set of rows: the times, the eggs newly hatched at each, and the eggs incubated."""
    times, column = table.times(), table.need("hatched")
    table = table.chosen(np.ones(len(table), dtype=bool), "rows")
    if times.calendar:
        raise InputError(f"{table.source}: {times.column!r} must be the time since the incubation began, not a date")
    hatched, incubated = table.amounts(column, whole=True), table.amounts(table.need("incubated"), whole=True)
    table.refuse(np.isnan(hatched), column, "gives no count; remove the row if nobody looked")
    table.refuse(~(times.clock > 0) & ((times.clock != 0) | (hatched > 0)), times.column, "must be after the start")
    group_of_row = np.empty(len(table), dtype=np.int64)
    group_of_row[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), [len(rows) for rows in groups])
    differs = table.varies_within(table.need("incubated"), group_of_row)
    table.refuse(
        differs, table.need("incubated"), "differs within one incubation; give its total, or group by its name"
    )
    courses = []
    for rows in groups:
        total, rows = np.fmax.reduce(incubated[rows]), rows[times.clock[rows] > 0]
        rows = rows[np.argsort(times.clock[rows], kind="stable")]
        if (repeated := np.diff(times.clock[rows]) == 0).any():
            problem = "comes twice in one incubation; keep replicates apart by grouping, or add them up"
            table.fail(rows[1:][repeated][0], times.column, problem)
        if not len(rows) or not hatched[rows].sum() <= total:
            raise InputError(
                f"{table.source}: {hatched[rows].sum():g} eggs hatched of {total:g} incubated; {column!r} must hold "
                "the eggs newly hatched at each observation, not a running total"
            )
        courses.append((times.clock[rows], hatched[rows], float(total)))
    return courses


def _uniformity(times: Floats, hatched: Floats) -> tuple[float, float, float]:
    """The test runs to the last hatching, as nobody knows how long the other eggs would have taken."""
    used = np.s_[: np.flatnonzero(hatched).max(initial=0) + 1]
    test = uniformity_test(hatched[used], np.diff(times[used], prepend=0))
    return float(test.statistic), float(test.degrees_of_freedom), float(test.p_value)


@survey_function
def hatching_curve(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] = (),
    taxon: str | None = None,
    ci: str | None = "percentile",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> pd.DataFrame:
    """The cumulative hatching curve of each incubation, against uniform egg ages.

    `table` has a row for each observation: the time since the start, the eggs newly hatched, and the eggs
    incubated. Returns the `by` columns, then time, hatched_share with _se, _low and _high, uniform_share, n,
    the test's statistic and p_value, and status.
    """
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    rows, by, _ = one_taxon(table, by, taxon)
    refuse_idle_taxon(rows, taxon)
    groups, parts = find_groups(rows, by), []
    courses = _courses(rows, groups.members)
    for name, (times, hatched, total) in zip(groups.names(), courses, strict=True):
        found = draw_curves(hatched[None], np.array([total]), replace(options, keys=[name])).finish((len(times),))
        statistic, _, p_value = _uniformity(times, hatched)
        last = times[np.flatnonzero(hatched).max(initial=0)]
        own = {"time": times, "hatched_share": found.value, "hatched_share_se": found.standard_error}
        own |= {"hatched_share_low": found.low, "hatched_share_high": found.high}
        own["uniform_share"] = found.value[-1] * np.minimum(times / last, 1)
        parts.append(pd.DataFrame(own).assign(n=found.n, statistic=statistic, p_value=p_value, status=found.status))
    return stacked(groups.keys, parts, rows)
