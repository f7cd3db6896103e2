# One animal followed through a record, reading by reading. It needs no running integral, so the record may change
# between calls.

from libc.math cimport INFINITY, NAN, fabs

from zoomort._core.development.segment cimport days_into, progress_into

cdef struct Walk:
    double days, progress


cdef inline Py_ssize_t reading_at_or_before(const double* times, Py_ssize_t n, double time) noexcept nogil:
    cdef Py_ssize_t low = 0, half
    while n > 1:
        half = n // 2
        low += half if times[low + half] <= time else 0
        n -= half
    return low


cdef inline Walk walk(
    const double* times, const double* rates, Py_ssize_t n, double max_gap, double start, double end, double wanted
) noexcept nogil:
    """From `start` towards `end`, which may be earlier, until it is reached or the progress is `wanted`.

    NaN if the walk must leave the record, cross a gap, or use a reading that has no rate or is out of order.
    """
    cdef Py_ssize_t direction = 1 if end >= start else -1, behind, ahead
    cdef double now = start, done = 0, length, slope, rate, days, gain
    if n < 2 or not times[0] <= start <= times[n - 1] or not max_gap > 0:
        return Walk(NAN, NAN)
    behind = reading_at_or_before(times, n, start)
    behind += direction < 0 and times[behind] < start
    while now != end:
        ahead = behind + direction
        if not 0 <= ahead < n:
            return Walk(NAN, NAN)
        length = direction * (times[ahead] - times[behind])
        if not (0 < length <= max_gap and 0 < rates[behind] < INFINITY and 0 < rates[ahead] < INFINITY):
            return Walk(NAN, NAN)
        slope = (rates[ahead] - rates[behind]) / length
        rate = rates[behind] + slope * fabs(now - times[behind])
        days = min(fabs(times[ahead] - now), fabs(end - now))
        gain = progress_into(days, rate, slope)
        if done + gain >= wanted * (1 - 1e-13):  # rounding must not carry an exact fit into the next step
            return Walk(fabs(now - start) + min(days_into(wanted - done, rate, slope), days), wanted)
        now = times[ahead] if direction * (end - times[ahead]) > 0 else end
        done += gain
        behind = ahead
    return Walk(fabs(end - start), done)
