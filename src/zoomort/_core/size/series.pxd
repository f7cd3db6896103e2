# One curve of mortality for many intervals. Each has its own level, which is eliminated before the shape is solved.
# The equations match the moments of the final lengths. Being linear in the counts, they bear classes of no animals.

from libc.math cimport NAN, fabs
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from zoomort._core.numerics.lanes cimport LANES, add_scaled, fill
from zoomort._core.size.census cimport Census
from zoomort._core.size.joint cimport MOST_NEWTON_STEPS, Expectation, eliminate, expect

cdef struct Interval:
    Census census
    Expectation expected
    const double* basis
    const double* moments  # what each class adds to each moment, as (classes, terms)
    double[LANES] newborn_grown, level
    # The level's step if the shape stays, and then how much less it is for a step of one in each other term.
    double[4][LANES] step


cdef inline void add_interval(
    Interval* interval, Py_ssize_t n_terms, double* terms, double* matrix, double* side
) noexcept nogil:
    cdef double[4][4][LANES] slope
    cdef double[4][LANES] excess
    cdef double[LANES] gradient
    cdef Py_ssize_t n = interval.census.n_classes, j, k, p, q
    cdef const double* moments
    cdef int lane
    memcpy(terms, interval.level, LANES * sizeof(double))
    expect(&interval.census, interval.newborn_grown, interval.basis, n_terms, terms, &interval.expected)
    memset(slope, 0, sizeof(slope))
    memset(excess, 0, sizeof(excess))
    for j in range(n):
        moments = interval.moments + j * n_terms
        for q in range(n_terms):
            add_scaled(excess[q], interval.expected.density + j * LANES, moments[q])
            add_scaled(excess[q], interval.census.final + j * LANES, -moments[q])
            fill(gradient, 0)
            for k in range(n):
                add_scaled(gradient, interval.expected.exposure + (j * n + k) * LANES, interval.basis[k * n_terms + q])
            for p in range(n_terms):
                add_scaled(slope[p][q], gradient, moments[p])
    for q in range(n_terms):
        for lane in range(LANES):
            interval.step[q][lane] = (slope[0][q][lane] if q else excess[0][lane]) / slope[0][0][lane]
    for p in range(1, n_terms):
        for lane in range(LANES):
            side[(p - 1) * LANES + lane] += excess[p][lane] - slope[p][0][lane] * interval.step[0][lane]
        for q in range(1, n_terms):
            for lane in range(LANES):
                matrix[((p - 1) * (n_terms - 1) + q - 1) * LANES + lane] += (
                    slope[p][q][lane] - slope[p][0][lane] * interval.step[q][lane]
                )


cdef inline void solve_series(
    Interval* intervals, Py_ssize_t n, Py_ssize_t n_terms, double tolerance, double* terms
) noexcept nogil:
    """Improve the levels and the later `terms`; the first becomes the mean level. NaN where they never fit."""
    cdef double[9][LANES] matrix
    cdef double[3][LANES] step
    cdef double[LANES] size, damping
    cdef double days = 0
    cdef Interval* own
    cdef Py_ssize_t k, p
    cdef int64_t pending
    cdef int lane, _iteration
    for k in range(n):
        days += intervals[k].census.interval
    for _iteration in range(MOST_NEWTON_STEPS):
        memset(matrix, 0, sizeof(matrix))
        memset(step, 0, sizeof(step))
        for k in range(n):
            add_interval(intervals + k, n_terms, terms, &matrix[0][0], &step[0][0])
        eliminate(&matrix[0][0], &step[0][0], n_terms - 1)
        fill(size, 0)
        for k in range(n):
            own = intervals + k
            for lane in range(LANES):
                for p in range(1, n_terms):
                    own.step[0][lane] -= own.step[p][lane] * step[p - 1][lane]
                size[lane] = max(size[lane], fabs(own.step[0][lane]) * own.census.interval)
        for lane in range(LANES):
            for p in range(1, n_terms):
                size[lane] += fabs(step[p - 1][lane]) * days / n
            damping[lane] = 4 / size[lane] if size[lane] > 4 else 1
            for p in range(1, n_terms):
                terms[p * LANES + lane] += step[p - 1][lane] * damping[lane]
        for k in range(n):
            for lane in range(LANES):
                intervals[k].level[lane] += intervals[k].step[0][lane] * damping[lane]
        pending = 0
        for lane in range(LANES):
            pending |= size[lane] > tolerance
        if not pending:
            break
    fill(terms, 0)
    for k in range(n):
        add_scaled(terms, intervals[k].level, intervals[k].census.interval / days)
    for p in range(n_terms):
        for lane in range(LANES):
            terms[p * LANES + lane] = terms[p * LANES + lane] if size[lane] <= tolerance else NAN
