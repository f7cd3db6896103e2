"""Options that several commands share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from ..._base.errors import InputError

PER = "month|week|year|all|DAYS"
By = Annotated[
    list[str] | None,
    typer.Option(metavar="COLUMN", help="Group by this column, or by year, month or date. Repeatable."),
]
ReplicateHours = Annotated[float, typer.Option(help="Rows closer in time than this are replicates of one date.")]
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]
DensityCV = Annotated[float | None, typer.Option(help="CV of one haul's density, in place of replicates.")]
Workers = Annotated[int, typer.Option(help="Threads; -1 uses every core.")]
DayCluster = Annotated[
    str | None, typer.Option(metavar="COLUMN|date|year|none", help="Hauls that are not independent. Default: date.")
]
Annual = Annotated[bool, typer.Option("--annual", help="Fold all years into one.")]
BlankEggs = Annotated[str | None, typer.Option(metavar="zero|unscored", help="What a blank clutch is.")]
ConfidenceLevel = Annotated[float, typer.Option(help="The interval's nominal cover.")]
SiteCluster = Annotated[
    str | None,
    typer.Option(
        metavar="COLUMN|none", help="Hauls to resample together. Default: one site of a date; with --per, one day."
    ),
]


def number_or_name(text: str | None) -> Any:
    try:
        return text if text is None else float(text)
    except ValueError:
        return text


def numbers(option: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{option} takes numbers joined by commas, not {text!r}") from None


def assignments(option: str, given: Sequence[str] | None, form: str) -> dict[str, str]:
    """NAME=VALUE pairs."""
    found = {}
    for item in given or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise InputError(f"{option} takes {form}, not {item!r}")
        if name in found:
            raise InputError(f"{option} gives {name} twice")
        found[name] = value
    return found


def stage_durations(text: str) -> dict[str, float]:
    given = assignments("--durations", text.split(","), "STAGE=DAYS, such as C4=6,C5=10")
    return dict(zip(given, numbers("--durations", ",".join(given.values())) or (), strict=True))


@dataclass(frozen=True)
class Intervals:
    ci: Annotated[
        str | None,
        typer.Option(metavar="t|percentile|bca", help="Default: t; percentile for injuries and hatching curves."),
    ] = None
    confidence_level: ConfidenceLevel = 0.95
    resamples: Annotated[int, typer.Option(help="The number of bootstrap resamples.")] = 9999
    seed: Seed = 1
    workers: Workers = -1

    def keywords(self, default_ci: str = "t") -> dict[str, Any]:
        return {
            "ci": self.ci or default_ci,
            "confidence_level": self.confidence_level,
            "n_resamples": self.resamples,
            "rng": self.seed,
            "workers": self.workers,
        }
