"""The paper's tests, for a table of prey classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from ..._base.status import OK
from ...injury import independence_test, length_test, scar_test
from ...tables import Table, refuse_doubts, refuse_idle_taxon
from .._shared.dispatch import survey_function
from .._shared.groups import as_names, find_groups, one_taxon
from .._shared.options import Selection
from .._shared.result import Result, stacked
from .classes import Classes


@dataclass(kw_only=True)
class SignificanceOptions(Selection):
    """
    between
        Columns, such as the depth, between whose values the share injured is tested.
    lengths
        A table of length and category (such as injured, uninjured, eaten), whose categories are compared in pairs.
    """

    between: str | Sequence[str] = ()
    lengths: pd.DataFrame | None = None


@survey_function(SignificanceOptions)
def injury_tests(table: Table, options: SignificanceOptions) -> Result:
    """The paper's tests. Scars are always tested against abundance × scar duration.

    Parameters
    ----------
    table
        One for `survey.injury` that has the numbers examined.

    Returns
    -------
    pandas.DataFrame
        A row for each test. After the `by` columns come:

        - `test`: what was tested, in words.
        - `statistic`, `degrees_of_freedom`, `p_value`: its result. Only a χ² test has degrees of freedom.
        - `method`, `usable` and `status`.

    References
    ----------
    Murtaugh (1981). Inferring properties of mysid predation from injuries to *Daphnia*.

    Examples
    --------
    >>> import pandas as pd
    >>> from zoomort import survey
    >>> scars = pd.DataFrame(
    ...     {"size_class": ["small", "large"], "examined": 400, "injured": [10, 40], "scar_duration": 2.5}
    ... )
    >>> survey.injury_tests(scars)[["statistic", "degrees_of_freedom"]].round(1)
       statistic  degrees_of_freedom
    0       18.0                   1
    """
    rows, by, _ = one_taxon(table, options.by, options.taxon)
    if options.lengths is None:
        refuse_idle_taxon(rows, options.taxon)
    rows.need("examined")
    classes, groups, parts = Classes(rows), find_groups(rows, by), []
    compared = _compare_lengths(options.lengths, by, options.taxon)
    for key, members in zip(groups.texts(), groups.members, strict=True):
        _, sums = classes.pooled(members, by_prey=False)
        tests = {"χ² of scars by size": scar_test(*sums[:3, ~np.isnan(sums[:3]).any(axis=0)])}
        for name in as_names(options.between):
            codes = rows.keys(rows.column(name)).codes[members]
            both = classes.examined[members] + classes.injured[members]
            totals = (
                np.bincount(codes, np.where(np.isnan(both), 0, x[members])) for x in (classes.examined, classes.injured)
            )
            tests[f"χ² of injuries by {name}"] = independence_test(*totals)
        results = [(name, *vars(test).values()) for name, test in tests.items()] + compared.get(key, [])
        parts.append(pd.DataFrame(results, columns=["test", "statistic", "degrees_of_freedom", "p_value", "status"]))
    return stacked(groups.keys, parts, rows)


def _compare_lengths(
    lengths: pd.DataFrame | None, by: list[str], taxon: str | None
) -> dict[tuple[str, ...], list[tuple[Any, ...]]]:
    if lengths is None:
        return {}
    rows = one_taxon(lengths, by, taxon, "table of lengths")[0].read_as("lengths")
    values, kinds = rows.in_one_unit(rows.need("length"), "length", positive=True), rows.labels(rows.need("category"))
    rows.refuse(np.isnan(values), rows.need("length"), "gives no length; remove the row")
    groups, by_group = find_groups(rows, by), {}
    refuse_doubts(rows, groups.of_row)
    for key, members in zip(groups.texts(), groups.members, strict=True):
        results: list[tuple[Any, ...]] = []
        for first, second in combinations(np.unique(kinds.codes[members]), 2):
            test = length_test(*(values[members][kinds.codes[members] == code] for code in (first, second)))
            pair = f"{kinds.values[first]} against {kinds.values[second]}"
            results.append((f"rank sum, {pair}", test.rank_sum_statistic, np.nan, test.rank_sum_p_value, OK))
            results.append((f"Kolmogorov-Smirnov, {pair}", test.ks_statistic, np.nan, test.ks_p_value, OK))
        by_group[key] = results
    return by_group
