"""Every column that no method reads is shown by the data not to matter, or is named as a doubt."""

from ._differences import Response, slopes_differ
from ._fates import (
    MIXED_BESIDE,
    SORTED,
    Fate,
    Finding,
    audit,
    fates_of,
    plain_findings,
    refuse_mixed_sets,
    warn_of_sets,
    with_fates,
)
from ._observed import Observed
