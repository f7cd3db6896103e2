"""From animals counted to densities, and abundances that must share a unit."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from .._base.arguments import Floats
from .._base.errors import InputError, Placeholder, naming, reading
from .._base.headings import Heading
from .._base.status import WITH_CARE, Status
from .._base.wording import listed
from ._table import Table
from ._vocabulary import Unit, known_name, roles_suggested, squashed, stage_hinted, unit_of
from .layout import FACTOR, playing

_OF_COUNTS = re.compile(r"n[or]?|counts?|number|(numberof)?(ind|individuals?|organisms|animals|specimens)")
MOST_JARS = 5
LITRES_FROM = 100  # HELCOM's script for ICES's exports takes a larger SMVOL for litres

UNKNOWN_UNITS = Status(
    "a unit that the table names was not applied",
    WITH_CARE,
    "Headers differ in a unit that zoomort does not know, or the unit stands in a column of its own.",
    "Give `read_table(..., units={COLUMN: UNIT})`.",
    Heading.READING,
)


def check_one_unit(table: Table, columns: Sequence[str], quantity: str = "space") -> None:
    units = {column: table.unit(column, quantity) for column in columns}
    stated = {(unit.dimension, round(np.log(unit.size), 9)): (unit, x) for x, unit in units.items() if unit}
    if len(stated) > 1:
        (unit, column), (other_unit, other), *_ = stated.values()
        raise InputError(
            f"the column {column!r} is for {unit.name} and {other!r} for {other_unit.name}; give both in one unit"
        )
    if quantity == "space":
        _doubt_unknown_units(table, units)
    mixed = [column for column in columns if len(table.units(column, quantity) - {None}) > 1]
    if mixed and (bare := [column for column, unit in units.items() if unit is None]):
        cure = reading("units", {f"FILE:{bare[0]}": Placeholder("UNIT")})
        raise InputError(f"the files differ in the unit of {mixed[0]!r}, and {bare[0]!r} has none; give it with {cure}")


def _doubt_unknown_units(table: Table, units: Mapping[str, Unit | None]) -> None:
    """A header may be per something that was not understood. That does no harm if all are per the same."""
    per = {name: squashed(name.partition("/")[2]) for name in units}
    for name in (x for x in units if per[x] and len(set(per.values())) > 1):
        if not (units[name] or table.layout[name].unit or stage_hinted(name.partition("/")[2])):
            cure = reading("units", {name: Placeholder("UNIT")})
            table.doubt(UNKNOWN_UNITS, f"the unit of {name!r} is not known, and the others' may differ; give {cure}")


def effort(table: Table, columns: Sequence[str], units: Sequence[str] = ()) -> Floats | None:
    """What each row's counts must be divided by to give densities: the volume times the share of it counted.

    None if the columns are densities already. They are counts if their name or their rows' `units` say so, or if the
    user named the volume or the fraction.
    """
    check_one_unit(table, columns)
    roles = [role for role in ("volume", "fraction") if playing(table.layout.columns, role)]
    if not roles:
        return None
    per_unit = any(unit_of(text, "space") for text in units)
    are_densities = [x for x in columns if per_unit or table.unit(x, "space") or _is_named_density(table, x)]
    are_counts = [x for x in columns if x not in are_densities and (are_animals(units) or is_named_count(table, x))]
    by = playing(table.layout.columns, roles[0])[0]
    is_divided = any(map(table.is_given, roles)) or columns[0] in are_counts
    if are_densities and (are_counts or (is_divided and len(are_densities) < len(columns))):
        other = next(x for x in [*are_counts, *columns] if x not in are_densities)
        raise InputError(
            f"{table.source}: {are_densities[0]!r} is a density, but {other!r} a count to be divided by {by!r}; give "
            f"both in one way, or if both are densities give {reading('columns', {roles[0]: ''})}"
        )
    if not is_divided:
        if not are_densities:
            cure = naming(roles[0])
            table.note(f"{by!r} was not used; if the values are counts to be divided by it, give {cure}.")
        return None
    factors = {table.need(role): _factor(table, role, columns) for role in roles}
    divisors = [f"1 / {name}" if table.layout[name].unit == FACTOR else name for name in factors]
    table.note(f"Counts were divided by {' × '.join(divisors)}.")
    return np.prod(list(factors.values()), axis=0)


def unread_numbers(table: Table) -> list[str]:
    """The columns of numbers that have no role, and that the user has not set aside."""
    table = table.unused()
    idle = [x.name for x in table.layout.columns if not x.roles and not x.origin and x.name in table.columns]
    return [
        x
        for x in idle
        if not table.is_repeated(x) and table.kind(x) not in "mM" and not table.lenient_numbers(x)[1].any()
    ]


def unread_effort(table: Table) -> list[str]:
    """Of counts that were divided by a volume: columns that may say what share of the sample was counted."""
    fraction = table.first("fraction")
    if table.first("volume") not in table.used or (fraction and not is_in_ml(fraction)):  # millilitres come in pairs
        return []
    return [name for name in unread_numbers(table) if is_of_the_bench(table, name)]


def is_of_the_bench(table: Table, name: str) -> bool:
    """It may give a split, or a jar or its aliquot. Unlike the volume of a catch, those take a few values."""
    n_values = len(table.unused().labels(name).values) if is_in_ml(name) else np.inf
    return names_a_split(name) or n_values <= min(MOST_JARS, len(table) / 2)


def is_per(header: str) -> bool:
    return any(mark in header.casefold() for mark in ("/", "per", "-", "⁻", "ind"))


def is_in_ml(header: str) -> bool:
    return getattr(unit_of(header, "space"), "name", "") == "ml" and not is_per(header)


def names_a_split(header: str) -> bool:
    return bool(re.search("subsampl|aliquot|split|dilution", squashed(header)))


def as_a_share(column: str, values: Floats, role: str = "") -> str:
    """The cures for a column of the part counted whose `values` are no shares. Each needs any cure for its `role`."""
    factor, percent = (f"{role} and " * bool(role) + reading("units", {column: unit}) for unit in (FACTOR, "%"))
    cures = [
        "write it as the share counted (1/8 after three splits, or 0.02 for 5 ml of 250)"
        + f" and give {role}" * bool(role),
        f"if the counts are to be multiplied by it, give {factor}",
        f"if it is the percentage counted, or the millilitres out of 100, {percent}",
    ]
    return "; ".join(cures[: 2 + (np.nanmax(values, initial=0) <= 100)])


def space_of(table: Table, columns: Sequence[str]) -> str:
    """What the animals in these columns are for: by their unit, or by that of the volume that divided them."""
    units = [table.unit(name, "space") for name in columns] + [unit_of(x.unit, "space") for x in table.findings.kinds]
    if (volume := table.first("volume")) and volume in table.used:
        units.append(table.unit(volume, "space"))
    unit = next(filter(None, units), None)
    return f"per {unit.name}" if unit else "per unit of the densities"


def are_animals(units: Sequence[str]) -> bool:
    """Whether these units are plain numbers of them, and not per anything."""
    return bool(units) and all(_OF_COUNTS.fullmatch(squashed(text)) for text in units)


def _is_named_density(table: Table, column: str) -> bool:
    return known_name(column) in ("density", "concentration") and table.layout[column].unit != "count"


def is_named_count(table: Table, column: str) -> bool:
    about = table.layout[column]
    return (
        "count" in (*roles_suggested(column), *about.roles) or about.unit == "count" or known_name(column) == "eggcount"
    )


def _factor(table: Table, role: str, counts: Sequence[str]) -> Floats:
    column = table.need(role)
    if role == "volume":
        stated = {text.casefold() for text in table.unit_texts(column) if text != column}
        if len(stated) > 1 and not all(unit_of(text, "space") for text in stated):
            cure = f"give all in one unit, or to divide by none give {reading('columns', {role: ''})}"
            raise InputError(f"{table.source}: the rows of {column!r} are in {listed(sorted(stated))}; {cure}")
        values = table.in_one_unit(column, "space", positive=True)
        if squashed(column) == "smvol" and np.nanmax(values) > LITRES_FROM * np.nanmin(values):
            table.refuse(values > LITRES_FROM, column, "may be litres beside cubic metres; give all in one unit")
    else:
        values = table.ratios(column)
        table.refuse(values > 1, column, f"gives a share above 1; {as_a_share(column, values)}")
    cure = f"fill it in, or to divide by no {role} give {reading('columns', {role: ''})}"
    if len(table.files) > 1:
        renamed = reading("columns", {f"FILE:{role}": Placeholder("NAME")})
        cure += f". If that file has it under another name, give {renamed}"
    blank = np.isnan(values) & ~table.made_missing(column)
    if blank.any():  # a row with no counts needs none
        blank &= np.any([table.labels(name).filled() for name in counts], axis=0)
    table.refuse(blank, column, f"gives no {role}, so this row's counts have no density; {cure}")
    return values
