"""Choose the development models and the temperatures of a table."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ... import development
from ..._base.arguments import Booleans, Floats, finite, scalar
from ..._base.errors import InputError, InputTypeError, Placeholder, keyword
from ..._base.provenance import described
from ..._base.stages import parse_run
from ..._base.status import either
from ..._base.wording import listed
from ...development import Answer, Model, for_taxon
from ...tables import Table, is_at_the_surface, matching, refuse_idle_taxon

ModelChoice: TypeAlias = str | Model | Mapping[str, Any] | None


def choose_models(
    model: ModelChoice, stage: str | None, table: Table, taxon: str | None, cure: str
) -> Mapping[str, Model]:
    """Models by stage. `stage` is what a bare model stands for, and `cure` is the other way to give durations."""
    models = _models(model, stage, table, taxon, cure)
    named = {"name": models.name, "source": models.source} if isinstance(models, development.ModelSet) else {}
    table.report.model = named | {"stages": described(dict(models))}
    return models


def are_published(table: Table) -> bool:
    """Whether the models that were chosen for a table are."""
    model = table.report.model or {}
    return any("source" in each for each in model.get("taxa", {"": model}).values())


def models_by_taxon(
    model: ModelChoice, stage: str | None, table: Table, taxon: str | None, cure: str
) -> list[tuple[Booleans, Mapping[str, Model]]]:
    """Rows, and their models by stage. A table grouped by taxon gives each its own, if it has any."""
    column, taxa = table.find("taxon"), table.layout.taxa
    named = isinstance(model, Mapping) and bool(model) and not any(isinstance(x, Model) for x in model.values())
    several = taxon is None and column in table.columns and len(taxa) > 1
    if not named and not (model is None and several and any(map(for_taxon, taxa))):
        return [(np.ones(len(table), dtype=bool), choose_models(model, stage, table, taxon, cure))]
    given: dict[str, Any] = {}
    for wanted, choice in model.items() if named else ():  # type: ignore[union-attr]
        given |= dict.fromkeys(matching(wanted, list(taxa), table.source), choice)
    chosen = {name: given.get(name) or for_taxon(name) for name in taxa}
    if not several or column is None:
        choice = chosen[matching(taxon, list(taxa), table.source)[0] if taxon else taxa[0]]
        return [(np.ones(len(table), dtype=bool), choose_models(choice, stage, table, taxon, cure))]
    model_sets, labels, record = [], table.keys(column), {}
    for name in [name for name in taxa if chosen[name]]:
        model_sets.append(
            (labels.where([x == name for x in labels.values]), choose_models(chosen[name], stage, table, name, cure))
        )
        record[name] = table.report.model
    table.report.model = {"taxa": record}
    if lacking := [name for name in taxa if not chosen[name]]:
        table.note(
            f"No model for {listed(lacking)}; name one with {keyword('model', {lacking[0]: Placeholder('NAME')})}."
        )
    return model_sets


def gathered(parts: Sequence[tuple[Booleans, Answer]], n: int) -> Answer:
    """Each part's answer in its own rows, and NaN in the rest."""
    if len(parts) == 1 and parts[0][0].all():
        return parts[0][1]
    days = np.full(n, np.nan)
    for rows, (values, _) in parts:
        days[rows] = values[rows]
    return days, either([{phrase: x * rows for phrase, x in flags.items()} for rows, (_, flags) in parts])


def check_taxon(table: Table, taxon: str | None, model: ModelChoice, uses_model: bool) -> None:
    """A taxon that picks no rows or columns must at least pick the model, or be the model's own."""
    named = development.published(model) if isinstance(model, str) else model
    published = development.for_taxon(taxon or "")
    if not uses_model or not (model is None or (published and published.taxon == getattr(named, "taxon", None))):
        refuse_idle_taxon(table, taxon)


def _models(model: ModelChoice, stage: str | None, table: Table, taxon: str | None, cure: str) -> Mapping[str, Model]:
    if isinstance(model, Model) and stage:
        return {stage: model}
    if isinstance(model, Mapping) and not isinstance(model, development.ModelSet):
        return {parse_run(name).name: one for name, one in model.items()}
    if not isinstance(model, str | development.ModelSet | None):
        raise InputTypeError("model must be the name of a published set, or a mapping from stages to models")
    models = (development.published(model) if isinstance(model, str) else model) or for_taxon(taxon or "")
    if models is None:
        unnamed = f"{table.source} names no single taxon (see {keyword('taxon', Placeholder('NAME'))})"
        whose = f"there is no published model for {taxon}" if taxon else unnamed
        raise InputError(
            f"stage durations are needed, and {whose}: give {cure}`model=fit_development(TABLE)` or "
            f"{keyword('model', Placeholder('NAME'))} ({', '.join(development.PUBLISHED)})"
        )
    table.note(f"Durations from {models.name}: {models.source}; {models.standing}.")
    return models


def sample_temperatures(table: Table, temperature: float | str | None) -> Floats:
    """From one number, a named column, or the table's own temperature column."""
    if isinstance(temperature, str | None):
        column = table.named(temperature) if temperature else table.find("temperature")
        if column is None and temperature:
            raise InputError(
                f"{table.source} has no column {temperature!r}; the columns are {listed(table.columns, 30)}. If it is "
                "in another table, give that with `temperature=TemperatureRecord(TABLE)`"
            )
        if column is None:
            raise InputError(
                f"the model needs a temperature: give {keyword('temperature', Placeholder('DEGREES'))}, "
                f"{keyword('temperature', 'COLUMN')} or `temperature=TemperatureRecord(TABLE)`"
            )
        table.note(f"Temperature from the column {column!r}.")
        if not temperature and is_at_the_surface(column):
            table.note(
                f"{column!r} is that of the surface. If the animals live in colder water, the rates are too high."
            )
        return table.celsius(column)
    return np.full(len(table), scalar("temperature", finite("temperature", temperature)))
