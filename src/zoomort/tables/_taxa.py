"""Choose one taxon from the rows or the column prefixes of a table."""

from collections.abc import Sequence

from .._base.errors import InputError, Placeholder, keyword, reading
from .._base.wording import listed
from ._table import Table
from ._vocabulary import spellings_of, squashed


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
    labels = table.keys(column)
    taxa = ["" if value is None else str(value) for value in labels.values]
    if taxon is None and (column in by or len({squashed(name) for name in names}) <= 1):
        return table, names[0] or None if len({squashed(name) for name in names}) == 1 else None, names
    chosen = [] if taxon is None else matching(taxon, [name for name in names if name], table.source)
    table.refuse(labels.where([not name for name in taxa]), column, "names no taxon; fill it in")
    if taxon is None:
        raise several_taxa(table, f"holds, in {column!r},", names)
    if len(names) > len(chosen):
        table.note(f"Kept the rows of {chosen[0]}; those of other taxa in {column!r} were set aside.")
    rows = table.chosen(labels.where([name in chosen for name in taxa]), f"rows of {chosen[0]}")
    return rows, max(taxon, chosen[0], key=len), chosen


def names_taxa(table: Table) -> bool:
    return bool(table.layout.taxa) or table.find("taxon") is not None


def refuse_idle_taxon(table: Table, taxon: str | None) -> None:
    """For a `taxon` that does not choose the model either."""
    if taxon and not names_taxa(table):
        raise InputError(
            f"{keyword('taxon', taxon)} selects nothing, as no column of {table.source} holds taxa or starts with that "
            f"name. Leave it out, or name the column with {reading('columns', {'taxon': Placeholder('NAME')})}. "
            f"The columns are {listed(table.columns, 30)}"
        )
