"""The animals and eggs of each haul, however they were scored."""

import re
from dataclasses import dataclass

import numpy as np

from .._base.arguments import Floats
from .._base.errors import InputError, reading
from .._base.wording import listed
from ._effort import check_one_unit, effort, is_named_count
from ._egg_columns import (
    check_a_count_of_eggs,
    check_a_sum_of_animals,
    egg_column,
    eggs_are_of_a_subsample,
    holds_shares,
    is_a_mean,
    loose_eggs_to_add,
    mothers_are_of_a_subsample,
    read_shares,
    refuse_adults_without_gravid,
    refuse_unmarked_shares,
    who_was_examined,
    whole_of_gravid,
    whose_mean,
)
from ._table import Table
from ._vocabulary import ANIMAL, CATEGORIES, GRAVID, squashed


def category_columns(table: Table) -> dict[str, str]:
    """Keen's reproductive categories, if the table has those that carry eggs."""
    columns = {name: column for name in CATEGORIES if (column := table.find(name))}
    if not {"one_egg", "two_eggs"} & set(columns):
        return {}
    if "mature" not in columns and (adults := table.find("adults")):
        cure = reading("columns", {"mature": adults})
        raise InputError(f"{table.source}: if {adults!r} holds the females without eggs, give {cure}")
    if larger := [name for name in table.columns if re.search(r"(three|four|five|[3-9])eggs", squashed(name))]:
        raise InputError(
            f"{table.source}: the categories stop at two eggs, so {listed(larger)} needs totals of animals and eggs"
        )
    return columns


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
        parts = [x for role in ("juvenile", "adults", "male") if (x := table.find(role)) and not holds_shares(table, x)]
        if total is None and categories:
            animals = list(categories.values())
        elif total is None and table.find("juvenile") and table.find("adults") in parts:
            animals = parts
            refuse_adults_without_gravid(table)
        elif total is None and table.find("juvenile") and table.find("mature") and table.find("gravid"):
            animals = [x for role in (*CATEGORIES, "gravid") if (x := table.find(role))]
        else:
            animals = [table.need("animals")]
        if table.find("eggs") in animals:
            raise InputError(
                f"{table.source}: {animals[0]!r} cannot be both the animals and the eggs. Give each haul one row, with "
                "a column for its animals and one for its eggs"
            )
        others = [table.find("eggs")] if table.find("eggs") else list(table.findings.egg_stages)
        others = [] if eggs_are_of_a_subsample(table) else [x for x in others if x and not is_a_mean(table, x)]
        others += [] if mothers_are_of_a_subsample(table) else parts
        divisor = effort(table, [*animals, *others, *filter(None, [table.first("loose_eggs")])])
        if counted and divisor is not None and np.ptp(divisor) > 0:
            raise InputError("counted needs hauls of equal volume, as its tests compare numbers counted", "counted")
        return cls(table, counted, animals, 1 if divisor is None or counted else divisor)

    def read(self, column: str) -> Floats:
        return self.table.abundances(column, counted=self.counted) / self.divisor

    def animals(self) -> Floats:
        return np.sum([self.read(column) for column in self.animal_columns], axis=0)

    def are_totals(self) -> bool:
        """Whether the animals are per area, or counts of a net's whole catch, so that depth strata just add up."""
        table, column = self.table, self.animal_columns[0]
        if unit := table.unit(column, "space"):
            return unit.dimension == "area"
        if np.ndim(self.divisor) and (volume := table.first("volume")):
            return getattr(table.unit(volume, "space"), "dimension", None) == "area"
        return is_named_count(table, column)

    def adults(self) -> Floats | None:
        """From their own column, from their categories, or as the animals that are not young or male."""
        table = self.table
        if column := table.find("adults"):
            refuse_adults_without_gravid(table)
            return self._part(column, self.animals())
        if table.find("mature") and (table.find("gravid") or category_columns(table)):
            carrying = ("one_egg", "two_eggs") if category_columns(table) else ("gravid",)
            return np.sum(
                [self.read(x) for role in ("mature", "ephippial", *carrying) if (x := table.find(role))], axis=0
            )
        others = [self.read(x) for role in ("juvenile", "male") if (x := table.find(role))]
        return self.animals() - np.sum(others, axis=0) if table.find("juvenile") else None

    def among(self, who: str) -> Floats:
        """All the animals, the adults, or the gravid females."""
        if who == ANIMAL:
            return self.animals()
        if who == GRAVID:
            column = self.table.need("gravid")
            whole = whole_of_gravid(self.table, column) if holds_shares(self.table, column) else ANIMAL
            return self._part(column, self.among(whole))
        adults = self.adults()
        return self.read(self.table.need("adults")) if adults is None else adults

    def _part(self, column: str, whole: Floats) -> Floats:
        table = self.table
        if holds_shares(table, column):
            return _times(whole, read_shares(table, column))
        if mothers_are_of_a_subsample(table):
            table.note(f"{column!r} was taken as counted among {table.need('examined')!r}.")
            return _times(whole, self._for_each_examined(column))
        refuse_unmarked_shares(table, column)
        check_one_unit(table, [self.animal_columns[0], column])
        return self.read(column)

    def _for_each_examined(self, column: str) -> Floats:
        examined = self.table.amounts(column_examined := self.table.need("examined"))
        problem = "is under one animal; if it is the share of the sample, divide the eggs by it yourself"
        self.table.refuse((examined > 0) & (examined < 1), column_examined, problem)
        return self.table.amounts(column) / np.where(examined > 0, examined, np.nan)

    def eggs(self) -> Floats:
        table = self.table
        laid, source = self._carried()
        check_a_sum_of_animals(table, self.animal_columns)
        if loose := loose_eggs_to_add(table):
            laid, source = laid + self.read(loose), f"{source} + {loose}"
        if self.counted and (np.abs(laid - np.round(laid)) > 1e-6).any():
            raise InputError(f"the binomial test needs eggs counted, and {source} does not give whole numbers")
        table.note(f"Animals from {' + '.join(self.animal_columns)}; eggs from {source}.")
        if source != table.first("eggs"):
            table.report.steps.append(f"The eggs of a haul were worked out from {source}.")
        return np.round(laid) if self.counted else laid

    def _carried(self) -> tuple[Floats, str]:
        table, categories, column = self.table, category_columns(self.table), egg_column(self.table)
        if categories and not table.find("eggs"):
            carrying = {categories[name]: n for name, n in (("one_egg", 1), ("two_eggs", 2)) if name in categories}
            return np.sum([n * self.read(name) for name, n in carrying.items()], axis=0), listed(carrying)
        if is_a_mean(table, column):
            who = whose_mean(table, column)
            return _times(self.among(who), table.ratios(column)), f"{who}s × {column}"
        if eggs_are_of_a_subsample(table):
            who, examined = who_was_examined(table), table.need("examined")
            return _times(self.among(who), self._for_each_examined(column)), f"{who}s × {column} / {examined}"
        check_a_count_of_eggs(table)
        return self.read(column), column


def _times(carriers: Floats, eggs_each: Floats) -> Floats:
    """With nobody to carry them there are no eggs, even though their mean is then blank."""
    return np.where(carriers == 0, 0, carriers * eggs_each)
