"""Every column that no method reads is shown by the data not to matter, or is named as a doubt."""

from ._candidates import plain_findings
from ._differences import Response, slope_moves, slopes_differ
from ._doubts import refuse_doubts, warn_of
from ._fates import audit, fates_of, with_fates
from ._findings import Fate, Finding
from ._observed import Observed
from ._remarks import quote_remarks
from ._sets import sets_in
from ._statuses import MIXED_BESIDE, RIVAL, SORTED, UNEQUAL_EFFORT
from ._units import doubt_units
