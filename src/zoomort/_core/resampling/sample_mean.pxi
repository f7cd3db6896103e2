# The mean of each column over a group's rows, leaving out NaN, as a statistic for the bootstrap.

cimport cython
from libc.stdint cimport int64_t

from zoomort._core.resampling.means cimport Rows, Stratum, column_means, means_work_size, n_rows, prepare_means
from zoomort._core.resampling.statistic cimport Batch, Statistic, to_capsule


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t group) noexcept nogil:
    return means_work_size(<const Rows*>pointer, group)


cdef void prepare(const void* pointer, Py_ssize_t group, double* work, double* estimates) noexcept nogil:
    cdef const Rows* rows = <const Rows*>pointer
    cdef Py_ssize_t column
    prepare_means(rows, group, work)
    for column in range(rows.n_columns):
        estimates[column] = work[column * (2 * n_rows(rows, group) + 2)]


cdef void evaluate(
    const void* pointer, Py_ssize_t group, double* work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    cdef const Rows* rows = <const Rows*>pointer
    cdef Stratum stratum = Stratum(work, n_rows(rows, group), batch.weights, batch.balanced)
    column_means(&stratum, 0, rows.n_columns, out, stride)


cdef class SampleMean:
    cdef Rows rows
    cdef Statistic statistic
    cdef object arrays

    @cython.boundscheck(False)  # the address of an empty array is never read
    def __init__(self, const double[:, ::1] values, const int64_t[::1] bounds):
        self.arrays = values, bounds
        self.rows = Rows(&values[0, 0], &bounds[0], values.shape[1])
        self.statistic = Statistic(&self.rows, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
