"""A table of prey classes."""

import numpy as np

from ..._base.arguments import Floats, Integers
from ..._base.errors import InputError, naming
from ...injury import scar_duration
from ...tables import Table, check_one_unit, is_share, key_text
from .._shared.groups import find_groups


class Classes:
    """The table's rows, pooled by size class within any set of rows."""

    def __init__(self, table: Table) -> None:
        table = table.chosen(np.ones(len(table), dtype=bool), "rows")
        self.table, self.counted = table, table.find("examined") is not None
        total = table.find("examined") or table.find("prey") or table.need("examined")
        hurt, prey = table.need("injured"), table.find("prey")
        if any(map(is_share, [hurt, *table.unit_texts(hurt)])):
            raise InputError(f"{table.source}: {hurt!r} is a share; give the number or the density of injured animals")
        self.examined, self.injured = (table.abundances(column, counted=self.counted) for column in (total, hurt))
        if not self.counted:
            check_one_unit(table, [total, hurt])
        cure = naming("examined")
        problem = "is more than the " + ("number examined" if self.counted else f"prey; if it was counted, give {cure}")
        table.refuse(self.injured > self.examined, hurt, problem)
        self.prey = table.abundances(prey) if prey else np.full(len(table), np.nan)
        column = table.find("scar_duration") or table.find("instar_duration") or table.need("scar_duration")
        self.days = table.days(column)
        if not table.find("scar_duration"):
            self.days = scar_duration(self.days)
            table.note(f"Scars last 0.75 of the instar duration in {column!r}.")
        groups = find_groups(table, [table.need("size_class")])
        self.names = [key_text(name) for name in groups.keys.iloc[:, 0]]
        self.of_row = groups.of_row
        table.note(f"Injured from {hurt}, of {total}; classes from {table.need('size_class')}.")

    def pooled(self, rows: Integers, *, by_prey: bool = True) -> tuple[list[str], Floats]:
        """The classes there, and for each its examined, injured, scar duration and prey."""
        present, parts = np.unique(self.of_row[rows]), []
        for code in present:
            members = rows[self.of_row[rows] == code]
            values = np.array([self.examined[members], self.injured[members], self.days[members], self.prey[members]])
            values = values[:, np.lexsort(values)]
            if len(members) > 1:
                self.table.note("Rows of one class in a group were pooled; grouping keeps depths or times apart.")
                complete = ~np.isnan(values[:3]).any(axis=0)
                values = values[:, complete] if complete.any() else values
            examined, injured, days, prey = values
            scar = np.average(days, weights=examined) if examined.sum() > 0 else days.mean()
            total, hurt = examined.sum(), injured.sum()
            if by_prey and self.counted and len(members) > 1 and (examined > 0).all() and prey.sum() > 0:
                # Each row stands for its prey, so the pool is worth fewer animals than were examined (Kish).
                weight = prey / prey.sum()
                total, scar = 1 / np.sum(weight**2 / examined), weight @ days
                hurt = total * (weight @ (injured / examined))
            parts.append([total, hurt, scar, prey.mean()])
        return [self.names[code] for code in present], np.transpose(parts)

    def one_each(self, constants: Floats, rows: Integers) -> Floats:
        """The encounter constant of each class that is there."""
        _, first, position = np.unique(self.of_row[rows], return_index=True, return_inverse=True)
        if (differs := constants[rows] != constants[rows[first]][position]).any():
            name = self.names[self.of_row[rows[differs.argmax()]]]
            raise InputError(
                f"encounter_constant differs between rows of the class {name!r} in one group", "encounter_constant"
            )
        return constants[rows[first]]
