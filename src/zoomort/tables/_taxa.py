"""Choose one taxon from the rows or the column prefixes of a table."""

from collections.abc import Sequence

import numpy as np

from .._base.arguments import Booleans
from .._base.errors import InputError, Placeholder, keyword, naming, reading
from .._base.wording import counted, listed
from ._cells import GUESSED
from ._table import Table
from ._vocabulary import MISSING, roles_suggested, spellings_of, squashed

MOSTLY_NAMED = 0.8


def matching(wanted: str, names: Sequence[str], source: str) -> list[str]:
    """The spellings among `names` of the taxon that a user asked for."""
    spellings = spellings_of(wanted, names)
    if len({squashed(name) for name in spellings}) != 1:
        fits = "fits several taxa" if spellings else "is not a taxon"
        raise InputError(f"{wanted!r} {fits} in {source}; choose from {listed(sorted(spellings or names), 20)}")
    return spellings


def several_taxa(table: Table, holds: str, names: Sequence[str]) -> InputError:
    cure = keyword("taxon", Placeholder("NAME"))
    return InputError(f"{table.source} {holds} several taxa; choose one with {cure}: {listed(sorted(names), 20)}")


def select_rows(table: Table, taxon: str | None, by: Sequence[str] = ()) -> tuple[Table, str | None, list[str]]:
    """The rows of one taxon, its name if known, and its spellings. All stay if the result is grouped by taxon."""
    column, names = table.find("taxon"), sorted({kind.taxon for kind in table.findings.kinds})
    if column is None:
        if prefixed := [each.name for each in table.layout.columns if each.taxon and each.roles and not each.stage]:
            table.note(f"Columns of {taxon}: {listed(prefixed)}.")
        return table, taxon, names
    labels, naming = table.keys(column), table.findings.taxon_names
    for other, name in (usual := dict(naming.respelt if naming else ())).items():
        table.note(f"{other!r} was taken for {name!r}.")
    is_one = len({squashed(name) for name in names}) <= 1
    by_genus = naming and naming.genus in by and len({name.partition(" ")[0] for name in names}) == len(names)
    if taxon is None and (is_one or column in by or by_genus):
        return table, names[0] or None if is_one and names else None, names
    named = [name for name in names if name not in MISSING]
    chosen = (
        named if taxon is None else matching(usual.get(taxon, taxon), [name for name in names if name], table.source)
    )
    if not names_each_row(table):
        table.refuse(labels.where([name is None for name in labels.values]), column, "names no taxon; fill it in")
    if not chosen or len({squashed(name) for name in chosen}) > 1:
        error = several_taxa(table, f"holds, in {column!r},", named or names)
        is_by_values = table.layout[column].origin == GUESSED and not roles_suggested(column)
        cure = f". If they are no taxa, give {reading('columns', {'taxon': ''})}"
        raise InputError(f"{error}{cure * is_by_values}")
    if len(names) > len(chosen):
        unnamed = f", and {counted(n, 'row')} with no taxon" if (n := int((~labels.filled()).sum())) else ""
        table.note(f"Kept the rows of {chosen[0]}; those of other taxa in {column!r} were set aside{unnamed}.")
    rows = table.chosen(rows_of_taxa(table, chosen), f"rows of {chosen[0]}")
    return rows, max(taxon or "", chosen[0], key=len), chosen


def rows_of_taxa(table: Table, taxa: Sequence[str]) -> Booleans:
    if (column := table.find("taxon")) is None:
        return np.ones(len(table), dtype=bool)
    labels = table.keys(column)
    return labels.where([("" if name is None else str(name)) in taxa for name in labels.values])


def names_each_row(table: Table) -> bool:
    """If not, a blank may mean the same as above, and not an animal that was not identified."""
    if table.layout.shape == "long":
        return len({kind.stage for kind in table.findings.kinds if kind.taxon not in MISSING}) > 1
    return bool(table.keys(table.need("taxon")).filled().mean() > MOSTLY_NAMED)


def names_taxa(table: Table) -> bool:
    return bool(table.layout.taxa) or table.find("taxon") is not None


def refuse_idle_taxon(table: Table, taxon: str | None) -> None:
    """For a `taxon` that does not choose the model either."""
    if taxon and not names_taxa(table):
        raise InputError(
            f"{keyword('taxon', taxon)} selects nothing, as no column of {table.source} holds taxa or starts with that "
            f"name. Leave it out, or name the column with {naming('taxon')}. "
            f"The columns are {listed(table.columns, 30)}"
        )
