# The ratio of two consecutive stages, R(m) = (exp(m a) - 1) / (1 - exp(-m b)), and its inverse.
# Every function works on one block of LANES values. `spread` is the squared CV of gamma durations.

from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport (
    LANES, Source, Target, exp, expm1, expm1_bounded, log, log1p, rough_expm1, rough_log1p,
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


# The fast path solves for u = |m| a with k = b / a. Its steps are many short loops, because a processor
# overlaps the iterations of a short loop and stalls on the long chain of a fused one.


cdef inline void approximate_root(Source r, Source k, Target u) noexcept nogil:
    """A guess and one Halley step on ln R, in single precision, for r k >= 1."""
    cdef float[LANES] ratio, stretch, root, work, e_a, e_b, f, f1, f2
    cdef float inverse, over_a, over_b, tail_b, z, stepped, one = 1, half = 0.5, largest = 80
    cdef int lane
    for lane in range(LANES):
        ratio[lane] = <float>r[lane]
        stretch[lane] = <float>k[lane]
        work[lane] = <float>(r[lane] * k[lane] - 1)
    # u = ln(1 + r (1 - (r k)^(-2k / (1 + k)))) is exact at k = 1 and has the right slope at u = 0.
    for lane in range(LANES):
        work[lane] = rough_log1p(work[lane]) * ((stretch[lane] + stretch[lane]) / (one + stretch[lane]))
    for lane in range(LANES):
        e_a[lane] = -ratio[lane] * rough_expm1(-work[lane])
    for lane in range(LANES):
        root[lane] = rough_log1p(e_a[lane])
        stepped = stretch[lane] * root[lane]
        work[lane] = stepped if stepped < largest else largest
    for lane in range(LANES):
        e_a[lane] = rough_expm1(root[lane])
        e_b[lane] = -rough_expm1(-work[lane])
    for lane in range(LANES):
        inverse = one / (e_a[lane] * e_b[lane])
        over_a = e_b[lane] * inverse
        over_b = stretch[lane] * e_a[lane] * inverse
        tail_b = (one - e_b[lane]) * over_b
        z = (e_a[lane] - ratio[lane] * e_b[lane]) / (e_a[lane] + ratio[lane] * e_b[lane])
        f[lane] = (z + z) * (one + z * z * (<float>0.3333 + z * z * <float>0.218))
        f1[lane] = one + over_a - tail_b
        f2[lane] = over_b * tail_b - over_a * (one + over_a)
    for lane in range(LANES):
        stepped = root[lane] - f[lane] * f1[lane] / (f1[lane] * f1[lane] - half * f[lane] * f2[lane])
        root[lane] = stepped if root[lane] + work[lane] > <float>3e-3 else root[lane]
    for lane in range(LANES):
        u[lane] = root[lane] if root[lane] > <float>1e-30 else <float>1e-30


cdef inline void refine_root(Source r, Source k, Target u) noexcept nogil:
    """One Halley step in double precision. NaN where the residual before it is too large to trust the step."""
    cdef double[LANES] e_a, e_b, over_a, over_b, f, f1, f2
    cdef double value, inverse, tail_b, z, bend, scaled
    cdef int lane
    for lane in range(LANES):
        e_a[lane] = expm1_bounded(u[lane])
    for lane in range(LANES):
        value = -expm1_bounded(-k[lane] * u[lane])
        e_b[lane] = value if k[lane] * u[lane] < 700 else 1
    for lane in range(LANES):
        inverse = 1 / (e_a[lane] * e_b[lane])
        over_a[lane] = e_b[lane] * inverse
        over_b[lane] = k[lane] * e_a[lane] * inverse
    for lane in range(LANES):
        tail_b = (1 - e_b[lane]) * over_b[lane]
        z = (e_a[lane] - r[lane] * e_b[lane]) * over_a[lane]
        value = z * (1 + z * (0.5 + z * (1.0 / 3)))
        f[lane] = value if fabs(z) + 2e-7 * u[lane] < 4e-5 else NAN  # the second term keeps u in exp's range
        # Near zero both derivatives are differences of huge terms, so their series stand in.
        bend = (1 - k[lane] * k[lane]) * (1.0 / 12)
        scaled = u[lane] + k[lane] * u[lane]
        f1[lane] = 1 + over_a[lane] - tail_b if scaled > 1e-3 else 0.5 * (1 + k[lane]) + u[lane] * bend
        f2[lane] = over_b[lane] * tail_b - over_a[lane] * (1 + over_a[lane]) if scaled > 1e-3 else bend
    for lane in range(LANES):
        u[lane] -= f[lane] * f1[lane] / (f1[lane] * f1[lane] - 0.5 * f[lane] * f2[lane])


cdef inline bint solve_fixed_durations(Source ratio, Source a, Source b, Target m) noexcept nogil:
    """The fast path. It leaves NaN in the lanes that it cannot vouch for, and says whether there are any."""
    cdef double[LANES] r, k, per_day, u
    cdef double first, second, inverse, root
    cdef int64_t unsolved = 0
    cdef bint negative
    cdef int lane
    # R(-m; a, b) = 1 / R(m; b, a), so only positive roots are ever solved for.
    for lane in range(LANES):
        negative = ratio[lane] * b[lane] < a[lane]
        first = b[lane] if negative else a[lane]
        second = a[lane] if negative else b[lane]
        inverse = 1 / (first * ratio[lane])
        k[lane] = second * ratio[lane] * inverse
        r[lane] = first * inverse if negative else ratio[lane]
        per_day[lane] = -ratio[lane] * inverse if negative else ratio[lane] * inverse
    approximate_root(r, k, u)
    refine_root(r, k, u)
    for lane in range(LANES):
        root = 0 if ratio[lane] * b[lane] == a[lane] else u[lane] * per_day[lane]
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


cdef inline void solve_ratios(Source ratio, Source a, Source b, Source spread, Target m) noexcept nogil:
    """The m at which R(m) equals `ratio`, or NaN if there is none."""
    cdef int64_t adults = 0, gammas = 0
    cdef bint unsolved = False
    cdef int lane
    for lane in range(LANES):
        adults += b[lane] == INFINITY
        gammas += spread[lane] != 0
    if adults < LANES:
        if gammas < LANES:
            unsolved = solve_fixed_durations(ratio, a, b, m)
        if gammas:
            for lane in range(LANES):
                m[lane] = NAN if spread[lane] != 0 else m[lane]
        if unsolved or gammas:
            solve_in_brackets(ratio, a, b, spread, m)
    if adults:
        solve_adults(ratio, a, b, spread, m)
