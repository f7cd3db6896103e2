# Codes for a column of text in Arrow's layout, with a Python string made only for each distinct cell.

from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcmp, memcpy

from zoomort._core.numerics.streams cimport scramble

cdef struct Text:
    const uint8_t* start
    Py_ssize_t length

# Open addressing. A slot holds a text's hash above one more than its code, or zero.
cdef struct Known:
    uint64_t* slots
    size_t size
    Text* texts


cdef inline uint32_t hash_of(Text text) noexcept:
    cdef uint64_t mixed = text.length, word = 0
    cdef Py_ssize_t k
    for k in range(text.length // 8):
        memcpy(&word, text.start + 8 * k, 8)
        mixed = scramble(mixed ^ word)
    for k in range(text.length // 8 * 8, text.length):
        word = word << 8 | text.start[k]
    return <uint32_t>scramble(mixed ^ word)


cdef inline bint same(Text one, Text other) noexcept:
    return one.length == other.length and not memcmp(one.start, other.start, one.length)


cdef int enlarge(Known* known) except -1:
    cdef size_t size = max(2 * known.size, <size_t>1024), old, slot
    cdef uint64_t* slots = <uint64_t*>calloc(size, sizeof(uint64_t))
    if not slots:
        raise MemoryError
    for old in range(known.size):
        if known.slots[old]:
            slot = known.slots[old] >> 32 & size - 1
            while slots[slot]:
                slot = slot + 1 & size - 1
            slots[slot] = known.slots[old]
    free(known.slots)
    known.slots, known.size = slots, size
    return 0


cdef inline int64_t code_of(Known* known, Text text, int64_t* n_known) except -1:
    if <size_t>(2 * n_known[0]) >= known.size:
        enlarge(known)
    cdef uint64_t hashed = hash_of(text)
    cdef size_t slot = hashed & known.size - 1
    while known.slots[slot]:
        if known.slots[slot] >> 32 == hashed and same(known.texts[<uint32_t>known.slots[slot] - 1], text):
            return <uint32_t>known.slots[slot] - 1
        slot = slot + 1 & known.size - 1
    known.texts[n_known[0]] = text
    n_known[0] += 1
    known.slots[slot] = hashed << 32 | n_known[0]
    return n_known[0] - 1


def encode_texts(list chunks, int64_t[::1] codes):
    """Each chunk is offsets into bytes that are not empty. Returns the distinct texts, in order of appearance."""
    cdef Known known = Known(NULL, 0, <Text*>malloc((codes.shape[0] + 1) * sizeof(Text)))
    cdef Text text, previous = Text(NULL, -1)
    cdef const int64_t[::1] offsets
    cdef const uint8_t[::1] data
    cdef int64_t n_known = 0, code = 0, row = 0, k
    if not known.texts:
        raise MemoryError
    try:
        for offsets, data in chunks:
            for k in range(offsets.shape[0] - 1):
                text = Text(&data[0] + offsets[k], offsets[k + 1] - offsets[k])
                if not same(text, previous):
                    code = code_of(&known, text, &n_known)
                codes[row], previous = code, text
                row += 1
        return [PyUnicode_DecodeUTF8(<char*>known.texts[k].start, known.texts[k].length, NULL) for k in range(n_known)]
    finally:
        free(known.slots)
        free(known.texts)
