"""Give each column its roles: those that were stated or given, and then guesses from headers, checked on values."""

import re
from bisect import insort
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from ..._base.stages import parse_sex, parse_stage
from .._cells import GIVEN, GUESSED, NONE, ROLE, UNIT, Whole, split_origin
from .._vocabulary import (
    BRACKETS,
    BY_WORDS,
    KEYS,
    MEASUREMENTS,
    MISSING,
    ROLES,
    TALLIES,
    Unit,
    abbreviates,
    are_taxa,
    as_number,
    is_design,
    is_not_animals,
    is_per_hundred,
    is_unit,
    roles_suggested,
    sensor_depth,
    spaced_words,
    spellings_of,
    split_name,
    squashed,
    unit_of,
    words,
)
from ._checks import holds_dates, is_serial, keeps_step
from ._headers import stage_columns

# Words that mark a date, a temperature or a species as that of something other than the sample.
_OF_SOMETHING_ELSE = re.compile(
    r"air|atm\w*|soil|room|body|panel|ptemp|int(ernal)?|logger|dew\w*|freezer|oven|stor\w+|preserv\w+|bath|lab|qc|flag|sd|std|min|max|"
    r"anom\w*|end|last|modified|updated?|created|entered|entry|identified|determined|analy\w+|process\w+|count\w*|"
    r"sort\w+|exp\w*|food|diet|prey|predators?|dominant|alga\w*|host|notes?|comments?|remarks?"
)
_SETS = "date", "year", "month", "day", "site", "taxon", "sample", "replicate"  # within which numbering may restart
_NEVER_SHARES = "abundance", "animals", "count", "prey", "injured", "hatched"
# A blank one is a measurement that is missing. Any other blank column is as good as absent.
_MAY_BE_BLANK = TALLIES | {"temperature", "duration", "length", "clutch", "egg_ratio", "scar_duration", "predators"}


@lru_cache(maxsize=4096)
def is_of_something_else(header: str) -> bool:
    return any(map(_OF_SOMETHING_ELSE.fullmatch, spaced_words(header)))


class Roles:
    """`of` has the columns of each role; two or more are an ambiguity, which is refused only if the role is used."""

    def __init__(self, whole: Whole, taxon: str | None = None, stages: Mapping[str, str] | None = None) -> None:
        self.whole, self.taxon = whole, taxon
        self.mapped = {squashed(label) for label in stages or ()}
        self.of: dict[str, list[str]] = {}
        self.origin: dict[str, str] = {}
        self.rejected: list[tuple[str, str, str]] = []
        self.barred: set[tuple[str, str]] = set()
        self._take_carried()
        self.free = [name for name in whole.head.columns if name not in self.origin]
        self.stage_columns = stage_columns(self.free, taxon, stages or {})
        self.headers = {name: name for name in self.free}
        self.prefixed: set[str] = set()
        self.suggested = self._suggestions()
        self._guess("taxon", self._find_taxon)
        if taxon and not self.of.get("taxon"):
            self._take_prefixes(taxon)
            self.suggested = self._suggestions()
        for role in ROLES:
            if role in self.suggested and role not in ("taxon", "date"):
                self._guess(role, self._by_header)
        self._guess("date", self._find_date)
        self._guess("stage", self._stage_by_values)
        self.stage_in_name = self._stage_in_name()
        self._guess("temperature", self._temperature_by_unit)
        self._guess("unit", self._unit_by_values)
        self._doubt_animals_in_two_units()
        self._drop_mistaken()

    def of_column(self, name: str) -> tuple[str, ...]:
        return tuple(sorted((role for role, names in self.of.items() if name in names), key=list(ROLES).index))

    @property
    def given(self) -> set[str]:
        return {role for role, names in self.of.items() if any(self.origin[name] == GIVEN for name in names)}

    def _take_carried(self) -> None:
        for name in dict.fromkeys(self.whole.head.columns):
            for entry in (x for text in self.whole.facts(name, ROLE) for x in text.split(", ") if x):
                role, origin = split_origin(entry, GIVEN)
                if role.startswith("not "):
                    self.barred.add((name, role.removeprefix("not ")))
                    continue
                self.origin[name] = GIVEN if self.origin.get(name) == GIVEN else origin
                if role != NONE and name not in self.of.setdefault(role, []):
                    self.of[role].append(name)
        for role in self.given:
            self.of[role] = [name for name in self.of[role] if self.origin[name] == GIVEN]

    def _guess(self, role: str, find: Callable[[str], list[str]]) -> None:
        if not self.of.get(role) and (columns := find(role)):
            self.of[role] = columns
            self.origin |= dict.fromkeys(columns, GUESSED)

    def _values(self, name: str) -> list[Any] | None:
        """The distinct values that are not missing, or None if there are many."""
        values = self.whole.few(name)
        return values and [value for value in values if value is not None and value not in MISSING]

    def _texts(self, name: str) -> list[str]:
        is_text = self.whole.head.kind(name) not in "biufmM"
        return [str(value) for value in self._values(name) or ()] if is_text else []

    def _ranked(self, role: str) -> list[tuple[int, str]]:
        return [(rank, name) for rank, name in self.suggested.get(role, ()) if name not in self.of.get("taxon", ())]

    def _suggestions(self) -> dict[str, list[tuple[int, str]]]:
        """For each role, the columns whose headers suggest it, best first."""
        suggested: dict[str, list[tuple[int, str]]] = {}
        for name in self.free:
            for role, rank in roles_suggested(self.headers[name]).items():
                if (name, role) not in self.barred:
                    insort(suggested.setdefault(role, []), (rank - 1000 * (name in self.prefixed), name))
        return suggested

    def _unclaimed(self, role: str) -> list[str]:
        """Columns whose headers say nothing for or against a role."""
        counts = {name for name, _, _ in self.stage_columns}
        return sorted(
            name
            for name in self.free
            if name not in self.origin and name not in counts and (name, role) not in self.barred
            if not roles_suggested(name) and not is_of_something_else(name)
        )

    def _by_header(self, role: str) -> list[str]:
        """The best name whose values fit. If none do, the best name still, so that the error points to its cells."""
        ranked = [(rank, name) for rank, name in self._ranked(role) if not self._is_rejected(name, role)]
        if len(ranked) == 1 and ranked[0][0] < BY_WORDS and role in _MAY_BE_BLANK:
            return [ranked[0][1]]
        fitting = [(rank, name) for rank, name in ranked if self._fits(name, role)]
        is_needless = role == "stage" and any(stage.first for _, _, stage in self.stage_columns)
        may_be_blank = role in _MAY_BE_BLANK or (role == "date" and not {"day", "time"} & set(self.of))
        named = [x for x in ranked if x[0] < BY_WORDS and (may_be_blank or self._values(x[1]) != [])]
        best = fitting or ([] if is_needless else named)
        columns = [name for rank, name in best if rank == best[0][0]]
        return columns[:1] if columns and best[0][0] >= BY_WORDS and role in KEYS else columns

    def _fits(self, name: str, role: str) -> bool:
        values = self._values(name)
        if role == "site" and values == []:
            return any(self.whole.few(name) or ()) or not self.whole.n_rows()  # a site may be called NA
        if role == "stage":
            return any(parse_stage(str(x)) or squashed(x) in self.mapped for x in values or ())
        if role == "sex":
            return any(map(parse_sex, values or ()))
        if values is None or not self.whole.n_rows():
            return True
        if role == "date" and values:
            return holds_dates(self.whole, name)
        if role in MEASUREMENTS | {"day"} and values and self.whole.head.kind(name) not in "mM":
            return 2 * sum(as_number(x) is not None or ":" in str(x) for x in values) >= len(values)
        return bool(values)

    def _is_rejected(self, name: str, role: str) -> bool:
        if role in _NEVER_SHARES and is_per_hundred(BRACKETS.sub("", name)):
            self.rejected.append((name, role, "is a percentage"))
            return True
        if role == "depth" and words(name)[-1] in ("no", "nr", "num"):
            self.rejected.append((name, role, "numbers the depths"))
            return True
        if role not in ("abundance", "animals", "count", "prey"):
            return False
        units = [text for text in self.whole.facts(name, UNIT) if text] or BRACKETS.findall(name)
        if role == "abundance" and len(self._ranked("unit")) == 1:
            units = self._texts(self._ranked("unit")[0][1]) or units
        if units and all(map(is_not_animals, units)):
            reason = f"is in {split_origin(units[0], '')[0].strip('()[]')}, which is no number of animals"
        elif squashed(name) == "daphnia" and self.taxon and "daphnia" not in self.taxon.casefold() and self.prefixed:
            reason = "is another taxon"
        elif is_serial(self.whole, name, [x for role in _SETS for x in self.of.get(role) or self._first(role)]):
            reason = "runs 1, 2, 3 and so on, as a serial number does"
        else:
            return False
        self.rejected.append((name, role, reason))
        return True

    def _first(self, role: str) -> list[str]:
        return [name for _, name in self._ranked(role)[:1]]

    def _find_taxon(self, role: str) -> list[str]:
        """A column that holds the wanted taxon, or one of taxa, is the taxon's whatever its header."""
        ranked, others = self._ranked(role), [name for name in self._unclaimed(role) if not is_design(name)]
        for name in [name for _, name in ranked] + others if self.taxon else ():
            if spellings_of(self.taxon or "", [str(x) for x in self._values(name) or ()]):
                return [name]
        named = self._by_header(role)
        if named and (ranked[0][0] < BY_WORDS or are_taxa(self._texts(named[0]))):
            return named
        of_taxa = [name for name in [name for _, name in ranked] + others if are_taxa(self._texts(name))]
        return [max(of_taxa, key=lambda name: len(self._texts(name)))] if of_taxa else named

    def _take_prefixes(self, taxon: str) -> None:
        """Columns that carry the taxon's name, such as Daphnia_eggs, outrank the plain ones."""
        for name in self.free:
            parts = words(BRACKETS.sub(" ", name))
            for cut in range(len(parts), 0, -1):
                prefix = " ".join(parts[:cut])
                if squashed(prefix) in (squashed(taxon), *words(taxon)[:1]) or abbreviates(prefix, taxon):
                    rest = ["animals", *parts[cut:]] if all(map(is_unit, parts[cut:])) else parts[cut:]
                    self.headers[name] = " ".join([*rest, *BRACKETS.findall(name)])
                    self.prefixed.add(name)
                    break

    def _find_date(self, role: str) -> list[str]:
        """A date under an unusual header gives way to other columns that are sure to give the times."""
        columns = self._by_header(role)
        if columns and roles_suggested(self.headers[columns[0]])[role] < BY_WORDS:
            return columns
        time, day = (self.of.get(each, [None])[0] for each in ("time", "day"))
        is_incubation = self.of.get("hatched") and not self.of.get("animals")
        if is_incubation or (day and self.of.get("year")) or {"time", "day"} & self.given:
            return []
        if time and holds_dates(self.whole, time, written_out=True):
            return []
        if not columns:
            columns = [name for name in self._unclaimed(role) if holds_dates(self.whole, name, written_out=True)]
            return columns if len(columns) == 1 and not (day and self._fits(day, "day")) else []
        return [] if day and keeps_step(self.whole, columns[0], day) else columns

    def _stage_by_values(self, role: str) -> list[str]:
        has_amounts = {"abundance", "count", "duration"} & set(self.of)
        if any(stage.first for _, _, stage in self.stage_columns) or not has_amounts:
            return []
        named = {name: {parse_stage(text) for text in self._texts(name)} - {None} for name in self._unclaimed(role)}
        if not {"abundance", "count"} & set(self.of):  # the wells of a plate run from A1 past C1 and C2
            named = {name: held for name, held in named.items() if 2 * len(held) > len(self._texts(name))}
        return [name for name, held in named.items() if len({x.first for x in held if x}) > 1 and not is_design(name)]

    def _stage_in_name(self) -> str | None:
        """With no other sign of stages, the column of taxa gives them if one of its taxa comes with several.

        So does a column that is named as the stage's, if its labels are such names.
        """
        has_amounts, column = {"abundance", "count"} & set(self.of), self.of.get("taxon", [])
        named = self.of.get("stage", [])
        is_unread = len(named) == 1 and column in ([], named) and not self._fits(named[0], "stage")
        is_unread = is_unread and (named[0], "taxon") not in self.barred
        if is_unread and any(parse_stage(split_name(text)[1]) for text in self._texts(named[0])):
            self.of["taxon"] = named[:]
            return named[0]
        if len(column) != 1 or not has_amounts or self.stage_columns or {"stage", "eggs", "length"} & set(self.of):
            return None
        candidates = {
            (taxon, x.both_sexes)
            for taxon, label in map(split_name, self._texts(column[0]))
            if (x := parse_stage(label))
        }
        if len(candidates) == len({taxon for taxon, _ in candidates}) or (column[0], "stage") in self.barred:
            return None
        self.of["stage"] = column[:]
        return column[0]

    def _temperature_by_unit(self, role: str) -> list[str]:
        def is_one(name: str) -> bool:
            stated = [text for text in self.whole.facts(name, UNIT) if text] or BRACKETS.findall(name)
            named = bool({"temp", "temperature"} & set(spaced_words(name)))
            return (named or any(unit_of(text, role) for text in stated)) and self._fits(name, role)

        columns = [name for name in self._unclaimed(role) if sensor_depth(name) is None and is_one(name)]
        return columns if len(columns) == 1 else []

    def _unit_by_values(self, role: str) -> list[str]:
        """One unit of space alone may be that of a volume, and says nothing of the abundances."""
        quantity, least = ("time", 1) if self.of.get("duration") and not self.of.get("animals") else ("space", 2)

        def are_units(texts: list[str]) -> bool:
            units = {unit_of(text, quantity) for text in texts}
            parts = [word for text in texts for word in words(text.rpartition("/")[2])]  # animals go by any word
            return len(units) >= least and None not in units and all(is_unit(x) or x.isdigit() for x in parts)

        return [] if self.of.get("volume") else [name for name in self._unclaimed(role) if are_units(self._texts(name))]

    def _doubt_animals_in_two_units(self) -> None:
        """Beside eggs with no unit, only the user knows which of them the eggs go with."""
        animals, eggs = self.of.get("animals", ()), self.of.get("eggs", ())
        if len(animals) != 1 or animals[0] not in self.free or len(eggs) != 1 or self.of.get("length"):
            return

        def unit(name: str) -> Unit | None:
            return unit_of(next(filter(None, self.whole.facts(name, UNIT)), name), "space")

        rivals = [
            x for _, x in self._ranked("animals") if unit(x) and (x in self.prefixed) == (animals[0] in self.prefixed)
        ]
        if len({unit(x) for x in rivals}) > 1:
            self.of["animals"] = [x for x in rivals if unit(x) == unit(eggs[0])][:1] or rivals
            self.origin |= dict.fromkeys(self.of["animals"], GUESSED)

    def _drop_mistaken(self) -> None:
        """Roles that other columns show to be wrong or needless."""

        def drop(role: str, wrong: Callable[[str], bool]) -> None:
            self.of[role] = [name for name in self.of.get(role, ()) if name not in self.free or not wrong(name)]

        if self.of.get("count"):
            drop("abundance", lambda name: not self._fits(name, "abundance"))
        if self.of.get("date"):
            drop("day", lambda name: not self._fits(name, "day"))
        # The hauls of a date are replicates, which their times would turn into a series of their own.
        if any(self.of.get(role) for role in ("animals", "adults", "length", "one_egg", "two_eggs")):
            drop(
                "time",
                lambda name: roles_suggested(self.headers[name])["time"] >= BY_WORDS and bool(self.of.get("date")),
            )
        self.of = {role: names for role, names in self.of.items() if names}
