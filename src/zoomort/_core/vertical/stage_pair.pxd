# The ratio of two consecutive stages, R(m) = (exp(m a) - 1) / (1 - exp(-m b)), and its inverse.
# Every function works on one block of LANES values. `spread` is the squared CV of gamma durations.

from libc.math cimport INFINITY, M_LN2, NAN, fabs, fabsf
from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport (
    LANES, Source, Target, exp, exp2m1_of_product, expm1, log, log1p, rough_exp2m1_of_product, rough_log2p1,
)

cdef enum:
    MOST_BRACKET_STEPS = 200


cdef inline bint any_positive(Source values) noexcept nogil:
    cdef int64_t found = 0
    cdef int lane
    for lane in range(LANES):
        found |= values[lane] > 0
    return found


cdef inline void stage_loss(Source m, Source duration, Source spread, Target loss, Target slope) noexcept nogil:
    """-ln(survival through a stage) and its derivative in m."""
    cdef double excess, logarithm
    cdef int lane
    for lane in range(LANES):
        loss[lane] = m[lane] * duration[lane]
        slope[lane] = duration[lane]
    if any_positive(spread):
        for lane in range(LANES):
            excess = loss[lane] * spread[lane]
            logarithm = log1p(excess) / spread[lane]
            loss[lane] = logarithm if fabs(excess) > 1e-17 else loss[lane]
            slope[lane] = duration[lane] / (1 + excess) if fabs(excess) > 1e-17 else duration[lane]


cdef inline void ratio_parts(
    Source m, Source a, Source b, Source spread, Target exponent, Target factor, Target slope
) noexcept nogil:
    """R = exp(exponent) factor, in parts that cannot overflow, and the slope of ln R.

    For adults the parts continue through m <= 0, where `factor` is no longer positive.
    """
    cdef double[LANES] loss_a, loss_b, slope_a, slope_b
    cdef double dead_a, dead_b, over_a, over_b, rising, falling, near_zero, value, gradient
    cdef int lane
    stage_loss(m, a, spread, loss_a, slope_a)
    stage_loss(m, b, spread, loss_b, slope_b)
    for lane in range(LANES):
        dead_a = -expm1(-fabs(loss_a[lane]))
        dead_b = -expm1(-fabs(loss_b[lane]))
        over_a = 1 / dead_a
        over_b = 1 / dead_b
        rising = slope_a[lane] * over_a - slope_b[lane] * (1 - dead_b) * over_b
        falling = slope_b[lane] * over_b - slope_a[lane] * (1 - dead_a) * over_a
        near_zero = 0.5 * (a[lane] + b[lane] + spread[lane] * (b[lane] - a[lane]))
        gradient = rising if m[lane] > 0 else falling
        gradient = near_zero if dead_a + dead_b < 1e-8 else gradient
        value = a[lane] / b[lane] if dead_a + dead_b < 1e-17 else dead_a * over_b
        factor[lane] = value
        slope[lane] = gradient
        exponent[lane] = loss_a[lane] if m[lane] > 0 else loss_b[lane]
        loss_b[lane] = dead_a
    for lane in range(LANES):
        dead_a = loss_b[lane]
        value = dead_a if m[lane] >= 0 else -dead_a
        factor[lane] = value if b[lane] == INFINITY else factor[lane]
        value = loss_a[lane] if m[lane] >= 0 else 0
        exponent[lane] = value if b[lane] == INFINITY else exponent[lane]
        value = slope_a[lane] / dead_a
        slope[lane] = value if b[lane] == INFINITY else slope[lane]


cdef inline void stage_ratios(Source m, Source a, Source b, Source spread, Target ratio) noexcept nogil:
    """R(m), or NaN where there is no steady state."""
    cdef double[LANES] exponent, factor, slope
    cdef double value
    cdef int lane
    ratio_parts(m, a, b, spread, exponent, factor, slope)
    for lane in range(LANES):
        value = exp(exponent[lane]) * factor[lane]
        ratio[lane] = value if factor[lane] >= 0 else NAN


# The fast path solves for h = m / ln 2, the halvings a day. Its steps are several short loops, because a processor
# overlaps the iterations of a short loop and stalls on the long chain of a fused one.


cdef inline void approximate_root(Source ratio, Source duration, Source next_duration, float* h) noexcept nogil:
    """A guess and one Halley step on ln R, in single precision. NaN unless both durations are positive."""
    cdef float[LANES] r, a, b, first, work, e_a, e_b
    cdef float at_zero, low, t, over_a, over_b, z, f, f1, f2, one = 1
    cdef int lane
    for lane in range(LANES):
        r[lane], a[lane], b[lane] = <float>ratio[lane], <float>duration[lane], <float>next_duration[lane]
    # With k = b / a, m a = ln(1 + r (1 - (r k)^(-2k / (1 + k)))) is exact at k = 1 and has the right slope at m = 0.
    # It holds for m > 0, and R(-m; a, b) = 1 / R(m; b, a).
    for lane in range(LANES):
        at_zero = r[lane] * b[lane]
        low = min(at_zero, a[lane])
        first[lane] = -b[lane] if at_zero < a[lane] else a[lane]
        t = (a[lane] if at_zero < a[lane] else b[lane]) / (a[lane] + b[lane])
        work[lane] = t * rough_log2p1(fabsf(at_zero - a[lane]) / low)
    for lane in range(LANES):
        t = work[lane]
        t *= <float>1.3863 + t * (<float>0.88 + t * <float>0.73)  # about 4^t - 1
        work[lane] = (t if first[lane] < 0 else t * r[lane]) / ((one + t) * (r[lane] if first[lane] < 0 else one))
    for lane in range(LANES):
        t = rough_log2p1(work[lane]) / first[lane]
        h[lane] = t if min(a[lane], b[lane]) > 0 else <float>NAN
    for lane in range(LANES):
        e_a[lane] = rough_exp2m1_of_product(h[lane], a[lane])
        e_b[lane] = rough_exp2m1_of_product(-h[lane], b[lane])
    for lane in range(LANES):
        over_a, over_b = a[lane] / e_a[lane], b[lane] / e_b[lane]
        z = (e_a[lane] + r[lane] * e_b[lane]) / (e_a[lane] - r[lane] * e_b[lane])
        f = z * (one + z * z * (<float>0.3333 + z * z * <float>0.218))  # half of ln(R / r)
        f1 = (a[lane] + over_a) + (b[lane] + over_b)
        f2 = over_b * (b[lane] + over_b) - over_a * (a[lane] + over_a)
        h[lane] -= <float>(2 / M_LN2) * (f * f1 / (f1 * f1 - f * f2))


cdef inline bint solve_fixed_durations(Source ratio, Source a, Source b, Target m) noexcept nogil:
    """The fast path. It leaves NaN in the lanes that it cannot vouch for, and says whether there are any.

    It ends with one Halley step on F / m, where F = exp(m a) - 1 + r (exp(-m b) - 1) has a false root at zero.
    """
    cdef float[LANES] guess
    cdef double[LANES] h, e_a, e_b
    cdef double root, at_zero, rising, falling, f, f1, half_f2, step
    cdef int64_t unsolved = 0
    cdef int lane
    approximate_root(ratio, a, b, guess)
    for lane in range(LANES):
        h[lane] = guess[lane]
        e_a[lane] = exp2m1_of_product(h[lane], a[lane])
        e_b[lane] = exp2m1_of_product(-h[lane], b[lane])
    for lane in range(LANES):
        root, at_zero = h[lane] * M_LN2, ratio[lane] * b[lane]
        rising, falling = a[lane] * e_a[lane] + a[lane], at_zero * e_b[lane] + at_zero
        f = e_a[lane] + ratio[lane] * e_b[lane]
        f1 = root * (rising - falling) - f
        half_f2 = 0.5 * root * root * (a[lane] * rising + b[lane] * falling) - f1
        step = f * f1 / (f1 * f1 - f * half_f2)
        # A small step shows a good guess, if the exponentials were in range and it was not so near zero as to be noise.
        f1 = fabs(root) * (a[lane] + b[lane])
        root = root - root * step if (fabs(step) * f1 < 3e-5) & (f1 > 1e-7) & (f1 < 85) else NAN
        root = 0 if (at_zero == a[lane]) & (at_zero > 0) else root
        m[lane] = root
        unsolved |= root != root
    return unsolved


cdef inline void solve_in_brackets(Source ratio, Source a, Source b, Source spread, Target m) noexcept nogil:
    """Newton's method on ln R inside a shrinking bracket, for each juvenile pair whose m is still NaN."""
    cdef double[LANES] trial, low, high, pending, log_ratio, exponent, factor, slope
    cdef double longer, floor, f, newton, tolerance
    cdef bint settled
    cdef int lane, _step
    for lane in range(LANES):
        pending[lane] = m[lane] != m[lane] and 0 < ratio[lane] < INFINITY and a[lane] + b[lane] < INFINITY
        longer = max(a[lane], b[lane])
        low[lane] = -1 / (spread[lane] * longer)
        high[lane] = INFINITY
        trial[lane] = 0
        if pending[lane] and spread[lane] > 0 and a[lane] > b[lane]:
            # Gamma survival is unbounded at `low`. If the younger stage gets there first, R stays above zero.
            floor = 1 / expm1(-log1p(-b[lane] / a[lane]) / spread[lane])
            pending[lane] = ratio[lane] > floor
        pending[lane] *= spread[lane] >= 0
    if not any_positive(pending):
        return
    for lane in range(LANES):
        log_ratio[lane] = log(ratio[lane])
    for _step in range(MOST_BRACKET_STEPS):
        ratio_parts(trial, a, b, spread, exponent, factor, slope)
        for lane in range(LANES):
            exponent[lane] += log(factor[lane]) - log_ratio[lane]
        for lane in range(LANES):
            if not pending[lane]:
                continue
            f = exponent[lane]
            if f > 0:
                high[lane] = trial[lane]
            else:
                low[lane] = trial[lane]
            newton = trial[lane] - f / slope[lane]
            tolerance = 4e-16 * fabs(trial[lane])
            settled = fabs(f) < 1e-9 or high[lane] - low[lane] <= tolerance
            if settled:
                m[lane] = newton if low[lane] <= newton <= high[lane] else trial[lane]
                pending[lane] = 0
            trial[lane] = newton if low[lane] < newton < high[lane] else 0.5 * (low[lane] + high[lane])
        if not any_positive(pending):
            return


cdef inline void solve_adults(Source ratio, Source a, Source b, Source spread, Target m) noexcept nogil:
    cdef double[LANES] loss
    cdef double value
    cdef int lane
    for lane in range(LANES):
        loss[lane] = log1p(ratio[lane])
    if any_positive(spread):
        for lane in range(LANES):
            value = expm1(loss[lane] * spread[lane]) / spread[lane]
            loss[lane] = value if spread[lane] > 1e-20 else loss[lane]
    for lane in range(LANES):
        value = loss[lane] / a[lane]
        value = value if ratio[lane] + 0 * spread[lane] >= 0 else NAN
        value = value if value < INFINITY else NAN
        m[lane] = value if b[lane] == INFINITY else m[lane]


cdef inline bint solve_ratios(Source ratio, Source a, Source b, Source spread, bint gammas, Target m) noexcept nogil:
    """The m at which R(m) equals `ratio`, or NaN if there is none. Without `gammas`, every spread is zero.

    Returns false if the fast path solved all, which it does only for finite, positive durations.
    """
    cdef int64_t adults = 0, fixed = 0, unsolved = 0
    cdef int lane
    if not gammas and b[0] < INFINITY:
        if not solve_fixed_durations(ratio, a, b, m):
            return False
    else:
        for lane in range(LANES):
            fixed |= (b[lane] < INFINITY) & (spread[lane] == 0)
        if fixed:
            solve_fixed_durations(ratio, a, b, m)
        for lane in range(LANES):
            m[lane] = m[lane] if (b[lane] < INFINITY) & (spread[lane] == 0) else NAN
    for lane in range(LANES):
        adults |= b[lane] == INFINITY
        unsolved |= (m[lane] != m[lane]) & (b[lane] < INFINITY)
    if unsolved:
        solve_in_brackets(ratio, a, b, spread, m)
    if adults:
        solve_adults(ratio, a, b, spread, m)
    return True
