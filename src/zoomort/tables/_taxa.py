"""Choose one taxon from the rows or the column prefixes of a table."""

from collections.abc import Sequence

from ._names import listed, squashed, words
from ._table import Table


def matching(wanted: str, names: Sequence[str], source: str) -> list[str]:
    """The spellings among `names` of the taxon that a user asked for."""

    def abbreviates(short: str, full: str) -> bool:
        """As "C. finmarchicus", "Cfin" and "calfin" do Calanus finmarchicus."""
        genus, species, *_ = [*words(full), "", ""]
        text = squashed(short)
        return any(
            text[:cut] == genus[:cut] and len(text) >= cut + 3 and species.startswith(text[cut:])
            for cut in range(1, len(genus) + 1)
        )

    exact = [name for name in names if squashed(name) == squashed(wanted)]
    found = exact or [name for name in names if abbreviates(wanted, name) or abbreviates(name, wanted)]
    if len({squashed(name) for name in found}) != 1:
        fits = "fits several taxa" if found else "is not a taxon"
        raise ValueError(f"{wanted!r} {fits} in {source}; choose from {listed(sorted(found or names), 20)}")
    return found


def select_rows(table: Table, taxon: str | None, by: Sequence[str] = ()) -> tuple[Table, str | None]:
    """The rows of one taxon, and its name if known. Several may stay if the result is grouped by taxon."""
    column = table.find("taxon")
    if column is None:
        return table, taxon
    labels = table.labels(column)
    names = ["" if value is None else str(value) for value in labels.values]
    if taxon is not None:
        chosen = matching(taxon, [name for name in names if name], table.source)
        if len(names) > len(chosen):
            table.note(f"Kept the rows of {chosen[0]}; those of other taxa in {column!r} were set aside.")
        table.refuse(labels.where([not name for name in names]), column, "names no taxon; fill it in")
        return table.rows(labels.where([name in chosen for name in names])), max(taxon, chosen[0], key=len)
    if len({squashed(name) for name in names}) <= 1:
        return table, names[0] or None if names else None
    if column in by:
        return table, None
    table.refuse(labels.where([not name for name in names]), column, "names no taxon; fill it in")
    raise ValueError(f"{table.source} holds several taxa; choose one with --taxon: {listed(sorted(names), 20)}")
