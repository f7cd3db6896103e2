"""From bytes to cells, one module a format. What a format states about its columns goes beside them."""

from ._containers import Hints, read_bytes
from ._darwin_core import joined
from ._limits import check_bytes

__all__ = ["Hints", "check_bytes", "joined", "read_bytes"]
