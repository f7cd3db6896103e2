# Flux between size classes, and the equation of one class, over arrays.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from zoomort._core.numerics.lanes cimport LANES, fill, load, store
from zoomort._core.size.lynch cimport solve_class


def tally(
    const double[:] lengths, const double[:] grown, const double[:] counts, const double[::1] limits,
    double[:, :, ::1] cells,
):
    """Add each animal to cells[1 + from, 1 + to]: its count, count / growth, and length count / growth.

    From these follows the time in each class. The last two mean nothing for animals that stay. Returns the count
    of those held from shrinking, and whether any length is not a positive number.
    """
    cdef double[3][LANES] spare
    cdef double[LANES] end, pace, moment, place, shrinking
    cdef int[LANES] offset
    cdef const double* before
    cdef const double* after
    cdef const double* count
    cdef double* first_cell = &cells[0, 0, 0]
    cdef double* cell
    cdef double limit, held = 0, row = cells.shape[1]
    cdef Py_ssize_t start = 0, left, k
    cdef int64_t invalid = 0
    cdef int lane
    with nogil:
        fill(shrinking, 0)
        while start < lengths.shape[0]:
            left = min(lengths.shape[0] - start, <Py_ssize_t>LANES)
            before = load(&lengths[start], lengths.strides[0], left, spare[0])
            after = load(&grown[start], grown.strides[0], left, spare[1])
            count = load(&counts[start], counts.strides[0], left, spare[2])
            if left < LANES:
                count = spare[2]
                for lane in range(left, LANES):
                    spare[2][lane] = 0
            for lane in range(LANES):
                invalid |= not ((before[lane] > 0) & (fabs(before[lane] + after[lane]) < INFINITY))
                shrinking[lane] += count[lane] if after[lane] < before[lane] else 0
                end[lane] = after[lane] if after[lane] > before[lane] else before[lane]
                pace[lane] = count[lane] / (end[lane] - before[lane])
                moment[lane] = pace[lane] * before[lane]
                place[lane] = (row if before[lane] >= limits[0] else 0) + (1.0 if end[lane] >= limits[0] else 0)
            for k in range(1, limits.shape[0]):
                limit = limits[k]
                for lane in range(LANES):
                    place[lane] += (row if before[lane] >= limit else 0) + (1.0 if end[lane] >= limit else 0)
            for lane in range(LANES):
                offset[lane] = 3 * <int>place[lane]
            for lane in range(LANES):
                cell = first_cell + offset[lane]
                cell[0] += count[lane]
                cell[1] += pace[lane]
                cell[2] += moment[lane]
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
