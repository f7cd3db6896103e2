"""What a piece of text can mean: a role, a stage, a taxon, a unit or a date. Nothing here sees a table."""

from ._covariates import names_a_count, names_a_temperature
from ._date_text import (
    DATE_ORDERS,
    EXCEL_EPOCH,
    Stamps,
    clock_days,
    could_need_order,
    days_since_1970,
    epoch_of,
    month_number,
)
from ._mothers import ADULT, ANIMAL, FEMALE, GRAVID, YOUNG, per_whom, share_of_whom, whom
from ._names import (
    BRACKETS,
    MISSING,
    SUMMARY_WORDS,
    as_fraction,
    as_number,
    is_unit,
    key_text,
    looks_like_value,
    natural_order,
    plain,
    readings,
    says_absent,
    spaced_words,
    spellings,
    squashed,
    words,
)
from ._roles import (
    BY_WORDS,
    CATEGORIES,
    COORDINATES,
    DURATIONS,
    KEYS,
    LENGTHS,
    MEASUREMENTS,
    POSITIVE,
    ROLES,
    STRATA,
    TALLIES,
    TIMES,
    could_be_headed_as_a_temperature,
    egg_stage,
    is_at_the_surface,
    is_design,
    known_name,
    roles_suggested,
    sensor_depth,
)
from ._stage_names import duration_stage, is_derived, parse_header, parse_numbered, split_name, stage_hinted
from ._taxon_names import (
    abbreviates,
    are_genera,
    are_taxa,
    bare_name,
    is_copepod,
    is_epithet,
    may_include,
    spellings_of,
)
from ._units import (
    BASE_NAMES,
    CUBIC_METRES,
    ELAPSED,
    Unit,
    is_not_animals,
    is_per_hundred,
    is_share,
    names_a_transformation,
    names_a_unit,
    unit_of,
    zone_of,
)
