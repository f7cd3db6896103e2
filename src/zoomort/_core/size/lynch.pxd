# Lynch's (1983) estimator, as printed.

from libc.math cimport INFINITY, NAN, fabs, sqrt

from zoomort._core.numerics.lanes cimport LANES, Source, Target, add_scaled, exp, fill, log, rough_cbrt
from zoomort._core.size.census cimport Census, any_nonzero, birth_rate, decay


cdef inline double halley_step(double w, double alpha, double beta) noexcept nogil:
    cdef double f = w * (w * w - alpha) - beta, slope = 3 * w * w - alpha
    return w - f * slope / (slope * slope - 3 * f * w)


cdef inline void solve_class(Source stayers, Source inflow, Source final, Source days, Target m) noexcept nogil:
    """Eq. 2. With w = exp(m t / 2) it is the cubic w³ = alpha w + beta, which needs no exponential."""
    cdef double[LANES] alpha, beta, w
    cdef double inverse, square_root, cube_root, larger, ratio, value
    cdef int lane
    for lane in range(LANES):
        inverse = 1 / final[lane]
        alpha[lane] = stayers[lane] * inverse
        beta[lane] = inflow[lane] * inverse
    # The root lies between the larger of the two terms' own roots and 1.325 times it.
    for lane in range(LANES):
        square_root = sqrt(alpha[lane])
        cube_root = rough_cbrt(beta[lane])
        larger = square_root if square_root > cube_root else cube_root
        ratio = (square_root + cube_root - larger) / larger
        w[lane] = larger * (1 + 0.325 * ratio * ratio)
    for lane in range(LANES):  # GCC does not vectorise a loop over the two steps
        w[lane] = halley_step(halley_step(w[lane], alpha[lane], beta[lane]), alpha[lane], beta[lane])
    for lane in range(LANES):
        w[lane] -= (w[lane] * (w[lane] * w[lane] - alpha[lane]) - beta[lane]) / (3 * w[lane] * w[lane] - alpha[lane])
    for lane in range(LANES):
        value = 2 * log(w[lane]) / days[lane]
        m[lane] = value if (fabs(value) < INFINITY) & (alpha[lane] + beta[lane] > 0) else NAN


cdef inline void add_births(const Census* census, Py_ssize_t k, Source rate, Source days, Target born) noexcept nogil:
    """Eq. 4: class k's young over the first `days` of the interval."""
    cdef double[LANES] z, mean, centre
    cdef int lane
    for lane in range(LANES):
        z[lane] = -census.growth_rate[k * LANES + lane] * days[lane]
    decay(z, mean, centre)
    for lane in range(LANES):
        born[lane] += rate[lane] * days[lane] * mean[lane] if rate[lane] != 0 else 0


cdef inline void solve_lynch(const Census* census, Source crossing_time, double* m) noexcept nogil:
    cdef Py_ssize_t n = census.n_classes, k, source
    cdef double[LANES] days, early, inflow, rate, lag, born, born_early
    cdef const double* from_below = census.flux
    cdef const double* from_first = census.flux + n * LANES
    cdef const double* from_second = census.flux + 2 * n * LANES
    cdef double t = census.interval, s, slow, fast
    cdef int lane
    fill(days, t)
    fill(born, 0)
    fill(born_early, 0)
    for lane in range(LANES):
        early[lane] = t - crossing_time[lane] if crossing_time[lane] < t else 0
    for k in range(2, n):
        fill(inflow, 0)
        for source in range(k + 1):
            add_scaled(inflow, census.flux + (source * n + k) * LANES, 1)
        solve_class(census.flux + ((k + 1) * n + k) * LANES, inflow, census.final + k * LANES, days, m + k * LANES)
        if any_nonzero(census.eggs + k * LANES):
            birth_rate(census, k, m + k * LANES, rate, lag)
            add_births(census, k, rate, days, born)
            add_births(census, k, rate, early, born_early)
    for lane in range(LANES):
        inflow[lane] = from_first[lane] + from_below[lane] + born[lane] - born_early[lane]
        m[lane] = log(inflow[lane] / census.final[lane]) / t
    for lane in range(LANES):
        s = crossing_time[lane] if crossing_time[lane] < t else t
        slow = from_first[LANES + lane] + from_below[LANES + lane]
        fast = slow + from_first[lane]  # the paper's N1 (1 - I13)
        inflow[lane] = (fast if s < t else slow) * exp(-0.5 * m[lane] * s) + born_early[lane] * exp(-m[lane] * s)
    for lane in range(LANES):
        m[LANES + lane] = log((from_second[LANES + lane] + inflow[lane]) / census.final[LANES + lane]) / t
