"""Choose one taxon from the rows or the column prefixes of a table."""

from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._provenance import chose
from ._names import BRACKETS, is_unit, known_name, listed, squashed, words
from ._table import Table


def _abbreviates(short: str, full: str) -> bool:
    """As "C. finmarchicus", "Cfin" and "calfin" do Calanus finmarchicus."""
    genus, species, *_ = [*words(full), "", ""]
    text = squashed(short)
    return any(
        text[:cut] == genus[:cut] and len(text) >= cut + 3 and species.startswith(text[cut:])
        for cut in range(1, len(genus) + 1)
    )


def matching(wanted: str, names: Sequence[str], source: str) -> list[str]:
    """The spellings among `names` of the taxon that a user asked for."""
    exact = [name for name in names if squashed(name) == squashed(wanted)]
    found = exact or [name for name in names if _abbreviates(wanted, name) or _abbreviates(name, wanted)]
    if len({squashed(name) for name in found}) != 1:
        fits = "fits several taxa" if found else "is not a taxon"
        raise InputError(f"{wanted!r} {fits} in {source}; choose from {listed(sorted(found or names), 20)}")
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
        chose("the taxa", squashed(chosen[0]))
        if len(names) > len(chosen):
            table.note(f"Kept the rows of {chosen[0]}; those of other taxa in {column!r} were set aside.")
        table.refuse(labels.where([not name for name in names]), column, "names no taxon; fill it in")
        return table.rows(labels.where([name in chosen for name in names])), max(taxon, chosen[0], key=len)
    chose("the taxa", sorted({squashed(name) for name in names}))
    if len({squashed(name) for name in names}) <= 1:
        return table, names[0] or None if names else None
    if column in by:
        return table, None
    table.refuse(labels.where([not name for name in names]), column, "names no taxon; fill it in")
    raise InputError(f"{table.source} holds several taxa; choose one with --taxon: {listed(sorted(names), 20)}")


def select_columns(table: Table, taxon: str) -> Table:
    """Let the columns that carry a taxon's name, such as Daphnia_eggs, stand for the plain ones."""
    renamed = {}
    for column in table.columns:
        parts = words(BRACKETS.sub(" ", column))
        for cut in range(len(parts), 0, -1):
            prefix = " ".join(parts[:cut])
            if squashed(prefix) in (squashed(taxon), *words(taxon)[:1]) or _abbreviates(prefix, taxon):
                rest = [] if all(map(is_unit, parts[cut:])) else parts[cut:]
                renamed[column] = " ".join([*(rest or ["animals", *parts[cut:]]), *BRACKETS.findall(column)])
                break
    renamed = {column: name for column, name in renamed.items() if column not in table.roles.values()}
    if not renamed:
        return table
    table.note(f"Columns of {taxon}: {listed(renamed)}.")
    taken = {known_name(name) or name for name in renamed.values()}
    selected = table.rows(np.ones(len(table), dtype=bool))
    kept = [column in renamed or (known_name(column) or column) not in taken for column in table.columns]
    selected.frame = table.frame.loc[:, kept].rename(columns=renamed)
    return selected
