"""The eggs of animals that were scored one by one, and which of the animals those were."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._base import assumptions
from ..._base.arguments import Booleans, Floats, Integers, choice
from ..._base.errors import keyword
from ..._base.stages import ADULTS, parse_sex, parse_stage
from ..._base.status import NO, Status
from ..._base.wording import counted
from ..._smooth import extremes
from ...tables import ADULT, ANIMAL, GRAVID, YOUNG, Table, few_values, whom, words
from .series import Dates

NOT_ALL_SCORED = Status(
    "only some kinds of animal were scored",
    NO,
    "The rows are all adults, or all carry eggs, or far more of them do than the densities allow. Or a fixed "
    "number of each kind was picked. So they are no sample of the whole population.",
    "For the egg ratio, say in a column called stage that they are adults, and give the densities a column of adults, "
    "or of gravid females. Lengths must be of all the animals, young included.",
    assumptions.COUNTS,
)
LEAST_TO_JUDGE = 10  # animals
LOPSIDED = 0.5  # more of the young than of the others are blank


@dataclass(frozen=True)
class Clutches:
    """Each array has a value for each animal."""

    eggs: Floats  # NaN if it was not scored
    is_adult: Booleans
    scored: np.ndarray  # in its group: any ANIMAL, or only an ADULT or a GRAVID one
    were_filled: Booleans  # in its group, the blanks of the young, so that all that remain are of adults

    @classmethod
    def read(cls, table: Table, blank_eggs: str | None, group: Integers) -> "Clutches":
        choice("blank_eggs", blank_eggs, ("zero", "unscored", None))
        column = table.find("eggs") or table.find("clutch") or table.need("eggs")
        eggs, maturity = table.amounts(column), stated_maturity(table)
        blank, is_adult = np.isnan(eggs), _are_adults(table, eggs, maturity, group)
        if blank_eggs is None and not table.findings.eggs_have_zero:
            cures = " or ".join(keyword("blank_eggs", meaning) for meaning in ("zero", "unscored"))
            table.refuse(blank, column, f"could mean no eggs or not scored; give {cures}")
        table.note(f"Eggs from {column}.")
        were_filled = (_share(blank, ~is_adult, group) - _share(blank, is_adult, group) > LOPSIDED) & (
            blank_eggs != "zero"
        )
        if (young := were_filled & blank & ~is_adult).any():
            table.note(
                f"The {counted(young.sum(), 'animal')} with a blank in {column!r} that cannot carry eggs have none."
            )
        if (rest := blank & ~young).any():
            meaning = "have no eggs" if blank_eggs == "zero" else "are taken to be like those that were scored"
            table.note(f"The {counted(rest.sum(), 'animal')} with a blank in {column!r} {meaning}.")
        eggs = np.where(young | (blank & (blank_eggs == "zero")), 0, eggs)

        n = np.bincount(group, ~np.isnan(eggs))[group]
        all_carry = (np.bincount(group, (eggs == 0) | (eggs % 1 > 0))[group] == 0) & (n >= LEAST_TO_JUDGE)
        return cls(
            eggs, is_adult, np.select([all_carry, only_adults(maturity, group)], [GRAVID, ADULT], ANIMAL), were_filled
        )

    def for_the_unscored(self, dates: Dates) -> Floats:
        """Weights by which the adults that were scored stand for the others too, where the young all have a value."""
        adults = self.were_filled & self.is_adult
        n, n_scored = (np.bincount(dates.of_row, x)[dates.of_row] for x in (adults, adults & ~np.isnan(self.eggs)))
        return np.where(n_scored > 0, np.where(adults, n / np.maximum(n_scored, 1), 1), np.where(n > 0, np.nan, 1))


def only_adults(maturity: Floats, group: Integers) -> Booleans:
    return np.asarray(
        (np.bincount(group, maturity == 1) > 0.9 * np.bincount(group)) & (np.bincount(group, maturity == 0) == 0)
    )[group]


def stated_maturity(table: Table) -> Floats:
    """1 for an adult, 0 for one that cannot carry eggs, and otherwise NaN; from the column that names most of them."""
    table, best = table.unused(), np.full(len(table), np.nan)
    if whom(table.first("length") or "") in (ADULT, GRAVID):
        return np.ones(len(table))
    for name in (x for x in table.columns if not table.is_repeated(x) and table.kind(x) not in "biufmM"):
        is_stage = "stage" in table.layout[name].roles and "sex" not in table.layout[name].roles
        if any(_maturity(x, is_stage) is not None for x in (few_values(table, name) or ())[:50]):
            found = table.labels(name).numbers(lambda x, is_stage=is_stage: _maturity(x, is_stage))  # type: ignore[misc]
            best = found if np.isnan(found).sum() < min(np.isnan(best).sum(), len(table) / 2) else best
    return best


def names_young_and_adults(labels: Sequence[str]) -> bool:
    return {0, 1} <= {_maturity(label, True) for label in labels[:50]}


def _maturity(label: object, is_stage: bool) -> float | None:
    """A sex alone says that an animal is grown only where it stands among stages."""
    if label is None or (parse_sex(label) and not is_stage):
        return None
    stage = parse_stage(str(label))
    if YOUNG & set(words(label)) or (stage and (stage.both_sexes != ADULTS or stage.sex == "male")):
        return 0 if is_stage or stage is None or len(str(label)) > 3 else None  # C1 or N2 may name a station
    return 1 if stage or whom(str(label)) in (ADULT, GRAVID) else None


def _are_adults(table: Table, eggs: Floats, maturity: Floats, group: Integers) -> Booleans:
    """As stated; or else those that are as long as the shortest that carries eggs."""
    column = table.first("length")
    lengths = table.unused().lenient_numbers(column)[0] if column else np.zeros(len(table))
    shortest = extremes(group, np.where(eggs > 0, lengths, np.nan), group.max(initial=-1) + 1)[0][group]
    return np.asarray(np.where(np.isnan(maturity), ~(lengths < shortest), maturity == 1) | (eggs > 0))


def _share(rows: Booleans, among: Booleans, group: Integers) -> Floats:
    return np.asarray(np.bincount(group, rows & among) / np.maximum(np.bincount(group, among), 1))[group]
