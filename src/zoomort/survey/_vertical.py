"""The vertical life table for a whole survey."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from .._arguments import Booleans, Floats, choice, finite, fraction, scalar
from .._errors import InputError, Placeholder, keyword, reading
from .._inference import FILL_VALUE, ONE_VISIT, Resampling, Seed
from .._status import either
from .._wording import counted as count_of, listed
from ..development import Model
from ..tables import (
    ADULT,
    NETS,
    Stage,
    StageOptions,
    StageTable,
    Table,
    note_nets,
    parse_run,
    read_stages,
    squashed,
)
from ..vertical import (
    ESTIMATORS,
    INSTANT,
    LEFT_OUT,
    DurationError,
    StageSamples,
    checked_adult_share,
    checked_correlation,
    checked_duration_cv,
    estimate_pairs,
)
from ._development import DurationSource, check_taxon
from ._dispatch import survey_function
from ._groups import Groups, as_names, find_groups, result_table, source_columns
from ._record import TemperatureRecord
from ._visits import Visits

COLUMNS = ("pair", "mortality", "se", "low", "high", "n", "n_effective", "status")
ONE_SEX = "adults of one sex taken for all adults"


@survey_function
def vertical(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] = (),
    taxon: str | None = None,
    model: str | Mapping[str, Model] | None = None,
    temperature: float | str | TemperatureRecord | None = None,
    durations: Mapping[str, float | str] | None = None,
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
    cluster: str | None = None,
    ci: str | None = "t",
    n_resamples: int = 9999,
    confidence_level: float = 0.95,
    rng: Seed = None,
    workers: int = -1,
) -> pd.DataFrame:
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
        Days, or the name of a column, by stage. They take the place of the model's. With no model,
        temperature or durations, columns such as duration_C4 are used.
    combine
        Runs of stages to merge, such as "C1+C2".
    sex
        "female" or "male", to use adults of that sex only.
    adult_share
        The share of C5 that becomes the adults used; 0.5 by default when `sex` is given.
    egg_production
        Eggs per female per day, or the name of a column. Adds the mortality of free eggs, as the pair "egg".
    cluster
        Samples that are resampled together: those of one value of this column, or of one "date" or "year". By
        default, those of one site and date. "none" takes all as independent.

    `taxon`, `absent` and `stages` are those of `tables.tidy_stages`, and the rest are those of
    `vertical.estimate`.

    Returns
    -------
    The `by` columns, then pair, mortality, se, low, high, n, n_effective and status.
    """
    choice("estimator", estimator, ESTIMATORS)
    choice("sex", sex, ("female", "male", None))
    options = Resampling.checked(ci, n_resamples, confidence_level, rng, workers)
    trend = scalar("trend", finite("trend", trend))
    duration_cv = scalar("duration_cv", checked_duration_cv(duration_cv))
    duration_error = scalar("duration_error", fraction("duration_error", duration_error))
    correlation = checked_correlation(duration_correlation)
    if counted and egg_production is not None:
        raise InputError(
            "counted cannot go with egg_production: eggs laid are a rate, not animals counted",
            "counted",
            "egg_production",
        )
    if correlation and not duration_error:
        raise InputError("duration_correlation needs duration_error", "duration_correlation", "duration_error")

    whole, by = Table.of(table), as_names(by)
    source = DurationSource(model, temperature, durations).with_columns_of(whole)
    check_taxon(whole, taxon, model, source.uses_model)
    grouping = source_columns(whole, by)
    needed = [*grouping, *source.columns(whole)]
    needed += [whole.column(egg_production)] if isinstance(egg_production, str) else []
    visits = Visits.of(whole, cluster, by_day=True)
    needed += visits.columns(whole) if visits.named else []
    found = read_stages(whole, StageOptions(taxon, stages, absent, counted), grouping, needed, visits.columns(whole))
    samples = found.samples
    abundance, share, one_sex = _choose_adults(found, sex, adult_share)
    abundance = _combined(abundance, as_names(combine))
    if share != 1 and Stage(ADULT, ADULT) not in abundance:
        raise InputError("adults of one sex cannot be combined with a younger stage")
    order = list(abundance)
    days, flags = source.for_stages(samples, order, found.taxon)

    names, counts = [stage.name for stage in order], list(abundance.values())
    pairs = {f"{a.name}/{b.name}": (k, k + 1) for k, (a, b) in enumerate(pairwise(order)) if a.last + 1 == b.first}
    if gaps := [f"{a.name} and {b.name}" for a, b in pairwise(order) if a.last + 1 != b.first]:
        samples.note(f"Not consecutive, so not paired: {listed(gaps)}.")
    if egg_production is not None:
        if "egg" not in names or "female" not in found.adults:
            raise InputError(
                f"egg_production needs eggs and adult females, which {samples.source} does not both have",
                "egg_production",
            )
        pairs = {"egg": (len(names), 0)} | pairs
        names.append("laid")
        counts.append(found.adults["female"] * samples.number_or_column("egg_production", egg_production) * INSTANT)
        days.append(np.full(len(samples), INSTANT))
        flags.append({})
    if not pairs:
        aside = [note for note in samples.notes if note.startswith(("Labels set aside", "Columns not read"))]
        cure = f". {aside[0]} Name any stage with {keyword('stages', {Placeholder('LABEL'): 'C1'})}" if aside else ""
        raise InputError(f"{samples.source} has no two consecutive stages, only {listed(names)}{cure}")

    groups = find_groups(samples, by)
    visit = visits.of_rows(samples, groups.of_row)
    visits.note(samples, visit, groups.of_row)
    if cluster is None and (hint := visits.suggest_cruises(whole, grouping)):
        samples.note(hint)
    rows = groups.ordered_rows(
        dict(zip(names, counts, strict=True))
        | {f"{name} days": np.where(x > 0, d, 0) for name, x, d in zip(names, counts, days, strict=True)},
        visit,
    )
    shape = len(groups), len(pairs)
    with_adults = np.array([name.endswith("/adult") for name in pairs])
    pooled = StageSamples(
        np.column_stack([column[rows] for column in counts]),
        np.column_stack([column[rows] for column in days]),
        groups.bounds,
        np.array(list(pairs.values())),
        np.full(shape, duration_cv),
        np.where(with_adults, share, 1.0),
        None if visit is None else visit[rows],
    )
    errors = np.full(shape, duration_error)
    draft, n_effective = estimate_pairs(
        pooled,
        estimator,
        np.array(trend),
        DurationError(errors, errors, correlation),
        counted,
        options.for_groups(groups.names()),
    )
    if not visits.named and (not visits.dated or any(_names_the_day(whole, name) for name in by)):
        draft.flags.pop(ONE_VISIT, None)  # nothing shows that it is one visit, or that visit's rate was asked for
    draft = draft.flagged(_flags_of_pairs(groups, list(pairs.values()), counts, flags))
    spans = [Stage(0, 0) if name == "egg" else Stage(order[x].first, order[y].last) for name, (x, y) in pairs.items()]
    doubts = _doubts_of_pairs(found, groups, spans)
    note_nets(samples, found.evidence, found.abundance, np.array(list(pairs))[doubts[NETS].any(axis=0)].tolist())
    result = draft.flagged(
        doubts | {ONE_SEX: with_adults & (one_sex is not None and ~groups.any(~one_sex)[:, None])}
    ).finish()

    if draft.flags[LEFT_OUT].any():
        samples.note("The mean leaves out samples that lack a stage, which biases it; the pooled estimator uses them.")
    if (failed := result.n_failed[np.isfinite(result.low) & (result.n > 1)]).any():
        samples.note(
            f"Resamples with no estimate were left out: at most {failed.max():,} of {n_resamples:,} for a pair."
        )
    if (negative := (result.high < 0) | (result.value < 0)).any():
        significant = (result.high < 0).sum()
        samples.note(
            f"{count_of(negative.sum(), 'negative rate')} ({listed(np.array(list(pairs))[negative.any(axis=0)])}), "
            f"{significant or 'none'} significantly so. If it is not chance, the older stage is too common for a "
            "steady state: look for a passing cohort, diapause, or net selectivity against the younger stage."
        )
    values = np.tile(list(pairs), len(groups)), result.value, result.standard_error, result.low, result.high
    own = {
        name: array.ravel()
        for name, array in zip(COLUMNS, (*values, result.n, n_effective, result.status), strict=True)
    }
    return result_table(groups.keys, np.repeat(np.arange(len(groups)), len(pairs)), own, samples)


def _names_the_day(table: Table, key: str) -> bool:
    return squashed(key) == "date" or table.by_name_or_role(key) == getattr(table.findings.calendar, "column", "")


def _choose_adults(
    found: StageTable, sex: str | None, share: float | None
) -> tuple[dict[Stage, Floats], float, Booleans | None]:
    """The abundances, the adults' share of C5, and any samples in which one sex stands for all adults."""
    abundance, adult = dict(found.abundance), Stage(ADULT, ADULT)
    if sex is not None:
        if sex not in found.adults:
            cure = f"if a column gives the sex, name it with {reading('columns', {'sex': Placeholder('NAME')})}"
            raise InputError(f"{found.samples.source} has no adults that are {sex}; {cure}")
        abundance[adult] = found.adults[sex]
        share = 0.5 if share is None else share
        option = keyword("adult_share", share)
        found.samples.note(f"Adults are the {sex}s, taken to come from {share:g} of C5 ({option}).")
    if share is not None:
        if adult not in abundance:
            raise InputError(f"adult_share needs adults, and {found.samples.source} has none", "adult_share")
        share = checked_adult_share(share)
        return abundance, share, None
    if len(found.adults) != 1:
        return abundance, 1.0, None
    ((only, values),) = found.adults.items()
    are_all = (values == abundance[adult]) | np.isnan(values + abundance[adult])
    if are_all.all():
        found.samples.note(f"All adults are {only}. If the other sex was not counted, give {keyword('sex', only)}.")
    return abundance, 1.0, are_all


def _doubts_of_pairs(found: StageTable, groups: Groups, spans: Sequence[Stage]) -> dict[str, Booleans]:
    """As (groups, pairs). A pair takes the doubts about any stages within it."""
    in_durations = groups.any(groups.fill_rows(found.samples))
    doubts = list(found.evidence.doubts(found.abundance, groups.of_row, len(groups)))
    doubts += [(FILL_VALUE, None, in_durations), (NETS, None, in_durations & False)]
    return either(
        [
            {phrase: rows[:, None] & [x is None or span.first <= x.first <= x.last <= span.last for span in spans]}
            for phrase, x, rows in doubts
        ]
    )


def _combined(abundance: dict[Stage, Floats], runs: Sequence[str]) -> dict[Stage, Floats]:
    for text in runs:
        run = parse_run(text).both_sexes
        inside = [stage for stage in abundance if run.first <= stage.first and stage.last <= run.last]
        if sum(len(stage.members) for stage in inside) != len(run.members):
            raise InputError(f"cannot combine {text}: the stages are {listed(stage.name for stage in abundance)}")
        abundance[run] = np.sum([abundance.pop(stage) for stage in inside], axis=0)
    return dict(sorted(abundance.items()))


def _flags_of_pairs(
    groups: Groups, pairs: Sequence[tuple[int, int]], counts: Sequence[Floats], flags: Sequence[dict[str, Booleans]]
) -> dict[str, Booleans]:
    """A pair takes the flags of its durations in any sample that has its animals."""
    found: dict[str, Booleans] = {}
    for index, (younger, older) in enumerate(pairs):
        has_animals = counts[younger] + counts[older] > 0
        for phrase, rows in either([flags[younger], flags[older]]).items():
            found.setdefault(phrase, np.zeros((len(groups), len(pairs)), dtype=bool))
            found[phrase][:, index] = groups.any(rows & has_animals)
    return found
