# Symmetric matrices of which each row is stored from its first entry to the diagonal, WIDTH of one pattern at a time.
# A spline's is a narrow band, and a few long rows for years or places leave the others short. LAPACK has no such
# storage, and at these sizes its calls would cost more than the arithmetic.

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from zoomort._core.numerics.eights cimport WIDTH, copy, reciprocal, set_all, take_times, times
from zoomort._core.numerics.lanes cimport Source
from zoomort._core.smoother.band cimport REACH, factorise_band, invert_band, solve_band

cdef struct Skyline:
    Py_ssize_t n
    Py_ssize_t n_entries
    bint is_band
    int64_t* first  # column of each row
    int64_t* start  # entry (i, j) is at start[i] + j
    int64_t* below  # the rows that have an entry in column j are below[column_start[j]:column_start[j + 1]]
    int64_t* column_start


cdef inline double* entry(const Skyline* shape, const double* matrix, Py_ssize_t i, Py_ssize_t j) noexcept nogil:
    """For j <= i."""
    return <double*>matrix + (shape.start[i] + j) * WIDTH


cdef inline void index_rows(Skyline* shape) noexcept nogil:
    cdef Py_ssize_t i
    shape.n_entries, shape.is_band = 0, True
    for i in range(shape.n):
        shape.start[i] = shape.n_entries - shape.first[i]
        shape.n_entries += i - shape.first[i] + 1
        shape.is_band &= i - shape.first[i] <= REACH
    if shape.is_band:
        shape.n_entries = (REACH + 1) * (shape.n + REACH)
        for i in range(shape.n):
            shape.first[i], shape.start[i] = max(i - REACH, 0), REACH * (i + 1)


cdef inline void index_columns(Skyline* shape) noexcept nogil:
    cdef Py_ssize_t i, j
    for j in range(shape.n + 2):
        shape.column_start[j] = 0
    for i in range(shape.n):
        for j in range(shape.first[i], i):
            shape.column_start[j + 2] += 1
    for j in range(shape.n):
        shape.column_start[j + 2] += shape.column_start[j + 1]
    for i in range(shape.n):
        for j in range(shape.first[i], i):
            shape.below[shape.column_start[j + 1]] = i
            shape.column_start[j + 1] += 1


cdef inline void factorise(const Skyline* shape, double* matrix, double* spare) noexcept nogil:
    """In place to L D L', with 1 / D on the diagonal. `spare` holds a vector."""
    cdef double[WIDTH] total, pivot
    cdef Py_ssize_t i, j, k
    cdef double* row
    cdef const double* other
    if shape.is_band:
        factorise_band(shape.n, matrix)
        return
    for i in range(shape.n):
        row = entry(shape, matrix, i, 0)
        copy(pivot, row + i * WIDTH)
        for j in range(shape.first[i], i):
            other = entry(shape, matrix, j, 0)
            copy(total, row + j * WIDTH)
            for k in range(max(shape.first[i], shape.first[j]), j):
                take_times(total, spare + k * WIDTH, other + k * WIDTH)
            copy(spare + j * WIDTH, total)
            times(row + j * WIDTH, total, other + j * WIDTH)
            take_times(pivot, total, row + j * WIDTH)
        reciprocal(row + i * WIDTH, pivot)


cdef inline void solve(const Skyline* shape, const double* factor, double* side) noexcept nogil:
    cdef double[WIDTH] total
    cdef Py_ssize_t i, j, k
    cdef const double* row
    if shape.is_band:
        solve_band(shape.n, factor, side)
        return
    for i in range(shape.n):
        row = entry(shape, factor, i, 0)
        copy(total, side + i * WIDTH)
        for j in range(shape.first[i], i):
            take_times(total, row + j * WIDTH, side + j * WIDTH)
        copy(side + i * WIDTH, total)
    for j in range(shape.n - 1, -1, -1):
        times(total, side + j * WIDTH, entry(shape, factor, j, j))
        for k in range(shape.column_start[j + 1] - 1, shape.column_start[j] - 1, -1):
            i = shape.below[k]
            take_times(total, entry(shape, factor, i, j), side + i * WIDTH)
        copy(side + j * WIDTH, total)


cdef inline void invert(const Skyline* shape, const double* factor, double* inverse, double* spare) noexcept nogil:
    """Those entries of the inverse that the pattern holds (Takahashi's recurrence)."""
    cdef double[WIDTH] total, diagonal
    cdef Py_ssize_t j, p, q, n_below
    cdef const int64_t* rows
    if shape.is_band:
        invert_band(shape.n, factor, inverse)
        return
    memcpy(inverse, factor, shape.n_entries * WIDTH * sizeof(double))
    for j in range(shape.n - 1, -1, -1):
        rows, n_below = shape.below + shape.column_start[j], shape.column_start[j + 1] - shape.column_start[j]
        for p in range(n_below):
            copy(spare + p * WIDTH, entry(shape, inverse, rows[p], j))
        copy(diagonal, entry(shape, inverse, j, j))
        for p in range(n_below):
            set_all(total, 0)
            for q in range(p):
                take_times(total, entry(shape, inverse, rows[p], rows[q]), spare + q * WIDTH)
            for q in range(p, n_below):
                take_times(total, entry(shape, inverse, rows[q], rows[p]), spare + q * WIDTH)
            copy(entry(shape, inverse, rows[p], j), total)
            take_times(diagonal, total, spare + p * WIDTH)
        copy(entry(shape, inverse, j, j), diagonal)


cdef inline void downdate(
    const Skyline* shape, double* factor, double* vector, Py_ssize_t first, Source weight, double* spare
) noexcept nogil:
    """The factor of the matrix less weight × vector vector'. The vector starts at `first`, and is overwritten."""
    cdef double[WIDTH] alpha, rest, pull, shrink
    cdef Py_ssize_t i, j
    cdef double* row
    copy(alpha, weight)
    for i in range(first, shape.n):
        row = entry(shape, factor, i, 0)
        copy(rest, vector + i * WIDTH)
        for j in range(max(shape.first[i], first), i):
            take_times(rest, vector + j * WIDTH, row + j * WIDTH)
            take_times(row + j * WIDTH, spare + j * WIDTH, rest)
        copy(vector + i * WIDTH, rest)
        times(pull, alpha, rest)
        times(pull, pull, row + i * WIDTH)
        set_all(shrink, 1)
        take_times(shrink, pull, rest)
        reciprocal(shrink, shrink)
        times(row + i * WIDTH, row + i * WIDTH, shrink)
        times(spare + i * WIDTH, pull, shrink)
        times(alpha, alpha, shrink)
