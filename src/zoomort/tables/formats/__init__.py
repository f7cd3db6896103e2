"""From bytes to cells, one module a format. What a format states about its columns goes beside them."""

from ._containers import Hints, read_bytes
from ._darwin_core import joined
from ._ecotaxa import FORMAT as ECOTAXA, TYPES as ECOTAXA_TYPES, is_export as is_ecotaxa_export
from ._encoding import NOT_UTF8
from ._limits import check_bytes
from ._workbook import SHEET_READ
