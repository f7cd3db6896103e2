# A binomial count in each lane, by whichever way is quickest for its trials and chances.

from libc.stdint cimport int32_t, int64_t, uint32_t

from zoomort._core.numerics.distributions cimport as_bit_generator, binomial_t, bitgen_t, draw_uniforms, random_binomial
from zoomort._core.numerics.lanes cimport LANES, exp, log1p
from zoomort._core.numerics.streams cimport Stream, next_words

cdef enum:
    BOTH_HALVES = 64  # of a word in each lane
    MOST_ONE_BY_ONE = 200


cdef inline void invert_one_binomial(Stream* stream, double n, double p, int32_t* out) noexcept nogil:
    """For lanes that share their trials and their chance. It counts the rarer outcome."""
    cdef uint32_t[BOTH_HALVES] bits
    cdef int32_t[LANES] uniform, count
    cdef int32_t highest = 0, threshold
    cdef double rare = min(p, 1 - p), odds = rare / (1 - rare), k = 0
    cdef double mass = 2147483648.0 * exp(n * log1p(-rare)), below = mass - 0.5
    cdef int lane
    next_words(stream, bits)
    for lane in range(LANES):
        uniform[lane], count[lane] = <int32_t>(bits[lane] >> 1), 0
        highest = max(highest, uniform[lane])
    while below < highest and k < n:
        threshold = <int32_t>below if below >= 0 else -1
        for lane in range(LANES):
            count[lane] += uniform[lane] > threshold
        mass *= odds * (n - k) / (k + 1)
        below += mass
        k += 1
    for lane in range(LANES):
        out[lane] = count[lane] if p == rare else <int32_t>n - count[lane]


cdef inline void invert_binomials(Stream* stream, const double* n, const double* p, int32_t* out) noexcept nogil:
    """Binomial counts with a small mean, from one uniform number each."""
    cdef double[LANES] left, mass, odds, count
    cdef double k = 0, share
    cdef int64_t pending = 1
    cdef int lane
    draw_uniforms(stream, left, mass)
    for lane in range(LANES):
        mass[lane] = exp(n[lane] * log1p(-p[lane]))
        odds[lane] = p[lane] / (1 - p[lane])
        count[lane] = 0
    while pending:
        pending = 0
        share = 1 / (k + 1)
        for lane in range(LANES):
            left[lane] = left[lane] - mass[lane] if k < n[lane] else 0
            mass[lane] *= odds[lane] * (n[lane] - k) * share
            count[lane] += 1.0 if left[lane] > 0 else 0.0
            pending |= left[lane] > 0
        k += 1
    for lane in range(LANES):
        out[lane] = <int32_t>count[lane]


cdef inline void try_one_by_one(Stream* stream, const double* trials, const double* p, int32_t* out) noexcept nogil:
    cdef uint32_t[BOTH_HALVES] bits
    cdef int32_t[LANES] n, threshold, count
    cdef int32_t most = 0, trial = 0
    cdef double chance
    cdef int lane
    for lane in range(LANES):
        chance = p[lane] * 2147483648.0
        threshold[lane] = <int32_t>(chance - 0.5 if chance >= 0.5 else -1)  # the highest 31 bits that pass
        n[lane] = <int32_t>trials[lane]
        count[lane] = 0
        most = max(most, n[lane])
    while trial < most:
        next_words(stream, bits)
        for lane in range(LANES):
            count[lane] += (
                ((<int32_t>(bits[lane] >> 1) <= threshold[lane]) & (trial < n[lane]))
                + ((<int32_t>(bits[LANES + lane] >> 1) <= threshold[lane]) & (trial + 1 < n[lane]))
            )
        trial += 2
    for lane in range(LANES):
        out[lane] = count[lane]


cdef inline void draw_counts(Stream* stream, const double* n, const double* p, int32_t* out) noexcept nogil:
    cdef int64_t different = 0, crowded = 0, likely = 0
    cdef bitgen_t source = as_bit_generator(stream)
    cdef binomial_t cache
    cdef int lane
    for lane in range(LANES):
        different |= (n[lane] != n[0]) | (p[lane] != p[0])
    if not different and n[0] <= MOST_ONE_BY_ONE:
        invert_one_binomial(stream, n[0], p[0], out)
        return
    for lane in range(LANES):
        crowded |= n[lane] > MOST_ONE_BY_ONE
        likely |= (n[lane] * p[lane] > 3) | (p[lane] > 0.5)
    if not likely:
        invert_binomials(stream, n, p, out)
    elif not crowded:
        try_one_by_one(stream, n, p, out)
    else:
        cache.has_binomial = 0
        for lane in range(LANES):
            out[lane] = <int32_t>random_binomial(&source, p[lane], <int64_t>n[lane], &cache)
