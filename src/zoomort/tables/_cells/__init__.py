"""Cells, before their meaning is known: what the formats give, and what a layout is made from and applied to."""

from ._cells import SMALL, Cells
from ._cf_table import from_variables
from ._cf_values import Variable
from ._facts import (
    DECIMAL,
    GIVEN,
    GUESSED,
    LOST,
    NONE,
    ORDER,
    ROLE,
    STATED,
    UNIT,
    UNSEXED,
    WRITTEN,
    split_origin,
    with_origin,
)
from ._frames import is_foreign_table
from ._labels import Labels, bare
from ._stacking import FILE, DifferentColumns, short_names, stack, with_files
from ._whole import Whole, distinct_rows, few_values, merged_values
