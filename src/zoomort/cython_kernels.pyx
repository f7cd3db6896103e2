"""Kernels to `cimport` from other Cython modules; see cython_kernels.pxd. This module is built with one lane."""

from libc.math cimport INFINITY, NAN, fabs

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
