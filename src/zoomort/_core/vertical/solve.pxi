# The vertical life table's solve and its inverse, over arrays.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport LANES, add_scaled, load, store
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
    cdef const double* beta = NULL
    cdef const double* cv
    cdef Py_ssize_t start = 0, left
    cdef int64_t invalid = 0, gammas = 0, trending = 0
    cdef bint doubtful = True, varying = trend.strides[0] != 0 or duration_cv.strides[0] != 0
    cdef double* target
    cdef int lane
    while start < out.shape[0]:
        left = out.shape[0] - start
        values = load(&given[start], given.strides[0], left, spare_given)
        a = load(&duration[start], duration.strides[0], left, spare_a)
        b = load(&next_duration[start], next_duration.strides[0], left, spare_b)
        if varying or start == 0:
            beta = load(&trend[start], trend.strides[0], left, spare_trend)
            cv = load(&duration_cv[start], duration_cv.strides[0], left, spare_cv)
            gammas = trending = 0
            for lane in range(LANES):
                spread[lane] = cv[lane] * cv[lane]
                gammas |= spread[lane] != 0
                trending |= beta[lane] != 0
        target = &out[start] if left >= LANES else result
        if to_mortality:
            doubtful = solve_ratios(values, a, b, spread, gammas, target)
            if trending:
                add_scaled(target, beta, -1)
        else:
            for lane in range(LANES):
                shifted[lane] = values[lane] + beta[lane] + 0 * spread[lane]
            stage_ratios(shifted, a, b, spread, target)
        if doubtful:
            for lane in range(LANES):
                invalid |= (a[lane] <= 0) | (b[lane] <= 0) | (a[lane] == INFINITY)
        if left < LANES:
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
