"""Development models from a user's own table."""

import re

import numpy as np
import pandas as pd

from ... import development
from ..._base.arguments import Floats
from ..._base.errors import InputError, reading
from ..._base.stages import parse_run, parse_stage
from ...tables import Table, duration_stage, few_values, refuse_doubts, words
from .dispatch import in_memory
from .groups import one_taxon

_OF_AGES = re.compile(r"\b(since|age|cumulative|(from|after) (eggs?|hatching|laying|spawning|birth))\b")
LONGEST_EGG = 30  # days at 10 °C or more; the published models give up to 8.1
LONGEST_C1 = 11  # days at 10 °C or more; the published models give up to 3.7
AS_AGES = 1.8, 1.4  # times C1 for C2, and times C2 for C3
USUAL_Q10 = 3
MOST_ASTRAY = 8  # times what that gives; hours and days are 24 times apart, and heat or cold slows far less


def fit_development(
    table: pd.DataFrame, form: str = "belehradek", *, taxon: str | None = None, b: float | None = None
) -> dict[str, development.Model]:
    """Development models by stage, from a table of rearing data.

    Parameters
    ----------
    table
        A row for each measurement, with its temperature (°C), duration (days) and perhaps stage. Without a stage column
        the durations are those of eggs.
    form
        "belehradek", "bottrell", "q10" or "tabulated", as in `development.fit`.
    taxon
        Picks the rows of one among several.
    b
        A fixed exponent for "belehradek", such as the customary -2.05. A free one needs precise data.

    Returns
    -------
    dict of str to development.Model
        Each stage's model. Give the whole as the `model` of a survey.

    References
    ----------
    Bottrell et al. (1976). A review of some problems in zooplankton production studies. *Norwegian Journal of Zoology*
    24: 419-456.

    Campbell et al. (2001). Growth and development rates of the copepod *Calanus finmarchicus* reared in the laboratory.
    *Marine Ecology Progress Series* 221: 161-183.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> reared = pd.DataFrame({"temperature": [10, 15, 20], "duration": [8.0, 4.5, 2.9]})
    >>> models = survey.fit_development(reared, b=-2.05)
    >>> print(f"{models['egg'](12):.1f} days")
    6.2 days
    """
    rows, _, _ = one_taxon(in_memory(table), (), taxon, "rearing table")
    rows = rows.read_as("rearing")
    column = rows.find("duration") or rows.find("day") or rows.find("time") or rows.need("duration")
    temperature = rows.celsius(rows.need("temperature"))
    days = rows.days(column)
    rows.refuse(np.isnan(days), column, "gives no duration; remove the row")
    rows.refuse(np.isnan(temperature), rows.need("temperature"), "gives no temperature; remove the row")
    if (tally := rows.first("hatched", "count")) and _is_flat(days, temperature):
        raise InputError(
            f"{rows.source}: {column!r} is the same at every temperature. If {tally!r} counts those that took so long, "
            "give their mean at each temperature"
        )
    refuse_doubts(rows)
    headed = duration_stage(column) or parse_stage(column.partition("(")[0].strip())
    names = np.full(len(rows), headed.name if headed else "egg", dtype=object)
    if stage := rows.find("stage"):
        labels = rows.labels(stage)
        names = np.array([parse_run(str(value)).name for value in labels.values], dtype=object)[labels.codes]
    add_up = "duration" not in words(column) and (_add_up(names, days, temperature) or _counted_from_the_egg(rows))
    if len(set(names)) > 1 and (add_up or _OF_AGES.search(" ".join(words(column)))):
        raise InputError(
            f"{rows.source}: {column!r} seems to hold ages. Give the days that each stage itself lasts, in a column "
            "called duration"
        )
    for name in dict.fromkeys(names):
        _refuse_two_units(rows, column, temperature[names == name], days[names == name])
    of_eggs = _at_ten_degrees(days, temperature)[names == "egg"]
    if len(of_eggs) and np.median(of_eggs) > LONGEST_EGG and not rows.layout[column].unit:
        cures = " or ".join(reading("units", {column: unit}) for unit in ("hours", "days"))
        raise InputError(f"{rows.source}: {column!r} has no unit, and is very long for eggs in days; give {cures}")
    return {
        name: development.fit(temperature[names == name], days[names == name], form, b=b)
        for name in dict.fromkeys(names)
    }


def _add_up(names: np.ndarray, days: Floats, temperature: Floats) -> bool:
    """Successive copepodites last about as long as each other, so the days since the first began go as 1, 2, 3.

    Those since the egg rise more slowly, but from a first that is far too long.
    """
    at_ten_degrees = _at_ten_degrees(days, temperature)
    usual = np.array([np.exp(np.log(at_ten_degrees[names == x]).mean()) for x in ("C1", "C2", "C3") if x in names])
    return len(usual) == 3 and bool((usual[1:] / usual[:-1] > (1 if usual[0] > LONGEST_C1 else AS_AGES)).all())


def _at_ten_degrees(days: Floats, temperature: Floats) -> Floats:
    """Those in colder water, as they would be at 10 °C."""
    return days * USUAL_Q10 ** np.minimum(temperature / 10 - 1, 0)


def _is_flat(days: Floats, temperature: Floats) -> bool:
    means = pd.Series(days).groupby(temperature).mean()
    return len(means) > 1 and bool(np.allclose(means, means.mean(), rtol=0.01))


def _counted_from_the_egg(rows: Table) -> bool:
    """As a column says that is the same throughout."""
    said = (f"{name} {values[0]}" for name in rows.columns if len(values := few_values(rows.unused(), name) or []) == 1)
    return any(re.search(r"(?i)\b(from|since)\W+(eggs?|hatching|laying|spawning)\b", text) for text in said)


def _refuse_two_units(rows: Table, column: str, temperature: Floats, days: Floats) -> None:
    levels, level = np.unique(temperature, return_inverse=True)
    means = np.bincount(level, np.log(days)) / np.bincount(level)
    astray = np.abs(np.diff(means + levels * np.log(USUAL_Q10) / 10))
    if (astray > np.log(MOST_ASTRAY)).any():
        ends = (f"{np.exp(means[k]):.3g} days at {levels[k]:g} °C" for k in astray.argmax() + np.arange(2))
        raise InputError(f"{rows.source}: {column!r} gives {' but '.join(ends)}. Give all its rows in one unit")
