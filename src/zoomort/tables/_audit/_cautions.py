"""Notes on columns that could matter, where the data show neither that they do nor that they do not."""

import numpy as np

from ..._base.errors import Placeholder, keyword, reading
from ..._base.wording import listed
from .._table import Table
from .._vocabulary import key_text, natural_order
from ._findings import Fate, Finding
from ._sets import could_be_nets, two_clusters


def caution(table: Table, finding: Finding, is_main: bool) -> str | None:
    name, of_table = finding.column, "" if is_main else f" of {table.source}"
    if finding.fate == Fate.TOW:
        tow, trap = (reading("columns", {role: name}) for role in ("volume", "depth"))
        return (
            f"The counts{of_table} were taken to come from equal volumes. If {name!r} is the length of the tow, give "
            f"{tow}; if the depth of a trap or bottle, {trap}."
        )
    if finding.fate == Fate.COUNTS:
        return f"{name!r}{of_table} has counts beside {finding.beside!r}. {_of_a_count(table, finding)}."
    if finding.rows is not None or finding.role or not (finding.is_open or finding.fate == Fate.UNSURE):
        return None
    is_kept_apart = is_main and not could_be_nets(table.unused(), name)  # a lossy net is lossy alone
    apart = f", or keep them apart with {keyword('by', name)}" * is_kept_apart
    sets, is_unsure = listed(sets_named(table, finding)), finding.fate == Fate.UNSURE
    why = (
        "differ by enough to move a rate, but perhaps by chance" if is_unsure else "are seldom or never found together"
    )
    return (
        f"The data cannot show whether {name!r}{of_table} matters, as its values ({sets}) {why}. If some are unsound, "
        f"or of another method or population, choose with {one_set(table, finding)}{apart}. If not, do nothing."
    )


def _of_a_count(table: Table, finding: Finding) -> str:
    if table.layout.shape == "wide":
        return f"If they are more of these animals, give {keyword('stages', {finding.column: Placeholder('STAGE')})}"
    loose, examined = (reading("columns", {role: finding.column}) for role in ("loose_eggs", "examined"))
    return f"If they are more eggs or embryos, give {loose}; if the animals examined for eggs, {examined}"


def sets_named(table: Table, finding: Finding) -> list[str]:
    labels = two_clusters(own := table.unused().keys(finding.column)) or own
    codes = np.unique(labels.codes if finding.rows is None else labels.codes[finding.rows])
    return sorted({key_text(labels.values[code]) or "(blank)" for code in codes}, key=natural_order)


def one_set(table: Table, finding: Finding) -> str:
    is_measured = two_clusters(table.unused().keys(finding.column)) is not None
    return reading("where", {finding.column: "LOW..HIGH" if is_measured else Placeholder("VALUE")})
