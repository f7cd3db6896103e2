"""Remarks in free text. The numbers may show no harm where one says there was some, so they are put before the user."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ..._base.errors import InputError, Placeholder, reading
from ..._base.wording import quotations
from .._cells import few_values
from .._table import Table
from .._vocabulary import as_number, key_text, words
from ._sets import are_remarks

SENTENCE = 3  # words


def remarks_in(table: Table, name: str) -> list[str]:
    """The longest first, as they have most to say. Where no cell is blank, most must have one text, such as "ok"."""
    if table.kind(name) in "biufmM" or len(few_values(table, name) or ()) < 2:
        return []
    labels = table.keys(name)
    texts = [text for value in labels.present() if any(map(str.isalpha, text := key_text(value)))]
    texts = [text for text in texts if "://" not in text or " " in text]  # a term's address is no remark
    has_sentences = any(sum(map(str.isalpha, words(text))) >= SENTENCE for text in texts)
    is_usually_one = 2 * np.bincount(labels.codes).max() > len(table)
    if not (are_remarks(labels) or (has_sentences and (is_usually_one or not labels.filled().all()))):
        return []
    return sorted(texts, key=lambda text: (-len(text), text))


def quote_remarks(table: Table, name: str, *, is_main: bool = True) -> None:
    if texts := remarks_in(table.unused(), name):
        quoted = quotations(texts, asides=_first_days(table.unused(), name))
        of_table, cures = "" if is_main else f" of {table.source}", without_remarks(table, name, is_main)
        table.note(f"Read the remarks in {name!r}{of_table}, as zoomort cannot: {quoted}. {cures}.")


def without_remarks(table: Table, name: str, is_main: bool, text: str | None = None) -> str:
    """A remark may speak for more rows than its own, and leaving out those alone would hide the fault."""
    file = f"{table.files[0][1]}:" if not is_main and len(table.files) == 1 else ""  # or it would be for the samples
    its_rows = reading("where", {f"{file}{name}!": text or Placeholder("TEXT")})
    if not table.findings.calendar:
        return f"If one tells of a fault, leave out its rows with {its_rows}"
    span = reading("where", {f"{file}date!": "FIRST..LAST"})
    return f"If a fault or a change lasted, leave out all its days with {span}; if not, its rows with {its_rows}"


def _first_days(table: Table, name: str) -> dict[str, str]:
    """Of each remark, if the table has dates that can be read."""
    calendar, labels = table.findings.calendar, table.keys(name)
    with suppress(InputError):
        if calendar and not calendar.flaw:
            times = calendar.read(table, "any")
            first = pd.Series(np.floor(times.clock)).groupby(labels.codes).min().dropna()
            shown = times.shown(np.asarray(first, dtype=float))
            days = (f"{day:%Y-%m-%d}" if times.calendar else f"day {day:g}" for day in shown)
            return {key_text(labels.values[code]): day for code, day in zip(first.index, days, strict=True)}
    return {}


def quote_constants(table: Table, columns: Sequence[str], of_table: str = "") -> None:
    """No comparison can test them. Words may say what the values are, and a number how many animals were examined."""
    said = []
    for name in columns:
        text = "".join(map(key_text, table.unused().labels(name).present()))
        is_phrase = sum(map(str.isalpha, words(text))) > 1 and " " in text
        is_of_a_fit = table.layout.shape in ("rearing", "growth") and bool(text)  # it has few, and each is a condition
        if is_phrase or is_of_a_fit or (table.layout.shape == "hauls" and as_number(text) not in (None, 0, 1)):
            said.append(f"{name} = {text}")
    if said:
        table.note(
            f"Being the same throughout, these columns{of_table} could not be tested: {quotations(said)}. If one says "
            "how, where or in what unit the values were taken, that was not allowed for."
        )
