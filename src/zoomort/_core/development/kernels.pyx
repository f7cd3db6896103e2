"""Development over a temperature record: the integral of a rate that is linear between readings."""

from libc.math cimport INFINITY, NAN, fabs, sqrt
from libc.stdint cimport int32_t, uint16_t
from libc.stdlib cimport calloc, free

from zoomort._core.numerics.lanes cimport LANES

cdef enum:
    READINGS_PER_KNOT = 32
    READINGS_IN_CACHE = 16384
    BUCKETS = 4096

# An ascending array with a coarse map from value to position, so that a search starts at or near its answer.
cdef struct Axis:
    const double* keys
    const double* guide
    Py_ssize_t n, n_knots
    double knots_per_unit


def step_range(const double[::1] times, const double[:, :] temperatures):
    """The shortest and longest step. The shortest is NaN if a time or a temperature is not finite."""
    cdef double shortest = INFINITY, longest = 0, step
    cdef bint finite = True
    cdef Py_ssize_t k, sensor
    with nogil:
        for k in range(times.shape[0] - 1):
            step = times[k + 1] - times[k]
            shortest = min(shortest, step)
            longest = max(longest, step)
            finite &= fabs(step) < INFINITY
        for sensor in range(temperatures.shape[1]):
            for k in range(times.shape[0]):
                finite &= fabs(temperatures[k, sensor]) < INFINITY
    return shortest if finite else NAN, longest


def accumulate(const double[::1] times, const double[::1] rates, double[::1] out_rates, double[::1] progress):
    """Integrate one block from zero, with NaN as a rate of zero. Returns its total, and whether it had a NaN.

    The inputs may run one reading past the outputs, to the first of the next block.
    """
    cdef double summed = 0, previous = 0, rate
    cdef bint holed = False
    cdef Py_ssize_t k
    with nogil:
        for k in range(times.shape[0]):
            holed |= rates[k] != rates[k]
            rate = rates[k] if rates[k] == rates[k] else 0
            if k:
                summed += 0.5 * (previous + rate) * (times[k] - times[k - 1])
            if k < progress.shape[0]:
                out_rates[k] = rate
                progress[k] = summed
            previous = rate
    return summed, holed


def guide_size(Py_ssize_t n):
    return n // READINGS_PER_KNOT + 2


def make_guide(const double[::1] keys, double[::1] guide):
    """Roughly where evenly spaced values lie, judged from every few keys."""
    cdef Py_ssize_t n = keys.shape[0], last = guide.shape[0] - 1, knot, low = 0, high = min(READINGS_PER_KNOT, n - 1)
    cdef double value, share
    with nogil:
        for knot in range(last + 1):
            value = keys[0] + (keys[n - 1] - keys[0]) * knot / last
            while high < n - 1 and keys[high] < value:
                low = high
                high = min(high + READINGS_PER_KNOT, n - 1)
            share = (value - keys[low]) / (keys[high] - keys[low])
            guide[knot] = low + (high - low) * (share if 0 <= share <= 1 else 1)


cdef Axis make_axis(const double[::1] keys, const double[::1] guide) noexcept:
    cdef Py_ssize_t n = keys.shape[0], n_knots = guide.shape[0]
    return Axis(&keys[0], &guide[0], n, n_knots, (n_knots - 1) / (keys[n - 1] - keys[0]))


cdef Py_ssize_t gallop(const Axis* axis, double value, Py_ssize_t low) noexcept nogil:
    cdef Py_ssize_t high = low + 1, step = 1, middle
    while low > 0 and axis.keys[low] > value:
        high = low
        low = max(low - step, 0)
        step *= 2
    while high < axis.n - 1 and axis.keys[high] <= value:
        low = high
        high = min(high + step, axis.n - 1)
        step *= 2
    while high - low > 1:
        middle = (low + high) // 2
        if axis.keys[middle] <= value:
            low = middle
        else:
            high = middle
    return low


cdef void locate(const Axis* axis, const double* values, Py_ssize_t* segment) noexcept nogil:
    """The last segment that starts at or before each value, or the first.

    The first two loops have no branches, so that the lanes' cache misses overlap.
    """
    cdef const double* keys = axis.keys
    cdef const double* guide = axis.guide
    cdef double place, value, first = keys[0], scale = axis.knots_per_unit, top = axis.n_knots - 1.000001
    cdef Py_ssize_t knot, guess, last = axis.n - 2
    cdef int lane
    for lane in range(LANES):
        place = (values[lane] - first) * scale
        place = place if place > 0 else 0
        place = place if place < top else top
        knot = <Py_ssize_t>place
        segment[lane] = <Py_ssize_t>(guide[knot] + (place - knot) * (guide[knot + 1] - guide[knot]))
    for lane in range(LANES):
        value = values[lane]
        guess = segment[lane]
        if 2 <= guess < last - 1:
            segment[lane] = guess - 2 + (
                (keys[guess - 1] <= value) + (keys[guess] <= value)
                + (keys[guess + 1] <= value) + (keys[guess + 2] <= value)
            )
    for lane in range(LANES):
        guess = min(segment[lane], last)
        if (keys[guess] > values[lane]) | (keys[guess + 1] <= values[lane]):
            guess = gallop(axis, values[lane], guess)
        segment[lane] = guess


cdef int32_t* visiting_order(const Axis* axis, const double[:] times) noexcept nogil:
    """Positions in roughly rising time, so that a long record is read in sequence and not at random.

    NULL, to take them as they come, if the record is short, the times rise already, or memory is short.
    """
    cdef Py_ssize_t n = times.shape[0], k = 1
    cdef double first = axis.keys[0], scale = BUCKETS / (axis.keys[axis.n - 1] - first), place
    while k < n and times[k] >= times[k - 1]:
        k += 1
    if axis.n < READINGS_IN_CACHE or n < BUCKETS or k >= n:
        return NULL
    cdef int32_t* order = <int32_t*>calloc(2 * n + BUCKETS + 1, sizeof(int32_t))
    if not order:
        return NULL
    cdef int32_t* starts = order + n
    cdef uint16_t* bucket = <uint16_t*>(starts + BUCKETS + 1)
    for k in range(n):
        place = (times[k] - first) * scale
        place = place if place > 0 else 0
        bucket[k] = <uint16_t>(place if place < BUCKETS - 1 else BUCKETS - 1)
        starts[bucket[k] + 1] += 1
    for k in range(BUCKETS):
        starts[k + 1] += starts[k]
    for k in range(n):
        order[starts[bucket[k]]] = <int32_t>k
        starts[bucket[k]] += 1
    return order


cdef inline void next_positions(const int32_t* order, Py_ssize_t first, Py_ssize_t n, Py_ssize_t* out) noexcept nogil:
    """The last block repeats its last position."""
    cdef int lane
    for lane in range(LANES):
        out[lane] = order[min(first + lane, n - 1)] if order else min(first + lane, n - 1)


cdef struct Segments:
    double[LANES] time
    double[LANES] length
    double[LANES] rate
    double[LANES] rise
    double[LANES] progress


cdef class Integral:
    """Progress against time, for at least two readings in strict order."""

    cdef Axis time, progress
    cdef const double* rates
    cdef object arrays

    def __init__(
        self, const double[::1] times, const double[::1] rates, const double[::1] progress,
        const double[::1] time_guide, const double[::1] progress_guide,
    ):
        self.arrays = times, rates, progress, time_guide, progress_guide
        self.time = make_axis(times, time_guide)
        self.progress = make_axis(progress, progress_guide)
        self.rates = &rates[0]

    cdef void find(self, const Axis* axis, const double* values, Segments* found) noexcept nogil:
        cdef Py_ssize_t[LANES] segment
        cdef Py_ssize_t k
        cdef int lane
        locate(axis, values, segment)
        for lane in range(LANES):
            k = segment[lane]
            found.time[lane] = self.time.keys[k]
            found.length[lane] = self.time.keys[k + 1] - self.time.keys[k]
            found.rate[lane] = self.rates[k]
            found.rise[lane] = self.rates[k + 1] - self.rates[k]
            found.progress[lane] = self.progress.keys[k]

    cdef void progress_at(self, const double* times, double* out) noexcept nogil:
        cdef Segments at
        cdef double first = self.time.keys[0], last = self.time.keys[self.time.n - 1], into, value
        cdef int lane
        self.find(&self.time, times, &at)
        for lane in range(LANES):
            into = times[lane] - at.time[lane]
            value = at.progress[lane] + into * (at.rate[lane] + 0.5 * at.rise[lane] * into / at.length[lane])
            value = value if times[lane] >= first else NAN
            out[lane] = value if times[lane] <= last else NAN

    def between(self, const double[:] start, const double[:] end, double[::1] out):
        """Progress from start to end; NaN outside the record."""
        cdef double[LANES] starts, ends, before, after
        cdef Py_ssize_t[LANES] position
        cdef Py_ssize_t first = 0
        cdef int32_t* order
        cdef int lane
        with nogil:
            order = visiting_order(&self.time, start)
            while first < out.shape[0]:
                next_positions(order, first, out.shape[0], position)
                for lane in range(LANES):
                    starts[lane] = start[position[lane]]
                    ends[lane] = end[position[lane]]
                self.progress_at(starts, before)
                self.progress_at(ends, after)
                for lane in range(LANES):
                    out[position[lane]] = after[lane] - before[lane]
                first += LANES
            free(order)

    cdef void days_to_complete(self, double direction, const double* times, double* days) noexcept nogil:
        cdef double[LANES] target, probe
        cdef double whole = self.progress.keys[self.progress.n - 1], slack = 1e-13 * (whole + 1), rest, into, square
        cdef Segments at
        cdef int lane
        self.progress_at(times, target)
        for lane in range(LANES):
            target[lane] += direction
            # Stop just short, so that rounding cannot carry an exact fit into the next segment.
            probe[lane] = target[lane] - direction * slack
        self.find(&self.progress, probe, &at)
        for lane in range(LANES):
            rest = target[lane] - at.progress[lane]
            square = at.rate[lane] * at.rate[lane] + 2 * at.rise[lane] * rest / at.length[lane]
            into = 2 * rest / (at.rate[lane] + sqrt(square if square > 0 else 0))
            into = into if rest > 0 else 0
            into = into if into < at.length[lane] else at.length[lane]
            into = direction * ((at.time[lane] - times[lane]) + into)
            into = into if probe[lane] >= 0 else NAN
            days[lane] = into if probe[lane] <= whole else NAN

    def duration(self, double direction, const double[:] anchor, double[::1] out):
        """Days until progress is one, forward (1) or back (-1) from each anchor; NaN outside the record."""
        cdef double[LANES] times, days
        cdef Py_ssize_t[LANES] position
        cdef Py_ssize_t first = 0
        cdef int32_t* order
        cdef int lane
        with nogil:
            order = visiting_order(&self.time, anchor)
            while first < out.shape[0]:
                next_positions(order, first, out.shape[0], position)
                for lane in range(LANES):
                    times[lane] = anchor[position[lane]]
                self.days_to_complete(direction, times, days)
                for lane in range(LANES):
                    out[position[lane]] = days[lane]
                first += LANES
            free(order)
