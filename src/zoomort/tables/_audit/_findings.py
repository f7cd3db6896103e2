"""What can be found of a column that has no role."""

from dataclasses import dataclass
from enum import Enum

from ..._base.arguments import Booleans


class Fate(Enum):
    """From the least to the most that is known against pooling its rows."""

    CONSTANT = "the same throughout"
    MEASURED = "a measurement or a name"
    OF_ANIMALS = "follows the stage or the state of the animals"
    FOLLOWS = "follows the date, the place or a key"
    UNTESTED = "too few rows to compare its sets"
    ALIKE = "its sets do not differ"
    SLIGHT = "its sets differ too little to move a rate"
    UNSURE = "its sets differ, but perhaps by chance"
    TOW = "may be the length of the tow, though the numbers do not show it"
    COUNTS = "counts that may belong with the next column, though the numbers do not show it"
    REMARKS = "remarks to be read, though the numbers show no harm"
    DIFFER = "A DOUBT: its sets differ"
    LEAPS = "A DOUBT: the series leaps where it changes"
    STRATA = "A DOUBT: may be the limits of depth strata"
    EFFORT = "A DOUBT: may be the volume or the share that was counted"
    UNIT = "A DOUBT: may be the unit of the column before it"
    TRANSFORMED = "A DOUBT: says that values were transformed"
    RIVAL = "A DOUBT: may belong with a column that was used"
    SHARES = "A DOUBT: gives the stages different shares, such as those alive"
    RESTING = "A DOUBT: may mark resting eggs"


@dataclass(frozen=True)
class Finding:
    column: str
    fate: Fate
    rows: Booleans | None = None  # those of the groups in which it is a doubt
    role: str | None = None  # that it could play
    beside: str | None = None  # the column that it may belong with
    odd_one: str | None = None  # the remark whose rows stand out
    could_be_pooled: bool = False  # nearly every visit has each of its sets
    is_open: bool = False  # its sets could differ, as two nets do, but the data give no way to tell
