# The pooled equation of one stage pair: sum of w (x - (x + y) P(m)) = 0, where P = R / (1 + R) is the
# younger stage's expected share of a sample.

from libc.math cimport INFINITY, NAN, fabs

from zoomort._core.numerics.lanes cimport LANES, Source, Target, exp, fill, load, log, total
from zoomort._core.vertical.stage_pair cimport MOST_BRACKET_STEPS, ratio_parts, solve_ratios

# One group's samples of one pair. The arrays are padded to whole blocks, and unusable samples hold no animals.
cdef struct Samples:
    Py_ssize_t n
    double* x
    double* y
    double* a
    double* b
    double spread


cdef inline Py_ssize_t padded(Py_ssize_t n) noexcept nogil:
    return (n // LANES + 1) * LANES


cdef inline void shares(
    double m, Source a, Source b, double spread, Target younger, Target older, Target slope
) noexcept nogil:
    """P, 1 - P (each to full relative precision) and dP/dm for a block of samples."""
    cdef double[LANES] ms, spreads, exponent, factor, log_slope
    cdef double small, top, bottom
    cdef int lane
    fill(ms, m)
    fill(spreads, spread)
    ratio_parts(ms, a, b, spreads, exponent, factor, log_slope)
    for lane in range(LANES):
        small = exp(-fabs(exponent[lane]))
        top = factor[lane] if exponent[lane] > 0 else factor[lane] * small
        bottom = small if exponent[lane] > 0 else 1
        younger[lane] = top / (top + bottom)
        older[lane] = bottom / (top + bottom)
        slope[lane] = younger[lane] * older[lane] * log_slope[lane]


cdef inline double solve_one(double ratio, double a, double b, double spread) noexcept nogil:
    cdef double[LANES] ratios, firsts, seconds, spreads, m
    fill(ratios, ratio)
    fill(firsts, a)
    fill(seconds, b)
    fill(spreads, spread)
    solve_ratios(ratios, firsts, seconds, spreads, spread != 0, m)
    return m[0]


cdef inline double pooled_root(
    const Samples* samples, const double* weights, Py_ssize_t weight_stride, double m, double near
) noexcept nogil:
    """The root from the guess m, by bracketed Newton steps on the log odds, which are nearly linear in m.

    The last step is the first that starts within `near` of the log odds observed.
    """
    cdef double[LANES] spare, younger, older, slope, sum_younger, sum_older, sum_slope
    cdef const double* w
    cdef double sum_x = 0, sum_y = 0, longest = 0, animals, low, high = INFINITY, f, newton
    cdef bint adults = samples.b[0] == INFINITY, crossed = False
    cdef Py_ssize_t row
    cdef int lane, _step
    for row in range(samples.n):
        animals = weights[row * weight_stride]
        sum_x += animals * samples.x[row]
        sum_y += animals * samples.y[row]
        if animals * (samples.x[row] + samples.y[row]) > 0:
            longest = max(longest, samples.a[row], samples.b[row])
    if not sum_y > 0 or not samples.spread >= 0:
        return NAN
    if sum_x == 0:
        return 0 if adults else NAN
    low = 0 if adults else -1 / (samples.spread * longest)
    if not m > low:
        m = 1 / samples.a[0] if adults else 0
    for _step in range(MOST_BRACKET_STEPS):
        fill(sum_younger, 0)
        fill(sum_older, 0)
        fill(sum_slope, 0)
        row = 0
        while row < samples.n:
            w = load(weights + row * weight_stride, weight_stride * sizeof(double), samples.n - row, spare)
            shares(m, samples.a + row, samples.b + row, samples.spread, younger, older, slope)
            for lane in range(LANES):
                animals = w[lane] * (samples.x[row + lane] + samples.y[row + lane])
                sum_younger[lane] += animals * younger[lane] if animals > 0 else 0
                sum_older[lane] += animals * older[lane] if animals > 0 else 0
                sum_slope[lane] += animals * slope[lane] if animals > 0 else 0
            row += LANES
        f = log((total(sum_younger) / sum_x) / (total(sum_older) / sum_y))
        newton = m - f / (total(sum_slope) * (1 / total(sum_younger) + 1 / total(sum_older)))
        if fabs(f) < near:
            return newton
        if f > 0:
            high = m
        else:
            low = m
            crossed = crossed or f < 0
        if high - low <= 4e-16 * fabs(m):
            return m if crossed else NAN  # gamma durations can hold the ratio above the one observed
        if low < newton < high:
            m = newton
        elif high - low < INFINITY:
            m = 0.5 * (low + high)
        else:
            m += (fabs(m) + 1 / longest) * (-1 if f > 0 else 1)
    return NAN
