"""Numbers for every method: elementary functions, quantiles of t, floats as text, and text as codes."""

include "elementary.pxi"
include "student.pxi"
include "decimals.pxi"
include "codes.pxi"
