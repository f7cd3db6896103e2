# Quantiles of replicates, selected from one tail so that most values are looked at only once.

from libc.math cimport INFINITY, M_SQRT1_2, erfc, exp, fabs, log, sqrt
from libc.stdint cimport uint64_t

cdef extern from "numerics/marks.h" nogil:
    uint64_t mark_at_most "zm_mark_at_most"(const double* values, double sign, double limit) noexcept
    int lowest_bit "__builtin_ctzll"(uint64_t word) noexcept


cdef inline double normal_cdf(double z) noexcept nogil:
    return 0.5 * erfc(-z * M_SQRT1_2)


cdef inline double normal_quantile(double p) noexcept nogil:
    """Newton's method on the logarithm of the nearer tail, which is concave, for 0 < p < 1."""
    cdef double tail = min(p, 1 - p), z = -sqrt(-2 * log(2 * tail)), area, step = 1
    while fabs(step) > 1e-9:
        area = normal_cdf(z)
        step = log(area / tail) * area * 2.5066282746310002 * exp(0.5 * z * z)
        z -= step
    return z if p < 0.5 else -z


cdef inline Py_ssize_t move_to_front(double* values, Py_ssize_t n, double pivot, bint ties) noexcept nogil:
    """Partition without branches, and return the number of values below the pivot (or equal, with `ties`)."""
    cdef Py_ssize_t front = 0, position
    cdef double value
    for position in range(n):
        value = values[position]
        values[position] = values[front]
        values[front] = value
        front += (value <= pivot) if ties else (value < pivot)
    return front


cdef inline double select(double* values, Py_ssize_t n, Py_ssize_t rank) noexcept nogil:
    """Quickselect. Afterwards no later value is smaller than values[rank]."""
    cdef double first, middle, pivot
    cdef Py_ssize_t below
    while True:
        first = values[0]
        middle = values[n // 2]
        pivot = max(min(first, middle), min(max(first, middle), values[n - 1]))
        below = move_to_front(values, n, pivot, False)
        if rank < below:
            n = below
            continue
        if below == 0:
            below = move_to_front(values, n, pivot, True)
            if rank < below:
                return pivot
        values += below
        rank -= below
        n -= below


cdef inline Py_ssize_t keep_tail(
    const double* values, Py_ssize_t n, double sign, double limit, double* kept
) noexcept nogil:
    """Copy sign × value wherever it is at most `limit`. NaN never is."""
    cdef Py_ssize_t count = 0, position, start = 0, _step
    cdef uint64_t hits
    while start + 64 <= n:
        # Few values pass, so vectors mark them. Four are taken whether or not they are there, which spares a branch.
        hits = mark_at_most(values + start, sign, limit)
        while True:
            for _step in range(4):
                kept[count] = sign * values[start + lowest_bit(hits | <uint64_t>1 << 63)]
                count += hits != 0
                hits &= hits - 1
            if not hits:
                break
        start += 64
    for position in range(start, n):
        kept[count] = sign * values[position]
        count += kept[count] <= limit
    return count


cdef inline double quantile(
    const double* values, Py_ssize_t n, Py_ssize_t n_valid, double mean, double sd, double p, double* spare
) noexcept nogil:
    """NumPy's default (linear) quantile of the n_valid values that are not NaN. `spare` holds n + 1."""
    cdef double sign = 1 if p <= 0.5 else -1
    cdef double tail = min(p, 1 - p), place = tail * (n_valid - 1)
    cdef Py_ssize_t rank = <Py_ssize_t>place, needed = min(rank + 2, n_valid), count = 0, position
    # A normal curve says where the tail should end. If it holds too few, the limit moves inwards.
    cdef double z = normal_quantile(min(1.3 * tail + 12.0 / n_valid, 0.9))
    cdef double limit, lower, upper = INFINITY
    cdef int attempt = 0
    while count < needed:
        limit = sign * mean + (z + 0.3 * attempt * attempt) * sd if attempt < 4 else INFINITY
        count = keep_tail(values, n, sign, limit, spare)
        attempt += 1
    lower = select(spare, count, rank)
    if rank + 1 >= count:
        return sign * lower
    for position in range(rank + 1, count):
        upper = min(upper, spare[position])
    return sign * (lower + (place - rank) * (upper - lower))
