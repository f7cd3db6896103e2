"""Long tables with a row for each parameter, such as abundance, number counted and weight."""

from typing import Any

import numpy as np

from .._base.arguments import Floats
from .._base.errors import Placeholder, reading
from .._base.wording import counted, listed
from ._table import Table
from ._vocabulary import squashed
from .layout import rows_of

_FLAGS = "qualityflag", "qflag", "vflag"
_ACCEPTED = "A"
_PORTIONS = ("cport", "nport"), ("countedportions", "numberofportions")  # of ICES and of SHARK


def of_animals(table: Table) -> Table:
    """Without the parameters of a whole sample, such as its volume, which name no taxon."""
    parameter, taxon = table.findings.parameter, table.findings.parameter and table.find("taxon")
    return table.rows(rows_of(table, parameter) | table.keys(taxon).filled()) if parameter and taxon else table


def of_abundance(table: Table) -> tuple[Table, Any]:
    """The rows that give abundances, and an index to them."""
    kept: Any = np.s_[:]
    if parameter := table.findings.parameter:
        column, name = parameter
        kept = rows_of(table, parameter)
        others = sorted(map(str, table.rows(~kept).keys(column).present()))
        table = table.chosen(kept, f"rows of {name}")
        table.note(
            f"Abundances are the rows whose {column} is {name!r}; {listed(others) or 'no others'} were left out. "
            f"{reading('where', {column: Placeholder('NAME')})} takes another."
        )
    for column in [name for name in table.columns if squashed(name) in _FLAGS]:
        labels = table.keys(column)
        if (flagged := labels.where([x not in (None, _ACCEPTED) for x in labels.values]) & labels.filled()).any():
            flags = listed(sorted(set(map(str, labels.present())) - {_ACCEPTED}))
            table.note(
                f"Warning: {counted(flagged.sum(), 'abundance')} with a quality flag ({flags}) were used, the first at "
                f"{table.place(int(flagged.argmax()), column)}. Blank any that are bad."
            )
    return table, kept


def share_counted(table: Table) -> Floats | None:
    """The portions counted over those that the sample was split into, where the rows state both."""
    columns = {squashed(name): name for name in table.columns}
    for names in ([columns[x] for x in pair] for pair in _PORTIONS if set(pair) <= set(columns)):
        if all(table.keys(name).filled().any() for name in names):
            table.note(f"Counts were divided by the share counted, {' / '.join(names)}.")
            return table.amounts(names[0], positive=True) / table.amounts(names[1], positive=True)
    return None
