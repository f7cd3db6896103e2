# The development models that are a formula, all as D = scale exp(constant + x (linear + x quadratic)).

from libc.math cimport INFINITY, NAN

from zoomort._core.numerics.lanes cimport LANES, Source, Target, exp, log

cdef enum:
    BOILING = 99

cdef struct Curve:
    bint logarithmic  # x is ln(T + shift), or else T + shift
    double shift, scale, constant, linear, quadratic


cdef inline void curve_rates(const Curve* curve, Source temperature, Target rate) noexcept nogil:
    """1 / D, or NaN where the model has no meaning: that includes the cold side of a peak in D."""
    cdef double[LANES] x
    cdef double shift = curve.shift, constant = curve.constant, linear = curve.linear, quadratic = curve.quadratic
    cdef double coldest = -linear / (2 * quadratic) if quadratic < 0 else -INFINITY, factor = 1 / curve.scale, value
    cdef int lane
    for lane in range(LANES):
        x[lane] = temperature[lane] + shift
    if curve.logarithmic:
        for lane in range(LANES):
            x[lane] = log(x[lane])
    for lane in range(LANES):
        value = factor * exp(-constant - x[lane] * (linear + quadratic * x[lane]))
        value = value if (value > 0) & (value < INFINITY) else NAN
        rate[lane] = value if (x[lane] >= coldest) & (temperature[lane] < <double>BOILING) else NAN
