"""Campbell Scientific's TOA5: rows for the logger, the names, the units and the processing, and then the records."""

import math

from ._head import Head, names_in

# A logger writes INF for a division by zero, and ±7999 for a value beyond its two-byte numbers.
_MISSING = math.inf, -math.inf, 7999, -7999


def head(rows: list[list[str]]) -> Head | None:
    if len(rows) < 4 or rows[0][:1] != ["TOA5"]:
        return None
    names, units, processing = (names_in(row) for row in rows[1:4])
    roles = {name: "date" for name, unit in zip(names, units, strict=False) if unit == "TS" and name == names[0]}
    # An extreme or a spread is not the water's temperature through the interval.
    summaries = [
        name for name, how in zip(names, processing, strict=False) if how in ("Min", "Max", "Std", "TMn", "TMx")
    ]
    if any(how in ("Avg", "Smp") for how in processing):
        roles |= dict.fromkeys(summaries, "none")
    return Head(names, units, 1, 4, "Campbell TOA5", roles, _MISSING)
