"""Join the files of a Darwin Core data set into one long table."""

import numpy as np
import pandas as pd

from ._names import counted, listed, squashed
from ._table import Table

_KINDS = {"measurement": {"measurementtype", "measurementvalue"}, "occurrence": {"eventid", "scientificname"}}


def kind_of(frame: pd.DataFrame) -> str | None:
    names = {squashed(column) for column in frame.columns}
    for kind, needed in _KINDS.items():
        if needed <= names:
            return kind
    if {"eventid", "lifestage"} <= names:
        return "occurrence"
    return "event" if "eventid" in names and names & {"eventdate", "parenteventid", "year"} else None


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
        existing = occurrences.frame[own].to_numpy()
        cells = np.where(existing != "", existing, cells)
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
        cells = events.frame[column].to_numpy(dtype=object, copy=True)
        # A sample inherits what it leaves blank, such as its date, from the nearest event above it.
        for _ in range(0 if squashed(column) == "parenteventid" else 10):
            inherits = (cells == "") & (parent >= 0)
            cells[inherits] = cells[parent[inherits]]
        _attach(occurrences, column, cells[event_of_row], events.source)
    if unused := len(np.setdiff1d(np.arange(len(events)), np.concatenate([event_of_row, parent]))):
        occurrences.note(f"Set aside {counted(unused, 'event')} with no occurrence: they are not samples of zero.")


def _add_measurements(occurrences: Table, measurements: Table) -> None:
    kinds = measurements.labels(measurements.column("measurementType"))
    occurrences.note(f"Measurements were not used: {listed(kinds.values, 4)}.")
