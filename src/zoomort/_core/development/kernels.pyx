"""Development over a temperature record."""

include "rates.pxi"
include "record.pxi"
