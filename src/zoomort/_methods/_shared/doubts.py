"""Which doubts could matter, and so become statuses. The others become notes."""

from collections.abc import Callable

import numpy as np

from ..._base.arguments import Booleans, Floats
from ..._base.errors import keyword
from ..._base.status import WITH_CARE, Flags, Status
from ..._base.wording import counted
from ..._inference import Draft
from ...tables import Table

SLIGHT = 0.05  # of a row's weight, or of its durations
SHARE_OF_THE_MARGIN = 1 / 3  # a bias of this size takes the cover of a 95% interval down to 90%
SUPPOSED_ERROR = 0.1

SENSITIVE = Status(
    "a 10% error in durations would move the rate beyond its interval",
    WITH_CARE,
    "The interval takes a published model's development times as exact. Here it is so narrow that those times "
    "are the larger error.",
    "Give `duration_error=0.1`, or your own figure, to put that error in the interval.",
)


def margin_of(draft: Draft) -> Floats:
    with np.errstate(invalid="ignore"):
        return (draft.high - draft.low) / 2


def weighed(
    table: Table, flags: Flags, margin: Floats | float = np.nan, scale: Callable[[], Floats] | None = None
) -> dict[Status, Booleans]:
    """A doubt that comes in degrees is kept if it is more than slight, or could move a rate against its `margin`.

    `scale` gives the change in each rate if the whole of it were wrong.
    """
    kept = dict(flags)
    for status, share in flags.items():
        if np.asarray(share).dtype.kind == "f":
            kept[status] = share > SLIGHT
            if scale and (slight := (share > 0) & ~kept[status]).any():
                kept[status] = kept[status] | (slight & (share * scale() > SHARE_OF_THE_MARGIN * margin))
            if n := int(((share > 0) & ~kept[status]).sum()):
                table.note(f"Too slight to matter in {counted(n, 'row')}, and so no status there: {status.phrase}.")
    return kept


def where_lacking(table: Table, of_durations: Flags, lacking: Booleans) -> Flags:
    """Why durations are missing is a status of the rows that are `lacking` a rate. Beside a rate it is a note."""
    kept = dict(of_durations)
    for status, rows in of_durations.items():
        if rows.dtype == bool:
            kept[status] = rows & lacking
            if n := int((rows & ~lacking).sum()):
                table.note(f"Some samples behind {counted(n, 'rate')} have no development time: {status.phrase}.")
    return kept


def sensitive(table: Table, shift: Floats, margin: Floats) -> dict[Status, Booleans]:
    """`shift` is what the SUPPOSED_ERROR in published durations would do to each rate."""
    if not (known := np.isfinite(shift + margin)).any():
        return {}
    table.note(
        f"The intervals take the model's development times as exact. An error of {SUPPOSED_ERROR:.0%} in them would "
        f"move a typical rate by {np.median(shift[known]):.3f} a day; {keyword('duration_error', SUPPOSED_ERROR)} "
        "puts that in the intervals."
    )
    return {SENSITIVE: shift > margin}
