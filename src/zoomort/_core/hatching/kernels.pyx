"""Periodic hatching."""

include "finite_rates.pxi"
include "curve.pxi"
