"""What a method assumes, and what the checks that ran say about it."""

from collections.abc import Iterator, Mapping

import pandas as pd

from .._base.assumptions import Assumption
from .._base.status import NO, Status
from .._base.wording import counted
from .._methods._shared.grades import definitions
from .._methods._shared.result import Result

VERDICTS = AGAINST, NOT_CHECKED, PARTLY, CHECKED = "In doubt", "Not checked", "Partly checked", "Checked"


def evidence(result: Result, rows: Mapping[Status, int]) -> Iterator[tuple[Assumption, str, str]]:
    """Each assumption, with its verdict and a sentence or two, given the `rows` that have each status."""
    defined = definitions()
    ran = [defined[phrase].assumption for phrase in result.provenance.get("checks", ()) if phrase in defined]
    ran = ran if (result.table.get("usable", pd.Series()) != NO).any() else []  # nothing was there to check
    whole = result.provenance.get("statuses", {})  # the table may be a part of the result
    rows = {**rows, **{defined[phrase]: n for phrase, n in whole.items() if phrase in defined}}
    # Those that hold only for some tables or options are known by their checks.
    for each in filter(None, dict.fromkeys([*result.method.assumptions, *(x.assumption for x in rows), *ran])):
        if raised := [f"“{x.phrase}” in {counted(n, 'row')}" for x, n in rows.items() if x.assumption == each]:
            yield each, AGAINST, f"{'; '.join(raised)}. {each.advice}"
        elif each.check and each in ran:
            yield (
                each,
                PARTLY if each.advice else CHECKED,
                f"{each.check} Nothing that matters was found. {each.advice}",
            )
        elif each.advice:
            yield each, NOT_CHECKED, each.advice
