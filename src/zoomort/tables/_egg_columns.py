"""Of which animals the eggs of a haul were counted. What the headers and the numbers leave open is asked."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NoReturn

import numpy as np

from .._base.arguments import Floats
from .._base.errors import InputError, Placeholder, keyword, naming, reading
from .._base.headings import Heading
from .._base.status import WITH_CARE, Status
from .._base.wording import listed
from ._cells import GIVEN
from ._effort import unread_numbers
from ._table import Table
from ._vocabulary import (
    ADULT,
    ANIMAL,
    FEMALE,
    GRAVID,
    YOUNG,
    are_taxa,
    is_per_hundred,
    is_share,
    known_name,
    names_a_unit,
    per_whom,
    share_of_whom,
    whom,
    words,
)

UNCLEAR_EGGS = Status(
    "it is not clear how the eggs were counted",
    WITH_CARE,
    "A clutch may be the mean of all adults or of those with eggs. Eggs may be from a part of the sample, and a "
    "total may leave out the loose eggs or the newborn. A note says what was taken.",
    "Follow the note, as with `read_table(..., units={COLUMN: 'per adult'})`.",
    Heading.READING,
)
LARGEST_MEAN = 50  # eggs in a clutch
_OF_A_SUBSAMPLE = {"counted", "scored", "examined", "subsample", "subsampled"}


def _said(table: Table, column: str, read: Callable[[str], str | None]) -> str | None:
    """By its unit, or else by its header."""
    answers = {read(text) or read(column) for text in table.unit_texts(column)}
    if len(answers) > 1:
        raise InputError(
            f"{table.source}: the rows of {column!r} are in {listed(table.unit_texts(column))}; give all in one way"
        )
    return answers.pop()


def _ask(table: Table, column: str, question: str, units: Sequence[str]) -> NoReturn:
    if any(map(is_per_hundred, table.unit_texts(column))):  # the answer replaces the unit, and must keep its hundred
        units = [re.sub(r"^per (.*)", r"per 100 \1s", unit) for unit in units]
    cures = " or ".join(reading("units", {column: unit}) for unit in units)
    raise InputError(f"{table.source}: {question}? Give {cures}")


def _exceeds(table: Table, role: str, other: str) -> bool:
    return (role, other) in table.findings.exceeds


def _has_adults(table: Table) -> bool:
    return bool(table.first("adults", "juvenile", "mature"))


def egg_column(table: Table) -> str:
    """A count comes before a mean, unless the user named the mean."""
    column = table.find("eggs")
    means = (table.find(role) for role in ("egg_ratio", "clutch") if not column or table.is_given(role))
    column = next(filter(None, [*means, column, table.first("one_egg", "two_eggs")]), None)
    _refuse_two_taxa(table, [column, table.first("animals")] if column else table.columns)
    return column or table.need("eggs")


def _refuse_two_taxa(table: Table, columns: Sequence[str | None]) -> None:
    """Among these columns, where each taxon heads several: its animals and its eggs."""
    genus = {name: words(name)[0].title() for name in table.columns if words(name) and are_taxa([name])}
    n_columns = Counter(genus.values())
    if len(taxa := sorted({genus[x] for x in columns if x in genus and n_columns[genus[x]] > 1})) > 1:
        raise InputError(f"{table.source} has columns of {listed(taxa)}; choose one with {keyword('taxon', taxa[0])}")


def is_a_mean(table: Table, column: str) -> bool:
    return not {"egg_ratio", "clutch"}.isdisjoint(table.layout[column].roles) or bool(_said(table, column, per_whom))


def whose_mean(table: Table, column: str) -> str:
    """The animals for each of which a column gives the eggs."""
    about, who = table.layout[column], _said(table, column, whom)
    is_ratio, adults, gravid = "egg_ratio" in about.roles, table.first("adults"), table.first("gravid")
    if is_ratio and who == FEMALE and adults and whom(adults) != FEMALE:  # among rotifers and Daphnia, all are
        question = f"is {column!r} for each of all the females, young too, or for each of {adults!r}"
        _ask(table, column, question, ["per animal", "per adult"])
    if who == FEMALE and not is_ratio and not _has_adults(table):
        _ask(table, column, f"with no column of adults, is {column!r} for each of all the animals", ["per animal"])
    if who == FEMALE:
        return ANIMAL if is_ratio and not adults else ADULT
    if who == GRAVID and not gravid and adults and table.layout[adults].origin == GIVEN:
        return ADULT  # the user has named those that carry eggs as the adults
    if who or is_ratio:
        return who or ANIMAL
    if _exceeds(table, "one", "clutch") or (gravid is None and about.origin == GIVEN):
        return ADULT
    if gravid and _has_adults(table):
        question = f"is {column!r} the mean of all the adults, or only of those in {gravid!r}"
        _ask(table, column, question, ["per adult", "per gravid female"])
    if gravid:
        return GRAVID
    if adults and table.layout[adults].origin != GIVEN:
        cure = reading("units", {column: "per adult"})
        problem = f"{column!r} was taken for the mean of all adults, those with no eggs too. If it is, give {cure}"
        table.doubt(UNCLEAR_EGGS, f"{problem}; if not, add a column called gravid, of those that carry eggs")
    return ADULT


def holds_shares(table: Table, column: str) -> bool:
    return any(map(is_share, table.unit_texts(column)))


def read_shares(table: Table, column: str) -> Floats:
    role, about = "gravid" if "gravid" in table.layout[column].roles else "adults", table.layout[column]
    in_percent = any(map(is_per_hundred, table.unit_texts(column)))
    if in_percent and about.unit_origin != GIVEN and not _exceeds(table, role, "one"):
        _ask(table, column, f"{column!r} is never above 1; does 1 mean all, or one in a hundred", ["share", "%"])
    shares = table.ratios(column)
    table.refuse(shares > 1, column, f"is more than all; for percentages, give {reading('units', {column: '%'})}")
    return shares


def refuse_unmarked_shares(table: Table, column: str) -> None:
    role = "gravid" if "gravid" in table.layout[column].roles else "adults"
    are_small = _exceeds(table, "one", role) and not _exceeds(table, role, "one")
    are_counts = _exceeds(table, "animals", "one") and not _exceeds(table, "animals", "whole part")
    if are_small and are_counts and not table.layout[column].unit:
        _ask(table, column, f"is {column!r}, which is never above 1, a share of the animals", ["share", "none"])


def refuse_adults_without_gravid(table: Table) -> None:
    columns = _mothers(table)
    if _exceeds(table, "gravid", "adults") and not any(holds_shares(table, x) for x in columns.values()):
        cure = reading("columns", {"mature": columns["adults"]})
        raise InputError(f"{table.source} has more gravid females than adults; if those are the others, give {cure}")


def whole_of_gravid(table: Table, column: str) -> str:
    """The animals of which the gravid females are given as a share."""
    who = _said(table, column, share_of_whom)
    if who is None and _has_adults(table):
        unit = "%" if any(map(is_per_hundred, table.unit_texts(column))) else "share"
        question = f"is {column!r} a share of the adults, or of all the animals"
        _ask(table, column, question, [f"{unit} of adults", f"{unit} of animals"])
    return ADULT if who == ADULT or (who == FEMALE and _has_adults(table)) else ANIMAL


def eggs_are_of_a_subsample(table: Table) -> bool:
    """A density of eggs is of the whole haul, however many animals were looked at."""
    column = table.first("eggs")
    if not column or not table.first("examined") or _exceeds(table, "eggs", "whole part"):
        return False
    return not (table.unit(column, "space") or known_name(column) == "eggdensity" or is_a_mean(table, column))


def _mothers(table: Table) -> dict[str, str]:
    """Those that have a column of their own."""
    return {role: column for role in ("adults", "gravid") if (column := table.first(role))}


def mothers_are_of_a_subsample(table: Table) -> bool:
    """They are whole numbers that never outnumber the animals examined."""
    examined = table.first("examined")
    if not examined or _said(table, examined, whom) not in (ANIMAL, None):
        return False
    counts = [role for role, x in _mothers(table).items() if not (holds_shares(table, x) or table.unit(x, "space"))]
    fit = not any(_exceeds(table, role, limit) for role in counts for limit in ("examined", "whole part"))
    return fit and any(_exceeds(table, "examined", role) for role in counts)


def who_was_examined(table: Table) -> str:
    column = table.need("examined")
    who, mothers = _said(table, column, whom), _mothers(table)
    if who == FEMALE and "gravid" not in mothers:
        return ADULT if _has_adults(table) else ANIMAL
    if who in (ANIMAL, ADULT, GRAVID):
        return who
    if not mothers or mothers_are_of_a_subsample(table):
        return ANIMAL
    choices = ["animals", *["adults"] * _has_adults(table), *["gravid females"] * ("gravid" in mothers)]
    _ask(table, column, f"among which animals were the eggs counted, of which {column!r} gives the number", choices)


def check_a_count_of_eggs(table: Table) -> None:
    """For a column that is taken for the eggs of the whole haul."""
    column = table.need("eggs")
    if examined := re.search(r"(?i)eggs?\W*in (\d+)", column):
        raise InputError(
            f"{table.source}: divide {column!r} by {examined[1]}, and call it such as eggs per gravid female"
        )
    if not table.layout[column].unit and re.search(r"(?i)eggs?\W*(per\b|/)", column):
        question = f"of which animals is {column!r} the mean, for each one (name any that carry eggs as gravid)"
        _ask(table, column, question, ["per animal", "per adult", "per gravid female"])
    if number := _number_examined(table, column):
        cures = [naming("examined"), reading("units", {column: "count"})]
        problem = f"if {column!r} is of {number} animals, add a column of that number and give {cures[0]}"
        table.doubt(UNCLEAR_EGGS, f"{problem}; if it is of the whole haul, give {cures[1]}")
    played = {x: role for role in ("animals", "eggs", "loose_eggs") if (x := table.first(role))}
    is_whole = {x: not _exceeds(table, role, "whole part") for x, role in played.items()}
    densities = [x for x in played if not is_whole[x] and table.unit(x, "space")]
    if densities and (counts := [x for x in played if is_whole[x] and not table.layout[x].unit]):
        cure = reading("units", {counts[0]: f"per {getattr(table.unit(densities[0], 'space'), 'name', '')}"})
        problem = f"{counts[0]!r} has whole numbers, beside the density {densities[0]!r}. If it is one too, give {cure}"
        table.doubt(UNCLEAR_EGGS, f"{problem}; if it was counted, give both in one way, or name the animals examined")
    elif _could_be_a_mean(table, column):
        means = reading("columns", {"clutch": column, "gravid": Placeholder("NAME")})
        problem = f"{column!r} has small fractions, beside whole numbers of animals. If it is the mean of those with"
        problem += f" eggs, give {means}; if of all the animals, {reading('columns', {'egg_ratio': column})}"
        table.doubt(UNCLEAR_EGGS, f"{problem}; if all their eggs, {reading('units', {column: 'count'})}")
    elif is_whole.get(column) and not table.layout[column].unit:
        for name in (
            x
            for x in unread_numbers(table)
            if _OF_A_SUBSAMPLE & set(words(x)) and not names_a_unit(x) and "ml" not in words(x)
        ):
            cures = [reading("columns", {role: name}) for role in ("examined", "none")]
            problem = f"if the eggs were counted among {name!r}, give {cures[0]}"
            if table.unused().has_fractions(name):
                problem = f"if {name!r} is the share in which only the eggs were counted, divide them by it"
            table.doubt(UNCLEAR_EGGS, f"{problem}; if not, {cures[1]}")


def _could_be_a_mean(table: Table, column: str) -> bool:
    animals = table.first("animals")
    if not animals or table.layout[column].unit or _exceeds(table, "animals", "whole part"):
        return False
    eggs, catch = (np.nanmax(table.lenient_numbers(name)[0], initial=0) for name in (column, animals))
    return _exceeds(table, "eggs", "whole part") and bool(eggs < min(LARGEST_MEAN, catch / 10))


def _number_examined(table: Table, column: str) -> str | None:
    """One in the header of the eggs, that is no part of a unit and that the header of the animals lacks."""
    if table.layout[column].unit or names_a_unit(column):
        return None
    numbers = (x for x in words(column) if re.fullmatch(r"[1-9]\d{1,2}|1000", x))
    return next((x for x in numbers if x not in words(table.first("animals") or "")), None)


def check_a_sum_of_animals(table: Table, columns: Sequence[str]) -> None:
    for name in (x for x in unread_numbers(table) if YOUNG & set(words(x)) and len(columns) > 1):
        cure = reading("columns", {"none": name})
        table.doubt(UNCLEAR_EGGS, f"{name!r} is not among the animals. Add a column of their total, or give {cure}")


def loose_eggs_to_add(table: Table) -> str | None:
    """Their column, unless the other eggs hold them already."""
    loose = table.find("loose_eggs")
    if loose is None or table.is_given("loose_eggs"):
        return loose
    column = egg_column(table)
    if "total" in words(column):
        table.note(
            f"{column!r} was taken to hold {loose!r}; to add them, give {reading('columns', {'loose_eggs': loose})}."
        )
        return None
    if "egg_ratio" in table.layout[column].roles:
        add, leave = (reading("columns", {role: loose}) for role in ("loose_eggs", "none"))
        table.doubt(UNCLEAR_EGGS, f"{column!r} was taken to hold {loose!r}. If it does, give {leave}; if not, {add}")
        return None
    return loose
