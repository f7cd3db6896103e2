"""Which samples and classes are fitted, and the tables that the fit gives."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._base.arguments import Floats, choice
from ..._base.errors import InputError, keyword
from ..._base.stages import ADULT, Stage, parse_run
from ..._base.status import NO, Status
from ..._base.wording import counted, listed
from ..._inference import Draft, Resampling
from ..._smooth import checked_per
from ...life_cycle import Classes, Visits, checked_model, estimate_rates
from ...season import MAY_BE_RELATIVE, RELATIVE
from ...tables import Table, key_labels
from ...vertical import INSTANT, NO_DURATION
from .._shared.result import Result, result_of, keyed
from .._shared.doubts import SUPPOSED_ERROR
from .._shared.places import period_columns
from .._shared.series import spread_drafts
from .._shared.stage_series import DatedStages
from .._shared.stage_statuses import last_columns

LEFT_FREE = Status(
    "this stage was left out of the fit",
    NO,
    "It is at or beyond the stage that was named as free.",
    "Leave out `free=STAGE`, and fit only the active season with `months='FIRST..LAST'`.",
)
EGG_LOOSENESS = 5  # eggs and the first nauplii may die far faster than the stages after them


class LifeCycleSurvey:
    def __init__(self, arguments: dict[str, Any]) -> None:
        choice("ci", arguments["ci"], ("t", None))
        self.options = Resampling.checked(arguments["ci"], 2, arguments["confidence_level"], 0, arguments["workers"])
        per, whole = checked_per(arguments["per"]), Table.of(arguments["table"])
        self.annual = arguments["annual"] and per != "year"
        if arguments["annual"] and not self.annual:
            whole.note("The years were not folded, as each is to have its own rate.")
        if not whole.time_columns:
            whole.times()  # says how to name the dates
        self.dated = dated = DatedStages.of(_in_months(whole, arguments["months"]), arguments, whole_cycle=True)
        self.read = read = dated.read
        self.own = own = self._classes(arguments["free"])
        order, self.lays = read.order[own], "laid" in read.names and own.start == 0
        self.is_counted = [any(map(stage.holds, read.found.abundance)) for stage in order]
        young = [k for k, stage in enumerate(order) if self.is_counted[k] and stage.last < ADULT]
        self.juveniles = slice(young[0], young[-1] + 1)
        self.shares = np.array(
            [read.adult_share if stage.first == ADULT else 1 for stage in order] + [INSTANT] * self.lays
        )
        counts = dated.counts[[*range(own.start, own.stop), *[-1] * self.lays]] / self.shares[:, None]
        members = np.array([len(stage.members) for stage in order], dtype=float)
        classes = Classes(counts, dated.days[own], members, bool(np.isinf(dated.days[own][-1]).any()))
        looseness = np.array([EGG_LOOSENESS if stage.first == 0 else 1.0 for stage in order])
        error = read.options.duration_error
        sensitive = bool(error) or read.on_trust(range(own.start, own.stop))
        model = checked_model(arguments["stage_error"], read.options.duration_cv, looseness, sensitive)
        visits = Visits.of(dated.samples, classes, per, dated.times.calendar, self.annual, self.options.workers)
        self.rates = estimate_rates(visits, model, self.juveniles, error, self.options)

    def _classes(self, free: str | None) -> slice:
        """The longest run that has its durations, short of any that are `free`."""
        read, limit = self.read, ADULT + 1 if free is None else parse_run(str(free)).first
        self.is_free = [stage.last >= limit for stage in read.order]
        if free is not None and not any(self.is_free):
            raise InputError(f"free names a stage beyond those of the table, {listed(read.names)}", "free")
        marks = "".join(
            "x" if days.known and not left else " " for days, left in zip(read.timed, self.is_free, strict=True)
        )
        own = slice(*max((run.span() for run in re.finditer("x+", marks)), key=np.ptp, default=(0, 0)))
        if sum(any(map(stage.holds, read.found.abundance)) for stage in read.order[own]) < 2:
            raise InputError(f"the fit needs two counted classes with durations, among {listed(read.names)}")
        return own

    def analysis(self) -> Result:
        read, found, own, periods = self.read, self.rates, self.own, self.rates.visits.periods
        n_classes, young = len(read.order), read.order[own][self.juveniles]
        names = [stage.name for stage in read.order] + [Stage(young[0].first, young[-1].last).name] * (len(young) > 1)
        # Each row's column in the fit's arrays, where the last is one of NaN.
        place = np.array([k - own.start if own.start <= k < own.stop else -1 for k in range(n_classes)] + [-2])[
            : len(names)
        ]

        def placed(values: Any, blank: Any = np.nan) -> Any:
            values = np.broadcast_to(values, found.duration.shape)
            return np.column_stack([values, np.full(len(values), blank, values.dtype)])[:, place]

        def draft_of(draft: Draft) -> Draft:
            arrays = (placed(x) for x in (draft.value, draft.standard_error, draft.low, draft.high))
            flags = {status: placed(rows, 0) for status, rows in draft.flags.items()}
            return Draft(*arrays, placed(draft.n, 0), placed(draft.n_failed, 0), flags)  # type: ignore[call-arg]

        of_groups = self.dated.doubts | dict(zip((RELATIVE, MAY_BE_RELATIVE), self.dated.shares, strict=True))
        draft = draft_of(found.mortality.flagged({x: rows[periods.series, None] for x, rows in of_groups.items()}))
        is_free = np.array([*self.is_free, False])[: len(names)]
        flags = {NO_DURATION: draft.flags[NO_DURATION] | (place == -1) & ~is_free, LEFT_FREE: is_free}
        draft = replace(draft, flags=draft.flags | flags)
        fitted = [own.start + k for k, is_counted in enumerate(self.is_counted) if is_counted]
        behind = [sorted(fitted, key=lambda x: abs(x - k))[:3] for k in range(n_classes)]
        behind = [sorted(x for x in near if abs(x - k) <= abs(near[0] - k) + 1) for k, near in enumerate(behind)] + [
            fitted
        ]

        cell = np.repeat(np.arange(len(periods)), len(names))
        spans = {name: values[cell] for name, values in period_columns(read.samples, self.dated.times, periods).items()}
        columns = {"period": spans.pop("period"), "stage": np.tile(np.array(names, dtype=object), len(periods))}
        values = draft.value, draft.standard_error, draft.low, draft.high, draft.n
        columns |= {name: x.ravel() for name, x in zip(("mortality", "se", "low", "high", "n"), values, strict=True)}
        duration = placed(np.where(np.isinf(found.duration), np.nan, found.duration))
        columns |= spread_drafts({"from_data": placed(found.from_data), "duration": duration})
        columns |= (
            spread_drafts({name: draft_of(getattr(found, name)) for name in ("survival", "survivorship")}) | spans
        )
        shift, of_sample = (
            placed((read.options.duration_error or SUPPOSED_ERROR) * np.abs(found.by_durations)),
            self.dated.in_table_order(periods.of_row),
        )
        columns |= last_columns(read, draft, shift, of_sample, by_catch=False, behind=behind[: len(names)])
        if not self.annual and (np.diff(found.visits.bounds) > 0).any() and self._longest_span() > 550:
            read.samples.note(f"Each year has its own rates; {keyword('annual', True)} folds them into one.")
        more = {"axes": {"annual": periods.scheme.folded}, "make_curves": self.curves}
        return result_of(read.groups.keys, periods.series[cell], columns, read.samples, **more)

    def _longest_span(self) -> float:
        schedule = self.rates.visits.schedule
        return float(np.nanmax(schedule.last - schedule.first))

    def curves(self) -> pd.DataFrame:
        read, visits, calendar = self.read, self.rates.visits, self.dated.times.calendar
        names = [*(stage.name for stage in read.order[self.own]), "recruitment"]
        shares = np.append(self.shares[: len(names) - 1], 1)

        def with_recruitment(values: Floats) -> Floats:
            return values if self.lays else np.column_stack([values, np.full(len(values), np.nan)])

        values = {
            "abundance": with_recruitment(visits.raw) * shares,
            "adjusted": with_recruitment(visits.seen) * shares,
        }
        values |= {
            name: x * shares for name, x in zip(("fitted", "low", "high"), self.rates.curves(self.options), strict=True)
        }
        values["residual"] = with_recruitment(self.rates.fitted.residual)
        day = np.where(visits.day > 365.99, visits.day - 365, visits.day) + calendar if self.annual else visits.date
        visit = np.lexsort((day, visits.series))
        rows = visit.repeat(len(names))
        own = {
            "time": day[rows] if self.annual else self.dated.times.shown(day[rows]),
            "stage": np.tile(names, len(visit)),
        }
        curves = keyed(
            read.groups.keys, visits.series[rows], own | {name: x[visit].ravel() for name, x in values.items()}
        )
        curves.attrs["annual"] = self.annual
        return curves


def _in_months(table: Table, months: str | tuple[int, int] | None) -> Table:
    if months is None:
        return table
    ends = re.fullmatch(r"\D?(\d+)(?:(?:\.\.|-|, ?)(\d+))?\D?", str(months))
    if not ends or not all(1 <= int(end) <= 12 for end in ends.groups(ends[1])):
        raise InputError(f"months must be the first and the last, such as 3..7, not {months!r}", "months")
    first, last = map(int, ends.groups(ends[1]))
    month = key_labels(table, "month").numbers(lambda x: x if isinstance(x, int | float) else None)
    outside = (month - first) % 12 > (last - first) % 12
    table.note(f"Set aside {counted(outside.sum(), 'row')} outside the months {first} to {last}.")
    return table.chosen(~outside, f"rows in the months {first} to {last}")
