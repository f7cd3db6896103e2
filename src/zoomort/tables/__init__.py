"""Read files as ecologists keep them.

Reading has two steps. `describe` looks at a whole table once and gives its `Layout`; only that step guesses. The
layout is then applied to the rows. Every table returned here lists what was understood, summed or set aside in
`table.attrs["notes"]`.
"""

from ._advice import Fit, Proposal, lacking, likely_models, proposals, suggest_call
from ._among import select_among
from ._audit import (
    MIXED_BESIDE,
    RIVAL,
    SORTED,
    UNEQUAL_EFFORT,
    Fate,
    Finding,
    Observed,
    Response,
    audit,
    doubt_units,
    fates_of,
    plain_findings,
    quote_remarks,
    refuse_doubts,
    sets_in,
    slope_moves,
    slopes_differ,
    warn_of,
    with_fates,
)
from ._blanks import BLANK_OR_ZERO, blanks_that_may_be_zero
from ._cells import (
    FILE,
    GIVEN,
    Cells,
    DifferentColumns,
    Labels,
    Whole,
    distinct_rows,
    few_values,
    merged_values,
    with_files,
)
from ._day_or_night import day_or_night
from ._effort import check_one_unit, effort, space_of, unread_effort, unread_numbers
from ._egg_columns import UNCLEAR_EGGS
from ._hauls import HaulReader, category_columns
from ._keys import given_times, key_columns, key_labels, times_in
from ._long import identify_samples, per_sample
from ._objects import EACH, TOTAL, UNVALIDATED, has_objects, sample_totals, splits_of, unvalidated
from ._reader import Reader, describe, read_table
from ._selection import select
from ._sources import split_sheet
from ._stage_doubts import NETS, SUMMED, Doubt, nets_of, note_nets
from ._stages import StageOptions, StageTable, read_stages, tidy_stages
from ._table import NothingLeft, Table
from ._taxa import matching, names_taxa, refuse_idle_taxon, select_rows
from ._temperatures import Record, doubt_if_upside_down, warn_of_dropouts
from ._vocabulary import (
    ADULT,
    ANIMAL,
    CATEGORIES,
    COORDINATES,
    CUBIC_METRES,
    FEMALE,
    GRAVID,
    MEASUREMENTS,
    STRATA,
    TALLIES,
    TIMES,
    YOUNG,
    as_number,
    could_be_headed_as_a_temperature,
    duration_stage,
    is_at_the_surface,
    is_share,
    key_text,
    looks_like_value,
    names_a_count,
    names_a_temperature,
    natural_order,
    spellings_of,
    squashed,
    unit_of,
    whom,
    words,
)
from .formats import SHEET_READ
from .layout import SHAPES, Column, Layout, Times, describe_whole, layout_of, playing, report, stage_of

__all__ = ["Column", "Layout", "describe", "read_table", "tidy_stages"]
__dir__ = __all__.copy
