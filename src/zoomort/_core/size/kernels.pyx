"""Size-specific mortality."""

include "flux.pxi"
include "rates.pxi"
