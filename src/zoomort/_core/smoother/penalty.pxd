# The quadratic penalties of a series' terms, stored as its matrices are. The last term is a faint ridge on all.

from libc.stdint cimport int64_t
from libc.string cimport memset

from zoomort._core.numerics.eights cimport WIDTH, add, add_times, copy, scale, set_all, times
from zoomort._core.smoother.skyline cimport Skyline, entry

cdef enum:
    MOST_TERMS = 8

# A term of rank zero keeps a weight of one.
cdef struct Penalty:
    Py_ssize_t n_terms
    Py_ssize_t[MOST_TERMS] begin, end  # of each term's rows
    double* half  # with half of the diagonal, so that it and its transpose add up to the whole
    double* ridge
    const double* rank


cdef inline void lay_out(
    Penalty* penalty, const Skyline* shape, const int64_t* place, const double* value, Py_ssize_t n_values
) noexcept nogil:
    """From the lower triangle's entries, whose `place` is a row, a column and a term."""
    cdef Py_ssize_t k, row, column, term
    memset(penalty.half, 0, shape.n_entries * sizeof(double))
    for term in range(penalty.n_terms):
        penalty.begin[term], penalty.end[term] = shape.n, 0
    for k in range(n_values):
        row, column, term = place[3 * k], place[3 * k + 1], place[3 * k + 2]
        if term == penalty.n_terms - 1:
            penalty.ridge[row] = value[k]
        else:
            penalty.half[shape.start[row] + column] = value[k] / (1 + (row == column))
            penalty.begin[term], penalty.end[term] = min(penalty.begin[term], column), max(penalty.end[term], row + 1)


cdef inline void dot_run(const double* value, Py_ssize_t count, const double* vectors, double* out) noexcept nogil:
    cdef double[WIDTH] total
    cdef Py_ssize_t k
    set_all(total, 0)
    for k in range(count):
        add(total, vectors + k * WIDTH, value[k])
    copy(out, total)


cdef inline void add_run(const double* value, Py_ssize_t count, const double* amount, double* vectors) noexcept nogil:
    cdef double[WIDTH] own
    cdef Py_ssize_t k
    copy(own, amount)
    for k in range(count):
        add(vectors + k * WIDTH, own, value[k])


cdef inline void dot_row(
    const Penalty* penalty, const Skyline* shape, Py_ssize_t term, Py_ssize_t i, const double* vectors, double* out
) noexcept nogil:
    """Row i of `half`, times a vector for each column. A curve's four entries, as a constant, let the loop unroll."""
    cdef Py_ssize_t first = max(shape.first[i], penalty.begin[term])
    if i - first == 3:
        dot_run(penalty.half + shape.start[i] + first, 4, vectors + first * WIDTH, out)
    else:
        dot_run(penalty.half + shape.start[i] + first, i - first + 1, vectors + first * WIDTH, out)


cdef inline void add_to_row(
    const Penalty* penalty, const Skyline* shape, Py_ssize_t term, Py_ssize_t i, const double* amount, double* vectors
) noexcept nogil:
    cdef Py_ssize_t first = max(shape.first[i], penalty.begin[term])
    if i - first == 3:
        add_run(penalty.half + shape.start[i] + first, 4, amount, vectors + first * WIDTH)
    else:
        add_run(penalty.half + shape.start[i] + first, i - first + 1, amount, vectors + first * WIDTH)


cdef inline void penalty_matrix(
    const Penalty* penalty, const Skyline* shape, const double* smoothing, double* matrix
) noexcept nogil:
    cdef double[WIDTH] weight
    cdef Py_ssize_t term, i
    memset(matrix, 0, shape.n_entries * WIDTH * sizeof(double))
    for i in range(shape.n):
        set_all(entry(shape, matrix, i, i), penalty.ridge[i])
    for term in range(penalty.n_terms - 1):
        copy(weight, smoothing + term * WIDTH)
        for i in range(penalty.begin[term], penalty.end[term]):
            add_to_row(penalty, shape, term, i, weight, entry(shape, matrix, i, 0))
            add(entry(shape, matrix, i, i), weight, penalty.half[shape.start[i] + i])


cdef inline void penalty_gradient(
    const Penalty* penalty, const Skyline* shape, const double* smoothing, const double* vector, double* gradient
) noexcept nogil:
    """Minus the weighted penalties times the vector."""
    cdef double[WIDTH] weight, own
    cdef Py_ssize_t term, i
    for i in range(shape.n):
        scale(gradient + i * WIDTH, vector + i * WIDTH, -penalty.ridge[i])
    for term in range(penalty.n_terms - 1):
        scale(weight, smoothing + term * WIDTH, -1)
        for i in range(penalty.begin[term], penalty.end[term]):
            dot_row(penalty, shape, term, i, vector, own)
            add_times(gradient + i * WIDTH, weight, own, 1)
            times(own, weight, vector + i * WIDTH)
            add_to_row(penalty, shape, term, i, own, gradient)


cdef inline void roughness(
    const Penalty* penalty, const Skyline* shape, const double* vector, double* by_term
) noexcept nogil:
    """v' S v for each term."""
    cdef double[WIDTH] total, own
    cdef Py_ssize_t term, i
    for term in range(penalty.n_terms - 1):
        set_all(total, 0)
        for i in range(penalty.begin[term], penalty.end[term]):
            dot_row(penalty, shape, term, i, vector, own)
            add_times(total, own, vector + i * WIDTH, 1)
        scale(by_term + term * WIDTH, total, 2)
    set_all(total, 0)
    for i in range(shape.n):
        add_times(total, vector + i * WIDTH, vector + i * WIDTH, penalty.ridge[i])
    copy(by_term + (penalty.n_terms - 1) * WIDTH, total)


cdef inline void traces(
    const Penalty* penalty, const Skyline* shape, const double* matrix, double* by_term
) noexcept nogil:
    """Of S times the matrix, for each term."""
    cdef double[WIDTH] total, own
    cdef Py_ssize_t term, i
    for term in range(penalty.n_terms - 1):
        set_all(total, 0)
        for i in range(penalty.begin[term], penalty.end[term]):
            dot_row(penalty, shape, term, i, entry(shape, matrix, i, 0), own)
            add(total, own, 2)
        copy(by_term + term * WIDTH, total)
    set_all(total, 0)
    for i in range(shape.n):
        add(total, entry(shape, matrix, i, i), penalty.ridge[i])
    copy(by_term + (penalty.n_terms - 1) * WIDTH, total)
