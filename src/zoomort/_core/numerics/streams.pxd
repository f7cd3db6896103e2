# Random streams: SFC64 generators (NumPy's np.random.SFC64, bit for bit), one a lane, stepped side by side.

from libc.stdint cimport uint32_t, uint64_t

from zoomort._core.numerics.lanes cimport LANES

cdef extern from "numerics/sfc64.h" nogil:
    uint64_t step "zm_step"(uint64_t* a, uint64_t* b, uint64_t* c, uint64_t counter) noexcept
    void step_lanes "zm_step_lanes"(
        uint64_t* a, uint64_t* b, uint64_t* c, uint64_t counter, Py_ssize_t n_steps, void* bits
    ) noexcept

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


cdef inline uint64_t next_word(Generator* generator) noexcept nogil:
    generator.counter += 1
    return step(&generator.a, &generator.b, &generator.c, generator.counter)


cdef inline void several_words(Stream* stream, Py_ssize_t n_steps, void* bits) noexcept nogil:
    """As `next_words` n_steps times over."""
    step_lanes(stream.a, stream.b, stream.c, stream.counter, n_steps, bits)
    stream.counter += n_steps


cdef inline void next_words(Stream* stream, void* bits) noexcept nogil:
    """Write 64 random bits for each lane."""
    several_words(stream, 1, bits)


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


cdef inline uint32_t draw_below(Generator* generator, uint32_t n) noexcept nogil:
    """One uniform integer, by Lemire's multiply and reject."""
    cdef uint64_t product = (next_word(generator) >> 32) * n
    while <uint32_t>product < n and <uint32_t>product < (<uint32_t>0 - n) % n:
        product = (next_word(generator) >> 32) * n
    return <uint32_t>(product >> 32)
