# Floats as the text that `repr` gives them, several times as fast.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

cdef uint64_t[23] FIVES = [5**power for power in range(23)]


cdef inline uint64_t high_product(uint64_t a, uint64_t b) noexcept:
    cdef uint64_t a_low = a << 32 >> 32, b_low = b << 32 >> 32
    cdef uint64_t middle = (a >> 32) * b_low + (a_low * b_low >> 32)
    return (a >> 32) * (b >> 32) + (middle >> 32) + ((middle << 32 >> 32) + a_low * (b >> 32) >> 32)


cdef uint64_t shortest_digits(uint64_t bits, int* places) noexcept:
    """The fewest digits that read back as this float, and the nearest of those. Zero if it is too close to call.

    The float is scaled, exactly, until one step between floats is from 1 to 10. At most one multiple of ten then rounds
    to it; if none does, the nearest whole number is the answer.
    """
    cdef int halvings = 1075 - <int>(bits << 1 >> 53), shift
    cdef uint64_t one = 1, significand = bits << 12 >> 12, step, whole, rest, unit, below, above
    if not significand:  # the step down from a power of two is shorter than the step up
        return 0
    significand |= one << 52
    places[0] = (halvings * 78913 >> 18) + 1  # 78913 / 2^18 is log10(2)
    step, shift = FIVES[places[0]], halvings - places[0]
    unit = one << shift
    whole = high_product(significand, step) << (64 - shift) | significand * step >> shift
    rest = significand * step & unit - 1
    below = whole % 10 * unit + rest
    above = 10 * unit - below
    if 2 * min(below, above) < step:  # the step is odd, so there is no tie here
        return whole - whole % 10 + (10 if above < below else 0)
    return 0 if 2 * rest == unit else whole + (2 * rest > unit)


cdef str float_text(double value):
    cdef char[32] text
    cdef uint64_t digits = 0, bits
    cdef int places = 0, start = 32
    if 1e-4 <= abs(value) < 1e14:  # these are printed with no exponent
        memcpy(&bits, &value, 8)
        digits = shortest_digits(bits, &places)
    if not digits:
        return repr(value) if value == value else ""
    while places > 1 and digits % 10 == 0:
        digits, places = digits // 10, places - 1
    while digits or places >= 0:
        start -= 1
        text[start] = c"0" + digits % 10
        digits, places = digits // 10, places - 1
        if places == 0:
            start -= 1
            text[start] = c"."
    if value < 0:
        start -= 1
        text[start] = c"-"
    return text[start:32].decode("ascii")


def float_texts(const double[:] values):
    """NaN is empty."""
    return [float_text(values[k]) for k in range(values.shape[0])]
