"""The animals and eggs of each haul, however they were scored."""

import re
from dataclasses import dataclass

import numpy as np

from .._arguments import Floats
from .._errors import InputError
from ._names import listed, readings, squashed
from ._table import Table
from ._units import effort

CATEGORIES = ("juvenile", "mature", "one_egg", "two_eggs", "ephippial", "male")
_NUMERALS = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"]


def category_columns(table: Table) -> dict[str, str]:
    """Keen's reproductive categories, if the table has those that carry eggs."""
    columns = {name: column for name in CATEGORIES if (column := table.find(name))}
    if not {"one_egg", "two_eggs"} & set(columns):
        return {}
    if "mature" not in columns and (adults := table.find("adults")):
        raise InputError(f"{table.source}: if {adults!r} holds the females without eggs, give --column mature={adults}")
    if larger := [name for name in table.columns if re.search(r"(three|four|five|[3-9])eggs", squashed(name))]:
        raise InputError(
            f"{table.source}: the categories stop at two eggs, so {listed(larger)} needs totals of animals and eggs"
        )
    return columns


def egg_stage_columns(table: Table) -> list[str]:
    """Those named like egg1 or "stage IV", youngest first, if they run from 1 without a gap."""
    found: dict[int, str] = {}
    for column in table.columns:
        matches = (re.fullmatch(r"(?:eggs?(?:stage)?|stage|e)(\d+|[ivx]+)", name) for name in readings(column))
        if (match := next(filter(None, matches), None)) and (match[1].isdigit() or match[1] in _NUMERALS):
            found[int(match[1]) if match[1].isdigit() else _NUMERALS.index(match[1]) + 1] = column
    return [found[stage] for stage in sorted(found)] if sorted(found) == list(range(1, max(len(found), 2) + 1)) else []


@dataclass(frozen=True)
class HaulReader:
    """Reads a haul's columns on one scale: as counted, or as densities if the table gives the effort."""

    table: Table
    counted: bool
    animal_columns: list[str]
    divisor: Floats | float

    @classmethod
    def of(cls, table: Table, counted: bool) -> "HaulReader":
        total, categories = table.find("animals"), category_columns(table)
        parts = [column for role in ("juvenile", "adults", "male") if (column := table.find(role))]
        if total is None and categories:
            animals = list(categories.values())
        elif total is None and table.find("juvenile") and table.find("adults"):
            animals = parts
        else:
            animals = [table.need("animals")]
        divisor = effort(table, [*animals, *parts, *filter(None, [table.find("eggs")])])
        if counted and divisor is not None and np.ptp(divisor) > 0:
            raise InputError("--counted needs hauls of equal volume, as its tests compare numbers counted")
        return cls(table, counted, animals, 1 if divisor is None or counted else divisor)

    def read(self, column: str) -> Floats:
        return self.table.amounts(column, whole=self.counted) / self.divisor

    def animals(self) -> Floats:
        return np.sum([self.read(column) for column in self.animal_columns], axis=0)

    def eggs(self) -> Floats:
        table, categories = self.table, category_columns(self.table)
        column, ratio, clutch = (table.find(role) for role in ("eggs", "egg_ratio", "clutch"))
        if categories and not column:
            carrying = {categories[name]: n for name, n in (("one_egg", 1), ("two_eggs", 2)) if name in categories}
            laid, source = np.sum([n * self.read(name) for name, n in carrying.items()], axis=0), listed(carrying)
        elif ratio and (not column or "egg_ratio" in table.roles):
            laid, source = _times(self.animals(), table.amounts(ratio)), f"animals × {ratio}"
        elif clutch and (not column or "clutch" in table.roles):
            laid, source = _times(self.read(table.need("adults")), table.amounts(clutch)), f"adults × {clutch}"
        else:
            source = table.need("eggs")
            laid = self.read(source)
        if self.counted and (np.abs(laid - np.round(laid)) > 1e-6).any():
            raise InputError(f"the binomial test needs eggs counted, and {source} does not give whole numbers")
        table.note(f"Animals from {' + '.join(self.animal_columns)}; eggs from {source}.")
        return np.round(laid) if self.counted else laid


def _times(carriers: Floats, eggs_each: Floats) -> Floats:
    """With nobody to carry them there are no eggs, even though their mean is then blank."""
    return np.where(carriers == 0, 0, carriers * eggs_each)
