# What a method gives the bootstrap engine: a statistic as a function of resampling weights.
# It crosses between modules in a capsule, so any build of a method works with any build of the engine.

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New
from libc.stdint cimport uint8_t

from zoomort._core.numerics.streams cimport Stream

cdef extern from "resampling/sums.h" nogil:
    enum: SINGLE_COLUMNS "ZM_SINGLE_COLUMNS"
    void weighted_sums "zm_weighted_sums"(
        const double* values, Py_ssize_t n_columns, Py_ssize_t stride, Py_ssize_t n, const uint8_t* weights,
        double factor, double* out, Py_ssize_t out_stride,
    ) noexcept
    void single_sums "zm_single_sums"(
        const float* values, const float* offsets, Py_ssize_t n_columns, Py_ssize_t stride, Py_ssize_t n,
        const float* weights, float* out,
    ) noexcept

# One resample in each lane.
cdef struct Batch:
    const uint8_t* weights  # [row * LANES + lane], the rows of all strata in turn
    bint balanced  # each stratum's weights add up to its rows
    Stream* stream  # for any further draws; NULL in the jackknife, which holds those at their means

cdef struct Statistic:
    const void* data
    # The number of doubles of working memory that the two functions below need for a group.
    Py_ssize_t (*work_size)(const void* data, Py_ssize_t group) noexcept nogil
    # Write the group's estimates, and leave in `work` whatever `evaluate` needs.
    void (*prepare)(const void* data, Py_ssize_t group, double* work, double* estimates) noexcept nogil
    # Write out[output * stride + lane].
    void (*evaluate)(
        const void* data, Py_ssize_t group, double* work, Batch batch, double* out, Py_ssize_t stride
    ) noexcept nogil


cdef inline object to_capsule(Statistic* statistic):
    return PyCapsule_New(statistic, "zoomort.Statistic", NULL)


cdef inline const Statistic* from_capsule(object capsule) except NULL:
    return <const Statistic*>PyCapsule_GetPointer(capsule, "zoomort.Statistic")
