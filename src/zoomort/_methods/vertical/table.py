"""The vertical life table for a whole survey."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..._base import assumptions
from ..._base.arguments import among, choice, finite, scalar
from ..._base.status import NO, Status
from ..._base.wording import counted as count_of, listed
from ..._inference import ONE_VISIT, Resampling, Seed
from ...development import Model
from ...season import YOUNGER_PILES_UP
from ...tables import Table, squashed
from ...vertical import ESTIMATORS, LEFT_OUT
from .._shared.result import Result, result_of
from .._shared.dispatch import survey_function
from .._shared.groups import as_names
from .._shared.pairs import PairOptions, StagePairs
from .._shared.record import TemperatureRecord
from .._shared.stage_statuses import last_columns
from .batches import estimate_groups
from .unsteady import unsteady

COLUMNS = ("pair", "mortality", "se", "low", "high", "n", "n_effective")
TOO_MANY_OLDER = Status(
    "the rate is negative beyond chance: the older stage is too common",
    NO,
    "No mortality gives so many. A cohort is passing, the older stage rests, or the net loses the younger.",
    "Do not report this rate as mortality. With a series of dates, try `survey.season`.",
    assumptions.DEVELOPING,
)


@survey_function
def vertical(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] = (),
    taxon: str | None = None,
    model: str | Mapping[str, Model] | None = None,
    temperature: float | str | TemperatureRecord | None = None,
    durations: Mapping[str, float | str] | None = None,
    proportions: str | None = None,
    estimator: str = "pooled",
    trend: float = 0,
    duration_cv: float = 0,
    duration_error: float = 0,
    duration_correlation: float = 0,
    combine: str | Sequence[str] = (),
    sex: str | None = None,
    adult_share: float | None = None,
    egg_production: float | str | None = None,
    counted: bool = False,
    absent: str = "zero",
    stages: Mapping[str, str] | None = None,
    haul: str | Sequence[str] = (),
    nets: Mapping[str, str] | None = None,
    cluster: str | None = None,
    ci: str | None = "t",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> Result:
    """Mortality per day of each pair of consecutive stages, in each group of a survey.

    Parameters
    ----------
    table
        A wide or long table of stages, of your own or from `tables.read_table`.
    by
        Columns to group by. "year", "month" and "date" come from the date.
    model
        A published set or its name, or a mapping from stages to models. The taxon's own by default.
    temperature
        °C, the name of a column, or a record to look back over from the time of each sample. By default, the
        table's temperature column.
    durations
        Days, or the name of a column, by stage, by run such as "C1-C3", or for a "generation". They take the place of
        the model's. With no model, temperature or durations, columns such as duration_C4 are used.
    proportions
        How to share out days that are known only for a longer run: "equal", or the name of a relative's model.
    combine
        Runs of stages to merge, such as "C1-C3".
    sex
        "female" or "male", to use adults of that sex only.
    adult_share
        The share of C5 that becomes the adults used; 0.5 by default when `sex` is given.
    egg_production
        Eggs per female per day, or the name of a column. Adds the mortality of free eggs, as the pair "egg".
    haul
        The columns, or "date", whose rows are the parts of one haul. By default, all that tells samples apart but
        their depths and nets. Depth strata of one haul are added up by their thickness.
    nets
        The stages that each net of a haul speaks for, such as {"64": "N1-C2", "200": "C3-adult"}.
    cluster
        Samples that are resampled together: those of one value of this column, or of one "date" or "year". By
        default, those of one site and date. "none" takes all as independent.

    `taxon`, `absent` and `stages` are those of `tables.tidy_stages`, and the rest are those of
    `vertical.estimate`.

    Returns
    -------
    The `by` columns, then pair, mortality, se, low, high, n, n_effective, usable and status. With a published model's
    durations and no `duration_error`, duration_sensitivity is the standard error that 10% of error in each would add.
    """
    given, options = among(PairOptions, locals()), Resampling.among(locals())
    choice("estimator", estimator, ESTIMATORS)
    trend = scalar("trend", finite("trend", trend))
    whole, by = Table.of(table), as_names(by)
    read = StagePairs(whole, by, given)
    samples, groups, pairs, visits = read.samples, read.groups, read.pairs, read.visits
    rows = read.ordered_rows(workers)
    draft, n_effective, shift = estimate_groups(read, rows, estimator, trend, counted, options)
    if not visits.named and (not visits.dated or any(_names_the_day(whole, name) for name in by)):
        draft.flags.pop(ONE_VISIT, None)  # nothing shows that it is one visit, or that visit's rate was asked for
    draft = draft.flagged(unsteady(read, rows, trend, draft, by_month="month" in map(squashed, by)))
    del rows
    if np.isfinite(draft.high).any():
        draft.flags[TOO_MANY_OLDER] = piled = draft.high < 0
        younger, older = np.array(list(pairs.values())).T
        draft.flags[YOUNGER_PILES_UP] = (piled @ (older[:, None] == younger)) & np.isfinite(draft.value)

    if draft.flags[LEFT_OUT].any():
        samples.note("The mean leaves out samples that lack a stage, which biases it; the pooled estimator uses them.")
    if (failed := draft.n_failed[np.isfinite(draft.low) & (draft.n > 1)]).any():
        samples.note(
            f"Resamples with no estimate were left out: at most {failed.max():,} of {n_resamples:,} for a pair."
        )
    if (negative := (draft.high < 0) | (draft.value < 0)).any():
        significant = (draft.high < 0).sum()
        samples.note(
            f"{count_of(negative.sum(), 'negative rate')} ({listed(np.array(list(pairs))[negative.any(axis=0)])}), "
            f"{significant or 'none'} significantly so. If it is not chance, the older stage is too common for a "
            "steady state: look for a passing cohort, diapause, or net selectivity against the younger stage."
        )
    names = np.tile(np.array(list(pairs), dtype=object), len(groups))
    values = names, draft.value, draft.standard_error, draft.low, draft.high, draft.n
    own = {name: array.ravel() for name, array in zip(COLUMNS, (*values, n_effective), strict=True)}
    own |= last_columns(read, draft, shift, groups.of_row, by_catch=estimator == "pooled")
    del read, draft  # their memory serves the result
    return result_of(groups.keys, np.repeat(np.arange(len(groups)), len(pairs)), own, samples)


def _names_the_day(table: Table, key: str) -> bool:
    return squashed(key) == "date" or table.by_name_or_role(key) == getattr(table.findings.calendar, "column", "")
