"""EcoTaxa's tables: a row of names, and a row that marks each column as text, [t], or as numbers, [f]."""

from ._head import Head, names_in


def head(rows: list[list[str]]) -> Head | None:
    types = {cell.strip() for row in rows[1:2] for cell in row} - {""}
    return Head(names_in(rows[0]), [], 0, 2, "EcoTaxa") if types and types <= {"[t]", "[f]"} else None
