# Birth, growth and death from an egg ratio, for one block of LANES values.

from libc.math cimport INFINITY, NAN, fabs

from zoomort._core.numerics.lanes cimport LANES, Source, Target, expm1, log, log1p

cdef enum:
    PALOHEIMO, EDMONDSON, CASWELL, KEEN


cdef inline void egg_rates(
    int method, Source change, Source egg_ratio, Source per_day, Source hatching_rate,
    Target birth, Target growth, Target death,
) noexcept nogil:
    """`change` is N1 / N0, `per_day` is 1 / t and `hatching_rate` is 1 / D."""
    cdef double value
    cdef int lane
    for lane in range(LANES):
        value = log(change[lane]) * per_day[lane]
        growth[lane] = value if fabs(value) < INFINITY else NAN
    if method == PALOHEIMO:
        for lane in range(LANES):
            birth[lane] = log1p(egg_ratio[lane]) * hatching_rate[lane]
    elif method == EDMONDSON:
        for lane in range(LANES):
            birth[lane] = log1p(egg_ratio[lane] * hatching_rate[lane])
    elif method == CASWELL:
        for lane in range(LANES):
            value = growth[lane] / expm1(growth[lane])
            birth[lane] = egg_ratio[lane] * hatching_rate[lane] * (1 if growth[lane] == 0 else value)
    else:
        for lane in range(LANES):
            birth[lane] = log1p(egg_ratio[lane] * hatching_rate[lane] / per_day[lane]) * per_day[lane]
    for lane in range(LANES):
        birth[lane] = birth[lane] if birth[lane] < INFINITY else NAN
        death[lane] = birth[lane] - growth[lane]
