"""Join the files of a Darwin Core data set into one long table."""

import re

import numpy as np
import pandas as pd

from .._errors import InputError
from ._names import counted, listed, squashed
from ._table import Table

_ABUNDANCE = re.compile(r"abundance|density|concentration|number per|individuals|count\b", re.IGNORECASE)
MOST_MEASUREMENT_TYPES = 200


def kind_of(frame: pd.DataFrame) -> str | None:
    names = {squashed(column) for column in frame.columns}
    if {"measurementtype", "measurementvalue"} <= names:
        return "measurement"
    if names & {"eventid", "occurrenceid"} and names & {"scientificname", "lifestage"}:
        return "occurrence"
    return "event" if "eventid" in names else None


def _ids(table: Table, term: str) -> pd.Index:
    labels = table.labels(table.column(term))
    return pd.Index(labels.values, dtype=object).take(labels.codes)


def join(parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """`parts` holds one table of each kind."""
    occurrences = Table(parts["occurrence"])
    occurrences.attrs["joined"] = {}
    described = [f"occurrences in {occurrences.source}"]
    for kind, add in (("event", _add_events), ("measurement", _add_measurements)):
        if kind in parts:
            other = Table(parts[kind])
            occurrences.notes += other.notes
            described.append(f"{kind}s in {other.source}")
            add(occurrences, other)
    occurrences.frame.attrs = occurrences.attrs | {
        "notes": [f"Darwin Core: {'; '.join(described)}.", *occurrences.notes]
    }
    return occurrences.frame


def _attach(occurrences: Table, name: str, cells: np.ndarray, source: str) -> None:
    """Add a column, or fill the blanks of one that the occurrences have."""
    own = next((column for column in occurrences.columns if squashed(column) == squashed(name)), None)
    if own is None:
        occurrences.attrs["joined"][name] = source
    else:
        cells = np.where(occurrences.labels(own).filled(), occurrences.frame[own].to_numpy(), cells)
    occurrences.frame[own or name] = pd.Series(cells, index=occurrences.frame.index, dtype=object)


def _add_events(occurrences: Table, events: Table) -> None:
    events = events.rows(~events.frame.duplicated().to_numpy())
    ids = _ids(events, "eventID")
    events.refuse(ids.duplicated(), events.column("eventID"), "names two different events; keep one of the rows")
    event_of_row = ids.get_indexer(_ids(occurrences, "eventID"))
    problem = f"is not an event in {events.source}; give the event file that belongs to these occurrences"
    occurrences.refuse(event_of_row < 0, occurrences.column("eventID"), problem)

    parent = np.full(len(events), -1)
    if events.named("parentEventID"):
        parent = ids.get_indexer(_ids(events, "parentEventID"))
    for column in events.columns:
        cells = events.frame[column].astype(object).fillna("").to_numpy(copy=True)
        # A sample inherits what it leaves blank, such as its date, from the nearest event above it.
        for _ in range(0 if squashed(column) == "parenteventid" else 10):
            inherits = (cells == "") & (parent >= 0)
            cells[inherits] = cells[parent[inherits]]
        _attach(occurrences, column, cells[event_of_row], events.source)
    if unused := len(np.setdiff1d(np.arange(len(events)), np.concatenate([event_of_row, parent]))):
        occurrences.note(f"Set aside {counted(unused, 'event')} with no occurrence: they are not samples of zero.")


def _add_measurements(occurrences: Table, measurements: Table) -> None:
    """Each type becomes a column, by occurrence or else by event."""
    kinds = measurements.labels(measurements.column("measurementType"))
    if len(kinds.values) > MOST_MEASUREMENT_TYPES:
        raise InputError(f"{measurements.source} has more than {MOST_MEASUREMENT_TYPES} types of measurement")
    abundances, unused = [], []
    has_own = any(occurrences.labels(c).filled().any() for c in filter(None, [occurrences.named("organismQuantity")]))
    for code, kind in enumerate(kinds.values):
        rows = measurements.rows(kinds.codes == code)
        by_occurrence = rows.named("occurrenceID") and rows.labels(rows.column("occurrenceID")).filled().all()
        term = "occurrenceID" if by_occurrence else "eventID"
        if kind is None or not (rows.named(term) and occurrences.named(term)):
            continue
        is_abundance = by_occurrence and not has_own and _ABUNDANCE.search(str(kind))
        values = rows.column("measurementValue")
        rows = rows.rows(~rows.frame.duplicated([rows.column(term), values]).to_numpy())
        ids = _ids(rows, term)
        if ids.has_duplicates:
            rows.refuse(ids.duplicated() & bool(is_abundance), values, f"is a second {kind} for one occurrence")
            unused.append(kind)
            continue
        cells = np.append(rows.frame[values].to_numpy(dtype=object), "")[ids.get_indexer(_ids(occurrences, term))]
        _attach(occurrences, str(kind), cells, measurements.source)
        if unit_column := rows.named("measurementUnit"):
            units = rows.labels(unit_column)
            rows.refuse((units.codes > 0) & bool(is_abundance), unit_column, "is not the unit of the rows before it")
            occurrences.attrs["units"] = occurrences.attrs["units"] | {str(kind): units.values[0] or ""}
        abundances += [occurrences.column(str(kind))] if is_abundance else []
    if unused:
        occurrences.note(f"Measurements with several values for one row were set aside: {listed(unused)}.")
    if len(abundances) == 1:
        occurrences.attrs["roles"] = {"abundance": abundances[0]}
    elif abundances:
        occurrences.note(f"Several measurements could be the abundance ({listed(abundances)}); see --column.")
