# Column means over the rows of one stratum, in every lane's resample. NaN is left out.

from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport LANES, fill
from zoomort._core.resampling.statistic cimport weighted_sum

# Stratum s is rows bounds[s] to bounds[s + 1] of `values`.
cdef struct Rows:
    const double* values
    const int64_t* bounds
    Py_ssize_t n_columns


cdef inline Py_ssize_t n_rows(const Rows* rows, Py_ssize_t stratum) noexcept nogil:
    return rows.bounds[stratum + 1] - rows.bounds[stratum]


cdef inline Py_ssize_t means_work_size(const Rows* rows, Py_ssize_t stratum) noexcept nogil:
    return rows.n_columns * (2 * n_rows(rows, stratum) + 2)


cdef inline void prepare_means(const Rows* rows, Py_ssize_t stratum, double* work) noexcept nogil:
    """For each column `work` holds its mean, its count, the values with zero for NaN, and which are present."""
    cdef Py_ssize_t first = rows.bounds[stratum], n = n_rows(rows, stratum), column, row
    cdef double value, summed, count
    for column in range(rows.n_columns):
        summed = count = 0
        for row in range(n):
            value = rows.values[(first + row) * rows.n_columns + column]
            work[2 + row] = value if value == value else 0
            work[2 + n + row] = value == value
            summed += work[2 + row]
            count += work[2 + n + row]
        work[0] = summed / count
        work[1] = count
        work += 2 * n + 2


cdef inline void column_mean(
    const double* work, Py_ssize_t n, Py_ssize_t column, const double* weights, bint drawn, double* out
) noexcept nogil:
    """Without weights, the plain mean. `drawn` says that each lane's weights add up to n."""
    cdef double[LANES] counts
    cdef double share = 1.0 / n
    cdef int lane
    work += column * (2 * n + 2)
    if not weights or work[1] == 0:
        fill(out, work[0])
        return
    weighted_sum(work + 2, n, weights, out)
    if drawn and work[1] == n:
        for lane in range(LANES):
            out[lane] *= share
    else:
        weighted_sum(work + 2 + n, n, weights, counts)
        for lane in range(LANES):
            out[lane] /= counts[lane]
