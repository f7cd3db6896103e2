"""Each sample's stage durations, from given days or from a model and a temperature."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from .. import development
from .._arguments import Booleans, Floats, finite, positive, scalar
from ..development._models import temperature_flags
from ..development._published import for_taxon
from ..tables._names import listed
from ..tables._stage_names import Stage, parse_run
from ..tables._table import Table


def number_or_column(table: Table, name: str, given: float | str) -> Floats:
    """An amount for each row, from one number or from the column of that name."""
    if isinstance(given, str):
        return table.amounts(table.column(given))
    return np.full(len(table), scalar(name, positive(name, given)))


def read_temperatures(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    impossible = (values < -5) | (values >= 99)
    if impossible.any():
        code = values[impossible.argmax()]
        table.refuse(impossible, column, f"is no water temperature in °C; if it means missing, give --missing={code:g}")
    return values


@dataclass(frozen=True)
class DurationSource:
    """What the user gave, before it meets the samples."""

    model: str | Mapping[str, development.Model] | None
    temperature: float | str | None
    durations: Mapping[str, float | str] | None

    @property
    def uses_model(self) -> bool:
        return not self.durations or self.model is not None or self.temperature is not None

    def temperature_column(self, table: Table) -> str | None:
        if isinstance(self.temperature, str):
            return table.column(self.temperature)
        return table.find("temperature") if self.temperature is None and self.uses_model else None

    def columns(self, table: Table) -> list[str]:
        named = [table.column(days) for days in (self.durations or {}).values() if isinstance(days, str)]
        return named + list(filter(None, [self.temperature_column(table)]))

    def models(self, table: Table, taxon: str | None) -> Mapping[str, development.Model]:
        if isinstance(self.model, Mapping) and not isinstance(self.model, development.ModelSet):
            return {parse_run(stage).name: model for stage, model in self.model.items()}
        if not isinstance(self.model, str | development.ModelSet | None):
            raise TypeError("model must be the name of a published set, or a mapping from stages to models")
        models = development.published(self.model) if isinstance(self.model, str) else self.model
        models = models or for_taxon(taxon or "")
        if models is None:
            whose = f"there is no published model for {taxon}" if taxon else f"{table.source} names no single taxon"
            raise ValueError(
                f"stage durations are needed, and {whose}: give --durations C1=3,C2=4,... or --model "
                f"({', '.join(development.PUBLISHED)})"
            )
        table.note(f"Durations from {models.name}: {models.source}; {models.standing}.")
        return models

    def temperatures(self, table: Table) -> Floats:
        if column := self.temperature_column(table):
            table.note(f"Temperature from the column {column!r}.")
            return read_temperatures(table, column)
        if self.temperature is None:
            raise ValueError("the model needs a temperature: give --temperature as a number in °C or a column's name")
        return np.full(len(table), scalar("temperature", finite("temperature", self.temperature)))

    def for_stages(
        self, table: Table, stages: Sequence[Stage], taxon: str | None
    ) -> tuple[list[Floats], list[dict[str, Booleans]]]:
        """For each stage, its duration in every sample and the flags that go with them."""
        known: dict[str, tuple[Floats, dict[str, Booleans]]] = {"adult": (np.full(len(table), np.inf), {})}
        wanted = {name for stage in stages for name in (stage.name, *stage.members)}
        if self.uses_model:
            models, temperature = self.models(table, taxon), self.temperatures(table)
            for name in wanted.intersection(models):
                days = models[name](temperature)
                known[name] = days, temperature_flags(models[name], temperature, days)
        for label, given in (self.durations or {}).items():
            name = parse_run(label).name
            if isinstance(given, str):
                known[name] = table.amounts(table.column(given), positive=True), {}
            else:
                checked = positive(f"the duration of {name}", given, infinite=name.endswith("adult"))
                known[name] = np.full(len(table), scalar(f"the duration of {name}", checked)), {}

        if lacking := [s.name for s in stages if s.name not in known and not set(s.members) <= set(known)]:
            problem = f"no duration for {listed(lacking)}: give it with --durations {lacking[0]}=DAYS"
            if len(lacking) >= len(stages) - 1:
                raise ValueError(problem)
            table.note(f"There is {problem}.")
        durations, flags = [], []
        unknown: tuple[Floats, dict[str, Booleans]] = np.full(len(table), np.nan), {}
        for stage in stages:
            parts = [known.get(name, unknown) for name in ([stage.name] if stage.name in known else stage.members)]
            durations.append(np.sum([days for days, _ in parts], axis=0))
            flags.append(either([part for _, part in parts]))
        return durations, flags


def either(flags: Sequence[Mapping[str, Booleans]]) -> dict[str, Booleans]:
    """Each phrase, wherever any of the sets has it."""
    phrases = dict.fromkeys(phrase for part in flags for phrase in part)
    return {phrase: np.logical_or.reduce([part[phrase] for part in flags if phrase in part]) for phrase in phrases}
