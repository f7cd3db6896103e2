# Column means over the rows of one stratum, in every lane's resample. NaN is left out.

from libc.stdint cimport int32_t, int64_t, uint8_t

from zoomort._core.numerics.lanes cimport LANES, fill
from zoomort._core.resampling.statistic cimport Batch, weighted_sums

# Stratum s is rows bounds[s] to bounds[s + 1] of `values`.
cdef struct Rows:
    const double* values
    const int64_t* bounds
    Py_ssize_t n_columns

# One stratum of n rows in one batch of resamples. Without weights, its means are the plain ones.
cdef struct Stratum:
    const double* work
    Py_ssize_t n
    const uint8_t* weights
    bint balanced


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


cdef inline void one_over_totals(const uint8_t* weights, Py_ssize_t n, double* out) noexcept nogil:
    cdef int32_t[LANES] totals
    cdef Py_ssize_t row
    cdef int lane
    for lane in range(LANES):
        totals[lane] = 0
    for row in range(n):
        for lane in range(LANES):
            totals[lane] += weights[row * LANES + lane]
    for lane in range(LANES):
        out[lane] = 1.0 / totals[lane]


cdef inline void column_means(
    const Stratum* stratum, Py_ssize_t first, Py_ssize_t n_columns, double* out, Py_ssize_t stride
) noexcept nogil:
    """Write out[k * stride + lane] for the columns from `first` on."""
    cdef Py_ssize_t n = stratum.n, size = 2 * n + 2, _column
    cdef const double* work = stratum.work + first * size
    cdef double[LANES] counts, shares
    cdef int lane
    if stratum.weights:
        weighted_sums(work + 2, n_columns, size, n, stratum.weights, 1.0 / n if stratum.balanced else 1, out, stride)
        if not stratum.balanced:
            one_over_totals(stratum.weights, n, shares)
    for _column in range(n_columns):
        if not stratum.weights or work[1] == 0:
            fill(out, work[0])
        elif work[1] < n:
            weighted_sums(work + 2 + n, 1, 0, n, stratum.weights, 1.0 / n if stratum.balanced else 1, counts, 0)
            for lane in range(LANES):
                out[lane] /= counts[lane]
        elif not stratum.balanced:
            for lane in range(LANES):
                out[lane] *= shares[lane]
        work += size
        out += stride


cdef inline void column_mean(const Stratum* stratum, Py_ssize_t column, double* out) noexcept nogil:
    column_means(stratum, column, 1, out, 0)


cdef inline void both_dates(
    const Rows* rows, Py_ssize_t interval, const double* work, Batch batch, bint resampled, Stratum* out
) noexcept nogil:
    """The two strata of an interval, whose prepared means lie one after the other in `work`."""
    out[0] = Stratum(work, n_rows(rows, 2 * interval), NULL, batch.balanced)
    out[1] = Stratum(work + means_work_size(rows, 2 * interval), n_rows(rows, 2 * interval + 1), NULL, batch.balanced)
    if resampled and batch.weights:
        out[0].weights, out[1].weights = batch.weights, batch.weights + out[0].n * LANES
