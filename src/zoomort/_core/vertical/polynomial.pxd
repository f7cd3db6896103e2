# The pooled equation of one pair as a polynomial in z = (m - estimate) / half_range, with a set of coefficients for
# each unit. The equation is linear in the weights, so a resample is a few sums and a polynomial's root.

from libc.math cimport INFINITY, M_LOG2E, M_PI, cos, fabs, sqrt
from libc.stdint cimport int64_t, uint32_t

from zoomort._core.numerics.lanes cimport LANES, Target, exp2m1_of_product, fill, total
from zoomort._core.vertical.pooled_equation cimport Samples, padded, shares
from zoomort._core.vertical.stage_pair cimport stage_loss

cdef extern from "vertical/roots.h" nogil:
    void guess_roots "zm_guess_roots"(const float* sums, int n_terms, float* z) noexcept
    uint32_t step_to_roots "zm_step_to_roots"(
        const float* sums, int n_terms, float tolerance, float* z, uint32_t* pending
    ) noexcept

cdef enum:
    NODES = 16
    HALF = 8  # the nodes come in pairs about zero, and a block of samples is cut short to a multiple of this
    NEWTON_STEPS = 8
    STANDARD_ERRORS_COVERED = 5

cdef struct Tables:
    double[HALF] nodes
    double[NODES][HALF] chebyshev_of_values
    double[NODES][NODES] powers_of_chebyshev

# The samples of one pair, and the units in which they are drawn.
cdef struct Equation:
    Samples samples
    const int64_t* unit_bounds
    Py_ssize_t n_units
    double estimate, half_range
    double slope  # of the equation at its root


cdef inline double tolerance() noexcept nogil:
    """Replicates are right to about this share of the half-range, which is far below Monte Carlo error."""
    return 1e-7


cdef inline void make_tables(Tables* tables) noexcept nogil:
    cdef double[NODES]* powers = tables.powers_of_chebyshev
    cdef int degree, k
    for degree in range(NODES):
        for k in range(HALF):
            tables.nodes[k] = cos(M_PI * (k + 0.5) / NODES)
            tables.chebyshev_of_values[degree][k] = cos(M_PI * degree * (k + 0.5) / NODES) * min(degree + 1, 2) / NODES
        for k in range(NODES):
            if degree < 2:
                powers[degree][k] = k == degree
            else:
                powers[degree][k] = (2 * powers[degree - 1][k - 1] if k else 0) - powers[degree - 2][k]


cdef inline void add_up_units(const Equation* equation, double* values) noexcept nogil:
    """From a value for each row to one for each unit, in place."""
    cdef const int64_t* bounds = equation.unit_bounds
    cdef Py_ssize_t unit, row
    for unit in range(equation.n_units if equation.n_units < equation.samples.n else 0):
        values[unit] = values[bounds[unit] - bounds[0]]
        for row in range(bounds[unit] - bounds[0] + 1, bounds[unit + 1] - bounds[0]):
            values[unit] += values[row]


cdef inline void residuals(const Samples* samples, Py_ssize_t row, int width, double m, Target out) noexcept nogil:
    """x (1 - P) - y P for `width` samples from `row`. NaN where an exponential overflows."""
    cdef double[LANES] ms, spreads, loss_a, loss_b, slope
    cdef const double* a = samples.a + row
    cdef const double* b = samples.b + row
    cdef const double* x = samples.x + row
    cdef const double* y = samples.y + row
    cdef double halvings, e_a, e_b
    cdef bint adults = b[0] == INFINITY
    cdef int lane
    m = m if m else 1e-100
    halvings = m * M_LOG2E
    if samples.spread:
        fill(ms, m)
        fill(spreads, samples.spread)
        stage_loss(ms, a, spreads, loss_a, slope)
        stage_loss(ms, b, spreads, loss_b, slope)
        a, b, halvings = loss_a, loss_b, M_LOG2E
    for lane in range(width):
        e_a = exp2m1_of_product(halvings, a[lane])
        e_b = exp2m1_of_product(-halvings, b[lane])
        e_a = e_a if fabs(halvings * a[lane]) < 1000 else INFINITY
        e_b = -1 if adults | (halvings * b[lane] > 1000) else e_b if halvings * b[lane] > -1000 else INFINITY
        out[lane] = (x[lane] * e_b + y[lane] * e_a) / (e_b - e_a)


cdef inline int expand(const Tables* tables, const Equation* equation, double* terms) noexcept nogil:
    """Write each sample's Chebyshev coefficients, and return how many are needed; zero if the range is too wide."""
    cdef const Samples* samples = &equation.samples
    cdef Py_ssize_t size = padded(samples.n), row = 0
    cdef double[2][HALF][LANES] values  # sums and differences of the pairs, for the even and the odd degrees
    cdef double[NODES][LANES] magnitude
    cdef double[LANES] above, below
    cdef double dropped = 0, offset, summed
    cdef int degree, k, lane, width
    for degree in range(NODES):
        fill(magnitude[degree], 0)
    while row < samples.n:
        width = min(<Py_ssize_t>LANES, (samples.n - row + HALF - 1) // HALF * HALF)
        for k in range(HALF):
            offset = equation.half_range * tables.nodes[k]
            residuals(samples, row, width, equation.estimate + offset, above)
            residuals(samples, row, width, equation.estimate - offset, below)
            for lane in range(width):
                values[0][k][lane], values[1][k][lane] = above[lane] + below[lane], above[lane] - below[lane]
        for degree in range(NODES):
            for lane in range(width):
                summed = 0
                for k in range(HALF):
                    summed += tables.chebyshev_of_values[degree][k] * values[degree & 1][k][lane]
                above[lane] = summed
                magnitude[degree][lane] += fabs(summed)
            for lane in range(width):
                terms[degree * size + row + lane] = above[lane]
        row += LANES
    for degree in range(NODES - 1, 0, -1):
        dropped += total(magnitude[degree])
        if not dropped < 0.2 * tolerance() * equation.slope * equation.half_range:
            return degree + 1 if degree < NODES - 2 else 0
    return 2


cdef inline void find_range(Equation* equation, double* spare) noexcept nogil:
    """Some standard errors, as the units' residuals give them."""
    cdef const Samples* samples = &equation.samples
    cdef double[LANES] younger, older, slope
    cdef double squares = 0
    cdef Py_ssize_t row = 0
    cdef int lane
    equation.slope = 0
    while row < samples.n:
        shares(equation.estimate, samples.a + row, samples.b + row, samples.spread, younger, older, slope)
        for lane in range(LANES):
            spare[row + lane] = samples.x[row + lane] * older[lane] - samples.y[row + lane] * younger[lane]
            slope[lane] *= samples.x[row + lane] + samples.y[row + lane]
        equation.slope += total(slope)
        row += LANES
    add_up_units(equation, spare)
    for row in range(equation.n_units):
        squares += spare[row] * spare[row]
    equation.half_range = STANDARD_ERRORS_COVERED * sqrt(squares) / equation.slope


cdef inline int fit_polynomial(
    const Tables* tables, Equation* equation, double* spare, float* coefficients, float* totals
) noexcept nogil:
    """Write coefficients[power * n_units + unit] and each power's total, scaled so that the slope is about -1.

    Returns the number of powers, or zero if no polynomial fits. `spare` holds NODES padded columns.
    """
    cdef Py_ssize_t size = padded(equation.samples.n), n = equation.n_units, unit
    cdef double* column
    cdef double scale, summed
    cdef int n_terms = 0, power, degree, _attempt
    find_range(equation, spare)
    for _attempt in range(4):
        n_terms = expand(tables, equation, spare)
        if n_terms:
            break
        equation.half_range *= 0.6
    for power in range(n_terms):
        add_up_units(equation, spare + power * size)
    scale = 1 / (equation.slope * equation.half_range)
    for power in range(n_terms):
        column, summed = spare + power * size, 0
        for unit in range(n):
            column[unit] *= tables.powers_of_chebyshev[power][power]
        for degree in range(power + 2, n_terms, 2):
            for unit in range(n):
                column[unit] += tables.powers_of_chebyshev[degree][power] * spare[degree * size + unit]
        for unit in range(n):
            coefficients[power * n + unit] = <float>(scale * column[unit])
            summed += column[unit]
        totals[power] = <float>(scale * summed)
    return n_terms


cdef inline uint32_t polish_roots(const float* sums, int n_terms, float* z) noexcept nogil:
    """From those of `guess_roots`. Returns a bit for each lane whose root can be trusted."""
    cdef uint32_t trusted = 0, pending
    cdef int _step
    for _step in range(NEWTON_STEPS):
        trusted = step_to_roots(sums, n_terms, <float>tolerance(), z, &pending)
        if not pending:
            break
    return trusted
