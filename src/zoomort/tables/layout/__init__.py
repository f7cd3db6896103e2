"""What the cells mean: a `Layout`, and how one is found."""

from ._bad_cells import bad_cells, in_celsius, not_water
from ._calendar import of_column
from ._call import Call
from ._describe import describe_whole
from ._guessing import Roles, is_of_something_else
from ._headers import taxon_prefixes
from ._layout import (
    FACTOR,
    NO_UNIT,
    Column,
    Kind,
    Layout,
    as_codes,
    checked_role,
    checked_unit,
    one_or_many,
    playing,
    report,
    stage_of,
)
from ._memory import layout_of
from ._rows import ROUNDING, rows_of, sample_codes, texts_of
from ._shapes import SHAPES
from ._times import DAY_NUMBERS, Calendar, Times
from ._units import quantity_of, read_days, unit_texts
