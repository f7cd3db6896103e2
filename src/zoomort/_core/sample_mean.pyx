"""The mean of each column over a group's rows, leaving out NaN, as a statistic for the bootstrap."""

cimport cython
from libc.stdint cimport int64_t

from zoomort._core.lanes cimport LANES
from zoomort._core.statistic cimport Statistic, to_capsule, weighted_sum
from zoomort._core.streams cimport Stream

cdef struct Data:
    const double* values
    const int64_t* bounds
    Py_ssize_t n_columns


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t group) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    return data.n_columns * (2 * (data.bounds[group + 1] - data.bounds[group]) + 1)


cdef void prepare(const void* pointer, Py_ssize_t group, double* work, double* estimates) noexcept nogil:
    """For each column, `work` holds the values with zero for NaN, which are present, and how many."""
    cdef const Data* data = <const Data*>pointer
    cdef Py_ssize_t first = data.bounds[group], n = data.bounds[group + 1] - first, column, row
    cdef double value, summed, count
    for column in range(data.n_columns):
        summed = count = 0
        for row in range(n):
            value = data.values[(first + row) * data.n_columns + column]
            work[row] = value if value == value else 0
            work[n + row] = value == value
            summed += work[row]
            count += work[n + row]
        work[2 * n] = count
        estimates[column] = summed / count
        work += 2 * n + 1


cdef void evaluate(
    const void* pointer, Py_ssize_t group, double* work, const double* weights, Stream* stream,
    double* out, Py_ssize_t stride,
) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef Py_ssize_t n = data.bounds[group + 1] - data.bounds[group], column
    cdef double[LANES] sums, counts
    cdef double share = 1.0 / n
    cdef int lane
    for column in range(data.n_columns):
        weighted_sum(work, n, weights, sums)
        if stream and work[2 * n] == n:
            for lane in range(LANES):
                out[column * stride + lane] = sums[lane] * share
        else:
            weighted_sum(work + n, n, weights, counts)
            for lane in range(LANES):
                out[column * stride + lane] = sums[lane] / counts[lane]
        work += 2 * n + 1


cdef class SampleMean:
    cdef Data data
    cdef Statistic statistic
    cdef object arrays

    @cython.boundscheck(False)  # the address of an empty array is never read
    def __init__(self, const double[:, ::1] values, const int64_t[::1] bounds):
        self.arrays = values, bounds
        self.data = Data(&values[0, 0], &bounds[0], values.shape[1])
        self.statistic = Statistic(&self.data, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
