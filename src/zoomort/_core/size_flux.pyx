"""Flux between size classes, and the equation of one class, over arrays."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from zoomort._core.lanes cimport LANES, fill, load, store
from zoomort._core.size_lynch cimport solve_class


def tally(
    const double[:] lengths, const double[:] grown, const double[:] counts, const double[::1] limits,
    double[:, :, ::1] cells,
):
    """Add each animal to cells[1 + from, 1 + to]: its count, the shares of the interval that it spends in its
    first and its last class, and the share for each unit of length between.

    `limits` is zero, the start of each class, and infinity. Returns the count of those held from shrinking, and
    whether any length is not a positive number.
    """
    cdef double[3][LANES] spare
    cdef double[LANES] end, pace, first, last, shrinking
    cdef const double* before
    cdef const double* after
    cdef const double* count
    cdef double* cell
    cdef double limit, weight, held = 0
    cdef Py_ssize_t start = 0, left, k, n = limits.shape[0] - 1, source, target
    cdef int64_t invalid = 0
    cdef int lane
    with nogil:
        fill(shrinking, 0)
        while start < lengths.shape[0]:
            left = lengths.shape[0] - start
            before = load(&lengths[start], lengths.strides[0], left, spare[0])
            after = load(&grown[start], grown.strides[0], left, spare[1])
            count = load(&counts[start], counts.strides[0], left, spare[2])
            for lane in range(LANES):
                invalid |= not ((before[lane] > 0) & (before[lane] + after[lane] < INFINITY))
                shrinking[lane] += count[lane] if (after[lane] < before[lane]) & (lane < left) else 0
                end[lane] = after[lane] if after[lane] > before[lane] else before[lane]
                pace[lane] = count[lane] / (end[lane] - before[lane])
                first[lane] = 1 if before[lane] >= limits[1] else 0
                last[lane] = 1 if end[lane] >= limits[1] else 0
            for k in range(2, n):
                limit = limits[k]
                for lane in range(LANES):
                    first[lane] += 1.0 if before[lane] >= limit else 0.0
                    last[lane] += 1.0 if end[lane] >= limit else 0.0
            for lane in range(min(left, <Py_ssize_t>LANES)):
                source, target, weight = <Py_ssize_t>first[lane], <Py_ssize_t>last[lane], pace[lane]
                # The last three sums mean nothing for an animal that stays, and are not read there.
                cell = &cells[source, target, 0]
                cell[0] += count[lane]
                cell[1] += (limits[source + 1] - before[lane]) * weight
                cell[2] += (end[lane] - limits[target]) * weight
                cell[3] += weight
            start += LANES
        for lane in range(LANES):
            held += shrinking[lane]
    return held, invalid != 0


def solve_block(
    const double[:] stayers, const double[:] inflow, const double[:] final, const double[:] interval, double[::1] out
):
    """True if an argument is negative or infinite, or an interval is zero: checking here saves passes over memory."""
    cdef double[4][LANES] spare
    cdef double[LANES] m
    cdef const double* s
    cdef const double* i
    cdef const double* n
    cdef const double* t
    cdef Py_ssize_t start = 0, left
    cdef int64_t invalid = 0
    cdef int lane
    with nogil:
        while start < out.shape[0]:
            left = out.shape[0] - start
            s = load(&stayers[start], stayers.strides[0], left, spare[0])
            i = load(&inflow[start], inflow.strides[0], left, spare[1])
            n = load(&final[start], final.strides[0], left, spare[2])
            t = load(&interval[start], interval.strides[0], left, spare[3])
            for lane in range(LANES):
                invalid |= (s[lane] < 0) | (i[lane] < 0) | (n[lane] < 0) | (t[lane] <= 0)
                invalid |= s[lane] + i[lane] + n[lane] + t[lane] == INFINITY
            solve_class(s, i, n, t, m)
            store(m, left, &out[start])
            start += LANES
    return invalid != 0
