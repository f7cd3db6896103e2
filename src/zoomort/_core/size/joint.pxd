# The joint solution: expected densities of all classes as a function of all rates, solved by Newton's method.

from libc.math cimport NAN, fabs
from libc.stdint cimport int64_t
from libc.string cimport memset

from zoomort._core.numerics.lanes cimport LANES, Source, Target, add_product, add_scaled, exp, fill, log
from zoomort._core.size.census cimport MOST_CLASSES, Census, any_nonzero, birth_rate, decay, grow, highest_class

cdef enum:
    MOST_NEWTON_STEPS = 60

# `exposure[j][k]` is the days spent in class k by those expected in class j, which is -d expected_j / d m_k.
cdef struct Expectation:
    double* density
    double* exposure


cdef inline void add_stayers(const Census* census, const double* m, Expectation* out) noexcept nogil:
    cdef Py_ssize_t n = census.n_classes, k
    cdef int lane
    memset(out.exposure, 0, n * n * LANES * sizeof(double))
    for k in range(n):
        for lane in range(LANES):
            out.density[k * LANES + lane] = (
                census.flux[((k + 1) * n + k) * LANES + lane] * exp(-m[k * LANES + lane] * census.interval)
            )
        add_scaled(out.exposure + (k * n + k) * LANES, out.density + k * LANES, census.interval)


cdef inline void add_movers(const Census* census, const double* m, Expectation* out) noexcept nogil:
    """Each moves at a constant speed. Time below the first edge has the first class's rate."""
    cdef double[MOST_CLASSES][LANES] days
    cdef double[LANES] grown, pace, loss, alive, arriving
    cdef Py_ssize_t n = census.n_classes, mover, node, first, last, j, k
    cdef const double* density
    cdef double length, share, lower, upper, distance
    cdef int lane
    for mover in range(census.n_movers):
        node, last = census.movers[2 * mover], census.movers[2 * mover + 1]
        first, length, share = max(census.node_class[node], 0), census.node_length[node], census.node_share[node]
        density = census.kind_density + census.node_kind[node] * LANES
        grow(census, length, census.node_grown[node], grown)
        for lane in range(LANES):
            pace[lane] = census.interval / (grown[lane] - length)
        for k in range(first, last + 1):
            lower, upper = length if k == first else census.limits[k], census.limits[k + 1]
            for lane in range(LANES):
                distance = (grown[lane] if grown[lane] < upper else upper) - lower
                days[k][lane] = distance * pace[lane] if distance > 0 else 0
                loss[lane] = m[k * LANES + lane] * days[k][lane] + (loss[lane] if k > first else 0)
        for lane in range(LANES):
            alive[lane] = share * density[lane] * exp(-loss[lane])
        for j in range(first if census.refitted else last, last + 1):
            lower, upper = census.limits[j], census.limits[j + 1]
            for lane in range(LANES):
                arriving[lane] = alive[lane] if (grown[lane] >= lower) & (grown[lane] < upper) else 0
            add_scaled(out.density + j * LANES, arriving, 1)
            for k in range(first, j + 1):
                add_product(out.exposure + (j * n + k) * LANES, arriving, days[k])


cdef inline void age_on_reaching(const Census* census, Source grown, double length, Target age) noexcept nogil:
    cdef double value, distance = length - census.birth_size
    cdef int lane
    for lane in range(LANES):
        value = distance / (grown[lane] - census.birth_size)
        value = value if value > 0 else 0
        age[lane] = census.interval * (value if value < 1 else 1)


cdef inline void add_newborn(const Census* census, Source grown, const double* m, Expectation* out) noexcept nogil:
    """Those in class j at the end are between two ages, over which births times survival integrate exactly."""
    cdef double[MOST_CLASSES][LANES] days
    cdef double[LANES] rate, lag, youngest, oldest, loss, z, mean, centre, arriving
    cdef Py_ssize_t n = census.n_classes, last = highest_class(census, grown), mother, j, k
    cdef const double* r
    cdef int lane
    for mother in range(n):
        if not any_nonzero(census.eggs + mother * LANES):
            continue
        birth_rate(census, mother, m + mother * LANES, rate, lag)
        r = census.growth_rate + mother * LANES
        age_on_reaching(census, grown, census.limits[0], oldest)
        for lane in range(LANES):
            days[0][lane] = oldest[lane]
            loss[lane] = m[lane] * oldest[lane]
        for j in range(last + 1):
            for lane in range(LANES):
                youngest[lane] = oldest[lane]
            age_on_reaching(census, grown, census.limits[j + 1], oldest)
            for lane in range(LANES):
                z[lane] = (r[lane] + m[j * LANES + lane]) * (oldest[lane] - youngest[lane])
            decay(z, mean, centre)
            for lane in range(LANES):
                z[lane] = oldest[lane] - youngest[lane]
                arriving[lane] = rate[lane] * exp(r[lane] * (census.interval - youngest[lane]) - loss[lane])
                arriving[lane] = arriving[lane] * z[lane] * mean[lane] if rate[lane] != 0 else 0
                centre[lane] = centre[lane] * z[lane] + (youngest[lane] if j == 0 else 0)
                centre[lane] = centre[lane] if rate[lane] != 0 else 0
                loss[lane] += m[j * LANES + lane] * z[lane]
                days[j][lane] = oldest[lane] if j == 0 else z[lane]
            add_scaled(out.density + j * LANES, arriving, 1)
            add_product(out.exposure + (j * n + mother) * LANES, arriving, lag)
            add_product(out.exposure + (j * n + j) * LANES, arriving, centre)
            for k in range(j):
                add_product(out.exposure + (j * n + k) * LANES, arriving, days[k])


cdef inline void eliminate(double* matrix, double* side, Py_ssize_t n) noexcept nogil:
    """Solve in place, without pivoting: whoever ends in a class has spent time there, so no diagonal is zero."""
    cdef double[LANES] factor
    cdef Py_ssize_t pivot, row, column
    cdef int lane
    for pivot in range(n):
        for row in range(pivot + 1, n):
            if not any_nonzero(matrix + (row * n + pivot) * LANES):
                continue
            for lane in range(LANES):
                factor[lane] = -matrix[(row * n + pivot) * LANES + lane] / matrix[(pivot * n + pivot) * LANES + lane]
            for column in range(pivot + 1, n):
                add_product(matrix + (row * n + column) * LANES, factor, matrix + (pivot * n + column) * LANES)
            add_product(side + row * LANES, factor, side + pivot * LANES)
    for pivot in range(n - 1, -1, -1):
        for lane in range(LANES):
            side[pivot * LANES + lane] /= matrix[(pivot * n + pivot) * LANES + lane]
            factor[lane] = -side[pivot * LANES + lane]
        for row in range(pivot):
            add_product(side + row * LANES, factor, matrix + (row * n + pivot) * LANES)


cdef inline void combine(
    const double* basis, Py_ssize_t n_rows, const double* values, Py_ssize_t n_values, double* out, Py_ssize_t stride
) noexcept nogil:
    """out = basis @ values, in every lane."""
    cdef Py_ssize_t row, k
    for row in range(n_rows):
        fill(out + row * stride, 0)
        for k in range(n_values):
            if basis[row * n_values + k]:
                add_scaled(out + row * stride, values + k * LANES, basis[row * n_values + k])


cdef inline void expect(
    const Census* census, Source newborn_grown, const double* basis, Py_ssize_t n_terms, const double* terms,
    Expectation* expected,
) noexcept nogil:
    cdef double[MOST_CLASSES][LANES] m
    combine(basis, census.n_classes, terms, n_terms, &m[0][0], LANES)
    add_stayers(census, &m[0][0], expected)
    add_movers(census, &m[0][0], expected)
    add_newborn(census, newborn_grown, &m[0][0], expected)


cdef inline void scoring_step(
    const Census* census, const Expectation* expected, const double* basis, Py_ssize_t n_terms, double* step
) noexcept nogil:
    """Fisher scoring for a curve with fewer terms than classes, with a variance in proportion to the mean."""
    cdef double[16][LANES] information
    cdef double[4][LANES] gradient
    cdef double[LANES] weighted, shortfall
    cdef Py_ssize_t n = census.n_classes, j, k, p, q
    cdef double density
    cdef int lane
    memset(information, 0, sizeof(information))
    memset(step, 0, n_terms * LANES * sizeof(double))
    for j in range(n):
        for p in range(n_terms):
            fill(gradient[p], 0)
            for k in range(n):
                add_scaled(gradient[p], expected.exposure + (j * n + k) * LANES, basis[k * n_terms + p])
        for p in range(n_terms):
            for lane in range(LANES):
                density = expected.density[j * LANES + lane]
                weighted[lane] = gradient[p][lane] / density if density != 0 else 0
                shortfall[lane] = density - census.final[j * LANES + lane]
            add_product(step + p * LANES, weighted, shortfall)
            for q in range(n_terms):
                add_product(information[p * n_terms + q], weighted, gradient[q])
    eliminate(&information[0][0], step, n_terms)


cdef inline void solve_joint(
    const Census* census, Source newborn_grown, const double* basis, Py_ssize_t n_terms, double tolerance,
    Expectation* expected, double* terms,
) noexcept nogil:
    """Improve `terms`, whose product with `basis` gives the rates, until they fit. NaN where they never do."""
    cdef double[MOST_CLASSES][LANES] step
    cdef double[LANES] size
    cdef Py_ssize_t n = census.n_classes, k
    cdef double density
    cdef int64_t pending
    cdef int lane, _iteration
    for _iteration in range(MOST_NEWTON_STEPS):
        expect(census, newborn_grown, basis, n_terms, terms, expected)
        if n_terms < n:
            scoring_step(census, expected, basis, n_terms, &step[0][0])
        else:
            for k in range(n):  # Newton on the logarithms, which are nearly linear in the rates
                for lane in range(LANES):
                    density = expected.density[k * LANES + lane]
                    step[k][lane] = density * log(density / census.final[k * LANES + lane])
            eliminate(expected.exposure, &step[0][0], n)
        fill(size, 0)
        for k in range(n_terms):
            for lane in range(LANES):
                size[lane] += fabs(step[k][lane]) * census.interval
        for k in range(n_terms):
            for lane in range(LANES):
                terms[k * LANES + lane] += step[k][lane] * (4 / size[lane] if size[lane] > 4 else 1)
        pending = 0
        for lane in range(LANES):
            pending |= size[lane] > tolerance
        if not pending:
            break
    for k in range(n_terms):
        for lane in range(LANES):
            terms[k * LANES + lane] = terms[k * LANES + lane] if size[lane] <= tolerance else NAN
