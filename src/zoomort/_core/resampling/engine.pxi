# The one resampling engine: draw weights, evaluate a statistic, and reduce its replicates.

from libc.math cimport INFINITY, NAN, fabs, sqrt
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from zoomort._core.numerics.lanes cimport LANES
from zoomort._core.numerics.quantiles cimport normal_cdf, normal_quantile, quantile
from zoomort._core.numerics.streams cimport Stream, open_stream, scramble
from zoomort._core.resampling.moments cimport Deviations, Moments, batches, centre_of, moments, of_span, spans
from zoomort._core.resampling.statistic cimport Batch, Statistic, from_capsule
from zoomort._core.resampling.weights cimport SPARE_ROWS, draw_weights

cdef enum:
    VALUE, MEAN, SD, N_VALID, LOW, HIGH, JACKKNIFE_VARIANCE, SHORTFALL, SATTERTHWAITE

cdef enum:
    ROWS_FOR_NORMAL_THEORY = 400  # beyond this, Student's t and the bootstrap's shortfall add under 0.5%
    # A larger stratum is dealt at random into this many sets, which the jackknife leaves out in turn. That keeps its
    # time linear, and moves a BCa limit by about 0.002 standard errors.
    MOST_LEFT_OUT = 1024

FIELDS = ("value", "mean", "sd", "n_valid", "low", "high", "jackknife_variance", "shortfall", "satterthwaite")


cdef double bias_correction(
    const double* values, Py_ssize_t n, double n_valid, double estimate, double sd
) noexcept nogil:
    """BCa's z0. Replicates that differ from the estimate by rounding alone count as ties."""
    cdef double below = estimate - 1e-6 * sd, above = estimate + 1e-6 * sd
    cdef int64_t twice_count = 0
    cdef Py_ssize_t position
    for position in range(n):
        twice_count += (values[position] < below) + (values[position] <= above)
    return normal_quantile(min(max(<double>twice_count, 1.0), 2 * n_valid - 1) / (2 * n_valid))


cdef double bca_level(double z0, double acceleration, double z) noexcept nogil:
    cdef double denominator = 1 - acceleration * (z0 + z)
    if denominator <= 0:
        return z0 + z > 0
    return normal_cdf(z0 + (z0 + z) / denominator)


cdef inline Py_ssize_t jackknife_size(Py_ssize_t n) noexcept nogil:
    return min(n, <Py_ssize_t>MOST_LEFT_OUT)


cdef void leave_out(Py_ssize_t n, Py_ssize_t first, uint8_t* weights) noexcept nogil:
    """Weights of one, except that each lane leaves out the unit, or the set of units, numbered first + lane."""
    cdef Py_ssize_t unit, lane
    memset(weights, 1, n * LANES)
    for unit in range(n):
        lane = (unit if n <= MOST_LEFT_OUT else <Py_ssize_t>(scramble(unit + 1) % MOST_LEFT_OUT)) - first
        if 0 <= lane < LANES:
            weights[unit * LANES + lane] = 0


cdef class Workspace:
    """One thread's prepared copy of a shared group, kept between its blocks."""

    cdef double* memory

    def __dealloc__(self):
        free(self.memory)


cdef class Engine:
    """Resamples groups of rows, each stratum of a group on its own.

    `sizes` counts the units that are drawn. Each is one row, unless `unit_bounds` makes unit u the rows from
    unit_bounds[u] to unit_bounds[u + 1], and `first_unit` says where each group's units start.

    A group's replicates lie in one row for each output: the resamples, then the jackknife if it is needed.
    They are made in blocks, and each block has its own random stream.
    """

    cdef object owner
    cdef const Statistic* statistic
    cdef const int64_t[:, ::1] sizes
    cdef const int64_t[::1] unit_bounds, first_unit
    cdef const uint64_t[::1] seeds
    cdef double[:, :, ::1] summary
    cdef Py_ssize_t n_outputs, n_resamples
    cdef bint quantiles, bca, clustered
    cdef double tail

    def __init__(
        self,
        statistic,
        const int64_t[:, ::1] sizes,
        const uint64_t[::1] seeds,
        Py_ssize_t n_resamples,
        str ci,
        double tail,
        double[:, :, ::1] summary,
        const int64_t[::1] unit_bounds=None,
        const int64_t[::1] first_unit=None,
    ):
        self.owner = statistic
        self.statistic = from_capsule(statistic.capsule())
        self.sizes = sizes
        self.unit_bounds, self.first_unit, self.clustered = unit_bounds, first_unit, unit_bounds is not None
        self.seeds = seeds
        self.summary = summary
        self.n_outputs = summary.shape[1]
        self.n_resamples = n_resamples
        self.quantiles = ci in ("percentile", "bca")
        self.bca = ci == "bca"
        self.tail = tail

    cdef Py_ssize_t rows(self, Py_ssize_t group) noexcept nogil:
        if not self.clustered:
            return self.units(group)
        return self.unit_bounds[self.first_unit[group + 1]] - self.unit_bounds[self.first_unit[group]]

    cdef Py_ssize_t units(self, Py_ssize_t group) noexcept nogil:
        cdef Py_ssize_t stratum, count = 0
        for stratum in range(self.sizes.shape[1]):
            count += self.sizes[group, stratum]
        return count

    cdef bint needs_jackknife(self, Py_ssize_t group) noexcept nogil:
        """For BCa, or for the degrees of freedom of a small stratum among several."""
        cdef Py_ssize_t stratum
        for stratum in range(self.sizes.shape[1] if self.sizes.shape[1] > 1 and self.n_resamples else 0):
            if 1 < self.sizes[group, stratum] < ROWS_FOR_NORMAL_THEORY:
                return True
        return self.bca

    cdef Py_ssize_t n_left_out(self, Py_ssize_t group) noexcept nogil:
        cdef Py_ssize_t stratum, count = 0
        for stratum in range(self.sizes.shape[1]):
            count += jackknife_size(self.sizes[group, stratum])
        return count

    cdef Py_ssize_t n_batches(self, Py_ssize_t group) noexcept nogil:
        return batches(self.n_resamples) + (batches(self.n_left_out(group)) if self.needs_jackknife(group) else 0)

    cdef Py_ssize_t block_batches(self, Py_ssize_t group) noexcept nogil:
        """Fewer for a large group, so that no block takes long."""
        return max(1, min(64, 16384 // (self.rows(group) + 1)))

    def layout(self, Py_ssize_t group):
        """The number of blocks, the length of one output's row of replicates, and the spans in which that is summed."""
        cdef Py_ssize_t n_batches = self.n_batches(group)
        return 1 + (n_batches - 1) // self.block_batches(group), n_batches * LANES, spans(self.n_resamples)

    cdef double* open_group(self, Py_ssize_t group, Py_ssize_t extra) noexcept nogil:
        """Allocate `extra` doubles, estimates, weights and the statistic's work, and prepare the statistic."""
        cdef Py_ssize_t before_work = extra + self.n_outputs + (self.rows(group) + SPARE_ROWS) * LANES // sizeof(double)
        cdef Py_ssize_t size = before_work + self.statistic.work_size(self.statistic.data, group)
        cdef double* memory = <double*>malloc((size + 8) * sizeof(double))
        if memory:
            self.statistic.prepare(self.statistic.data, group, self.work(group, memory + extra), memory + extra)
        return memory

    cdef uint8_t* weights(self, double* estimates) noexcept nogil:
        return <uint8_t*>((<size_t>(estimates + self.n_outputs) + 63) & ~<size_t>63)  # on a cache line

    cdef double* work(self, Py_ssize_t group, double* estimates) noexcept nogil:
        return <double*>(self.weights(estimates) + (self.rows(group) + SPARE_ROWS) * LANES)

    cdef void replicate(
        self, Py_ssize_t group, Py_ssize_t first_block, Py_ssize_t last_block, double* estimates, double* out
    ) noexcept nogil:
        cdef Py_ssize_t per_block = self.block_batches(group), n_batches = self.n_batches(group)
        cdef Py_ssize_t drawn = batches(self.n_resamples), batch, stratum, unit, first, n
        cdef bint clustered = self.rows(group) > self.units(group)
        cdef uint8_t* weights = self.weights(estimates)
        cdef double* work = self.work(group, estimates)
        cdef Stream stream
        cdef Batch made = Batch(weights, False, NULL)
        for batch in range(first_block * per_block, min(last_block * per_block, n_batches)):
            if batch % per_block == 0:
                open_stream(&stream, self.seeds[group], batch // per_block)
            unit, first = 0, (batch - drawn) * LANES
            for stratum in range(self.sizes.shape[1]):
                n = self.sizes[group, stratum]
                if batch < drawn:
                    draw_weights(&stream, n, weights + unit * LANES)
                else:
                    leave_out(n, first, weights + unit * LANES)
                unit += n
                first -= jackknife_size(n)
            if clustered:
                self.spread(group, weights)
            made.balanced = batch < drawn and not clustered
            made.stream = &stream if batch < drawn else NULL
            self.statistic.evaluate(self.statistic.data, group, work, made, out + batch * LANES, n_batches * LANES)

    cdef void spread(self, Py_ssize_t group, uint8_t* weights) noexcept nogil:
        """Give each row its unit's weight, in place, and so from the last."""
        cdef const int64_t* bounds = &self.unit_bounds[self.first_unit[group]]
        cdef uint8_t[LANES] own
        cdef Py_ssize_t unit, row
        for unit in range(self.units(group) - 1, -1, -1):
            memcpy(own, weights + unit * LANES, LANES)
            for row in range(bounds[unit] - bounds[0], bounds[unit + 1] - bounds[0]):
                memcpy(weights + row * LANES, own, LANES)

    cdef double reduce_jackknife(self, Py_ssize_t group, const double* jackknife, double* summary) noexcept nogil:
        """Sum the strata's variances, and return BCa's acceleration."""
        cdef double variance, squares, all_squares = 0, cubes = 0, count, mean, influence
        cdef Py_ssize_t stratum, row, n, sets
        for stratum in range(self.sizes.shape[1]):
            n = self.sizes[group, stratum]
            sets = jackknife_size(n)
            count = mean = squares = 0
            for row in range(sets):
                if fabs(jackknife[row]) < INFINITY:
                    count += 1
                    mean += jackknife[row]
            for row in range(sets):
                if fabs(jackknife[row]) < INFINITY:
                    influence = (mean / count - jackknife[row]) * (sets - 1) / sets
                    squares += influence * influence
                    cubes += influence * influence * influence
            if n > 1:
                variance = squares * sets / (sets - 1)
                summary[<int>JACKKNIFE_VARIANCE] += variance
                summary[<int>SHORTFALL] += variance / n
                summary[<int>SATTERTHWAITE] += variance * variance / (n - 1)
            all_squares += squares
            jackknife += sets
        return cubes / (6 * all_squares * sqrt(all_squares)) if all_squares > 1e-200 else 0

    cdef void reduce(
        self, Py_ssize_t group, Py_ssize_t output, double estimate, double* values, const Deviations* known,
        double* spare,
    ) noexcept nogil:
        """Everything but the quantiles. Leaves the levels at which they are wanted in their place."""
        cdef double* row = &self.summary[group, output, 0]
        cdef Py_ssize_t n = self.n_resamples
        cdef double low = self.tail, high = 1 - self.tail, z0, acceleration = 0
        cdef Moments found
        row[VALUE] = estimate
        row[MEAN] = row[SD] = row[LOW] = row[HIGH] = NAN
        row[N_VALID] = row[JACKKNIFE_VARIANCE] = row[SHORTFALL] = row[SATTERTHWAITE] = 0
        if n == 0:
            return
        found = moments(values, n, centre_of(estimate), known, spare)
        row[N_VALID] = found.count
        if found.count < 2 or not fabs(estimate) < INFINITY:
            return
        row[SD] = sqrt(found.squares / (found.count - 1))
        if self.needs_jackknife(group):
            acceleration = self.reduce_jackknife(group, values + batches(n) * LANES, row)
        if self.bca:
            z0 = bias_correction(values, n, found.count, estimate, row[SD])
            low = bca_level(z0, acceleration, normal_quantile(self.tail))
            high = bca_level(z0, acceleration, -normal_quantile(self.tail))
        row[MEAN] = found.mean
        if self.quantiles:
            row[LOW] = low
            row[HIGH] = high

    cdef void take_quantile(
        self, Py_ssize_t group, Py_ssize_t output, int end, const double* values, double* spare
    ) noexcept nogil:
        cdef double* row = &self.summary[group, output, 0]
        if row[end] == row[end]:
            row[end] = quantile(values, self.n_resamples, <Py_ssize_t>row[N_VALID], row[MEAN], row[SD], row[end], spare)

    def run_groups(self, Py_ssize_t first, Py_ssize_t last):
        """Whole groups, from weights to summary. Only one group's replicates exist at a time."""
        cdef Py_ssize_t group, output, length, extra
        cdef double* memory
        cdef double* spare
        with nogil:
            for group in range(first, last):
                length = self.n_batches(group) * LANES
                extra = (self.n_outputs + 1) * length + 1
                memory = self.open_group(group, extra)
                if not memory:
                    raise MemoryError
                self.replicate(group, 0, self.n_batches(group), memory + extra, memory)
                spare = memory + self.n_outputs * length
                for output in range(self.n_outputs):
                    self.reduce(group, output, memory[extra + output], memory + output * length, NULL, spare)
                    self.take_quantile(group, output, LOW, memory + output * length, spare)
                    self.take_quantile(group, output, HIGH, memory + output * length, spare)
                free(memory)

    def run_blocks(
        self, Py_ssize_t group, Workspace space not None, double[:, ::1] replicates, Py_ssize_t first, Py_ssize_t last
    ):
        """Some blocks of one group, so that threads can share a large one."""
        cdef Py_ssize_t output
        with nogil:
            if not space.memory:
                space.memory = self.open_group(group, 0)
            if not space.memory:
                raise MemoryError
            self.replicate(group, first, last, space.memory, &replicates[0, 0])
            if first == 0:
                for output in range(self.n_outputs):
                    self.summary[group, output, <int>VALUE] = space.memory[output]

    def sum_span(
        self, Py_ssize_t group, double[:, ::1] replicates, double[:, :, ::1] sums, Py_ssize_t output, Py_ssize_t span
    ):
        """Of what `run_blocks` made. `sums` is (outputs, spans, 2)."""
        cdef double centre = centre_of(self.summary[group, output, <int>VALUE])
        with nogil:
            (<Deviations*>&sums[output, span, 0])[0] = of_span(&replicates[output, 0], self.n_resamples, centre, span)

    def reduce_output(
        self, Py_ssize_t group, double[:, ::1] replicates, double[:, :, ::1] sums, Py_ssize_t output, int step
    ):
        """After every `sum_span`: step 0, and then steps 1 and 2, the two ends, in any order."""
        cdef const Deviations* known = <Deviations*>&sums[output, 0, 0]
        cdef double* values = &replicates[output, 0]
        cdef double* spare
        with nogil:
            spare = <double*>malloc((self.n_resamples + LANES) * sizeof(double))
            if not spare:
                raise MemoryError
            if step == 0:
                self.reduce(group, output, self.summary[group, output, <int>VALUE], values, known, spare)
            else:
                self.take_quantile(group, output, LOW if step == 1 else HIGH, values, spare)
            free(spare)
