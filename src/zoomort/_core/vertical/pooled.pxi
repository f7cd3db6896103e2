# The pooled estimator of the vertical life table, as a statistic for the bootstrap.
#
# Where samples share their durations, a resample is two sums and one solve. Otherwise it is a polynomial's root,
# in single precision, or an exact solve if that cannot be trusted. Samples that are drawn together share a weight,
# so their terms are added up beforehand, and the weights are those of these units.

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

from zoomort._core.numerics.lanes cimport LANES, fill
from zoomort._core.resampling.statistic cimport (
    SINGLE_COLUMNS, Batch, Statistic, single_sums, to_capsule, weighted_sums,
)
from zoomort._core.vertical.polynomial cimport (
    NODES, Equation, Tables, add_up_units, fit_polynomial, guess_roots, make_tables, polish_roots,
)
from zoomort._core.vertical.pooled_equation cimport Samples, padded, pooled_root, solve_one
from zoomort._core.vertical.stage_pair cimport solve_ratios

cdef enum:
    REMEMBERED = 127  # exact solves: few units give few distinct resamples, and often ones far out
    MOST_UNITS_TO_REMEMBER = 15  # so that their weights fit in one word, with four bits each
    UNITS_AT_A_TIME = 96

cdef enum Route:
    NO_ROOT, SHARED_DURATIONS, POLYNOMIAL

cdef Tables TABLES
make_tables(&TABLES)

cdef struct Data:
    const double* counts
    const double* durations
    const int64_t* bounds
    const int64_t* pairs
    const double* duration_cv
    const int64_t* unit_bounds
    const int64_t* first_unit
    const double* guesses
    Py_ssize_t n_stages, n_pairs

cdef struct Pair:
    Equation equation
    Route route
    int n_terms
    Py_ssize_t first_term
    float[LANES] z
    int64_t[REMEMBERED] solved_weights
    double[REMEMBERED] solved_roots

# The head of a group's working memory.
cdef struct Group:
    Pair* pairs
    Py_ssize_t n_units
    Py_ssize_t n_terms  # of all pairs; -1 until the first resample, so that an estimate alone does not pay for them
    double* spare
    float* sums
    float* coefficients
    float* totals


cdef inline Py_ssize_t doubles(Py_ssize_t n_bytes) noexcept nogil:
    return (n_bytes + 63) // 64 * 8  # whole cache lines


cdef Py_ssize_t lay_out(const Data* data, Py_ssize_t group, double* work) noexcept nogil:
    """Returns where the pairs' samples start. Fills in the head of `work`, if there is any."""
    cdef Py_ssize_t n_units = data.first_unit[group + 1] - data.first_unit[group]
    cdef Py_ssize_t columns = data.n_pairs * NODES + SINGLE_COLUMNS
    cdef Py_ssize_t pairs = doubles(sizeof(Group))
    cdef Py_ssize_t spare = pairs + doubles(data.n_pairs * sizeof(Pair))
    cdef Py_ssize_t sums = spare + NODES * padded(data.bounds[group + 1] - data.bounds[group])
    cdef Py_ssize_t totals = sums + doubles(columns * LANES * sizeof(float))
    cdef Py_ssize_t coefficients = totals + doubles(columns * sizeof(float))
    if work:
        (<Group*>work)[0] = Group(
            <Pair*>(work + pairs), n_units, -1, work + spare, <float*>(work + sums), <float*>(work + coefficients),
            <float*>(work + totals),
        )
    return coefficients + doubles(columns * n_units * sizeof(float))


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t group) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    return lay_out(data, group, NULL) + data.n_pairs * 4 * padded(data.bounds[group + 1] - data.bounds[group])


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


cdef double root_at_mean_durations(const Samples* samples, bint shared) noexcept nogil:
    """The answer if the durations are `shared`, and otherwise a close guess."""
    cdef double x = 0, y = 0, a = 0, b = 0
    cdef Py_ssize_t row
    for row in range(samples.n):
        x += samples.x[row]
        y += samples.y[row]
        a += (samples.x[row] + samples.y[row]) * samples.a[row]
        b += (samples.x[row] + samples.y[row]) * samples.b[row]
    a = samples.a[0] if shared else a / (x + y)
    b = samples.b[0] if shared or samples.b[0] == INFINITY else b / (x + y)
    return solve_one(x / y, a, b, samples.spread)


cdef void prepare(const void* pointer, Py_ssize_t group, double* work, double* estimates) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef Py_ssize_t size = padded(data.bounds[group + 1] - data.bounds[group]), index
    cdef double* memory = work + lay_out(data, group, work)
    cdef double one = 1, m
    cdef Equation* equation
    cdef Samples* samples
    cdef Pair* pair
    cdef bint shared
    for index in range(data.n_pairs):
        pair = (<Group*>work).pairs + index
        equation = &pair.equation
        samples = &equation.samples
        shared = gather(data, group, index, memory + 4 * size * index, samples)
        equation.unit_bounds, equation.n_units = data.unit_bounds + data.first_unit[group], (<Group*>work).n_units
        if shared:
            m = root_at_mean_durations(samples, True)
            add_up_units(equation, samples.x)
            add_up_units(equation, samples.y)
        elif data.guesses:
            m = pooled_root(samples, &one, 0, data.guesses[group * data.n_pairs + index], 1e-4)
        else:
            m = pooled_root(samples, &one, 0, root_at_mean_durations(samples, False), 1e-8)
        estimates[index] = equation.estimate = m
        pair.route = NO_ROOT if m != m else SHARED_DURATIONS if shared else POLYNOMIAL


cdef void fit_polynomials(Group* group, Py_ssize_t n_pairs) noexcept nogil:
    cdef Py_ssize_t index, n = group.n_units
    cdef Pair* pair
    group.n_terms = 0
    for index in range(n_pairs):
        pair = group.pairs + index
        if pair.route == POLYNOMIAL:
            memset(pair.solved_weights, 0, sizeof(pair.solved_weights))
            pair.first_term = group.n_terms
            pair.n_terms = fit_polynomial(
                &TABLES, &pair.equation, group.spare, group.coefficients + group.n_terms * n,
                group.totals + group.n_terms,
            )
            group.n_terms += pair.n_terms
    if group.n_terms:
        memset(group.coefficients + group.n_terms * n, 0, SINGLE_COLUMNS * n * sizeof(float))
        memset(group.totals + group.n_terms, 0, SINGLE_COLUMNS * sizeof(float))


cdef void solve_shared(const Equation* equation, const uint8_t* weights, double* out) noexcept nogil:
    cdef const Samples* samples = &equation.samples
    cdef double[2][LANES] animals
    cdef double[LANES] ratio, a, b, spread
    cdef int lane
    weighted_sums(samples.x, 2, samples.y - samples.x, equation.n_units, weights, 1, &animals[0][0], LANES)
    for lane in range(LANES):
        ratio[lane] = animals[0][lane] / animals[1][lane]
    fill(a, samples.a[0])
    fill(b, samples.b[0])
    fill(spread, samples.spread)
    solve_ratios(ratio, a, b, spread, samples.spread != 0, out)


cdef double solve_exactly(Pair* pair, const uint8_t* lane, double* spare) noexcept nogil:
    cdef const int64_t* bounds = pair.equation.unit_bounds
    cdef Py_ssize_t n_units = pair.equation.n_units, unit, row, slot
    cdef int64_t key = 0
    for unit in range(n_units if n_units <= MOST_UNITS_TO_REMEMBER else 0):
        key = 16 * key + lane[unit * LANES]
    slot = key % REMEMBERED
    if key and pair.solved_weights[slot] == key:
        return pair.solved_roots[slot]
    for unit in range(n_units):
        for row in range(bounds[unit] - bounds[0], bounds[unit + 1] - bounds[0]):
            spare[row] = lane[unit * LANES]
    pair.solved_weights[slot] = key
    pair.solved_roots[slot] = pooled_root(&pair.equation.samples, spare, 1, pair.equation.estimate, 1e-8)
    return pair.solved_roots[slot]


cdef void solve_polynomial(Group* group, Pair* pair, const uint8_t* weights, double* out) noexcept nogil:
    cdef double estimate = pair.equation.estimate, half_range = pair.equation.half_range
    cdef uint32_t trusted = 0
    cdef int lane
    if pair.n_terms:
        trusted = polish_roots(group.sums + pair.first_term * LANES, pair.n_terms, pair.z)
        for lane in range(LANES):
            out[lane] = estimate + half_range * pair.z[lane]
    for lane in range(LANES if ~trusted else 0):
        if not trusted >> lane & 1:
            out[lane] = solve_exactly(pair, weights + lane, group.spare)


cdef inline void sum_coefficients(Group* group, const uint8_t* weights) noexcept nogil:
    """The totals, plus each weight's excess over one, so that rounding errs by a share of the change alone."""
    cdef float[UNITS_AT_A_TIME][LANES] block
    cdef float* excess = block[0]
    cdef const float* totals = group.totals
    cdef Py_ssize_t first = 0, n, index
    while first < group.n_units:
        n = min(group.n_units - first, <Py_ssize_t>UNITS_AT_A_TIME)
        for index in range(n * LANES):
            excess[index] = <int32_t>weights[first * LANES + index] - 1
        single_sums(group.coefficients + first, totals, group.n_terms, group.n_units, n, excess, group.sums)
        first, totals = first + n, NULL


cdef void evaluate(
    const void* pointer, Py_ssize_t _group, double* work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    cdef Py_ssize_t n_pairs = (<const Data*>pointer).n_pairs, index
    cdef Group* group = <Group*>work
    cdef Pair* pair
    if group.n_terms < 0:
        fit_polynomials(group, n_pairs)
    if group.n_terms:
        sum_coefficients(group, batch.weights)
    for index in range(n_pairs):  # apart from the steps that follow, so that the pairs' divisions overlap
        pair = group.pairs + index
        if pair.route == POLYNOMIAL and pair.n_terms:
            guess_roots(group.sums + pair.first_term * LANES, pair.n_terms, pair.z)
    for index in range(n_pairs):
        pair = group.pairs + index
        if pair.route == NO_ROOT:
            fill(out + index * stride, NAN)
        elif pair.route == SHARED_DURATIONS:
            solve_shared(&pair.equation, batch.weights, out + index * stride)
        else:
            solve_polynomial(group, pair, batch.weights, out + index * stride)


cdef class Pooled:
    """`pairs` holds the columns of each younger and older stage, and `duration_cv` and `guesses` are (groups, pairs).

    From `guesses` that are the roots for slightly different durations, one Newton step gives the first-order change.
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
        const double[:, ::1] guesses=None,
    ):
        self.arrays = counts, durations, bounds, pairs, duration_cv, unit_bounds, first_unit, guesses
        self.data = Data(
            &counts[0, 0],
            &durations[0, 0],
            &bounds[0],
            &pairs[0, 0],
            &duration_cv[0, 0],
            &unit_bounds[0],
            &first_unit[0],
            NULL,
            counts.shape[1],
            pairs.shape[0],
        )
        if guesses is not None:
            self.data.guesses = &guesses[0, 0]
        self.statistic = Statistic(&self.data, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
