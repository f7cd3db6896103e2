"""What each method assumes, and what the checks that ran say about it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from .._base import assumptions as assumed
from .._base.assumptions import Assumption
from .._base.status import NO, Status
from .._base.wording import counted
from ..survey import Result, definitions

_OF_STAGES = assumed.DEVELOPING, assumed.CAUGHT_ALIKE, assumed.SAME_RATE, assumed.TIMES, assumed.INDEPENDENT
# Those that hold only for some tables or options are known by their checks.
_ALWAYS = {
    "vertical": (assumed.STEADY, *_OF_STAGES),
    "season": (assumed.ONE_POPULATION, *_OF_STAGES),
    "life_cycle": (assumed.ONE_POPULATION, assumed.FITS, *(x for x in _OF_STAGES if x != assumed.SAME_RATE)),
    "eggs": (assumed.ONE_POPULATION, assumed.EVEN_LAYING, assumed.TIMES, assumed.INDEPENDENT),
    "hatching": (assumed.ONE_POPULATION, assumed.HATCHING, assumed.INDEPENDENT),
    "size": (assumed.ONE_POPULATION, assumed.GROWTH, assumed.CAUGHT_ALIKE, assumed.TIMES, assumed.INDEPENDENT),
    "injury": (assumed.REFERENCE, assumed.ONE_PREDATOR, assumed.SCARS),
    **dict.fromkeys(["compare", "regress"], (assumed.UNITS_APART, assumed.SAME_BIAS)),
    "duration": (assumed.TIMES,),
}
VERDICTS = AGAINST, NOT_CHECKED, PARTLY, CHECKED = "In doubt", "Not checked", "Partly checked", "Checked"


def evidence(analysis: Result, rows: Mapping[Status, int]) -> Iterator[tuple[Assumption, str, str]]:
    """Each assumption, with its verdict and a sentence or two, given the `rows` that have each status."""
    defined = definitions()
    ran = [defined[phrase].assumption for phrase in analysis.provenance.get("checks", ()) if phrase in defined]
    ran = ran if (analysis.table.get("usable", pd.Series()) != NO).any() else []  # nothing was there to check
    whole = analysis.provenance.get("statuses", {})  # the table may be a part of the result
    rows = {**rows, **{defined[phrase]: n for phrase, n in whole.items() if phrase in defined}}
    for each in filter(None, dict.fromkeys([*_ALWAYS.get(analysis.method, ()), *(x.assumption for x in rows), *ran])):
        if found := [f"“{x.phrase}” in {counted(n, 'row')}" for x, n in rows.items() if x.assumption == each]:
            yield each, AGAINST, f"{'; '.join(found)}. {each.advice}"
        elif each.check and each in ran:
            yield (
                each,
                PARTLY if each.advice else CHECKED,
                f"{each.check} Nothing that matters was found. {each.advice}",
            )
        elif each.advice:
            yield each, NOT_CHECKED, each.advice
