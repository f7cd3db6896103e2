"""The rows that a user asked for."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .._base.arguments import Booleans
from .._base.codes import combine_codes
from .._base.errors import InputError, InputTypeError, reading
from .._base.wording import counted, listed
from ._cells import FILE, GUESSED, NONE, ROLE, UNSEXED, Cells, Labels, Whole, with_files, with_origin
from ._given import Entry
from ._keys import key_labels
from ._objects import has_objects
from ._table import Table
from ._vocabulary import TIMES, Stamps, as_number, is_design, key_text, month_number, natural_order, plain, squashed
from .layout import Kind, Layout, describe_whole, one_or_many, sample_codes, stage_of, texts_of

_OF_SAMPLES = {"site", "replicate", "depth", "temperature", *TIMES}


def select(cells: Cells, where: Mapping[str, Any], *, where_possible: bool = False) -> Cells:
    """`where_possible` passes over conditions on columns that a second table does not have."""
    if not isinstance(where, Mapping):
        raise InputTypeError("where must be a dict from columns to values, such as {'site': 'north'}")
    where = _without_the_file(where, cells)
    cells = with_files(cells) if any(str(name).rstrip("! ") == FILE for name in where) else cells
    layout = describe_whole(Whole(cells))
    table = Table(cells, layout, every_row=True)
    wanted_in = {
        str(x): one_or_many(y) for x, y in where.items() if not where_possible or table.by_name_or_role(str(x))
    }
    if not wanted_in:
        return cells
    notes: list[str] = []  # the table's own are of a reading that the user is told of later
    chosen, conditions = {}, []
    for written, wanted in wanted_in.items():
        name, is_negated = _without_its_sign(table, written)
        chosen[written] = _rows_where(table, name, wanted, notes) != is_negated
        conditions.append(f"{name} is {'not ' * is_negated}{' or '.join(map(_shown, wanted))}")
    kept = np.logical_and.reduce(list(chosen.values()))
    if not kept.any():
        raise InputError(f"{table.source} has no row where {' and '.join(conditions)}")
    remarks, lost = _stages_lost(table, chosen)
    selected = cells.rows(kept | lost)
    selected.notes = [*cells.notes, *dict.fromkeys(notes)]
    selected.note(f"Kept {kept.sum():,} of {len(kept):,} rows, where {' and '.join(conditions)}.")
    if lost.any():
        for column in [*remarks, *filter(None, map(table.quiet().find, ("abundance", "count")))]:
            selected.blank(column, lost[kept | lost])
        selected.note(f"That leaves {counted(lost.sum(), 'stage')} of a sample with no value: missing, not zero.")
    _keep_meaning(selected, layout)
    return selected


def _without_the_file(where: Mapping[str, Any], cells: Cells) -> Mapping[str, Any]:
    """Advice on a second table starts its conditions with FILE:, which a command needs."""
    names = [Entry("where", str(name), None).within(cells) or name for name in where]
    if names != list(where) and len(cells.files) > 1:
        raise InputError("a condition cannot be for one of several stacked files; leave out FILE:")
    if len(set(names)) < len(names):
        raise InputError("where has one condition both with FILE: and without it; give all its values in one")
    return dict(zip(names, where.values(), strict=True))


def _stages_lost(table: Table, chosen: Mapping[str, Booleans]) -> tuple[list[str], Booleans]:
    """The columns that say something of a value, such as its unit or its quality; and the rows that they leave out.

    In a long table those rows must stay as blanks, or their stages would be zero in samples that keep others.
    """
    layout, none = table.layout, np.zeros(len(table), dtype=bool)
    columns = {name: x for name in chosen if (x := table.named(name)) and set(layout[x].roles) <= {"unit"}}
    columns = {name: x for name, x in columns.items() if x not in layout.sample}
    if layout.shape != "long" or not columns or has_objects(table) or table.findings.parameter:
        return [], none
    sample = sample_codes(table, layout.sample, table.findings.calendar)
    of_animals = [x.name for x in layout.columns if {"taxon", "stage", "sex"} & set(x.roles)]
    kind = combine_codes([Cells.keys(table, name).codes for name in of_animals], len(table))
    cell = combine_codes([sample, kind], len(table))
    remarks = {name: x for name, x in columns.items() if not table.varies_within(x, cell).any()}
    kept = np.logical_and.reduce(list(chosen.values()))
    otherwise_kept = np.logical_and.reduce([~none, *(rows for name, rows in chosen.items() if name not in remarks)])
    lost = otherwise_kept & np.isin(sample, sample[kept]) & np.isin(kind, kind[kept]) & ~np.isin(cell, cell[kept])
    return list(remarks.values()), lost


def _keep_meaning(selected: Cells, whole: Layout) -> None:
    """Rows carry whatever the whole table settled that they alone would settle otherwise."""
    alone = describe_whole(Whole(selected))
    for before, after in zip(whole.columns, alone.columns, strict=True):
        if before.roles != after.roles and not selected.is_repeated(before.name):
            entries = [with_origin(role, before.origin or GUESSED) for role in before.roles]
            selected.state(before.name, ROLE, ", ".join(entries or [f"not {role}" for role in after.roles] or [NONE]))
    if set(whole._findings.totals) != set(alone._findings.totals):
        table = Table(selected, whole, every_row=True)
        taxon, stage = (
            texts_of(table if role == "taxon" else selected, table.find(role)) for role in ("taxon", "stage")
        )
        pairs = {
            x: (squashed(x[0]), getattr(stage_of(Kind(*x, "", ""), None), "name", ""))
            for x in set(zip(taxon, stage, strict=True))
        }
        is_total = [pairs[row] in whole._findings.totals for row in zip(taxon, stage, strict=True)]
        selected.state(table.need("sex"), UNSEXED, np.where(is_total, "total", "rest"))


def _shown(value: Any) -> str:
    ends = (value.start, value.stop) if isinstance(value, slice) else (value,)
    return "..".join("" if end is None and len(ends) > 1 else str(end) for end in ends)


def _without_its_sign(table: Table, name: str) -> tuple[str, bool]:
    """The column, and whether it is followed by the ! of !=."""
    if name in table.headers or not name.endswith(("<", ">", "!")):
        return name, False
    if not name.endswith("!"):
        cure = reading("where", {name[:-1].strip(): "LOW..HIGH"})
        raise InputError(f"{name}= is no condition; give a range as {cure}, with either end left out if it is open")
    return name[:-1].strip(), True


def _rows_where(table: Table, name: str, wanted: list[Any], notes: list[str]) -> Booleans:
    column = name if name in table.headers else table.by_name_or_role(name)
    labels = table.labels(name) if column and column not in table.columns else None
    is_date = squashed(name) == "date" or (
        column in table.time_columns[:1] and "date" in table.layout[column or ""].roles
    )
    if labels is None:
        labels = table.keys(column) if column else key_labels(table, name)
    kept = np.zeros(len(table), dtype=bool)
    for value in wanted:
        rows = labels.where(is_equal(name, labels, value, notes))
        if not rows.any() and column and column == getattr(table.findings.taxon_names, "column", None):
            written = Cells.keys(table, column)
            rows = written.where(is_equal(name, written, value, notes))
        ends = (value.start, value.stop) if isinstance(value, slice) else _range(value)
        if not rows.any() and is_date:
            rows = _between_dates(table, *(ends or (value, value)))
        elif not rows.any() and ends:
            rows = _between(table, name, labels, *ends)
        if not rows.any():
            present = listed(sorted((key_text(x) for x in labels.values if x is not None), key=natural_order), 20)
            raise InputError(f"no row of {table.source} has {name} = {_shown(value)}; it has {present}")
        kept |= rows
    if (
        table.findings.named_sample
        and table.find("stage")
        and column in table.columns
        and column
        and not labels.filled().all()
    ):
        # A key may stand on one row of a sample alone, as it may for grouping.
        sample = sample_codes(table, table.layout.sample, table.findings.calendar)
        if set(table.layout[column].roles) <= _OF_SAMPLES and (is_design(column) or table.layout[column].roles):
            kept |= (
                ~labels.filled()
                & np.isin(sample, sample[kept])
                & ~np.isin(sample, sample[table.varies_within(column, sample)])
            )
    return kept


def _range(value: Any) -> tuple[str | None, str | None] | None:
    low, dots, high = value.partition("..") if isinstance(value, str) else ("", "", "")
    return (low.strip() or None, high.strip() or None) if dots else None


def is_equal(name: str, labels: Labels, value: Any, notes: list[str]) -> list[bool]:
    """The key as written. Failing that, the same in another case, or the same whole number with ".0"."""
    if isinstance(value, slice):
        return [False] * len(labels.values)
    text = key_text(value).strip()
    number = (month_number(text) if squashed(name) == "month" else None) or as_number(text)
    exact = [
        key_text(x) == text or (not isinstance(x, str) and number is not None and as_number(x) == number)
        for x in labels.values
    ]
    loose = [_loosely(key_text(x)) == _loosely(text) for x in labels.values]
    if not any(loose) and text == "(blank)":  # as the notes show it
        return is_equal(name, labels, "", notes)
    if not any(exact) and not any(loose) and number is not None and not isinstance(value, str):
        same = [as_number(x) == number for x in labels.values]
        return same if sum(same) == 1 else exact
    if any(exact) and (
        others := [x for x, same, alike in zip(labels.values, exact, loose, strict=True) if alike and not same]
    ):
        notes.append(f"Rows whose {name} is spelt {listed(others)} were left out.")
    return exact if any(exact) else loose


def _loosely(text: str) -> str:
    return re.sub(r"^(-?\d+)\.0+$", r"\1", plain(text).casefold())


def _between(table: Table, name: str, labels: Labels, low: Any, high: Any) -> Booleans:
    read = (lambda x: month_number(x) or as_number(x)) if squashed(name) == "month" else as_number
    ends = [default if end is None else read(end) for end, default in ((low, -np.inf), (high, np.inf))]
    if ends[0] is None or ends[1] is None:
        raise InputError(f"a range of {name} must be two numbers, such as 0..50, not {_shown(slice(low, high))}")
    values = labels.numbers(read)
    if (wrong := np.isnan(values) & labels.filled()).any():
        table.refuse(wrong, table.by_name_or_role(name) or name, "is not a number, so no range can hold it")
    wraps = squashed(name) == "month" and ends[0] > ends[1]  # November to February
    return np.asarray((values >= ends[0]) | (values <= ends[1]) if wraps else (values >= ends[0]) & (values <= ends[1]))


def _between_dates(table: Table, low: Any, high: Any) -> Booleans:
    """Both ends count, and each stands for the whole of its day, month or year."""
    times = table.times("any")
    if not times.calendar:
        return _between(table, "date", Labels(np.arange(len(table)), list(times.clock)), low, high)
    ends = Stamps.of([pd.Timestamp(x).isoformat() if isinstance(x, date | np.datetime64) else x for x in (low, high)])
    if ends.depend_on_order or (np.isnan(ends.days[:, 0]) & ends.filled).any():
        raise InputError(f"write the dates in {_shown(slice(low, high)) if low != high else low} as 2013-10-03")
    first, last = np.nan_to_num(ends.days[0, 0], nan=-np.inf), np.fmax(ends.days[1, 0], ends.until[1])
    beyond = np.inf if np.isnan(last) else last + (1 if last % 1 == 0 else 1e-6)
    return np.asarray((times.clock >= first - 1e-9) & (times.clock < beyond))
