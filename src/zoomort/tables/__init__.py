"""Read files as ecologists keep them.

Reading has two steps. `describe` looks at a whole table once and gives its `Layout`; only that step guesses. The
layout is then applied to the rows. Every table returned here lists what was understood, summed or set aside in
`table.attrs["notes"]`.
"""

from ._advice import (
    Fit as Fit,
    Proposal as Proposal,
    lacking as lacking,
    likely_models as likely_models,
    proposals as proposals,
    suggest_call as suggest_call,
)
from ._cells import (
    Cells as Cells,
    DifferentColumns as DifferentColumns,
    Labels as Labels,
    Whole as Whole,
    distinct_rows as distinct_rows,
    few_values as few_values,
    merged_values as merged_values,
)
from ._effort import check_one_unit as check_one_unit, effort as effort
from ._hauls import HaulReader as HaulReader, category_columns as category_columns
from ._keys import (
    given_times as given_times,
    key_columns as key_columns,
    key_labels as key_labels,
    times_in as times_in,
)
from ._long import identify_samples as identify_samples, per_sample as per_sample
from ._objects import (
    EACH as EACH,
    TOTAL as TOTAL,
    UNVALIDATED as UNVALIDATED,
    has_objects as has_objects,
    sample_totals as sample_totals,
    splits_of as splits_of,
    unvalidated as unvalidated,
)
from ._reader import Reader as Reader, describe, read_table
from ._selection import select as select
from ._sources import split_sheet as split_sheet
from ._stage_doubts import NETS as NETS, Doubt as Doubt, nets_of as nets_of, note_nets as note_nets
from ._stages import StageOptions as StageOptions, StageTable as StageTable, read_stages as read_stages, tidy_stages
from ._table import NothingLeft as NothingLeft, Table as Table
from ._taxa import (
    matching as matching,
    names_taxa as names_taxa,
    refuse_idle_taxon as refuse_idle_taxon,
    select_rows as select_rows,
)
from ._temperatures import Record as Record, warn_of_dropouts as warn_of_dropouts
from ._unused import SORTED as SORTED, sorting_rows as sorting_rows
from ._vocabulary import (
    CATEGORIES as CATEGORIES,
    COORDINATES as COORDINATES,
    CUBIC_METRES as CUBIC_METRES,
    STRATA as STRATA,
    duration_stage as duration_stage,
    is_share as is_share,
    key_text as key_text,
    names_a_count as names_a_count,
    names_a_temperature as names_a_temperature,
    natural_order as natural_order,
    squashed as squashed,
    unit_of as unit_of,
)
from .layout import (
    SHAPES as SHAPES,
    Column,
    Layout,
    Times as Times,
    describe_whole as describe_whole,
    playing as playing,
    report as report,
    stage_of as stage_of,
)

__all__ = ["Column", "Layout", "describe", "read_table", "tidy_stages"]


def __dir__() -> list[str]:
    return __all__
