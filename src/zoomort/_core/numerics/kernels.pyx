"""Numbers for every method: elementary functions, quantiles of t, lines of CSV, text as codes, and hashes."""

include "elementary.pxi"
include "student.pxi"
include "decimals.pxi"
include "codes.pxi"
include "hashes.pxi"
