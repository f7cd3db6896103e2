"""Each sample's days in each class, from given days or from a model and a temperature."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ... import development
from ..._base.arguments import Floats, positive, scalar
from ..._base.errors import InputError, InputTypeError, Placeholder, keyword, reading
from ..._base.stages import ADULT, ADULTS, STAGES, Stage, parse_run, tiles
from ..._base.status import Status, either
from ..._base.wording import listed
from ...development import Answer, Model, temperature_flags
from ...tables import Table, duration_stage
from .development import ModelChoice, gathered, models_by_taxon, sample_temperatures
from .record import SiteRecords, TemperatureRecord

DAYS = Placeholder("DAYS")
EQUAL = "equal"
PROPORTIONS_AT = 10  # °C
FIRST_TO_FEED = STAGES.index("N3")  # in most calanoids
FASTEST = 2  # a larger pace is more likely a percentage


class Days(NamedTuple):
    """Of one class, by sample."""

    values: Floats
    flags: dict[Status, Any]
    modelled: bool = False
    known: bool = True


@dataclass(frozen=True)
class DurationSource:
    """What the user gave, before it meets the samples."""

    model: ModelChoice
    temperature: float | str | TemperatureRecord | None
    durations: Mapping[str, float | str] | None
    proportions: str | None = None
    pace: float | str | None = None
    looks_back: bool = True  # over a record; otherwise it gives the temperature of the sample's own day

    def __post_init__(self) -> None:
        if not isinstance(self.durations, Mapping | None):
            raise InputTypeError("durations must be a dict from stages to days, such as {'C1': 3, 'C2': 4}")
        if self.proportions not in (None, EQUAL):
            development.published(str(self.proportions))

    def with_columns_of(self, table: Table) -> "DurationSource":
        """If nothing was given, columns such as duration_C4 hold the durations."""
        if self.durations or self.model is not None or self.temperature is not None:
            return self
        columns = {stage.name: column for column in table.columns if (stage := duration_stage(column))}
        if columns:
            table.note(f"Durations from {listed(columns.values())}.")
        return replace(self, durations=columns)

    @property
    def uses_model(self) -> bool:
        return not self.durations or self.model is not None or self.temperature is not None

    def columns(self, table: Table) -> list[str]:
        """Those that each sample must carry."""
        names = [table.column(days) for days in (self.durations or {}).values() if isinstance(days, str)]
        names += [table.column(self.pace)] if isinstance(self.pace, str) else []
        if isinstance(self.temperature, TemperatureRecord):
            return [*names, *filter(None, [table.find("site")]), *table.time_columns]
        if isinstance(self.temperature, str):
            return [*names, table.column(self.temperature)]
        column = table.find("temperature") if self.temperature is None and self.uses_model else None
        return [*names, column] if column else names

    @property
    def given(self) -> dict[Stage, float | str]:
        return {parse_run(label).both_sexes: days for label, days in (self.durations or {}).items()}

    def _pieces(self, stage: Stage, known: Sequence[Stage]) -> list[tuple[Stage, float]] | None:
        """The runs with known days that make up a class, each with the share of its days that falls in the class."""
        if stage.last == ADULT and stage not in known:
            return [(ADULTS, 1)]
        if whole := tiles(stage, known):
            return [(piece, 1) for piece in whole]
        pieces = []
        for one in (Stage(k, k) for k in range(stage.first, stage.last + 1)) if self.proportions else ():
            if not (around := [run for run in known if run.holds(one) and run.last < ADULT]):
                return None
            run = min(around, key=lambda x: x.last - x.first)
            pieces.append((run, self._share(one, run)))
        return pieces or None

    def _share(self, one: Stage, run: Stage) -> float:
        if self.proportions == EQUAL or one == run:
            return 1 / len(run.members)
        relative = development.published(str(self.proportions))
        if lacking := [name for name in run.members if name not in relative]:
            raise InputError(
                f"{relative.name} has no duration of {listed(lacking)}, and so no proportions for {run.name}"
            )
        return float(relative[one.name](PROPORTIONS_AT) / sum(relative[x](PROPORTIONS_AT) for x in run.members))

    def _of_models(self, table: Table) -> Callable[[Model], Answer]:
        if isinstance(self.temperature, TemperatureRecord):
            record = SiteRecords(self.temperature, table, table.times())
            return record.look_back if self.looks_back else record.on_the_day
        temperature = sample_temperatures(table, self.temperature)

        def answer(model: Model) -> Answer:
            days = model(temperature)
            return days, temperature_flags(model, temperature, days)

        return answer

    def _days(self, table: Table, stages: Sequence[Stage], taxon: str | None) -> list[Days]:
        given: dict[Stage, Answer] = {ADULTS: (np.broadcast_to(np.inf, len(table)), {})}
        for run, days in sorted(self.given.items(), key=lambda each: each[0].first - each[0].last):
            if isinstance(days, str):
                given[run] = table.days_or_column(run.name, days), {}
            else:
                checked = positive(f"the duration of {run.name}", days, infinite=run.last == ADULT)
                given[run] = np.full(len(table), scalar(f"the duration of {run.name}", checked)), {}
        sets: Sequence[tuple[np.ndarray, Mapping[str, Model]]] = [(np.ones(len(table), dtype=bool), {})]
        if self.uses_model:
            lacking = [stage.name for stage in stages if not self._pieces(stage, list(given))]
            if not lacking and self.durations:
                name = "temperature" if self.temperature is not None else "model"
                problem = f"{name} would not be used, as durations gives the days of every stage"
                raise InputError(problem + "; nor would a rearing table" * (name == "model"), name, "durations")
            sets = models_by_taxon(
                self.model, None, table, taxon, f"{keyword('durations', dict.fromkeys(lacking, DAYS))}, "
            )
            of_model = self._of_models(table)

        def from_one_set(stage: Stage, models: dict[Stage, Model]) -> tuple[Answer, bool] | None:
            pieces = self._pieces(stage, list(given)) or self._pieces(stage, [*given, *models])
            if pieces is None:
                return None
            answers = [given.get(run) or of_model(models[run]) for run, _ in pieces]
            parts = [x if share == 1 else x * share for (x, _), (_, share) in zip(answers, pieces, strict=True)]
            return (reduce(np.add, parts), either([x for _, x in answers])), any(x not in given for x, _ in pieces)

        by_run = [(rows, {parse_run(name): x for name, x in models.items()}) for rows, models in sets]
        durations = []
        for stage in stages:
            by_set = [(rows, x) for rows, models in by_run if (x := from_one_set(stage, models))]
            modelled = any(x[1] for _, x in by_set)
            answer = (
                by_set[0][1][0]
                if by_set and not modelled
                else gathered([(rows, x[0]) for rows, x in by_set], len(table))
            )
            durations.append(Days(*answer, modelled, bool(by_set)))
        return durations

    def age_on_entering(self, table: Table, stage: Stage, taxon: str | None) -> Floats | None:
        """Days from laying, if the model has every stage before this one."""
        if not stage.first or not self.uses_model:
            return None if stage.first else np.zeros(len(table))
        (days,) = replace(self, durations=None)._days(table.quiet(), [Stage(0, stage.first - 1)], taxon)
        return days.values if days.known else None

    def for_stages(self, table: Table, stages: Sequence[Stage], taxon: str | None) -> list[Days]:
        durations = self._days(table, stages, taxon)
        if self.proportions:
            how = "equally" if self.proportions == EQUAL else f"as in {development.published(self.proportions).taxon}"
            table.report.steps.append(f"Days known only for a run of stages were shared between them {how}.")
            table.note(table.report.steps[-1])
        if lacking := [stage.name for stage, days in zip(stages, durations, strict=True) if not days.known]:
            problem = f"no duration for {listed(lacking)}: give it with {keyword('durations', {lacking[0]: DAYS})}"
            shared = replace(self, proportions=EQUAL)._days(table.quiet(), stages, taxon)
            if sum(not days.known for days in shared) < len(lacking):
                problem += (
                    f", or share out the days of a longer run with {keyword('proportions', EQUAL)} or, as in a "
                    f"relative, {keyword('proportions', Placeholder('MODEL'))}"
                )
            if len(lacking) >= len(stages) - 1:
                raise InputError(problem)
            table.note(f"There is {problem}.")
        return durations if self.pace is None else self._slowed(table, stages, durations, self.pace)

    def _slowed(self, table: Table, stages: Sequence[Stage], durations: list[Days], given: float | str) -> list[Days]:
        if isinstance(given, str):
            pace = np.nan_to_num(table.ratios(column := table.column(given)), nan=1)
            cure = f"for percentages, give {reading('units', {column: '%'})}"
            table.refuse((pace <= 0) | (pace > FASTEST), column, f"is no pace above 0 and up to {FASTEST}; {cure}")
        elif (pace := positive("pace", given)).ndim or not pace <= FASTEST:
            raise InputError(f"pace must be one number above 0 and up to {FASTEST}, such as 0.6", "pace")
        source = f"the share in {given!r}, or 1 where that is blank," if isinstance(given, str) else f"{given:g}"
        table.report.steps.append(f"The feeding stages were taken to develop at {source} of that pace.")
        table.note(table.report.steps[-1].replace("that pace", "the usual pace"))
        return [
            days if stage.last < FIRST_TO_FEED else days._replace(values=days.values / pace)
            for stage, days in zip(stages, durations, strict=True)
        ]
