"""EcoTaxa's exports, which have a row for each image of an object, and perhaps a row of types, [t] and [f]."""

from collections.abc import Iterable
from itertools import pairwise

from .._vocabulary import squashed
from ._head import Head, names_in

FORMAT = "EcoTaxa"
TYPES = {"[t]", "[f]"}
_OWN_NAMES = {"objectannotationstatus", "objectannotationcategory", "acqsubpart", "sampletotvol", "objectmajor"}


def is_export(names: Iterable[str]) -> bool:
    headers = {squashed(name) for name in names if len(name) < 40}
    return "objectid" in headers and not headers.isdisjoint(_OWN_NAMES)


def head(rows: list[list[str]]) -> Head | None:
    """Without its types, an export has a header like any other."""
    for number, (names, below) in enumerate(pairwise(rows)):
        if any(names) and (types := {cell.strip() for cell in below} - {""}) and types <= TYPES:
            return Head(names_in(names), [], number, number + 2, FORMAT)
    return None
