"""Finite rates under periodic hatching for every interval of a series."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Booleans, Floats, Integers, fraction, scalar
from ..._base.errors import InputError, Placeholder, keyword, naming, reading
from ..._base.headings import Heading
from ..._base.status import NO, Flags, Status
from ..._base.wording import listed
from ..._inference import Draft, Resampling
from ...development import DAPHNIA
from ...hatching import (
    DAPHNIA_STAGE_SHARES,
    NOISY_SURVIVAL,
    TOO_LONG,
    birth_variance,
    checked_shares,
    dilution_birth,
    from_incubations,
    from_stages,
    hatched_by,
    incubation_hauls,
    slope_draft,
    stage_fractions,
    staged_hauls,
    uniformity_test,
)
from ...tables import (
    ADULT,
    GIVEN,
    RIVAL,
    Fit,
    HaulReader,
    Proposal,
    Table,
    check_one_unit,
    likely_models,
    unit_of,
    unread_numbers,
)
from .._shared.advice import ask_about_egg_series
from .._shared.dispatch import survey_function
from .._shared.egg_times import EggSeriesOptions
from .._shared.groups import one_taxon
from .._shared.result import Result
from .._shared.series import Dates, Series
from .._shared.visits import Visits
from .incubation import BroodOptions, read_broods, read_courses

NOT_OBSERVED = Status(
    "the incubation has no observation at this interval's length",
    NO,
    "Hatching in pulses cannot be interpolated.",
    "Look at the incubation when the next sample is taken.",
    Heading.MISSING,
)
_OF_DILUTION, _OF_A_RATE = re.compile(r"(?i)dilut|replac|renew|exchang"), re.compile(r"/|\bper\b|-1")
SAME_TIME = 0.1  # of an interval, by which its incubation may be longer or shorter
MOST_SHORTER = 30  # times; anything briefer is no incubation, but a tow or the like
_RATES = "birth", "growth", "death", "hatched_share", "egg_survival", "adult_mortality", "juvenile_mortality"


@dataclass(kw_only=True)
class HatchingOptions(BroodOptions, EggSeriesOptions):
    """
    stage_shares
        Each egg stage's share of the development time. Five stages of Daphnia need none.
    incubation
        One incubation for all intervals, as the table of `hatching_curve`.
    dilution
        The share of a culture replaced after each sample. Wash-out is then not counted as death.
    counted
        The staged eggs are eggs counted. Adds the χ² test that their ages are uniform.
    survival
        Whether to correct births from staged eggs for the eggs' survival. Few or patchy hauls are better without.
    """

    stage_shares: Sequence[float] | None = None
    incubation: pd.DataFrame | None = None
    dilution: float | None = None
    counted: bool = False
    survival: bool = True


@survey_function(HatchingOptions)
def hatching(table: Table, options: HatchingOptions) -> Result:
    """Finite birth and death rates per day between successive dates, in each group.

    Parameters
    ----------
    table
        A row for each haul, with its date and animals. Then either eggs by stage (egg1, egg2, ...) and perhaps
        adults; or eggs, and how many were incubated and hatched within the interval. With animals_sd and eggs_sd,
        the paper's Monte Carlo takes the place of resampling.

    Returns
    -------
    pandas.DataFrame
        A row for each interval between dates. After the `by` columns come:

        - `start`, `end`, `interval`: the two dates, and the days between them.
        - `birth`, `growth`, `death`, each with `_se`, `_low` and `_high`: the finite rates per day.
        - `hatched_share`, with the same three: the share of the eggs that hatch within the interval.
        - `egg_survival`, `adult_mortality`, `juvenile_mortality`, each with the same three: for staged eggs, the chance
          that an egg survives the interval, and the finite death rates per day of adults and juveniles.
        - `n`: the hauls.
        - `development_time`, and `uniform_birth` with the same three: where it is known, the days that an egg takes,
          and the birth rate if egg ages were uniform.
        - `uniform_p_value`: with `counted`, that of the test that they are.
        - `first_order_se`: with stated SDs, the paper's standard error of birth.
        - `dilution_birth`: with `dilution`, the birth rate that would just make up for it.
        - `method`, `usable` and `status`.

    References
    ----------
    Dorazio (1986). Estimating population birth rates of zooplankton when rates of egg deposition and hatching are
    periodic. *Oecologia* 69: 532-541.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> hauls = pd.DataFrame({"day": [0, 1], "animals": [100, 110], "eggs": [80, 85], "incubated": 50, "hatched": 15})
    >>> survey.hatching(hauls, ci=None)[["hatched_share", "birth", "growth", "death"]].round(3)
       hatched_share  birth  growth  death
    0            0.3   0.24     0.1   0.14
    """
    resampling = options.resampling()
    dilution, survival, stage_shares = options.dilution, options.survival, options.stage_shares
    share_kept = 1 - scalar("dilution", fraction("dilution", dilution or 0))
    dilution_birth(dilution or 0)
    rows, by, own_taxon = one_taxon(table, options.by, options.taxon)
    rows = rows.with_dates()
    reader = HaulReader.of(rows, False)
    staged, animals = _staged_eggs(rows, options), reader.animals()
    if staged is None and not survival:
        raise InputError("survival is corrected for only with staged eggs, so there is none to leave out", "survival")
    if staged is not None and options.broods is not None:
        raise InputError("broods are for incubations, not for staged eggs", "broods")
    if staged is None or stage_shares is not None:  # otherwise the taxon picks the shares
        options.check_taxon(rows, needed=staged is not None)
    by_stage = reader.eggs()[:, None] if staged is None else _as_densities(reader, staged)
    column = None if staged is None else rows.find("adults")
    adults = reader.among(ADULT) if column else np.full(len(rows), np.nan)
    rows.refuse(adults > animals, column or "", "is more than all the animals")
    values = {"animals": animals, "adults": adults, **{f"egg{k}": stage for k, stage in enumerate(by_stage.T)}}
    dates, visits = Dates.of(rows, by, values, options.replicate_hours), Visits.of(rows, options.cluster, by_day=False)
    series = Series.of(dates.clustered(visits, values) if options.ci else dates)
    resampling, order, days = resampling.for_groups(series.keys()), series.rows, series.days
    # The final hauls descend from the share that dilution left.
    scale = np.repeat(np.tile([1, 1 / share_kept], len(series)), series.sizes.ravel())

    extra: dict[str, Any] = {}
    slope = None
    of_times: Flags = {}
    flags: list[dict[Status, Booleans]] = []
    if staged is not None or options.has_egg_time or rows.find("duration"):
        extra["development_time"], of_times = options.egg_times(series, own_taxon)
    if staged is None:
        hauls = incubation_hauls(animals[order] * scale, by_stage[order, 0], series.sizes, series.cluster)
        counts, slope = _incubations(series, options.incubation, options.broods, extra, flags, resampling)
        sds = _stated_sds(series, share_kept)
        *drafts, egg_ratio = from_incubations(hauls, days, counts, sds, resampling, 8)
        drafts = drafts[:4]
        if sds is not None:
            visits.refuse_if_named("the stated SDs take the place of resampling hauls")
            share = drafts[3].value
            stated = {"initial_sd": sds[:, 0], "eggs_sd": sds[:, 1]}
            stated["hatched_share_sd"] = np.sqrt(share * (1 - share) / counts[2])
            variance = birth_variance(hauls.means(1)[:, 0], hauls.means(2)[:, 0], days, share, **stated)
            extra["first_order_se"] = np.sqrt(variance)
    else:
        shares = _stage_shares(
            rows, stage_shares, staged.shape[1], f"{own_taxon} {getattr(options.model, 'name', options.model)}"
        )
        fractions = stage_fractions(shares, extra["development_time"], days)
        hauls = staged_hauls(
            animals[order] * scale,
            by_stage[order] * scale[:, None],
            adults[order],
            series.sizes,
            fractions,
            series.cluster,
        )
        *drafts, egg_ratio = from_stages(hauls, days, extra["development_time"], survival, resampling, 8)
        drafts = drafts[: 4 if not survival else 7 if column else 5]
        if not survival:
            rows.note("Births are not corrected for egg survival, so they count eggs that die before they hatch.")
        elif drafts[0].flags[NOISY_SURVIVAL].any():
            rows.note(
                f"Where egg survival is noisy it adds more error than it removes; see {keyword('survival', False)}."
            )
        if options.counted:
            totals = np.column_stack([series.dates.total(stage + 0 * staged.sum(axis=1)) for stage in staged.T])
            extra["uniform_p_value"] = uniformity_test(totals[series.start], shares).p_value
    egg_ratio = replace(egg_ratio, flags={})  # birth rests on the same hauls, and says what is wrong with them
    if "development_time" in extra:
        extra["uniform_birth"] = egg_ratio.scaled(1 / extra["development_time"])
        flags.append({TOO_LONG: days > extra["development_time"]})
    elif slope is not None:  # as in the paper, from the slope of the curve and the share that hatched
        from scipy.special import ndtri

        of_slope = egg_ratio.value * (slope.high - slope.value) / ndtri(1 - resampling.tail)
        extra["uniform_birth"] = egg_ratio.scaled(slope.value).widened(of_slope, options.confidence_level)
    if dilution is None:
        _doubt_dilution(rows)
    if dilution:
        rows.note("The growth is what it would have been with no dilution, so that the deaths leave out washout.")
        extra["dilution_birth"] = dilution_birth(dilution, days)
    columns: dict[str, Draft | Floats | Integers] = dict(zip(_RATES, drafts, strict=False))
    return series.result({**columns, "n": drafts[2].n, **extra}, of_times, flags)


def _staged_eggs(table: Table, options: HatchingOptions) -> Floats | None:
    """The eggs by stage, or None if the share that hatches is to come from incubations."""
    columns, has_shares, counted = table.findings.egg_stages, options.stage_shares is not None, options.counted
    if options.incubation is not None or (table.find("incubated") and not (columns and has_shares)):
        if has_shares or counted:
            raise InputError(
                "stage_shares and counted are for staged eggs, not for incubations", "stage_shares", "counted"
            )
        return None
    if not columns:
        named = naming("egg1", "egg2")
        raise InputError(
            f"{table.source} needs eggs by stage in columns egg1, egg2, ..., which {named} names; or the columns "
            f"incubated and hatched; or {keyword('incubation', Placeholder('TABLE'))}. "
            f"The columns are {listed(table.columns, 30)}"
        )
    table.note(f"Animals from {table.find('animals') or 'their parts'}; egg stages from {listed(columns)}.")
    return np.column_stack([table.abundances(column, counted=counted) for column in columns])


def _as_densities(reader: HaulReader, staged: Floats) -> Floats:
    """Beside a column of all eggs, the stages are a subsample or frequencies."""
    column = reader.table.find("eggs")
    if column is None:
        if loose := reader.table.find("loose_eggs"):
            reader.table.doubt(RIVAL, f"{loose!r} was not used; add a column of the eggs that were staged, called eggs")
        return (staged.T / reader.divisor).T
    reader.table.note(f"The stages give the make-up of the eggs in {column!r}.")
    total = reader.eggs()[:, None]
    _doubt_total(reader.table, column, staged.sum(axis=1))
    with np.errstate(invalid="ignore"):
        return np.where(total == 0, 0, staged / staged.sum(axis=1, keepdims=True) * total)


def _doubt_total(table: Table, column: str, n_staged: Floats) -> None:
    """Eggs counted cannot be fewer than those of them that were staged. Percentages all add up to the same."""
    counted = table.numbers(column)
    is_count = not (table.is_given("eggs") or table.unit(column, "space") or (counted % 1 > 0).any())
    if is_count and np.nanstd(n_staged) > 0.05 * np.nanmean(n_staged) and np.nansum(counted - 0.8 * n_staged) < 0:
        cures = f"{reading('columns', {'eggs': column})}; if not, {reading('columns', {'none': column})}"
        table.doubt(RIVAL, f"{column!r} has fewer eggs than their stages have. If it is their total, give {cures}")


def _stage_shares(table: Table, given: Sequence[float] | None, n_stages: int, named: str) -> Floats:
    if given is None and n_stages == len(DAPHNIA_STAGE_SHARES) and "daphnia" in named.casefold():
        given = DAPHNIA_STAGE_SHARES
        table.note(f"Stage shares of Daphnia, after Threlkeld (1979): {listed(given)}.")
    if given is None or len(checked_shares(given)) != n_stages:
        cure = keyword("stage_shares", Placeholder("SHARES"))
        raise InputError(f"give the {n_stages} egg stages' shares of the development time with {cure}")
    return checked_shares(given)


def _incubations(
    series: Series,
    incubation: pd.DataFrame | None,
    broods: int | str | None,
    extra: dict[str, Any],
    flags: list[dict[Status, Booleans]],
    options: Resampling,
) -> tuple[list[Floats], Draft | None]:
    """For each interval the eggs hatched, those incubated and their broods; and the slope of a whole course."""
    table, dates = series.dates.table, series.dates
    if incubation is None:
        hatched, incubated = (table.amounts(table.need(role), whole=True) for role in ("hatched", "incubated"))
        table.refuse(hatched > incubated, table.need("hatched"), "is more than the eggs incubated")
        table.note("The eggs incubated and hatched on one date were summed over its rows.")
        in_broods, scored = read_broods(table, broods), 0 * (hatched + incubated)
        columns = hatched, incubated, incubated if in_broods is None else in_broods
        counts = [dates.total(column + scored)[series.start] for column in columns]
        flags.append({RIVAL: _lasted_another_time(series, scored)})
        if broods is not None and not isinstance(broods, str):
            counts[2] = np.full(len(series), float(broods))  # those of a date, however many rows it has
        return counts, None
    rows = Table.of(incubation, "incubation")
    (course,) = read_courses(rows, [np.arange(len(rows))], broods)
    table.notes.extend(rows.notes)
    table.report.doubts |= rows.report.doubts
    extra["uniform_p_value"] = np.full(len(series), course.uniformity().p_value)
    if "development_time" not in extra:
        extra["uniform_birth"] = np.nan  # holds the column's place
    within = hatched_by(course.times, course.hatched, series.days)
    flags.append({NOT_OBSERVED: np.isnan(within)})
    slope = slope_draft(course.times, course.hatched, np.array(course.incubated), np.array(course.broods), options)
    return [within, np.full(len(series), course.incubated), np.full(len(series), course.broods)], slope


def _doubt_dilution(table: Table) -> None:
    """A culture that is diluted loses animals that did not die."""
    for name in filter(_OF_DILUTION.search, unread_numbers(table)):
        if "%" in name or not (table.unused().lenient_numbers(name)[0] >= 1).any():
            cures = keyword("dilution", Placeholder("SHARE")), reading("columns", {"none": name})
            problem = f"{name!r} was not used. If that share of the culture was replaced after each sample"
            table.doubt(RIVAL, f"{problem}, give {cures[0]}; if not, {cures[1]}")


def _lasted_another_time(series: Series, scored: Floats) -> Booleans:
    """The intervals whose eggs may have been counted sooner or later, by an unused column of times."""
    table, differs = series.dates.table, np.zeros(len(series), dtype=bool)
    for name in (x.name for x in table.layout.columns if not x.roles and x.origin != GIVEN):
        is_read = name in table.used and name not in series.dates.groups.keys.columns
        if (unit := unit_of(name, "time")) is None or is_read or table.is_repeated(name) or _OF_A_RATE.search(name):
            continue
        days = series.dates.mean(table.unused().lenient_numbers(name)[0] * unit.size + scored)[series.start]
        if (is_other := (days > series.days / MOST_SHORTER) & (np.abs(days / series.days - 1) > SAME_TIME)).any():
            table.note(
                f"Warning: {name!r} differs from the time between the samples. If it is how long the eggs were "
                "incubated, blank the hatched of those that do not fit; and if none fits, only `survey.eggs` can give "
                f"rates. If it is not, give {reading('columns', {'none': name})}."
            )
            differs |= is_other
    return differs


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


def propose(call: Proposal) -> Fit:
    """Staged or incubated eggs say more than an egg ratio does."""
    n_stages = len(call.layout._findings.egg_stages)
    is_incubated = call.has("incubated") or "incubation" in call.beside
    taxon = ask_about_egg_series(call, needs_egg_time=not is_incubated)
    are_published = n_stages == len(DAPHNIA_STAGE_SHARES) and likely_models(taxon) is DAPHNIA
    if n_stages and not is_incubated and not are_published:
        need = f"SHARES, each of the {n_stages} egg stages' share of that time"
        call.ask("stage_shares", Placeholder("SHARES"), need)
    return Fit.BEST if n_stages or is_incubated else Fit.NO
