"""What the user says of columns: roles, units and missing codes, for all files or for one. Each is used or refused."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, TypeAlias

from .._base.errors import InputError, InputTypeError, reading
from .._base.wording import listed
from ._cells import GIVEN, GUESSED, NONE, ORDER, ROLE, UNIT, Cells, Whole, with_origin
from ._vocabulary import MEASUREMENTS, ROLES, TIMES, is_share, names_a_unit, unit_of, whom, zone_of
from .layout import FACTOR, NO_UNIT, Layout, Roles, as_codes, checked_role, checked_unit, one_or_many, quantity_of

Codes: TypeAlias = Iterable[str | float] | str | float
_OF_MOTHERS = {"eggs", "adults", "gravid", "examined"}  # their unit may say of which animals they are


@dataclass
class Entry:
    """`key` is a role or a column, perhaps after "FILE:"."""

    option: str
    key: str
    value: Any
    used: bool = False
    passed_over: list[str] = field(default_factory=list)  # why

    def within(self, cells: Cells) -> str | None:
        """The key without its file, or None if it is for another file."""
        key = self.key.replace("\\", "/")
        for name in sorted(_names_of(cells), key=len, reverse=True):
            before, match, after = f"/{key}".partition(f"/{name}")
            if match and (after[:1] == ":" or not after) and ":" not in before[3:]:
                return self.key[len(self.key) - len(after) + 1 :] if after else ""
        return None if self.key.endswith(":") else self.key


def _names_of(cells: Cells) -> set[str]:
    """A member of an archive, or a sheet, also goes by the name of the file that holds it."""
    sources = [file for _, file in cells.files] + [x for each in cells.joined.values() for x in each.split(", ")]
    paths = [PurePath(name.replace("\\", "/")) for source in sources for name in (source, source.partition("#")[0])]
    return {*sources, *(x.as_posix() for x in paths), *(part for x in paths for part in x.parts if "." in part[1:])}


def entries_of(option: str, given: Any) -> list[Entry]:
    if option == "missing":
        given = given if isinstance(given, Mapping) else {"": () if given is None else given}
        return [Entry(option, str(key), as_codes(codes)) for key, codes in given.items() if as_codes(codes)]
    if not isinstance(given, Mapping | None):
        raise InputTypeError(f"{option} must be a dict, not {type(given).__name__}", option)
    entries = []
    for key, value in (given or {}).items():
        role = (
            checked_role(str(key).rpartition(":")[2], are_eggs_staged=True)
            if option == "columns"
            else checked_unit(value)
        )
        values = one_or_many(value) if (option, role) == ("columns", NONE) else [value]
        entries += [Entry(option, str(key), "" if each is None else str(each)) for each in values]
    return entries


def pin_layout(cells: Cells, layout: Layout) -> list[Entry]:
    """Hold a file to a layout that was handed back. Returns its missing codes."""
    if not any(cells.named(column.name) for column in layout.columns):
        raise InputError(f"{cells.source} has none of the layout's columns, {listed(x.name for x in layout.columns)}")
    codes = []
    for column in layout.columns:
        if (name := cells.named(column.name)) is None:
            if GIVEN in (column.origin, column.unit_origin) and column.roles:
                cells.column(column.name)  # refuses: a correction must not go unused
            continue
        if column.origin == GIVEN or (column.roles and not column.stage):
            cells.state(
                name, ROLE, ", ".join(with_origin(role, column.origin or GIVEN) for role in column.roles or [NONE])
            )
        if column.unit and column.unit_origin == GIVEN:
            cells.state(name, UNIT, with_origin(column.unit, GIVEN))
        elif column.unit and " and " not in column.unit and not (cells.companion(name, UNIT) or names_a_unit(name)):
            cells.state(name, UNIT, column.unit)
        if layout.date_order and set(column.roles) & set(TIMES[:2]):
            cells.state(name, ORDER, with_origin(layout.date_order, GIVEN))
        codes += [Entry("missing", name, column.missing)] if column.missing else []
    return codes


def give_roles(cells: Cells, entries: Sequence[Entry], wanted: Iterable[str] | None) -> None:
    """A later entry, or one for this file alone, overrules the others for its role. An empty name turns a role off."""
    chosen: dict[str, str] = {}
    for entry in sorted(entries, key=lambda each: ":" in each.key):
        key = entry.within(cells)
        if key is None or ":" in key:
            continue
        role, column = checked_role(key, are_eggs_staged=True), cells.named(entry.value) if entry.value else ""
        if column is None:
            entry.passed_over.append(
                f"{cells.source} has no column {entry.value!r}; the columns are {listed(cells.columns, 30)}"
            )
        elif column and role not in (*ROLES, NONE):  # a stage of the eggs, which is known by its header
            entry.used = True
            if names_a_unit(column) and not cells.companion(column, UNIT):
                cells.state(column, UNIT, column)
            cells.rename(column, role)
        elif role == NONE:
            entry.used = bool(column)
            entry.passed_over.append("it needs the name of a column")
            if column:
                cells.state(column, ROLE, NONE)
        elif wanted is not None and role not in wanted:
            entry.passed_over.insert(
                0, f"nothing here reads the role {role} from {cells.source}; its roles are {', '.join(wanted)}"
            )
        else:
            entry.used, chosen[role] = True, column
    roles: dict[str, list[str]] = {}
    for role, column in chosen.items():
        if column:
            roles.setdefault(column, []).append(role)
    for column, given in roles.items():
        cells.state(column, ROLE, ", ".join(given))
    for role in [role for role, column in chosen.items() if not column]:
        barred: set[str] = set()  # each guess that is turned off may make way for another
        while playing := set(Roles(Whole(cells)).of.get(role, ())) - barred:
            barred |= playing
            for column in sorted(playing):
                carried = cells.fact(column, ROLE)
                others = [
                    x for x in str(carried.values[0] if carried else "").split(", ") if x and x.split(" (")[0] != role
                ]
                cells.state(column, ROLE, ", ".join([*others, f"not {role}"]))


def line_up(parts: Sequence[Cells]) -> None:
    """Where files give one role to different columns, those columns take one name, so that they are stacked."""
    roles = [Roles(Whole(cells)) for cells in parts]
    for role in sorted(set().union(*(each.given for each in roles))):
        name = next(each.of[role][0] for each in roles if role in each.given)
        for cells, of_file in zip(parts, roles, strict=True):
            playing = of_file.of.get(role, [None])[0]
            if playing != name and (other := cells.named(name)) and other != playing:
                cells.rename(other, f"{other} of {cells.source}")
            if playing and playing != name:
                if (names_a_unit(playing) or names_a_unit(name)) and not cells.companion(playing, UNIT):
                    cells.state(playing, UNIT, with_origin(playing, GUESSED))
                cells.rename(playing, name)


def give_units(cells: Cells, entries: Sequence[Entry], roles: Callable[[], Roles]) -> None:
    for entry in sorted(entries, key=lambda each: ":" in each.key):
        if column := column_of(entry, cells, roles):
            column_roles = roles().of_column(column)
            quantity, is_time = quantity_of(column_roles), {"date", "time"} & set(column_roles)
            fits = unit_of(entry.value, quantity) if quantity else not column_roles or set(column_roles) & MEASUREMENTS
            says_whose = set(column_roles) & _OF_MOTHERS and (is_share(entry.value) or whom(entry.value))
            counts_time = is_time and (
                zone_of(entry.value) is not None or cells.lenient_numbers(column)[1].mean() < 0.5
            )
            is_factor = entry.value == FACTOR and "fraction" in column_roles
            if not (fits or is_factor or says_whose or counts_time or (quantity and entry.value in NO_UNIT)):
                raise InputError(f"{entry.value!r} is no unit for {column!r} of {cells.source}")
            cells.state(column, UNIT, with_origin(entry.value, GIVEN))


def column_of(entry: Entry, cells: Cells, roles: Callable[[], Roles]) -> str | None:
    """The column that an entry names, by its header or its role."""
    name = entry.within(cells)
    if not name:
        return None
    column = cells.named(name) or (next(iter(roles().of.get(name, ())), None) if name in ROLES else None)
    if column is None:
        entry.passed_over.append(f"{cells.source} has no column {name!r}; the columns are {listed(cells.columns, 30)}")
    entry.used |= column is not None
    return column


def refuse_unused(entries: Iterable[Entry], sources: Sequence[str]) -> None:
    for entry in entries:
        if not entry.used:
            why = entry.passed_over[0] if entry.passed_over else f"it names none of the files, {listed(sources)}"
            value = list(entry.value) if entry.option == "missing" else entry.value
            raise InputError(f"{reading(entry.option, {entry.key: value})} cannot be used: {why}")
