"""The rows above a table's body."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Head:
    """`header_row` and `first_body_row` count from zero. The rest is what a format's specification says."""

    names: list[str]
    units: list[str]
    header_row: int
    first_body_row: int
    format: str = ""
    roles: Mapping[str, str] = field(default_factory=dict)  # by column
    missing: tuple[float, ...] = ()
    title: Sequence[str] = ()  # the cells above the header


def names_in(row: list[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in row]
