"""Options that choose a development model and its temperatures."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._base.errors import InputError
from ..._base.wording import listed
from .input import Other
from .invocation import say, say_notes
from .options import assignments, number_or_name, option
from .spelling import flag

if TYPE_CHECKING:
    import pandas as pd

    from .._shared.record import TemperatureRecord


@dataclass(frozen=True)
class ModelOptions:
    model: str | None = option(
        None,
        (
            "A set from `zoomort models`, or TAXON=NAME,... Default: the taxon's. With --rearing, the form: "
            "tabulated (default), belehradek, bottrell or q10."
        ),
        "NAME",
    )
    rearing: Path | None = option(None, "Your own table of temperature, duration and perhaps stage.", "FILE")
    depth: str | None = option(None, "For a thermistor chain: the animals' depth, or depth=abundance.", "5|2=10,5=40")
    max_gap: float | None = option(
        None, "The longest gap in a record to bridge. Default: 10 usual steps, at least 3.", "DAYS"
    )

    @property
    def tables(self) -> dict[str, Other]:
        return {"rearing": Other(self.rearing)}

    def models(self, tables: dict[str, Any], taxon: str | None) -> Any:
        from ...tables import Table
        from .._shared.rearing import fit_development

        if self.rearing is None:
            by_taxon = self.model and "=" in self.model
            return assignments("--model", str(self.model).split(","), "TAXON=NAME") if by_taxon else self.model
        reared: Any = Table.of(tables["rearing"], "rearing table", taxon)
        models = fit_development(reared, self.model or "tabulated", taxon=taxon)
        say_notes(reared)
        for stage, model in models.items():
            say(f"Fitted to {self.rearing.name}, {stage}: {_in_words(model)}")
        return models

    def record(self, table: "pd.DataFrame") -> "TemperatureRecord":
        from .._shared.record import TemperatureRecord

        return TemperatureRecord(table, depth=_depth("--depth", self.depth), max_gap=self.max_gap)


def _in_words(model: Any) -> str:
    if not hasattr(model, "durations"):
        return str(model)
    return ", ".join(
        f"{days:.3g} days at {x:g} °C" for x, days in zip(model.temperatures, model.durations, strict=True)
    )


def _depth(name: str, text: str | None) -> Any:
    try:
        if text and "=" in text:
            profile = assignments(name, text.split(","), "DEPTH=ABUNDANCE")
            return {float(metres): float(abundance) for metres, abundance in profile.items()}
        return None if text is None else float(text)
    except ValueError:
        raise InputError(f"{name} takes a depth, or a profile such as 2=10,5=40, not {text!r}") from None


@dataclass(frozen=True)
class Development(ModelOptions):
    temperature: str | None = option(None, "Water temperature in °C, or the column that holds it.", "NUMBER|COLUMN")
    temperature_record: Path | None = option(None, "A logger's times and temperatures, perhaps by site.", "FILE")
    record_column: list[str] | None = option(None, "As --column, for the record. Repeatable.", "ROLE=NAME")

    measured_at: float | None = option(
        None, "The days given hold at this temperature; scale them by --q10 or by --model's egg curve.", "DEGREES"
    )
    q10: float | None = option(None, "How many times as fast development is for 10 °C more.")

    @property
    def tables(self) -> dict[str, Other]:
        if self.temperature_record is None and (self.depth or self.max_gap is not None or self.record_column):
            raise InputError("--depth, --max-gap and --record-column need --temperature-record")
        if self.temperature_record is not None and self.temperature is not None:
            raise InputError("give either --temperature or --temperature-record")
        columns = assignments("--record-column", self.record_column, "ROLE=NAME")
        return super().tables | {"record": Other(self.temperature_record, columns)}

    def keywords(self, table: Any, tables: dict[str, Any], taxon: str | None, **others: Any) -> dict[str, Any]:
        """The model, the temperature, and the taxon unless it only picks rows of the rearing table.

        They come with `others`, whose durations or development_time may become the model.
        """
        from ...tables import Table, names_taxa, spellings_of

        temperature = number_or_name(self.temperature) if tables["record"] is None else self.record(tables["record"])
        keywords = {"model": self.models(tables, taxon), "temperature": temperature, "taxon": taxon}
        if self.rearing:
            samples, reared = (Table.of(getattr(x, "frame", x), taxon=taxon) for x in (table, tables["rearing"]))
            keywords["taxon"] = None if names_taxa(reared) and not names_taxa(samples) else taxon
            caught, kept = samples.layout.taxa, reared.layout.taxa
            if caught and kept and not any(spellings_of(name, caught) for name in kept):
                say(f"Warning: {reared.source} is of {listed(kept)}, but its durations were used for {listed(caught)}.")
        if self.measured_at is None and self.q10 is not None:
            raise InputError("--q10 needs --measured-at, the temperature at which the days given hold")
        return keywords | others if self.measured_at is None else self._scaled(keywords | others, self.measured_at)

    def _scaled(self, keywords: dict[str, Any], temperature: float) -> dict[str, Any]:
        from ... import development

        name = "durations" if "durations" in keywords else "development_time"
        days = keywords[name] if name == "durations" else {"egg": keywords[name]}
        if not days or not all(isinstance(x, float) for x in days.values()):
            raise InputError(f"--measured-at needs {flag(name)} as numbers of days")
        model = development.published(self.model) if self.model and not self.rearing else keywords["model"]
        if (self.q10 is None) == (model is None) or (model is not None and "egg" not in model):
            raise InputError("--measured-at needs either --q10, or a --model or --rearing with an egg curve")
        how = "the egg curve" if model else f"a Q10 of {self.q10:g}"
        say(f"The days given were scaled from {temperature:g} °C by {how}.")
        models = development.scaled(days, temperature, q10=self.q10, curve=model["egg"] if model else None)
        return keywords | {name: None, "model": models}


@dataclass(frozen=True)
class EggSeries(Development):
    development_time: str | None = option(
        None, "Egg development time, in place of a model and a temperature.", "DAYS|COLUMN"
    )
    cluster: str | None = option(
        None, "Hauls to resample together. Default: one site of a date; with --per, one day.", "COLUMN|none"
    )
    replicate_hours: float = option(1, "Rows closer in time than this are replicates of one date.")
    night_depth: str | None = option(None, "For animals that migrate: as --depth, but at night.", "2|1=40,3=10")
    night_hours: str | None = option(None, "The hours of the night, which weigh it against the day.", "HOURS|COLUMN")
    latitude: float | None = option(None, "Take the night to last from sunset to sunrise here.", "DEGREES")

    def keywords(self, table: Any, tables: dict[str, Any], taxon: str | None, **others: Any) -> dict[str, Any]:
        others |= {"cluster": self.cluster, "replicate_hours": self.replicate_hours, "latitude": self.latitude}
        others |= {
            "night_depth": _depth("--night-depth", self.night_depth),
            "night_hours": number_or_name(self.night_hours),
        }
        return super().keywords(table, tables, taxon, development_time=number_or_name(self.development_time), **others)
