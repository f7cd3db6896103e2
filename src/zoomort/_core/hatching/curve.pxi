# The cumulative share of incubated eggs hatched, with Dorazio's chain-binomial draws (Eq. 11 and 12).

cimport cython
from libc.stdint cimport int64_t

from zoomort._core.numerics.distributions cimport as_bit_generator, binomial_t, bitgen_t, random_binomial
from zoomort._core.numerics.lanes cimport LANES
from zoomort._core.resampling.statistic cimport Batch, Statistic, to_capsule

cdef struct Incubations:
    const int64_t* hatched
    const int64_t* incubated
    const int64_t* broods
    Py_ssize_t n_times


cdef Py_ssize_t curve_work_size(const void* _pointer, Py_ssize_t _group) noexcept nogil:
    return 0


cdef void curve_prepare(const void* pointer, Py_ssize_t group, double* _work, double* estimates) noexcept nogil:
    cdef const Incubations* data = <const Incubations*>pointer
    cdef double so_far = 0
    cdef Py_ssize_t time
    for time in range(data.n_times):
        so_far += data.hatched[group * data.n_times + time]
        estimates[time] = so_far / data.incubated[group]


cdef void curve_evaluate(
    const void* pointer, Py_ssize_t group, double* _work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    cdef const Incubations* data = <const Incubations*>pointer
    cdef int64_t broods = data.broods[group], observed_left = data.incubated[group], hatched
    cdef int64_t[LANES] left
    cdef bitgen_t source = as_bit_generator(batch.stream)
    cdef binomial_t cache
    cdef Py_ssize_t time
    cdef int lane
    cache.has_binomial = 0
    for lane in range(LANES):
        left[lane] = broods
    for time in range(data.n_times):
        hatched = data.hatched[group * data.n_times + time]
        for lane in range(LANES):
            if hatched:
                left[lane] -= random_binomial(&source, <double>hatched / observed_left, left[lane], &cache)
            out[time * stride + lane] = <double>(broods - left[lane]) / broods
        observed_left -= hatched


cdef class HatchingCurve:
    """The broods are the trials. It has no rows to resample, so it is never asked for a jackknife."""

    cdef Incubations data
    cdef Statistic statistic
    cdef object arrays

    @cython.boundscheck(False)  # the address of an empty array is never read
    def __init__(self, const int64_t[:, ::1] hatched, const int64_t[::1] incubated, const int64_t[::1] broods):
        self.arrays = hatched, incubated, broods
        self.data = Incubations(&hatched[0, 0], &incubated[0], &broods[0], hatched.shape[1])
        self.statistic = Statistic(&self.data, curve_work_size, curve_prepare, curve_evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
