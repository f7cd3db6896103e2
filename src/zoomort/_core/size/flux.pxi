# Flux between size classes, and the equation of one class, over arrays.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int16_t, int64_t, uint32_t, uint64_t

from zoomort._core.numerics.lanes cimport LANES, bits_of, fill, load, store, total
from zoomort._core.size.lynch cimport solve_class

cdef enum:
    BINS = 4096
    CELL = 4  # three sums and a spare, so that no pair of them straddles two cache lines
    UNSURE = -16384  # negative in any sum of a row's and a column's offsets

# The leading bits of a positive double rise with it, so they number a bin by which its class is looked up. Only a
# length outside the bins, or in one that holds a limit, is compared with the limits.
cdef struct Classes:
    const double* limits
    Py_ssize_t n_limits
    uint32_t first_bin
    int shift
    int16_t[BINS + 1] row  # the last is for all lengths outside the bins
    int16_t[BINS + 1] column


cdef void find_bins(const double* limits, Py_ssize_t n, Classes* classes) noexcept nogil:
    cdef double highest = min(max(limits[n - 1], 1e-100), 1e100), lowest = max(limits[0], highest / 64)
    cdef uint64_t low = bits_of(min(lowest, highest) / 2), high = bits_of(highest * 2)
    cdef Py_ssize_t k, place = 0, end
    classes.limits, classes.n_limits, classes.shift = limits, n, 32
    while (high - low) >> classes.shift >= BINS:
        classes.shift += 1
    classes.first_bin = <uint32_t>(low >> classes.shift)
    classes.row[BINS] = classes.column[BINS] = UNSURE
    for k in range(n + 1):
        end = <int64_t>(bits_of(fabs(limits[k])) >> classes.shift) - <int64_t>classes.first_bin if k < n else BINS
        while place < min(end, <Py_ssize_t>BINS):
            classes.row[place], classes.column[place] = CELL * (n + 1) * k, CELL * k
            place += 1
        if 0 <= end < BINS:
            classes.row[end] = classes.column[end] = UNSURE
            place = end + 1


cdef Py_ssize_t exact_offset(const Classes* classes, double before, double after, bint* invalid) noexcept nogil:
    cdef Py_ssize_t k, offset = 0
    invalid[0] |= not (0 < before < INFINITY and fabs(after) < INFINITY)
    for k in range(classes.n_limits):
        offset += (classes.n_limits + 1) * (before >= classes.limits[k]) + (after >= classes.limits[k])
    return CELL * offset


def tally(
    const double[:] lengths, const double[:] grown, const double[:] counts, const double[::1] limits,
    double[:, :, ::1] cells,
):
    """Add each animal to cells[1 + from, 1 + to]: its count, count / growth, and length count / growth.

    From these follows the time in each class. The last two mean nothing for animals that stay or shrink. Returns the
    count of those that shrink, and whether any length is not a positive number.
    """
    cdef double[3][LANES] spare
    cdef double[LANES] pace, moment, shrinking
    cdef uint32_t[LANES] source, target
    cdef const double* before
    cdef const double* after
    cdef const double* count = NULL
    cdef double* first_cell = &cells[0, 0, 0]
    cdef double* cell
    cdef double growth
    cdef uint32_t first_bin
    cdef Py_ssize_t start = 0, left, offset
    cdef bint invalid = False
    cdef Classes classes
    cdef int lane, shift
    with nogil:
        find_bins(&limits[0], limits.shape[0], &classes)
        first_bin, shift = classes.first_bin, classes.shift
        fill(shrinking, 0)
        while start < lengths.shape[0]:
            left = min(lengths.shape[0] - start, <Py_ssize_t>LANES)
            before = load(&lengths[start], lengths.strides[0], left, spare[0])
            after = load(&grown[start], grown.strides[0], left, spare[1])
            if counts.strides[0] or start == 0:
                count = load(&counts[start], counts.strides[0], left, spare[2])
            if left < LANES:
                count = spare[2]
                for lane in range(left, LANES):
                    spare[2][lane] = 0
            for lane in range(LANES):
                growth = after[lane] - before[lane]
                shrinking[lane] += count[lane] if growth < 0 else 0
                pace[lane] = count[lane] / growth
                moment[lane] = pace[lane] * before[lane]
            for lane in range(LANES):
                source[lane] = min(<uint32_t>(bits_of(before[lane]) >> shift) - first_bin, <uint32_t>BINS)
                target[lane] = min(<uint32_t>(bits_of(after[lane]) >> shift) - first_bin, <uint32_t>BINS)
            for lane in range(LANES):
                offset = <Py_ssize_t>classes.row[source[lane]] + classes.column[target[lane]]
                if offset < 0:
                    offset = exact_offset(&classes, before[lane], after[lane], &invalid)
                cell = first_cell + offset
                cell[0] += count[lane]
                cell[1] += pace[lane]
                cell[2] += moment[lane]
            start += LANES
    return total(shrinking), invalid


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
