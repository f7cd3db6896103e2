"""How a command was called, and how it speaks to its user."""

import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from .spelling import respelled

if TYPE_CHECKING:
    from ...tables import Table
    from .._shared.result import Result

Outcome: TypeAlias = "Result"  # what a command returns, by a name that needs no pandas

OUTPUTS = "output", "plot", "report", "bibtex"  # the options that name files to write


@dataclass(frozen=True)
class Invocation:
    """A parameter of this type, in a command or in a bundle of its options, is handed it."""

    command: str
    options: Mapping[str, Any]
    changed: frozenset[str]  # the options that are not at their defaults
    n_parts: int  # into which to divide a table for the cluster, or 0
    # For a report: what the example is, and the tables that were made into models before the method ran.
    about: list[str] = field(default_factory=list)
    fitted_tables: list[Any] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)  # notes on the files' encodings, which may explain an error

    @property
    def inputs(self) -> list[Path]:
        beside = [value for name, value in self.options.items() if isinstance(value, Path) and name not in OUTPUTS]
        return [*(self.options.get("files") or ()), *beside]

    @property
    def draws(self) -> bool:
        return bool(self.options.get("plot") or self.options.get("report"))


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda found: ascii(found[0])[1:-1], text)


def say_notes(table: "Table") -> None:
    """Of one that was made into a model, and so is part of no result."""
    table.note_unused()
    for note in table.notes:
        say(respelled(note))


def say(text: str) -> None:
    print(printable(text), file=sys.stderr)
