# One step of a record, over which the rate of development is linear.

from libc.math cimport sqrt


cdef inline double progress_into(double days, double rate, double slope) noexcept nogil:
    return days * (rate + 0.5 * slope * days)


cdef inline double days_into(double progress, double rate, double slope) noexcept nogil:
    """The inverse, in the form that does not cancel."""
    cdef double square = rate * rate + 2 * slope * progress
    return 2 * progress / (rate + sqrt(square if square > 0 else 0))
