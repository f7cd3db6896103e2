# Size-specific mortality as a statistic for the bootstrap: from resampling weights to a census, and on to rates.
#
# The strata are the animals at the start, those at the end, the hauls of each date, and the rearing pairs.

cimport cython
from cpython.ref cimport PyObject
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t, uint8_t, uint16_t
from libc.string cimport memset

from zoomort._core.numerics.distributions cimport draw_factors
from zoomort._core.numerics.lanes cimport LANES, add_scaled, fill, log
from zoomort._core.size.census cimport MOST_CLASSES, Census, grow, highest_class
from zoomort._core.size.joint cimport Expectation, combine, eliminate, solve_joint
from zoomort._core.size.lynch cimport solve_lynch
from zoomort._core.size.series cimport Interval, solve_series
from zoomort._core.resampling.statistic cimport Batch, Statistic, to_capsule
from zoomort._core.numerics.streams cimport Stream

MOST_SIZE_CLASSES = MOST_CLASSES

cdef enum:
    ROWS_IN_SIXTEEN_BITS = 256


cdef void add_rows(
    double* sums, const uint8_t* weights, Py_ssize_t first, Py_ssize_t last, double factor
) noexcept nogil:
    """Add `factor` for each time that these rows were drawn. Without weights, each row counts once."""
    cdef uint16_t[LANES] drawn
    cdef Py_ssize_t row
    cdef int lane
    if not weights:
        for lane in range(LANES):
            sums[lane] += factor * (last - first)
        return
    while first < last:
        for lane in range(LANES):
            drawn[lane] = weights[first * LANES + lane]
        for row in range(first + 1, min(last, first + ROWS_IN_SIXTEEN_BITS)):
            for lane in range(LANES):
                drawn[lane] += weights[row * LANES + lane]
        for lane in range(LANES):
            sums[lane] += factor * <int>drawn[lane]
        first += ROWS_IN_SIXTEEN_BITS


cdef inline void add_row(double* sums, const uint8_t* weights, Py_ssize_t row, double factor) noexcept nogil:
    add_rows(sums, weights, row, row + 1, factor)


cdef inline void scale(double* blocks, Py_ssize_t n_blocks, const double* factor) noexcept nogil:
    cdef Py_ssize_t block
    cdef int lane
    for block in range(n_blocks):
        for lane in range(LANES):
            blocks[block * LANES + lane] *= factor[lane]


@cython.final
cdef class Animals:
    """One date's rows, the kinds that they belong to, and the nodes of length at which each kind stands."""

    cdef const int64_t[::1] row_kind, first_node, node_kind, node_class, runs, clutch_runs
    cdef const double[::1] row_count, row_clutch, node_share, node_length, node_grown, hauls
    cdef double density_cv

    def __init__(self, rows, hauls, double density_cv):
        self.row_kind, self.row_count, self.row_clutch = rows.kind, rows.count, rows.clutch
        self.first_node, self.node_kind, self.node_class = rows.first_node, rows.node_kind, rows.node_class
        self.node_share, self.node_length, self.node_grown = rows.node_share, rows.node_length, rows.node_grown
        self.runs, self.clutch_runs = rows.runs(), rows.runs(rows.clutch)
        self.hauls, self.density_cv = hauls, density_cv

    cdef Py_ssize_t n_kinds(self) noexcept nogil:
        return self.first_node.shape[0] - 1

    cdef void count(
        self, const uint8_t* weights, const uint8_t* haul_weights, Stream* stream, double* by_kind, double* by_class,
        double* each,
    ) noexcept nogil:
        """Densities by kind and by class, and the density that each measured animal stands for."""
        cdef double[LANES] measured, n_hauls, density
        cdef Py_ssize_t run, row, kind, node
        cdef int lane
        memset(by_kind, 0, self.n_kinds() * LANES * sizeof(double))
        for run in range(self.runs.shape[0] - 1):
            row = self.runs[run]
            add_rows(by_kind + self.row_kind[row] * LANES, weights, row, self.runs[run + 1], self.row_count[row])
        fill(measured, 0)
        fill(n_hauls, 0)
        fill(density, 0)
        for kind in range(self.n_kinds()):
            add_scaled(measured, by_kind + kind * LANES, 1)
        for row in range(self.hauls.shape[0]):
            add_row(density, haul_weights, row, self.hauls[row])
            add_row(n_hauls, haul_weights, row, 1)
        draw_factors(stream, self.density_cv, each)
        for lane in range(LANES):
            each[lane] *= density[lane] / (n_hauls[lane] * measured[lane])
        scale(by_kind, self.n_kinds(), each)
        for node in range(self.node_kind.shape[0]):
            if self.node_class[node] >= 0:
                add_scaled(
                    by_class + self.node_class[node] * LANES, by_kind + self.node_kind[node] * LANES,
                    self.node_share[node],
                )

    cdef void count_eggs(self, const uint8_t* weights, const double* each, Census* census) noexcept nogil:
        """Animals whose clutch was not scored take their class's mean."""
        cdef double[MOST_CLASSES][LANES] unscored
        cdef Py_ssize_t run, row, end, node, k
        cdef double clutch, share, scored
        cdef int lane
        memset(unscored, 0, census.n_classes * LANES * sizeof(double))
        for run in range(self.clutch_runs.shape[0] - 1):
            row, end = self.clutch_runs[run], self.clutch_runs[run + 1]
            clutch = self.row_clutch[row]
            if clutch == 0:
                continue
            for node in range(self.first_node[self.row_kind[row]], self.first_node[self.row_kind[row] + 1]):
                k, share = self.node_class[node], self.row_count[row] * self.node_share[node]
                if k >= 0 and clutch == clutch:
                    add_rows(census.eggs + k * LANES, weights, row, end, share * clutch)
                elif k >= 0:
                    add_rows(unscored[k], weights, row, end, share)
        for k in range(census.n_classes):
            for lane in range(LANES):
                scored = 1 - unscored[k][lane] * each[lane] / census.initial[k * LANES + lane]
                census.eggs[k * LANES + lane] *= each[lane] / scored if scored > 1e-9 else 0


@cython.final
cdef class SizeRates:
    """The rates of the classes are `basis` times some terms, and the outputs are `report` times those terms."""

    cdef Animals before, after
    cdef const double[::1] limits, rearing_length, rearing_increment, crossing_nodes, crossing_weights
    cdef const double[:, ::1] basis, report
    cdef double interval, development_time, birth_size, birth_grown, crossing_time, centre
    cdef Py_ssize_t n, order
    cdef bint lynch
    cdef Statistic statistic

    def __init__(self, Animals before, Animals after, setting, basis, report):
        self.before, self.after, self.basis, self.report = before, after, basis, report
        self.limits, self.n, self.lynch = setting.limits, len(setting.limits) - 1, setting.lynch
        self.interval, self.development_time = setting.interval, setting.development_time
        self.birth_size, self.birth_grown = setting.birth_size, setting.birth_grown
        self.crossing_time = setting.crossing_time
        self.crossing_nodes, self.crossing_weights = setting.crossing_nodes, setting.crossing_weights
        self.rearing_length, self.rearing_increment = setting.rearing_length, setting.rearing_increment
        self.order, self.centre = setting.order, setting.centre
        self.statistic = Statistic(<void*>self, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)

    cdef Py_ssize_t n_blocks(self) noexcept nogil:
        return self.n * (2 * self.n + 6) + 3 + self.before.n_kinds() + self.after.n_kinds()

    @cython.boundscheck(False)  # the address of an empty array is never read
    cdef Census lay_out(self, double* work, Expectation* expected) noexcept nogil:
        cdef Census census
        cdef Py_ssize_t classes = self.n * LANES
        census.n_classes, census.limits, census.centre = self.n, &self.limits[0], self.centre
        census.interval, census.development_time = self.interval, self.development_time
        census.birth_size, census.n_movers = self.birth_size, 0
        census.node_kind, census.node_class = &self.before.node_kind[0], &self.before.node_class[0]
        census.node_share, census.node_length = &self.before.node_share[0], &self.before.node_length[0]
        census.node_grown = &self.before.node_grown[0]
        census.initial, census.final, census.eggs = work, work + classes, work + 2 * classes
        census.flux = work + 3 * classes
        census.increment = census.flux + (self.n + 1) * classes
        census.growth_rate = census.increment + 3 * LANES
        memset(work, 0, (census.growth_rate - work) * sizeof(double))
        expected.density = census.growth_rate + classes
        expected.exposure = expected.density + classes
        census.kind_density = expected.exposure + self.n * classes
        census.movers = <int64_t*>(work + self.n_blocks() * LANES)
        return census

    cdef void refit(self, const uint8_t* weights, double* increment) noexcept nogil:
        """Weighted least squares of the growth increment on length, in every lane."""
        cdef double[9][LANES] normal
        cdef double[5] power
        cdef Py_ssize_t n_terms = self.order + 1, row, p, q
        memset(normal, 0, sizeof(normal))
        power[0] = 1
        for row in range(self.rearing_length.shape[0]):
            for p in range(1, 5):
                power[p] = power[p - 1] * (self.rearing_length[row] - self.centre)
            for p in range(n_terms):
                add_row(increment + p * LANES, weights, row, power[p] * self.rearing_increment[row])
                for q in range(n_terms):
                    add_row(normal[p * n_terms + q], weights, row, power[p + q])
        eliminate(&normal[0][0], increment, n_terms)

    cdef void find_flux(self, Census* census) noexcept nogil:
        """Sum densities by class before and after growth. The joint solve follows those that move one by one."""
        cdef double[LANES] grown
        cdef const double* density
        cdef double* target
        cdef Py_ssize_t node, first, last, to
        cdef int lane
        for node in range(self.before.node_kind.shape[0]):
            grow(census, census.node_length[node], census.node_grown[node], grown)
            first, last = census.node_class[node], highest_class(census, grown)
            if last > first and not self.lynch:
                census.movers[2 * census.n_movers], census.movers[2 * census.n_movers + 1] = node, last
                census.n_movers += 1
                continue
            density = census.kind_density + census.node_kind[node] * LANES
            for to in range(max(first, 0), last + 1):
                target = census.flux + ((first + 1) * self.n + to) * LANES
                for lane in range(LANES):
                    target[lane] += census.node_share[node] * density[lane] * (
                        (grown[lane] >= census.limits[to]) & (grown[lane] < census.limits[to + 1])
                    )

    cdef void find_growth_rates(self, Census* census) noexcept nogil:
        """A curve can span a class that is empty at the end; its mothers then follow the whole population."""
        cdef double[LANES] before, after
        cdef double ratio
        cdef Py_ssize_t k
        cdef int lane
        fill(before, 0)
        fill(after, 0)
        for k in range(self.n):
            add_scaled(before, census.initial + k * LANES, 1)
            add_scaled(after, census.final + k * LANES, 1)
        for k in range(self.n):
            for lane in range(LANES):
                ratio = census.final[k * LANES + lane] / census.initial[k * LANES + lane]
                ratio = ratio if (ratio > 0) & (ratio < INFINITY) else after[lane] / before[lane]
                census.growth_rate[k * LANES + lane] = log(ratio) / self.interval

    cdef void find_crossing_time(self, const Census* census, double* days) noexcept nogil:
        cdef double[LANES] grown
        cdef double length
        cdef Py_ssize_t node
        cdef int lane
        fill(days, 0 if census.refitted else self.crossing_time)
        for node in range(self.crossing_nodes.shape[0] if census.refitted else 0):
            length = self.crossing_nodes[node]
            grow(census, length, NAN, grown)
            for lane in range(LANES):
                days[lane] += self.interval * self.crossing_weights[node] / (length * log(grown[lane] / length))

    cdef Census take_census(
        self, const uint8_t** strata, Stream* stream, double* work, Expectation* expected
    ) noexcept nogil:
        """From the weights of the five strata, any of which may be NULL."""
        cdef Census census = self.lay_out(work, expected)
        cdef double[LANES] each
        self.before.count(strata[0], strata[2], stream, census.kind_density, census.initial, each)
        self.before.count_eggs(strata[0], each, &census)
        self.after.count(
            strata[1], strata[3], stream, census.kind_density + self.before.n_kinds() * LANES, census.final, each
        )
        census.refitted = strata[4] != NULL and self.rearing_length.shape[0] > 0
        if census.refitted:
            self.refit(strata[4], census.increment)
        self.find_flux(&census)
        self.find_growth_rates(&census)
        return census

    cdef void solve(self, const uint8_t* weights, Stream* stream, double* work, double* terms) noexcept nogil:
        """`terms` holds a first guess, and then the solution."""
        cdef Expectation expected
        cdef double[LANES] other
        cdef double tolerance
        cdef const uint8_t* strata[5]
        cdef Py_ssize_t[4] sizes = [
            self.before.row_kind.shape[0], self.after.row_kind.shape[0], self.before.hauls.shape[0],
            self.after.hauls.shape[0],
        ]
        cdef Py_ssize_t k
        strata[0] = weights
        for k in range(4):
            strata[k + 1] = strata[k] + sizes[k] * LANES if weights else NULL
        cdef Census census = self.take_census(strata, stream, work, &expected)
        if self.lynch:
            self.find_crossing_time(&census, other)
            solve_lynch(&census, other, terms)
            return
        grow(&census, self.birth_size, self.birth_grown, other)
        # Newton's error is about the square of its last step, so a resample can stop early.
        tolerance = 1e-4 if weights else 1e-11
        solve_joint(&census, other, &self.basis[0, 0], self.basis.shape[1], tolerance, &expected, terms)

    cdef Py_ssize_t enter(self, const uint8_t** strata, double* work, Interval* out) noexcept nogil:
        """As one interval of a series. Returns how much of `work` it holds."""
        out.census, out.basis = self.take_census(strata, NULL, work, &out.expected), &self.basis[0, 0]
        grow(&out.census, self.birth_size, self.birth_grown, out.newborn_grown)
        # A few animals give a class a wild rate of increase, so all mothers take the population's, which is zero here.
        memset(out.census.growth_rate, 0, self.n * LANES * sizeof(double))
        return self.doubles_needed()

    cdef void run(
        self, const uint8_t* weights, Stream* stream, double* work, double* out, Py_ssize_t stride
    ) noexcept nogil:
        """`work` starts with the estimate's terms, from which each resample sets out."""
        cdef double[MOST_CLASSES][LANES] terms
        cdef Py_ssize_t n_terms = self.basis.shape[1], k
        cdef int lane
        for k in range(n_terms):
            fill(terms[k], work[k] if weights else 0)
        self.solve(weights, stream, work + MOST_CLASSES, &terms[0][0])
        for k in range(n_terms):
            for lane in range(LANES):
                terms[k][lane] = terms[k][lane] if fabs(terms[k][lane]) < INFINITY else NAN
            if not weights:
                work[k] = terms[k][0]
        combine(&self.report[0, 0], self.report.shape[0], &terms[0][0], n_terms, out, stride)

    cdef Py_ssize_t doubles_needed(self) noexcept nogil:
        return MOST_CLASSES + self.n_blocks() * LANES + 2 * self.before.node_kind.shape[0]

    cdef void estimate(self, double* work, double* estimates) noexcept nogil:
        cdef double* outputs = work + self.doubles_needed()
        cdef Py_ssize_t k
        self.run(NULL, NULL, work, outputs, LANES)
        for k in range(self.report.shape[0]):
            estimates[k] = outputs[k * LANES]

    cdef Py_ssize_t work_size(self) noexcept nogil:
        return self.doubles_needed() + self.report.shape[0] * LANES


@cython.final
cdef class SizeSeries:
    """One curve from many intervals, each with a level of its own. The outputs are `report` times its terms, of
    which the first is the mean level over time.

    The strata are the animals of each date, and then the rearing pairs. `first_rows` has, for each interval, where the
    weights of its first animals, its last animals and the rearing pairs start; and `moments` has its `Interval`'s.
    """

    cdef list intervals
    cdef size_t[::1] addresses
    cdef const double[:, :, ::1] moments
    cdef const int64_t[:, ::1] first_rows
    cdef const double[:, ::1] report
    cdef Py_ssize_t n, n_terms, n_doubles
    cdef Statistic statistic

    def __init__(self, list intervals, addresses, first_rows, moments, report):
        cdef SizeRates each
        self.intervals, self.first_rows, self.report = intervals, first_rows, report
        self.addresses, self.moments = addresses, moments
        self.n, self.n_terms = len(intervals), report.shape[1]
        self.n_doubles = self.n * (1 + sizeof(Interval) // sizeof(double)) + MOST_CLASSES + len(report) * LANES
        for k, each in enumerate(intervals):
            self.addresses[k] = <size_t><PyObject*>each
            self.n_doubles += each.doubles_needed()
        self.statistic = Statistic(<void*>self, series_work_size, prepare_series, evaluate_series)

    def capsule(self):
        return to_capsule(&self.statistic)

    cdef void run(self, const uint8_t* weights, double* work, double* out, Py_ssize_t stride) noexcept nogil:
        """`work` starts with the estimate's terms and levels, from which each resample sets out."""
        cdef double[4][LANES] terms
        cdef Interval* intervals = <Interval*>(work + MOST_CLASSES + self.n)
        cdef double* space = <double*>(intervals + self.n)
        cdef const uint8_t* strata[5]
        cdef Py_ssize_t k
        strata[2] = strata[3] = NULL
        for k in range(self.n):
            strata[0] = weights + self.first_rows[k, 0] * LANES if weights else NULL
            strata[1] = weights + self.first_rows[k, 1] * LANES if weights else NULL
            strata[4] = weights + self.first_rows[k, 2] * LANES if weights else NULL
            space += (<SizeRates><void*>self.addresses[k]).enter(strata, space, intervals + k)
            intervals[k].moments = &self.moments[k, 0, 0]
            fill(intervals[k].level, work[MOST_CLASSES + k] if weights else 0)
        for k in range(self.n_terms):
            fill(terms[k], work[k] if weights else 0)
        solve_series(intervals, self.n, self.n_terms, 1e-4 if weights else 1e-11, &terms[0][0])
        for k in range(0 if weights else self.n_terms):
            work[k] = terms[k][0]
        for k in range(0 if weights else self.n):
            work[MOST_CLASSES + k] = intervals[k].level[0]
        combine(&self.report[0, 0], self.report.shape[0], &terms[0][0], self.n_terms, out, stride)

    cdef void estimate(self, double* work, double* estimates) noexcept nogil:
        cdef double* outputs = work + self.n_doubles - self.report.shape[0] * LANES
        cdef Py_ssize_t k
        self.run(NULL, work, outputs, LANES)
        for k in range(self.report.shape[0]):
            estimates[k] = outputs[k * LANES]


cdef Py_ssize_t series_work_size(const void* pointer, Py_ssize_t _group) noexcept nogil:
    return (<SizeSeries>pointer).n_doubles


cdef void prepare_series(const void* pointer, Py_ssize_t _group, double* work, double* estimates) noexcept nogil:
    (<SizeSeries>pointer).estimate(work, estimates)


cdef void evaluate_series(
    const void* pointer, Py_ssize_t _group, double* work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    (<SizeSeries>pointer).run(batch.weights, work, out, stride)


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t _group) noexcept nogil:
    return (<SizeRates>pointer).work_size()


cdef void prepare(const void* pointer, Py_ssize_t _group, double* work, double* estimates) noexcept nogil:
    (<SizeRates>pointer).estimate(work, estimates)


cdef void evaluate(
    const void* pointer, Py_ssize_t _group, double* work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    (<SizeRates>pointer).run(batch.weights, batch.stream, work, out, stride)
