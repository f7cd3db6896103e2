"""Join the files of a Darwin Core data set into one long table, and say what its terms mean."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..._base.errors import InputError
from ..._base.wording import counted, listed
from .._cells import ROLE, STATED, UNIT, Cells, Labels, stack, with_origin
from .._vocabulary import is_not_animals, squashed

MOST_MEASUREMENT_TYPES = 200
MOST_GENERATIONS = 10
VERBATIM = "verbatim occurrences"

_ABUNDANCE = re.compile(r"abundance|density|concentration|number per|individuals|count\b", re.IGNORECASE)
# GBIF reduces these to its own vocabularies, which have no copepodite stages.
_BETTER_VERBATIM = ("lifestage", "sex")


def _kind_of(cells: Cells) -> str | None:
    names = {squashed(column) for column in cells.columns}
    if {"measurementtype", "measurementvalue"} <= names:
        return "measurement"
    if names & {"eventid", "occurrenceid", "gbifid"} and names & {"scientificname", "lifestage"}:
        is_verbatim = cells.format == VERBATIM or ("gbifid" in names and cells.source.endswith("verbatim.txt"))
        return VERBATIM if is_verbatim else "occurrence"
    return "event" if "eventid" in names else None


def joined(files: list[Cells]) -> list[Cells]:
    """One table if the files are the parts of a data set; otherwise the files."""
    kinds = [_kind_of(file) for file in files]
    if "occurrence" not in kinds:
        kinds = ["occurrence" if kind == VERBATIM else kind for kind in kinds]
    if "occurrence" not in kinds or None in kinds:
        return files
    if len(set(kinds)) == 1:
        return [_with_terms_stated(file) for file in files]
    parts = {kind: stack([x for x, its in zip(files, kinds, strict=True) if its == kind]) for kind in set(kinds)}
    occurrences, described = parts["occurrence"], []
    events = _Events(parts["event"]) if "event" in parts else None
    for kind in ("occurrence", VERBATIM, "event", "measurement"):
        if kind in parts:
            described.append(f"{kind.removesuffix('s')}s in {parts[kind].source}")
            occurrences.notes += parts[kind].notes if kind != "occurrence" else []
    if VERBATIM in parts:
        _add_verbatim(occurrences, parts[VERBATIM])
    if events:
        events.add_to(occurrences)
    if "measurement" in parts:
        _add_measurements(occurrences, parts["measurement"], events)
    occurrences.notes.insert(0, f"Darwin Core: {'; '.join(described)}.")
    return [_with_terms_stated(occurrences)]


def _with_terms_stated(occurrences: Cells) -> Cells:
    occurrences.format = "Darwin Core"
    size, unit = occurrences.named("sampleSizeValue"), occurrences.named("sampleSizeUnit")
    if size and occurrences.labels(size).filled().any() and not occurrences.companion(size, ROLE):
        occurrences.state(size, ROLE, with_origin("volume", STATED))
        if unit:
            occurrences.state(size, UNIT, occurrences.frame[unit].to_numpy(dtype=object))
    return occurrences


def _ids(cells: Cells, term: str) -> pd.Index:
    return pd.Index(cells.labels(cells.column(term)).cells(), dtype=object)


def _taken(cells: Cells, column: str, rows: np.ndarray) -> np.ndarray:
    """A blank for row -1."""
    return np.append(cells.frame[column].astype(object).to_numpy(na_value=""), "")[rows]


def _attach(occurrences: Cells, other: Cells, column: str, rows: np.ndarray, name: str, *, wins: bool = False) -> str:
    """Add a column, or fill the blanks of one that the occurrences have. Its companions come with it."""
    same = next((each for each in occurrences.columns if squashed(each) == squashed(name)), None)
    cells = _taken(other, column, rows)
    if same is None:
        occurrences.joined[name] = other.source
    else:
        stays = cells == "" if wins else occurrences.labels(same).filled()
        cells = np.where(stays, occurrences.frame[same].to_numpy(), cells)
    occurrences.put(same or name, cells.astype(object))
    for companion in other.with_companions([column])[1:]:
        occurrences.put((same or name) + companion.removeprefix(column), _taken(other, companion, rows))
    return same or name


def _add_verbatim(occurrences: Cells, verbatim: Cells) -> None:
    """A GBIF download holds each occurrence twice: as GBIF interprets it, and as its publisher wrote it."""
    term = next(term for term in ("gbifID", "coreid", "occurrenceID") if verbatim.named(term) or term == "occurrenceID")
    ids = _ids(verbatim, term)
    verbatim.refuse(ids.duplicated(), verbatim.column(term), "names two occurrences; keep one of the rows")
    rows = ids.get_indexer(_ids(occurrences, term))
    for column in verbatim.columns:
        _attach(occurrences, verbatim, column, rows, column, wins=squashed(column) in _BETTER_VERBATIM)


class _Events:
    """A sample inherits what it lacks, such as its date or a measurement, from the nearest event above it."""

    def __init__(self, events: Cells) -> None:
        self.cells = events = events.rows(~events.frame.duplicated().to_numpy())
        self.ids = _ids(events, "eventID")
        events.refuse(
            self.ids.duplicated(), events.column("eventID"), "names two different events; keep one of the rows"
        )
        has_parents = events.named("parentEventID")
        self.parent = self.ids.get_indexer(_ids(events, "parentEventID")) if has_parents else np.full(len(events), -1)

    def inherited(self, rows: np.ndarray) -> np.ndarray:
        """`rows` has a row of some file for each event, or -1."""
        rows = rows.copy()
        for _ in range(MOST_GENERATIONS):
            inherits = (rows < 0) & (self.parent >= 0)
            rows[inherits] = rows[self.parent[inherits]]
        return rows

    def of(self, occurrences: Cells) -> np.ndarray:
        event = self.ids.get_indexer(_ids(occurrences, "eventID"))
        problem = f"is not an event in {self.cells.source}; give the event file that belongs to these occurrences"
        occurrences.refuse(event < 0, occurrences.column("eventID"), problem)
        return event

    def add_to(self, occurrences: Cells) -> None:
        events, event_of_row = self.cells, self.of(occurrences)
        for column in events.columns:
            rows = np.where(_taken(events, column, np.arange(len(events))) != "", np.arange(len(events)), -1)
            rows = rows if squashed(column) == "parenteventid" else self.inherited(rows)
            _attach(occurrences, events, column, rows[event_of_row], column)
        if unused := len(np.setdiff1d(np.arange(len(events)), np.concatenate([event_of_row, self.parent]))):
            occurrences.note(f"Set aside {counted(unused, 'event')} with no occurrence: they are not samples of zero.")


def _add_measurements(occurrences: Cells, measurements: Cells, events: _Events | None) -> None:
    """Each type becomes a column. A value belongs to its occurrence, or else to its event and those below it."""
    kinds, values = measurements.labels(measurements.column("measurementType")), measurements.column("measurementValue")
    if len(kinds.values) > MOST_MEASUREMENT_TYPES:
        raise InputError(f"{measurements.source} has more than {MOST_MEASUREMENT_TYPES} types of measurement")
    if units := measurements.named("measurementUnit"):
        measurements.state(values, UNIT, _taken(measurements, units, np.arange(len(measurements))))
    terms = [term for term in ("occurrenceID", "eventID") if measurements.named(term) and occurrences.named(term)]
    abundances, unused = [], []
    for kind, rows in _by_type(measurements, kinds, terms, units) if terms else ():
        by_occurrence = rows.labels(rows.column(terms[0])).filled() & (terms[0] == "occurrenceID")
        in_animals = not any(
            is_not_animals(str(text)) for text in [kind, *(rows.labels(units).present() if units else ())]
        )
        is_abundance = (
            by_occurrence.all() and in_animals and _ABUNDANCE.search(str(kind)) and not _has_quantities(occurrences)
        )
        matched = _rows_for(occurrences, rows, by_occurrence, terms, events)
        if matched is None:
            repeated = _ids(rows, terms[0]).duplicated() & bool(is_abundance)
            rows.refuse(repeated, values, f"is a second {kind} for one occurrence; keep one of the rows")
            unused.append(kind)
        else:
            column = _attach(occurrences, rows, values, matched, str(kind))
            abundances += [column] if is_abundance else []
    if unused:
        occurrences.note(f"Measurements with several values for one row were set aside: {listed(unused)}.")
    for column in abundances:
        occurrences.state(column, ROLE, with_origin("abundance", STATED))


def _by_type(
    measurements: Cells, kinds: Labels, terms: Sequence[str], units: str | None
) -> Iterator[tuple[str, Cells]]:
    """A type that gives the same things in two units is two types."""
    keys = [measurements.column(term) for term in terms]
    for code, kind in enumerate(kinds.values):
        rows = measurements.rows(kinds.codes == code)
        rows = rows.rows(~rows.frame.duplicated([*keys, rows.column("measurementValue")]).to_numpy())
        if kind and units and rows.frame.duplicated(keys).any() and not rows.frame.duplicated([*keys, units]).any():
            labels = rows.labels(units)
            yield from ((f"{kind} ({unit})", rows.rows(labels.codes == k)) for k, unit in enumerate(labels.values))
        elif kind:
            yield str(kind), rows


def _has_quantities(occurrences: Cells) -> bool:
    quantity, kind = occurrences.named("organismQuantity"), occurrences.named("organismQuantityType")
    kinds = occurrences.labels(kind).present() if kind else []
    is_animals = not kinds or not all(is_not_animals(str(text)) for text in kinds)
    return bool(quantity and is_animals and occurrences.labels(quantity).filled().any())


def _rows_for(
    occurrences: Cells, measured: Cells, own: np.ndarray, terms: Sequence[str], events: _Events | None
) -> np.ndarray | None:
    """Each occurrence's row among the measurements of one type, or -1. None if some have two."""
    matched = np.full(len(occurrences), -1)
    for term in terms:
        rows = np.flatnonzero(own if term == "occurrenceID" else ~own)
        ids = _ids(measured, term)[rows]
        if ids.has_duplicates:
            return None
        rows = np.append(rows, -1)
        if term == "eventID" and events:
            at_level = events.inherited(rows[ids.get_indexer(events.ids)])[events.of(occurrences)]
        else:
            at_level = rows[ids.get_indexer(_ids(occurrences, term))]
        matched = np.where(matched < 0, at_level, matched)
    return matched
