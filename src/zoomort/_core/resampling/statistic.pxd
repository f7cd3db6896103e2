# What a method gives the bootstrap engine: a statistic as a function of resampling weights.
# It crosses between modules in a capsule, so any build of a method works with any build of the engine.

from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New

from zoomort._core.numerics.lanes cimport LANES, Source, Target, fill
from zoomort._core.numerics.streams cimport Stream

cdef struct Statistic:
    const void* data
    # The number of doubles of working memory that the two functions below need for a group.
    Py_ssize_t (*work_size)(const void* data, Py_ssize_t group) noexcept nogil
    # Write the group's estimates, and leave in `work` whatever `evaluate` needs.
    void (*prepare)(const void* data, Py_ssize_t group, double* work, double* estimates) noexcept nogil
    # Write out[output * stride + lane] for weights[row * LANES + lane], the rows of all strata in turn.
    # `stream` serves any further draws. It is NULL for the jackknife, which holds those at their means.
    void (*evaluate)(
        const void* data, Py_ssize_t group, double* work, const double* weights, Stream* stream,
        double* out, Py_ssize_t stride,
    ) noexcept nogil


cdef inline object to_capsule(Statistic* statistic):
    return PyCapsule_New(statistic, "zoomort.Statistic", NULL)


cdef inline const Statistic* from_capsule(object capsule) except NULL:
    return <const Statistic*>PyCapsule_GetPointer(capsule, "zoomort.Statistic")


cdef inline void weighted_sum(Source values, Py_ssize_t n, Source weights, Target out) noexcept nogil:
    """The sum of one value a row, in every lane's resample."""
    cdef double[LANES] sums
    cdef double value
    cdef Py_ssize_t row
    cdef int lane
    if n == 0:
        fill(out, 0)
        return
    for lane in range(LANES):
        sums[lane] = values[0] * weights[lane]  # zeros here would become a slow memset
    for row in range(1, n):
        value = values[row]
        for lane in range(LANES):
            sums[lane] += value * weights[row * LANES + lane]
    for lane in range(LANES):
        out[lane] = sums[lane]
