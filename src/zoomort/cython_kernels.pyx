"""Kernels to `cimport` from other Cython modules; see cython_kernels.pxd. This module is built with one lane."""

from libc.math cimport INFINITY, NAN, fabs, log

from zoomort._core.development.curves cimport Curve, curve_rates
from zoomort._core.development.walk cimport walk
from zoomort._core.eggs.formulas cimport egg_rates as rates_of_lanes
from zoomort._core.vertical.stage_pair cimport solve_ratios, stage_ratios


cdef inline bint is_duration(double days) noexcept nogil:
    return 0 < days < INFINITY


cdef inline bint is_pair(double duration, double next_duration, double trend, double duration_cv) noexcept nogil:
    return is_duration(duration) and next_duration > 0 and fabs(trend) < INFINITY and 0 <= duration_cv <= 1


cdef double vertical_mortality(
    double ratio, double duration, double next_duration, double trend, double duration_cv
) noexcept nogil:
    cdef double spread = duration_cv * duration_cv, mortality = NAN
    if is_pair(duration, next_duration, trend, duration_cv):
        solve_ratios(&ratio, &duration, &next_duration, &spread, spread != 0, &mortality)
    return mortality - trend


cdef double vertical_stage_ratio(
    double mortality, double duration, double next_duration, double trend, double duration_cv
) noexcept nogil:
    cdef double spread = duration_cv * duration_cv, loss = mortality + trend, ratio = NAN
    if is_pair(duration, next_duration, trend, duration_cv):
        stage_ratios(&loss, &duration, &next_duration, &spread, &ratio)
    return ratio


cdef EggRates egg_rates(
    double initial, double final, double eggs, double interval, double development_time, BirthFormula method
) noexcept nogil:
    cdef EggRates rates = EggRates(NAN, NAN, NAN)
    cdef double change = final / initial, egg_ratio = eggs / initial
    cdef double per_day = 1 / interval, hatching_rate = 1 / development_time
    if initial < 0 or final < 0 or eggs < 0 or not PALOHEIMO <= method <= KEEN:
        return rates
    if is_duration(interval) and is_duration(development_time):
        rates_of_lanes(method, &change, &egg_ratio, &per_day, &hatching_rate, &rates.birth, &rates.growth, &rates.death)
    return rates


cdef inline double rate_on(Curve curve, double temperature) noexcept nogil:
    cdef double rate = NAN
    if is_duration(curve.scale):
        curve_rates(&curve, &temperature, &rate)
    return rate


cdef double belehradek_rate(double temperature, double a, double alpha, double b) noexcept nogil:
    return rate_on(Curve(True, alpha, a, 0, b, 0), temperature)


cdef double bottrell_rate(double temperature, double ln_a, double b, double c) noexcept nogil:
    return rate_on(Curve(True, 0, 1, ln_a, b, c), temperature)


cdef double q10_rate(double temperature, double duration, double measured_at, double q10) noexcept nogil:
    return rate_on(Curve(False, -measured_at, duration, 0, -log(q10) / 10, 0), temperature)


cdef double development_progress(
    const double* times, const double* rates, Py_ssize_t n, double start, double end, double max_gap
) noexcept nogil:
    return walk(times, rates, n, max_gap, start, end, INFINITY).progress if end >= start else NAN


cdef double development_days_after(
    const double* times, const double* rates, Py_ssize_t n, double start, double max_gap
) noexcept nogil:
    return walk(times, rates, n, max_gap, start, INFINITY, 1).days


cdef double development_days_before(
    const double* times, const double* rates, Py_ssize_t n, double end, double max_gap
) noexcept nogil:
    return walk(times, rates, n, max_gap, end, -INFINITY, 1).days
