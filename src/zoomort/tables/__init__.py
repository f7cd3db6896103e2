"""Read files as ecologists keep them.

Every table returned here lists what was understood, summed or set aside in `table.attrs["notes"]`.
"""

from ._files import read_table
from ._stages import tidy_stages

__all__ = ["read_table", "tidy_stages"]
