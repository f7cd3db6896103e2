# The algebra of `skyline` for a curve alone, whose rows all reach three columns back. Each recurrence then keeps its
# last three steps in registers, and need not wait for memory.
#
# Row i is the four entries from column i - 3. Those left of column 0 are zero, and so are three more rows.

from zoomort._core.numerics.eights cimport WIDTH, copy, reciprocal, set_all, take_times, times

cdef enum:
    REACH = 3
    ROW = 32  # doubles


cdef inline void shift(double* nearest, double* middle, double* farthest, const double* new) noexcept nogil:
    copy(farthest, middle)
    copy(middle, nearest)
    copy(nearest, new)


cdef inline void take_three(
    double* total, const double* row, const double* near, const double* middle, const double* far
) noexcept nogil:
    """Less the column of L that starts in `row`, times these three."""
    take_times(total, row + 2 * ROW, far)
    take_times(total, row + ROW + WIDTH, middle)
    take_times(total, row + 2 * WIDTH, near)


cdef inline void factorise_band(Py_ssize_t n, double* row) noexcept nogil:
    # Of the rows k before this one: dk is 1 / D, and lkj is L at j columns before this one.
    cdef double[WIDTH] d1, d2, d3, l12, l13, l23, u1, u2, u3, pivot
    cdef Py_ssize_t _i
    set_all(d1, 0)
    set_all(d2, 0)
    set_all(d3, 0)
    set_all(l12, 0)
    set_all(l13, 0)
    set_all(l23, 0)
    for _i in range(n):
        copy(u3, row)
        copy(u2, row + WIDTH)
        copy(u1, row + 2 * WIDTH)
        copy(pivot, row + 3 * WIDTH)
        take_times(u2, u3, l23)
        take_times(u1, u3, l13)
        take_times(u1, u2, l12)
        copy(l23, l12)
        times(row, u3, d3)
        times(l13, u2, d2)
        times(l12, u1, d1)
        take_times(pivot, u3, row)
        take_times(pivot, u2, l13)
        take_times(pivot, u1, l12)
        reciprocal(pivot, pivot)
        copy(row + WIDTH, l13)
        copy(row + 2 * WIDTH, l12)
        copy(row + 3 * WIDTH, pivot)
        shift(d1, d2, d3, pivot)
        row += ROW


cdef inline void solve_band(Py_ssize_t n, const double* row, double* side) noexcept nogil:
    cdef double[WIDTH] x, x1, x2, x3
    cdef Py_ssize_t i
    set_all(x1, 0)
    set_all(x2, 0)
    set_all(x3, 0)
    for i in range(n):
        copy(x, side + i * WIDTH)
        take_times(x, row, x3)
        take_times(x, row + WIDTH, x2)
        take_times(x, row + 2 * WIDTH, x1)
        times(side + i * WIDTH, x, row + 3 * WIDTH)
        shift(x1, x2, x3, x)
        row += ROW
    set_all(x1, 0)
    set_all(x2, 0)
    set_all(x3, 0)
    for i in range(n - 1, -1, -1):
        copy(x, side + i * WIDTH)
        take_three(x, row, x1, x2, x3)
        copy(side + i * WIDTH, x)
        shift(x1, x2, x3, x)
        row -= ROW


cdef inline void invert_band(Py_ssize_t n, const double* factor, double* inverse) noexcept nogil:
    # zij is the inverse at i and j rows after this one.
    cdef double[WIDTH] z00, z01, z02, z03, z11, z12, z13, z22, z23, z33
    cdef const double* row
    cdef double* out
    cdef Py_ssize_t j
    set_all(z11, 0)
    set_all(z12, 0)
    set_all(z13, 0)
    set_all(z22, 0)
    set_all(z23, 0)
    set_all(z33, 0)
    for j in range(n - 1, -1, -1):
        row, out = factor + (j + 1) * ROW, inverse + (j + 1) * ROW
        copy(z00, row - WIDTH)
        set_all(z01, 0)
        set_all(z02, 0)
        set_all(z03, 0)
        take_three(z01, row, z11, z12, z13)
        take_three(z02, row, z12, z22, z23)
        take_three(z03, row, z13, z23, z33)
        take_three(z00, row, z01, z02, z03)
        copy(out - WIDTH, z00)
        copy(out + 2 * WIDTH, z01)
        copy(out + ROW + WIDTH, z02)
        copy(out + 2 * ROW, z03)
        shift(z11, z22, z33, z00)
        copy(z23, z12)
        copy(z12, z01)
        copy(z13, z02)
