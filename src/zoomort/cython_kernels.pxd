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

cdef double belehradek_rate(double temperature, double a, double alpha, double b) noexcept nogil

cdef double bottrell_rate(double temperature, double ln_a, double b, double c) noexcept nogil

cdef double q10_rate(double temperature, double duration, double measured_at, double q10) noexcept nogil

cdef double development_progress(
    const double* times, const double* rates, Py_ssize_t n, double start, double end, double max_gap
) noexcept nogil

cdef double development_days_after(
    const double* times, const double* rates, Py_ssize_t n, double start, double max_gap
) noexcept nogil

cdef double development_days_before(
    const double* times, const double* rates, Py_ssize_t n, double end, double max_gap
) noexcept nogil
