# The pooled estimator of the vertical life table, as a statistic for the bootstrap.
#
# Where samples share their durations, a resample is two sums and one solve. Otherwise each sample's term is
# expanded once as a polynomial in m. The equation is linear in the weights, so a resample is then a few sums
# and a polynomial root; one that leaves the polynomial's range is solved exactly. Samples that are drawn together
# share a weight, so their terms are added up beforehand, and the weights are those of these units.

cimport cython
from libc.math cimport INFINITY, M_PI, NAN, cos, fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from zoomort._core.numerics.lanes cimport LANES, fill
from zoomort._core.vertical.pooled_equation cimport Samples, pooled_root, shares, solve_one
from zoomort._core.vertical.stage_pair cimport solve_ratios
from zoomort._core.resampling.statistic cimport Statistic, to_capsule, weighted_sum
from zoomort._core.numerics.streams cimport Stream

cdef enum:
    NODES = 16
    NEWTON_STEPS = 8
    REMEMBERED = 127  # exact solves: few units give few distinct resamples, and often ones far out
    MOST_UNITS_TO_REMEMBER = 15  # so that their weights fit in one word, with four bits each

cdef enum Route:
    NO_ROOT, SHARED_DURATIONS, POLYNOMIAL

# Replicates from the polynomial are right to this share of its half-range, far below Monte Carlo error.
cdef double TOLERANCE = 1e-7
cdef double STANDARD_ERRORS_COVERED = 5

cdef double[NODES] NODE
cdef double[NODES][NODES] CHEBYSHEV_OF_VALUES
cdef double[NODES][NODES] POWERS_OF_CHEBYSHEV

cdef struct Data:
    const double* counts
    const double* durations
    const int64_t* bounds
    const int64_t* pairs
    const double* duration_cv
    const int64_t* unit_bounds
    const int64_t* first_unit
    Py_ssize_t n_stages, n_pairs

cdef struct Pair:
    Samples samples
    Route route
    double estimate, half_range
    int n_terms
    const int64_t* unit_bounds
    Py_ssize_t n_units
    double* terms  # [power][unit]; with shared durations, the units' younger and then their older animals
    double* spare  # a weight for each row
    int64_t[REMEMBERED] solved_weights
    double[REMEMBERED] solved_roots


cdef void make_tables() noexcept nogil:
    cdef int degree, k
    for degree in range(NODES):
        NODE[degree] = cos(M_PI * (degree + 0.5) / NODES)
        for k in range(NODES):
            CHEBYSHEV_OF_VALUES[degree][k] = cos(M_PI * degree * (k + 0.5) / NODES) * (2 if degree else 1) / NODES
            if degree < 2:
                POWERS_OF_CHEBYSHEV[degree][k] = k == degree
            else:
                POWERS_OF_CHEBYSHEV[degree][k] = (
                    (2 * POWERS_OF_CHEBYSHEV[degree - 1][k - 1] if k else 0) - POWERS_OF_CHEBYSHEV[degree - 2][k]
                )


make_tables()


cdef inline Py_ssize_t padded(Py_ssize_t n) noexcept nogil:
    return (n // LANES + 1) * LANES


cdef inline Py_ssize_t header_size(const Data* data) noexcept nogil:
    return data.n_pairs * (sizeof(Pair) // sizeof(double) + 1)


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t group) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    return header_size(data) + data.n_pairs * (5 + NODES) * padded(data.bounds[group + 1] - data.bounds[group])


cdef bint gather(const Data* data, Py_ssize_t group, Py_ssize_t index, double* memory, Samples* samples) noexcept nogil:
    """Copy out one pair's samples, and say whether those that count share their durations."""
    cdef Py_ssize_t first = data.bounds[group], n = data.bounds[group + 1] - first, size = padded(n), row
    cdef Py_ssize_t younger, older
    cdef double cv = data.duration_cv[group * data.n_pairs + index], a = NAN, b = NAN
    cdef bint shared = True
    samples[0] = Samples(n, memory, memory + size, memory + 2 * size, memory + 3 * size, cv * cv)
    for row in range(size):
        samples.x[row] = samples.y[row] = 0
        if row >= n:
            continue
        younger = (first + row) * data.n_stages + data.pairs[2 * index]
        older = (first + row) * data.n_stages + data.pairs[2 * index + 1]
        if data.counts[younger] + data.counts[older] > 0 and data.durations[younger] + data.durations[older] > 0:
            shared = shared and (a != a or (data.durations[younger] == a and data.durations[older] == b))
            samples.x[row] = data.counts[younger]
            samples.y[row] = data.counts[older]
            a = samples.a[row] = data.durations[younger]
            b = samples.b[row] = data.durations[older]
    for row in range(size):
        if samples.x[row] + samples.y[row] == 0:
            samples.a[row] = a
            samples.b[row] = b
    return shared


cdef int expand(Pair* pair, double slope_at_root) noexcept nogil:
    """Write each sample's Chebyshev coefficients, and return how many are needed; zero if the range is too wide."""
    cdef const Samples* samples = &pair.samples
    cdef Py_ssize_t size = padded(samples.n), row = 0
    cdef double[NODES][LANES] values
    cdef double[NODES] magnitude
    cdef double[LANES] younger, older, slope, sums
    cdef double dropped = 0
    cdef int degree, k, lane
    for degree in range(NODES):
        magnitude[degree] = 0
    while row < samples.n:
        for k in range(NODES):
            shares(
                pair.estimate + pair.half_range * NODE[k], samples.a + row, samples.b + row, samples.spread,
                younger, older, slope,
            )
            for lane in range(LANES):
                values[k][lane] = samples.x[row + lane] * older[lane] - samples.y[row + lane] * younger[lane]
        for degree in range(NODES):
            weighted_sum(CHEBYSHEV_OF_VALUES[degree], NODES, &values[0][0], sums)
            for lane in range(LANES):
                pair.terms[degree * size + row + lane] = sums[lane]
                magnitude[degree] += fabs(sums[lane])
        row += LANES
    for degree in range(NODES - 1, 0, -1):
        dropped += magnitude[degree]
        if not dropped < 0.1 * TOLERANCE * slope_at_root * pair.half_range:
            return degree + 1 if degree < NODES - 2 else 0
    return 2


cdef void add_up_units(const Pair* pair, double* values) noexcept nogil:
    """From a value for each row to one for each unit, in place."""
    cdef const int64_t* bounds = pair.unit_bounds
    cdef Py_ssize_t unit, row
    for unit in range(pair.n_units if pair.n_units < pair.samples.n else 0):
        values[unit] = values[bounds[unit] - bounds[0]]
        for row in range(bounds[unit] - bounds[0] + 1, bounds[unit + 1] - bounds[0]):
            values[unit] += values[row]


cdef void to_powers(Pair* pair) noexcept nogil:
    cdef Py_ssize_t size = padded(pair.samples.n), row
    cdef int power, degree
    for power in range(pair.n_terms):
        add_up_units(pair, pair.terms + power * size)
    for power in range(pair.n_terms):
        for row in range(pair.n_units):
            pair.terms[power * size + row] *= POWERS_OF_CHEBYSHEV[power][power]
        for degree in range(power + 2, pair.n_terms, 2):
            for row in range(pair.n_units):
                pair.terms[power * size + row] += POWERS_OF_CHEBYSHEV[degree][power] * pair.terms[degree * size + row]


cdef void fit_polynomial(Pair* pair) noexcept nogil:
    cdef const Samples* samples = &pair.samples
    cdef double[LANES] younger, older, slope
    cdef double squares = 0, slope_at_root = 0
    cdef Py_ssize_t row = 0
    cdef int lane, _attempt
    memset(pair.solved_weights, 0, sizeof(pair.solved_weights))
    while row < samples.n:
        shares(pair.estimate, samples.a + row, samples.b + row, samples.spread, younger, older, slope)
        for lane in range(LANES):
            pair.terms[row + lane] = samples.x[row + lane] * older[lane] - samples.y[row + lane] * younger[lane]
            slope_at_root += (samples.x[row + lane] + samples.y[row + lane]) * slope[lane]
        row += LANES
    add_up_units(pair, pair.terms)
    for row in range(pair.n_units):
        squares += pair.terms[row] * pair.terms[row]
    pair.half_range = STANDARD_ERRORS_COVERED * sqrt(squares) / slope_at_root
    for _attempt in range(4):
        pair.n_terms = expand(pair, slope_at_root)
        if pair.n_terms:
            to_powers(pair)
            return
        pair.half_range *= 0.6


cdef void prepare(const void* pointer, Py_ssize_t group, double* work, double* estimates) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef Py_ssize_t size = padded(data.bounds[group + 1] - data.bounds[group]), index, row
    cdef double* memory = work + header_size(data)
    cdef double sum_x, sum_y, one = 1
    cdef const Samples* samples
    cdef Pair* pair
    cdef bint shared
    for index in range(data.n_pairs):
        pair = <Pair*>work + index
        samples = &pair.samples
        shared = gather(data, group, index, memory, &pair.samples)
        pair.terms = memory + 4 * size
        pair.unit_bounds = data.unit_bounds + data.first_unit[group]
        pair.n_units = data.first_unit[group + 1] - data.first_unit[group]
        pair.spare = memory + (4 + NODES) * size
        memory += (5 + NODES) * size
        sum_x = sum_y = 0
        for row in range(samples.n):
            sum_x += samples.x[row]
            sum_y += samples.y[row]
        pair.estimate = solve_one(sum_x / sum_y, samples.a[0], samples.b[0], samples.spread)
        if not shared:
            pair.estimate = pooled_root(samples, &one, 0, pair.estimate)
        estimates[index] = pair.estimate
        pair.route = NO_ROOT if pair.estimate != pair.estimate else SHARED_DURATIONS if shared else POLYNOMIAL
        if shared:
            for row in range(samples.n):
                pair.terms[row], pair.terms[size + row] = samples.x[row], samples.y[row]
            add_up_units(pair, pair.terms)
            add_up_units(pair, pair.terms + size)
        pair.n_terms = -1  # fitted at the first resample, so an estimate alone does not pay for it


cdef void solve_shared(const Pair* pair, const double* weights, double* out) noexcept nogil:
    cdef const Samples* samples = &pair.samples
    cdef double[LANES] ratio, older, a, b, spread
    cdef int lane
    weighted_sum(pair.terms, pair.n_units, weights, ratio)
    weighted_sum(pair.terms + padded(samples.n), pair.n_units, weights, older)
    for lane in range(LANES):
        ratio[lane] /= older[lane]
    fill(a, samples.a[0])
    fill(b, samples.b[0])
    fill(spread, samples.spread)
    solve_ratios(ratio, a, b, spread, out)


cdef double solve_exactly(Pair* pair, const double* lane) noexcept nogil:
    cdef const int64_t* bounds = pair.unit_bounds
    cdef Py_ssize_t unit, row, slot
    cdef int64_t key = 0
    for unit in range(pair.n_units if pair.n_units <= MOST_UNITS_TO_REMEMBER else 0):
        key = 16 * key + <int64_t>lane[unit * LANES]
    slot = key % REMEMBERED
    if key and pair.solved_weights[slot] == key:
        return pair.solved_roots[slot]
    for unit in range(pair.n_units):
        for row in range(bounds[unit] - bounds[0], bounds[unit + 1] - bounds[0]):
            pair.spare[row] = lane[unit * LANES]
    pair.solved_weights[slot] = key
    pair.solved_roots[slot] = pooled_root(&pair.samples, pair.spare, 1, pair.estimate)
    return pair.solved_roots[slot]


cdef void solve_polynomial(Pair* pair, const double* weights, double* out) noexcept nogil:
    cdef const Samples* samples = &pair.samples
    cdef double[NODES][LANES] sums
    cdef double[LANES] z, f, slope, error
    cdef double step, inverse
    cdef int64_t pending
    cdef int power, lane, _step
    fill(error, INFINITY)
    fill(z, 0)
    if pair.n_terms:
        for power in range(pair.n_terms):
            weighted_sum(pair.terms + power * padded(samples.n), pair.n_units, weights, sums[power])
        for lane in range(LANES):
            z[lane] = -sums[0][lane] / sums[1][lane]
        if pair.n_terms > 3:  # the series reversed to third order, which mostly saves a step
            for lane in range(LANES):
                inverse = z[lane] / sums[1][lane]
                step = sums[2][lane] * inverse
                z[lane] /= 1 + step - step * step + sums[3][lane] * inverse * z[lane]
        for _step in range(NEWTON_STEPS):
            for lane in range(LANES):
                f[lane] = sums[pair.n_terms - 1][lane]
                slope[lane] = 0
            for power in range(pair.n_terms - 2, -1, -1):
                for lane in range(LANES):
                    slope[lane] = slope[lane] * z[lane] + f[lane]
                    f[lane] = f[lane] * z[lane] + sums[power][lane]
            pending = 0
            for lane in range(LANES):
                inverse = 1 / slope[lane]
                step = f[lane] * inverse
                z[lane] -= step
                # Newton's next step would be about step² f'' / 2 f', and that ratio is of order one here.
                error[lane] = 4 * step * step if fabs(z[lane]) <= 1 else INFINITY
                pending |= (error[lane] > TOLERANCE) & (fabs(z[lane]) < 2)
            if not pending:
                break
    pending = 0
    for lane in range(LANES):
        out[lane] = pair.estimate + pair.half_range * z[lane]
        pending |= not error[lane] <= TOLERANCE
    if pending:
        for lane in range(LANES):
            if not error[lane] <= TOLERANCE:
                out[lane] = solve_exactly(pair, weights + lane)


cdef void evaluate(
    const void* pointer, Py_ssize_t _group, double* work, const double* weights, Stream* _stream,
    double* out, Py_ssize_t stride,
) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef Pair* pair
    cdef Py_ssize_t index
    for index in range(data.n_pairs):
        pair = <Pair*>work + index
        if pair.route == NO_ROOT:
            fill(out + index * stride, NAN)
        elif pair.route == SHARED_DURATIONS:
            solve_shared(pair, weights, out + index * stride)
        else:
            if pair.n_terms < 0:
                fit_polynomial(pair)
            solve_polynomial(pair, weights, out + index * stride)


cdef class Pooled:
    """`pairs` holds the columns of each younger and older stage, and `duration_cv` is (groups, pairs).

    The engine must give a weight for each unit, not for each row.
    """

    cdef Data data
    cdef Statistic statistic
    cdef object arrays

    @cython.boundscheck(False)  # the address of an empty array is never read
    def __init__(
        self,
        const double[:, ::1] counts,
        const double[:, ::1] durations,
        const int64_t[::1] bounds,
        const int64_t[:, ::1] pairs,
        const double[:, ::1] duration_cv,
        const int64_t[::1] unit_bounds,
        const int64_t[::1] first_unit,
    ):
        self.arrays = counts, durations, bounds, pairs, duration_cv, unit_bounds, first_unit
        self.data = Data(
            &counts[0, 0],
            &durations[0, 0],
            &bounds[0],
            &pairs[0, 0],
            &duration_cv[0, 0],
            &unit_bounds[0],
            &first_unit[0],
            counts.shape[1],
            pairs.shape[0],
        )
        self.statistic = Statistic(&self.data, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
