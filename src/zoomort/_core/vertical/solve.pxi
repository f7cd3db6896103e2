# The vertical life table's solve and its inverse, over arrays.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport LANES, load, store
from zoomort._core.vertical.stage_pair cimport solve_ratios, stage_ratios


cdef bint convert(
    bint to_mortality,
    const double[:] given,
    const double[:] duration,
    const double[:] next_duration,
    const double[:] trend,
    const double[:] duration_cv,
    double[::1] out,
) noexcept nogil:
    cdef double[LANES] spare_given, spare_a, spare_b, spare_trend, spare_cv, spread, shifted, result
    cdef const double* values
    cdef const double* a
    cdef const double* b
    cdef const double* beta
    cdef const double* cv
    cdef Py_ssize_t start = 0, left
    cdef int64_t invalid = 0
    cdef int lane
    while start < out.shape[0]:
        left = out.shape[0] - start
        values = load(&given[start], given.strides[0], left, spare_given)
        a = load(&duration[start], duration.strides[0], left, spare_a)
        b = load(&next_duration[start], next_duration.strides[0], left, spare_b)
        beta = load(&trend[start], trend.strides[0], left, spare_trend)
        cv = load(&duration_cv[start], duration_cv.strides[0], left, spare_cv)
        for lane in range(LANES):
            spread[lane] = cv[lane] * cv[lane]
            invalid |= (a[lane] <= 0) | (b[lane] <= 0) | (a[lane] == INFINITY)
        if to_mortality:
            solve_ratios(values, a, b, spread, result)
            for lane in range(LANES):
                result[lane] -= beta[lane]
        else:
            for lane in range(LANES):
                shifted[lane] = values[lane] + beta[lane] + 0 * spread[lane]
            stage_ratios(shifted, a, b, spread, result)
        store(result, left, &out[start])
        start += LANES
    return invalid


def convert_block(
    bint to_mortality,
    const double[:] given,
    const double[:] duration,
    const double[:] next_duration,
    const double[:] trend,
    const double[:] duration_cv,
    double[::1] out,
):
    """Ratios to mortality, or back. True if a duration is invalid: checking here saves a pass over memory."""
    cdef bint invalid
    with nogil:
        invalid = convert(to_mortality, given, duration, next_duration, trend, duration_cv, out)
    return invalid
