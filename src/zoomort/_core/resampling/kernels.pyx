"""The resampling engine, and the plainest statistic."""

include "engine.pxi"
include "sample_mean.pxi"
