# What both size-specific estimators read: one resample of the two dates in each lane, summed by size class.

from libc.math cimport fabs
from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport LANES, Source, Target, expm1, fill

cdef enum:
    MOST_CLASSES = 32

# Each pointer to double leads to blocks of LANES, one for each class unless it says otherwise.
cdef struct Census:
    Py_ssize_t n_classes
    const double* limits  # plain values: where each class starts, then infinity
    double interval, development_time, birth_size
    double* initial
    double* final
    double* eggs
    double* growth_rate  # of each class's density
    double* flux  # [1 + from][to], where from is -1 below the first edge
    # The animals at the start come in kinds, and a kind stands at one or more nodes of length.
    double* kind_density
    const int64_t* node_kind
    const int64_t* node_class
    const double* node_share
    const double* node_length
    const double* node_grown
    # A refitted regression gives each lane its own growth increment, as a quadratic about `centre`.
    bint refitted
    double centre
    double* increment  # three blocks
    # For the joint solve: pairs of a node that may change class, and the highest class that it reaches.
    Py_ssize_t n_movers
    int64_t* movers


cdef inline void grow(const Census* census, double length, double grown, Target out) noexcept nogil:
    """The length after the interval. Nobody shrinks, and a hair of growth keeps speeds finite."""
    cdef double x = length - census.centre, least = length * (1 + 1e-13), value
    cdef const double* c = census.increment
    cdef int lane
    if not census.refitted:
        fill(out, max(grown, least))
        return
    for lane in range(LANES):
        value = length + c[lane] + x * (c[LANES + lane] + x * c[2 * LANES + lane])
        out[lane] = least if value < least else value


cdef inline Py_ssize_t highest_class(const Census* census, Source lengths) noexcept nogil:
    cdef double longest = 0
    cdef Py_ssize_t k = -1
    cdef int lane
    for lane in range(LANES):
        longest = max(longest, lengths[lane])
    while k + 1 < census.n_classes and longest >= census.limits[k + 1]:
        k += 1
    return k


cdef inline void decay(Source z, Target mean, Target centre) noexcept nogil:
    """The mean of exp(-z x) over x from 0 to 1, and the mean of x under that weight."""
    cdef double dead
    cdef int lane
    for lane in range(LANES):
        dead = -expm1(-z[lane])
        mean[lane] = dead / z[lane] if fabs(z[lane]) > 1e-100 else 1
        centre[lane] = 1 / z[lane] - (1 - dead) / dead if fabs(z[lane]) > 1e-4 else 0.5 - z[lane] * (1.0 / 12)


cdef inline void birth_rate(const Census* census, Py_ssize_t k, Source m, Target rate, Target lag) noexcept nogil:
    """Class k's births a day at the start, E (m + r) / (exp((m + r) D) - 1), and `lag` = -d ln(rate) / dm."""
    cdef double[LANES] z, mean, centre
    cdef double days = census.development_time
    cdef int lane
    for lane in range(LANES):
        z[lane] = -(m[lane] + census.growth_rate[k * LANES + lane]) * days
    decay(z, mean, centre)
    for lane in range(LANES):
        rate[lane] = census.eggs[k * LANES + lane] / (days * mean[lane]) if census.eggs[k * LANES + lane] else 0
        lag[lane] = days * centre[lane] if census.eggs[k * LANES + lane] else 0


cdef inline bint any_nonzero(Source values) noexcept nogil:
    cdef int64_t found = 0
    cdef int lane
    for lane in range(LANES):
        found |= values[lane] != 0
    return found
