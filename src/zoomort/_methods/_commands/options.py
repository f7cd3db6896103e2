"""Options that several commands share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import typer

from ..._base.errors import InputError


class Declared(NamedTuple):
    default: Any
    help: str
    metavar: str | None


def option(default: Any, text: str, metavar: str | None = None) -> Any:
    """The default of a parameter that is to be an option of the same name. One that is False is a plain switch."""
    return Declared(default, text, metavar)


PER = "month|week|year|all|3..7|DAYS"
BY = option(None, "Group by this column, or by year, month or date. Repeatable.", "COLUMN")
DENSITY_CV = option(None, "CV of one haul's density, in place of replicates.")
WORKERS = option(-1, "Threads; -1 uses every core.")
DAY_CLUSTER = option(None, "Hauls that are not independent. Default: date.", "COLUMN|date|year|none")
ANNUAL = option(False, "Fold all years into one.")
BLANK_EGGS = option(None, "What a blank clutch is.", "zero|unscored")
CONFIDENCE_LEVEL = option(0.95, "The interval's nominal cover.")
Seed = Annotated[int, typer.Option(min=0, help="The same seed gives the same result.")]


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
    values = {}
    for item in given or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not name or not equals:
            raise InputError(f"{option} takes {form}, not {item!r}")
        if name in values:
            of_each = f"; it takes one value. Only if several files differ, write FILE:{name}={value}" * (
                option in ("--column", "--unit")
            )
            raise InputError(f"{option} gives {name} twice{of_each}")
        values[name] = value
    return values


@dataclass(frozen=True)
class Intervals:
    ci: str | None = option(
        None, "The kind of interval. Default: t; percentile for injuries and hatching curves.", "t|percentile|bca"
    )
    confidence_level: float = CONFIDENCE_LEVEL
    resamples: int = option(9999, "The number of bootstrap resamples.")
    seed: Seed = 1
    workers: int = WORKERS

    def keywords(self, default_ci: str = "t") -> dict[str, Any]:
        return {
            "ci": self.ci or default_ci,
            "confidence_level": self.confidence_level,
            "n_resamples": self.resamples,
            "rng": self.seed,
            "workers": self.workers,
        }
