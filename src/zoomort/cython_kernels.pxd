# zoomort's kernels for other Cython modules, one value at a time. Rates are per day and times are days.
# They need no GIL and raise nothing: an impossible argument, or data with no answer, gives NaN.

cdef enum BirthFormula:
    PALOHEIMO, EDMONDSON, CASWELL, KEEN

cdef struct EggRates:
    double birth, growth, death

cdef double vertical_mortality(
    double ratio, double duration, double next_duration, double trend, double duration_cv
) noexcept nogil

cdef double vertical_stage_ratio(
    double mortality, double duration, double next_duration, double trend, double duration_cv
) noexcept nogil

cdef EggRates egg_rates(
    double initial, double final, double eggs, double interval, double development_time, BirthFormula method
) noexcept nogil
