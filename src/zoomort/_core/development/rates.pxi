# From readings to rates, and their running integral.

from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t

from zoomort._core.development.curves cimport Curve, curve_rates
from zoomort._core.numerics.lanes cimport LANES, fill, load, store


def step_range(const double[::1] times, const double[:, :] temperatures):
    """The shortest and longest step. The shortest is NaN if a time or a temperature is not finite."""
    cdef double[LANES] shortest, longest, spare, next_spare
    cdef const double* values
    cdef const double* following
    cdef double step
    cdef int64_t broken = 0
    cdef Py_ssize_t n = times.shape[0], block, start, sensor
    cdef int lane
    with nogil:
        fill(shortest, INFINITY)
        fill(longest, 0)
        for block in range((n + LANES - 2) // LANES):
            start = block * LANES
            values = load(&times[start], sizeof(double), n - 1 - start, spare)
            following = load(&times[start + 1], sizeof(double), n - 1 - start, next_spare)
            for lane in range(LANES):
                step = following[lane] - values[lane]
                shortest[lane], longest[lane] = min(shortest[lane], step), max(longest[lane], step)
                broken |= not fabs(step) < INFINITY
        for sensor in range(temperatures.shape[1]):
            for block in range((n + LANES - 1) // LANES):
                values = load(&temperatures[block * LANES, sensor], temperatures.strides[0], n - block * LANES, spare)
                for lane in range(LANES):
                    broken |= not fabs(values[lane]) < INFINITY
        for lane in range(LANES):
            shortest[0], longest[0] = min(shortest[0], shortest[lane]), max(longest[0], longest[lane])
    return NAN if broken else shortest[0], longest[0]


def rates_on_curve(tuple coefficients, const double[:] temperatures, double[::1] out):
    """`coefficients` are the fields of a `Curve`."""
    cdef Curve curve
    cdef double[LANES] spare, rates
    cdef Py_ssize_t start = 0, left
    curve.logarithmic, curve.shift, curve.scale, curve.constant, curve.linear, curve.quadratic = coefficients
    with nogil:
        while start < out.shape[0]:
            left = out.shape[0] - start
            curve_rates(&curve, load(&temperatures[start], temperatures.strides[0], left, spare), rates)
            store(rates, left, &out[start])
            start += LANES


def accumulate(const double[::1] times, const double[::1] rates, double[::1] out_rates, double[::1] progress):
    """Integrate one block from zero, with NaN as a rate of zero. Returns its total, and whether it had a NaN.

    The inputs may run one reading past the outputs, to the first of the next block.
    """
    cdef double summed = 0, previous = 0, rate
    cdef bint holed = False
    cdef Py_ssize_t k
    with nogil:
        for k in range(times.shape[0]):
            rate = rates[k]
            if rate != rate:
                holed, rate = True, 0
            if k:
                summed += 0.5 * (previous + rate) * (times[k] - times[k - 1])
            if k < progress.shape[0]:
                out_rates[k] = rate
                progress[k] = summed
            previous = rate
    return summed, holed
