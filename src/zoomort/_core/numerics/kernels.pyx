"""Numbers for every method: elementary functions, quantiles of t, and floats as text."""

include "elementary.pxi"
include "student.pxi"
include "decimals.pxi"
