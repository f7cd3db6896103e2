"""The columns that each kind of table cannot do without, so that one error asks for all that it lacks."""

from typing import NamedTuple

from .._base.errors import InputError, naming
from .._base.wording import listed
from ._vocabulary import looks_like_value
from .layout import Layout, playing


class Needs(NamedTuple):
    """Each need is met by any of its roles, and the first is asked for. `guide` tells of the others."""

    roles: tuple[tuple[str, ...], ...]
    guide: str = ""


_DATE, _ANIMALS = ("date",), ("animals", "juvenile", "one_egg", "two_eggs")
_OF_ANIMALS = (
    f"The animals include the young. With no total, name their parts: {naming('juvenile', 'adults')}, or if those with "
    f"eggs were counted apart, {naming('juvenile', 'mature', 'gravid')}."
)
# A role that several kinds have is asked for as in the first, unless the table is known to be of another.
NEEDS = {
    "hauls": Needs(
        (_ANIMALS, ("eggs", "egg_ratio", "clutch", "one_egg", "two_eggs")),
        f"{_OF_ANIMALS} The eggs are all that they carry. For a mean, give {naming('egg_ratio')} if it is of all the "
        f"animals, or {naming('clutch', 'gravid')} if of those with eggs. From females that are tallied by their "
        "eggs, work out a column of all the animals and one of all the eggs.",
    ),
    "densities": Needs((_DATE, _ANIMALS), f"That is their density. {_OF_ANIMALS}"),
    "animals": Needs((("length",), _DATE), f"If each animal's eggs were counted, also give {naming('eggs')}."),
    "scars": Needs(
        (("size_class",), ("examined", "prey"), ("injured",), ("scar_duration", "instar_duration")),
        "The injured are a number, and no percentage. "
        f"The examined include the injured, so add those to a count of the sound ones. For densities, give "
        f"{naming('prey')} in place of the examined. For the duration of instars, give {naming('instar_duration')} in "
        "place of the scars'.",
    ),
    "record": Needs(
        (_DATE, ("temperature",)), "For a chain, head each sensor's column by its depth in metres, as wtr_3."
    ),
    "rearing": Needs(
        (("temperature",), ("duration", "day", "time")),
        "Each duration is that of one stage, and no age, and needs a row of its own. "
        f"For several stages, name them in a column and give {naming('stage')}.",
    ),
    "growth": Needs(
        (("initial_length",), ("final_length",), ("duration", "day")),
        "The duration is a number, so work it out if you have two dates. "
        f"For lengths at known ages, give {naming('age', 'length')} instead.",
    ),
    "lengths": Needs((("length",), ("category",))),
    "incubation": Needs(
        (("time", *_DATE), ("hatched",), ("incubated",)), "The time is that since the incubation began."
    ),
}


def no_column(layout: Layout, role: str) -> InputError:
    """For a role that is needed, and that no column has."""
    role = "time" if (role, layout.shape) == ("date", "incubation") else role
    kinds = [NEEDS[shape] for shape in (layout.shape, *NEEDS) if shape in NEEDS]
    kinds = kinds[: layout.shape in NEEDS] if role == "date" else kinds  # nearly all have dates
    needs = next((x for x in kinds if any(role == each[0] for each in x.roles)), Needs(((role,),)))
    lacking = [each[0] for each in needs.roles if each[0] == role or not _has(layout, each)]
    names = [column.name for column in layout.columns]
    rejected = "".join(f" ({name!r} {why})" for name, of, why in layout._findings.rejected if of == role)
    cure = naming(*lacking)
    if role == "date" and 2 * sum(map(looks_like_value, names)) > len(names):
        cure += ". If the dates are its headers, transpose it, so that each sample is a row"
    elif "date" in lacking:
        cure += f"; a date in parts takes {naming('year', 'month', 'day')}"
    guide = f" {needs.guide}" * bool(needs.guide and lacking != ["date"])
    return InputError(
        f"{layout.source} has no column for the {role.replace('_', ' ')}{rejected}: name "
        f"{'what it lacks' if len(lacking) > 1 else 'one'} with {cure}.{guide} The columns are {listed(names, 30)}"
    )


def _has(layout: Layout, roles: tuple[str, ...]) -> bool:
    found = layout._findings
    by_other_means = {
        "date": found.calendar,
        "time": found.calendar,
        "eggs": found.egg_stages,
        "temperature": found.sensors,
    }
    return bool(by_other_means.get(roles[0])) or any(playing(layout.columns, role) for role in roles)
