"""The vertical life table."""

include "solve.pxi"
include "pooled.pxi"
