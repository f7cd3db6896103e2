# Random streams: SFC64 generators (NumPy's np.random.SFC64, bit for bit), one a lane, stepped side by side.

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from zoomort._core.numerics.lanes cimport LANES, Target

cdef enum:
    DRAWS_PER_WORD = 4
    DRAWS_PER_STEP = 128  # DRAWS_PER_WORD in each of LANES
    MOST_FOR_COMPARING = 64
    MOST_DRAWS_FOR_COMPARING = 2048  # MOST_FOR_COMPARING in each of LANES
    MOST_FOR_SIXTEEN_BITS = 1024
    MOST_DRAWS_FOR_SIXTEEN_BITS = 32768

cdef struct Generator:
    uint64_t a, b, c, counter

cdef struct Stream:
    uint64_t[LANES] a
    uint64_t[LANES] b
    uint64_t[LANES] c
    uint64_t counter
    Generator single  # for draws made one at a time


cdef inline uint64_t scramble(uint64_t x) noexcept nogil:
    """SplitMix64's output function."""
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL
    return x ^ (x >> 31)


cdef inline uint64_t step(uint64_t* a, uint64_t* b, uint64_t* c, uint64_t counter) noexcept nogil:
    cdef uint64_t old_b = b[0], old_c = c[0], word = a[0] + b[0] + counter
    a[0] = old_b ^ (old_b >> 11)
    b[0] = old_c + (old_c << 3)
    c[0] = ((old_c << 24) | (old_c >> 40)) + word
    return word


cdef inline uint64_t next_word(Generator* generator) noexcept nogil:
    generator.counter += 1
    return step(&generator.a, &generator.b, &generator.c, generator.counter)


cdef inline void next_words(Stream* stream, void* bits) noexcept nogil:
    """Write 64 random bits for each lane."""
    cdef uint64_t[LANES] words
    cdef uint64_t counter = stream.counter + 1
    cdef int lane
    stream.counter = counter
    for lane in range(LANES):
        words[lane] = step(&stream.a[lane], &stream.b[lane], &stream.c[lane], counter)
    memcpy(bits, words, sizeof(words))


cdef inline uint64_t next_seed(uint64_t* state) noexcept nogil:
    state[0] += 0x9e3779b97f4a7c15ULL
    return scramble(state[0])


cdef inline void open_stream(Stream* stream, uint64_t group_seed, uint64_t block) noexcept nogil:
    """A stream belongs to a group and a block, never to a thread."""
    cdef uint64_t state = scramble(scramble(group_seed) + block)
    cdef int lane
    for lane in range(LANES):
        stream.a[lane] = next_seed(&state)
        stream.b[lane] = next_seed(&state)
        stream.c[lane] = next_seed(&state)
    stream.single.a = next_seed(&state)
    stream.single.b = next_seed(&state)
    stream.single.c = next_seed(&state)
    stream.counter = stream.single.counter = 0


cdef inline uint32_t draw_below(Stream* stream, uint32_t n) noexcept nogil:
    """One uniform integer, by Lemire's multiply and reject. The functions below do the same with 16 bits."""
    cdef uint64_t product = (next_word(&stream.single) >> 32) * n
    while <uint32_t>product < n and <uint32_t>product < (<uint32_t>0 - n) % n:
        product = (next_word(&stream.single) >> 32) * n
    return <uint32_t>(product >> 32)


cdef inline void redraw_rejected(
    Stream* stream, uint16_t n, uint16_t uneven, const uint16_t* bits, uint8_t* drawn
) noexcept nogil:
    cdef uint16_t least = 65535
    cdef int lane
    for lane in range(LANES):
        least = min(least, <uint16_t>(bits[lane] * n))
    if least < uneven:
        for lane in range(LANES):
            if <uint16_t>(bits[lane] * n) < uneven:
                drawn[lane] = <uint8_t>draw_below(stream, n)


cdef inline void count_by_comparing(Stream* stream, uint16_t n, Target weights) noexcept nogil:
    """For few rows, comparing every draw with every row, 32 bytes at a time, beats scattered additions."""
    cdef uint16_t[MOST_DRAWS_FOR_COMPARING] bits
    cdef uint8_t[MOST_DRAWS_FOR_COMPARING] drawn, count
    cdef const uint8_t* four
    cdef uint16_t uneven = 65536 % n, least = 65535, carry
    cdef Py_ssize_t draw, n_steps = (n + DRAWS_PER_WORD - 1) // DRAWS_PER_WORD
    cdef uint8_t row
    cdef int lane
    for draw in range(n_steps):
        next_words(stream, bits + draw * DRAWS_PER_STEP)
    for draw in range(n * LANES):
        # (bits n) >> 16 from two products that fit in 16 bits, which keeps the vector lanes narrow.
        carry = <uint16_t>((bits[draw] & 255) * n) >> 8
        drawn[draw] = <uint8_t>(<uint16_t>((bits[draw] >> 8) * n + carry) >> 8)
        least = min(least, <uint16_t>(bits[draw] * n))
    if least < uneven:
        for draw in range(n):
            redraw_rejected(stream, n, uneven, bits + draw * LANES, drawn + draw * LANES)
    memset(drawn + n * LANES, 255, (n_steps * DRAWS_PER_WORD - n) * LANES)
    memset(count, 0, n * LANES)
    for draw in range(n_steps):
        four = drawn + draw * DRAWS_PER_STEP
        for row in range(n):
            for lane in range(LANES):
                count[row * LANES + lane] += (
                    (four[lane] == row) + (four[LANES + lane] == row)
                    + (four[2 * LANES + lane] == row) + (four[3 * LANES + lane] == row)
                )
    for draw in range(n * LANES):
        weights[draw] = <int>count[draw]


cdef inline void count_in_bytes(Stream* stream, uint16_t n, Target weights) noexcept nogil:
    """Scattered additions to counts that fit the first-level cache. No row is ever drawn 256 times."""
    cdef uint16_t[DRAWS_PER_STEP] bits, place
    cdef uint8_t[MOST_DRAWS_FOR_SIXTEEN_BITS] count
    cdef uint16_t uneven = 65536 % n, least
    cdef uint64_t four
    cdef Py_ssize_t left = n * LANES, k
    memset(count, 0, left)
    while left > 0:
        next_words(stream, bits)
        least = 65535
        for k in range(DRAWS_PER_STEP):
            place[k] = <uint16_t>(((<uint32_t>bits[k] * n) >> 16) * LANES + (<uint16_t>k & (LANES - 1)))
            least = min(least, <uint16_t>(bits[k] * n))
        if least < uneven:
            for k in range(min(left, <Py_ssize_t>DRAWS_PER_STEP)):
                if <uint16_t>(bits[k] * n) < uneven:
                    place[k] = <uint16_t>(draw_below(stream, n) * LANES + k % LANES)
        for k in range(min(left, <Py_ssize_t>DRAWS_PER_STEP) // 4):
            memcpy(&four, place + 4 * k, 8)  # one load for four places; their order does not matter
            count[<uint16_t>four] += 1
            count[<uint16_t>(four >> 16)] += 1
            count[<uint16_t>(four >> 32)] += 1
            count[four >> 48] += 1
        left -= DRAWS_PER_STEP
    for k in range(n * LANES):
        weights[k] = <int>count[k]


cdef inline void count_one_by_one(Stream* stream, uint32_t n, Target weights) noexcept nogil:
    cdef Py_ssize_t _draw
    cdef int lane
    memset(weights, 0, <size_t>n * LANES * sizeof(double))
    for _draw in range(n):
        for lane in range(LANES):
            weights[<Py_ssize_t>draw_below(stream, n) * LANES + lane] += 1


cdef inline void draw_weights(Stream* stream, Py_ssize_t n, Target weights) noexcept nogil:
    """Resample n rows in every lane: weights[row * LANES + lane] is how often the row was drawn."""
    if n > MOST_FOR_SIXTEEN_BITS:
        count_one_by_one(stream, <uint32_t>n, weights)
    elif n > MOST_FOR_COMPARING:
        count_in_bytes(stream, <uint16_t>n, weights)
    elif n > 0:
        count_by_comparing(stream, <uint16_t>n, weights)
