"""Which methods made a table of rates, and what follows from that."""

from dataclasses import dataclass

from ..._base.errors import InputError, reading
from ..._catalogue import Method, find_method, method_column, methods
from ...tables import Table


@dataclass(frozen=True)
class Origin:
    """`made_by` is empty for a table that was made by hand, and has several methods for results that were stacked."""

    made_by: list[Method]

    @classmethod
    def of(cls, table: Table) -> "Origin":
        column, rated = method_column(table.columns), [method for method in methods().values() if method.rate]
        by_value = [find_method(name) for name in table.keys(column).values] if column else []
        named = [method for method in rated if method in by_value and table.named(method.rate)]
        # Before the rates it may be a key of the user's own, with values such as a vertical haul.
        if column and len(named) == len(by_value):
            rates = [table.columns.index(table.column(method.rate)) for method in named]
            if table.columns.index(column) > min(rates):
                return cls(named)
        for method in [method for method in rated if method not in named]:
            if any(all(map(table.named, columns)) for columns in method.marks):
                table.note(
                    f"No column names the rates' method. Their columns are those of {method.name}, which was assumed."
                )
                named.append(method)
        return cls(named)

    def refuse_mixed_rows(self, table: Table) -> None:
        """Stacked results are analysed together only if their rows are named alike."""
        keys = {tuple(key for key in method.strata if table.named(key))[:1] for method in self.made_by}
        if len(keys) > 1 and (column := method_column(table.columns)) and len(table.keys(column).values) > 1:
            names, cure = [method.name for method in self.made_by], reading("where", {column: self.made_by[0].name})
            raise InputError(
                f"{table.source} has rates of {' and '.join(names)}, whose rows differ; choose with {cure}"
            )

    @property
    def _candidates(self) -> list[Method]:
        """Users rename and add columns, so those of the other methods are looked for too."""
        return [*self.made_by, *(method for method in methods().values() if method.rate)]

    @property
    def rates(self) -> list[str]:
        return list(dict.fromkeys(method.rate for method in self._candidates))

    @property
    def strata(self) -> list[str]:
        return list(dict.fromkeys(key for method in self._candidates for key in method.strata))

    @property
    def is_series(self) -> bool:
        return any(method.unit != "row" for method in self.made_by)

    @property
    def is_one_fit(self) -> bool:
        return any(method.unit == "fit" for method in self.made_by)
