"""The ratio of two stages that each have a trend, and the pooled equation over the samples of a cell."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from zoomort._core.numerics.lanes cimport LANES, Source, Target, expm1_bounded, load, log, store
from zoomort._core.vertical.stage_pair cimport stage_loss

cdef enum:
    MOST_STEPS = 200
    ROWS_IN_A_CHUNK = 256

# The columns of a chunk's samples, and of its cells.
cdef enum:
    CATCH, DAYS, NEXT_DAYS, TREND, NEXT_TREND, SPREAD, RATE, SHARE, REST, BY_TREND, BY_NEXT_TREND, N_OF_SAMPLES
cdef enum:
    YOUNGER, OLDER, PACE, ADULTS, TRIAL, LOW, HIGH, SHARES, RESTS, SLOPES, STEP, ROOT, PENDING, N_OF_CELLS


cdef inline void two_trend_ratio(
    Source m, Source a, Source b, Source trend, Source next_trend, Source spread, Target ratio, Target by_trend,
    Target by_next_trend,
) noexcept nogil:
    """The younger animals for each that moults in a day, times the moults for each older one; and its two slopes."""
    cdef double[LANES] z, loss, slope, change, held, bend
    cdef double value, inverse, moults, gradient
    cdef int lane
    for lane in range(LANES):
        z[lane] = m[lane] + trend[lane]
    stage_loss(z, a, spread, loss, slope)
    for lane in range(LANES):
        value = -300 if loss[lane] < -300 else loss[lane]
        change[lane] = expm1_bounded(300 if value > 300 else value)
    for lane in range(LANES):
        inverse = 1 / z[lane]
        value = change[lane] * inverse
        gradient = (slope[lane] * (1 + change[lane]) - value) * inverse
        held[lane] = a[lane] if fabs(loss[lane]) < 1e-100 else value
        bend[lane] = 0.5 * a[lane] * a[lane] * (1 - spread[lane]) if fabs(loss[lane]) < 1e-7 else gradient
        z[lane] = m[lane] + next_trend[lane]
    stage_loss(z, b, spread, loss, slope)
    for lane in range(LANES):
        value = -300 if loss[lane] < -300 else loss[lane]
        change[lane] = -expm1_bounded(-300 if value > 300 else -value)
    for lane in range(LANES):
        inverse = 1 / change[lane]
        moults = z[lane] * inverse
        gradient = (1 - moults * slope[lane] * (1 - change[lane])) * inverse
        moults = 1 / b[lane] if fabs(loss[lane]) < 1e-100 else moults
        gradient = 0.5 * (1 + spread[lane]) if fabs(loss[lane]) < 1e-7 else gradient
        moults = z[lane] if b[lane] == INFINITY else moults
        gradient = 1 if b[lane] == INFINITY else gradient
        ratio[lane] = held[lane] * moults
        by_trend[lane] = bend[lane] * moults
        by_next_trend[lane] = held[lane] * gradient


cdef inline void as_shares(Target share, Target rest, Target by_trend, Target by_next_trend) noexcept nogil:
    """From R to R / (1 + R). Adults that seem to fall faster than they die give R < 0, where it goes on as a line."""
    cdef double ratio, inverse
    cdef int lane
    for lane in range(LANES):
        ratio = share[lane]
        inverse = 1 / (1 + (0 if ratio < 0 else ratio))
        share[lane] = ratio * inverse
        rest[lane] = 1 - ratio if ratio < 0 else inverse
        by_trend[lane] *= inverse * inverse
        by_next_trend[lane] *= inverse * inverse


cdef inline void newton_steps(
    Source younger, Source older, Source adults, Source shares, Source rests, Source slopes, Target step
) noexcept nogil:
    """On the log of the odds, which is nearly linear in the rate; but the adults' share can be zero or less."""
    cdef double on_odds, on_share
    cdef int lane
    for lane in range(LANES):
        on_odds = log(younger[lane] * rests[lane] / (older[lane] * shares[lane])) * shares[lane] * rests[lane]
        on_odds /= (younger[lane] + older[lane]) * slopes[lane]
        on_share = (younger[lane] - shares[lane]) / slopes[lane]
        on_share = on_odds if (shares[lane] > 0.5 * younger[lane]) & (younger[lane] > 0.05 * shares[lane]) else on_share
        step[lane] = on_share if adults[lane] > 0 else on_odds


def ratio_block(
    const double[:] mortality, const double[:] duration, const double[:] next_duration, const double[:] trend,
    const double[:] next_trend, const double[:] spread, double[::1] out,
):
    cdef double[6][LANES] spare
    cdef double[LANES] ratio, by_trend, by_next_trend
    cdef Py_ssize_t start = 0, left
    cdef int lane
    with nogil:
        while start < out.shape[0]:
            left = out.shape[0] - start
            two_trend_ratio(
                load(&mortality[start], mortality.strides[0], left, spare[0]),
                load(&duration[start], duration.strides[0], left, spare[1]),
                load(&next_duration[start], next_duration.strides[0], left, spare[2]),
                load(&trend[start], trend.strides[0], left, spare[3]),
                load(&next_trend[start], next_trend.strides[0], left, spare[4]),
                load(&spread[start], spread.strides[0], left, spare[5]),
                ratio, by_trend, by_next_trend,
            )
            for lane in range(LANES):
                ratio[lane] = ratio[lane] if ratio[lane] >= 0 else NAN
            store(ratio, left, &out[start])
            start += LANES


@cython.final
cdef class Cells:
    """Cell c is the samples from bounds[c]. A sample with anything missing is left out.

    `slopes` gets the rate's derivatives in each sample's two abundances and two trends, as (4, samples). `tallies`
    gets the samples that are recorded, have animals, have durations too, and have each stage, as (5, cells).
    """

    cdef const double[:] younger, older, days, next_days, trend, next_trend, spread
    cdef const int64_t[::1] bounds
    cdef double[::1] rates
    cdef double[:, :] slopes
    cdef int64_t[:, :] tallies
    cdef bint has_slopes, has_tallies

    def __init__(self, samples, bounds, rates, slopes=None, tallies=None):
        self.younger, self.older, self.days, self.next_days, self.trend, self.next_trend, self.spread = samples
        self.bounds, self.rates, self.slopes, self.tallies = bounds, rates, slopes, tallies
        self.has_slopes, self.has_tallies = slopes is not None, tallies is not None

    def run(self, Py_ssize_t first, Py_ssize_t last):
        cdef Py_ssize_t longest = ROWS_IN_A_CHUNK, cell, end
        for cell in range(first, last):
            longest = max(longest, self.bounds[cell + 1] - self.bounds[cell])
        longest += LANES + 8  # the odd length keeps the columns from sharing cache lines' sets
        cdef double* rows = <double*>malloc((N_OF_SAMPLES * longest + N_OF_CELLS * ROWS_IN_A_CHUNK) * sizeof(double))
        if rows == NULL:
            raise MemoryError
        with nogil:
            while first < last:
                end = first + 1
                while end < min(last, first + ROWS_IN_A_CHUNK):
                    if self.bounds[end + 1] - self.bounds[first] > ROWS_IN_A_CHUNK:
                        break
                    end += 1
                self.solve(first, end - first, rows, longest, rows + N_OF_SAMPLES * longest)
                first = end
        free(rows)

    cdef void start(self, Py_ssize_t cell, double* row, Py_ssize_t length, double* own) noexcept nogil:
        """Copy a cell's samples to `row`, and guess its rate from their means."""
        cdef int64_t[5] tally = [0, 0, 0, 0, 0]
        cdef double x, y, a, b, n = 0, younger = 0, older = 0, days = 0, next_days = 0, trend = 0, next_trend = 0
        cdef Py_ssize_t sample, k
        cdef bint timed
        for sample in range(self.bounds[cell], self.bounds[cell + 1]):
            x, y, a, b = self.younger[sample], self.older[sample], self.days[sample], self.next_days[sample]
            timed = 0 < x + y < INFINITY and a + b > 0
            tally[0], tally[1], tally[2] = tally[0] + (x + y >= 0), tally[1] + (x + y > 0), tally[2] + timed
            tally[3], tally[4] = tally[3] + (timed and x > 0), tally[4] + (timed and y > 0)
            row[CATCH * length], row[DAYS * length], row[NEXT_DAYS * length] = 0, 1, 1
            row[TREND * length], row[NEXT_TREND * length], row[SPREAD * length] = 0, 0, 0
            if 0 <= x + y < INFINITY and a + b > 0:
                row[CATCH * length], row[DAYS * length], row[NEXT_DAYS * length] = x + y, a, b
                row[TREND * length], row[NEXT_TREND * length] = self.trend[sample], self.next_trend[sample]
                row[SPREAD * length] = self.spread[sample]
            if timed:
                n, younger, older = n + x + y, younger + x, older + y
                days, next_days = days + (x + y) * a, next_days + (x + y) * b
                trend, next_trend = trend + (x + y) * self.trend[sample], next_trend + (x + y) * self.next_trend[sample]
            row += 1
        for k in range(5 if self.has_tallies else 0):
            self.tallies[k, cell] = tally[k]
        a, b, trend, next_trend = days / n, next_days / n, trend / n, next_trend / n
        x = log(1 + younger / older) / a - next_trend
        y = (2 * log(younger * b / (older * a)) - a * trend - b * next_trend) / (a + b)
        own[YOUNGER * ROWS_IN_A_CHUNK], own[OLDER * ROWS_IN_A_CHUNK] = younger, older
        own[ADULTS * ROWS_IN_A_CHUNK], own[PACE * ROWS_IN_A_CHUNK] = b == INFINITY, 1 / (a if b == INFINITY else a + b)
        own[TRIAL * ROWS_IN_A_CHUNK] = x if b == INFINITY else y
        own[PENDING * ROWS_IN_A_CHUNK] = fabs(own[TRIAL * ROWS_IN_A_CHUNK]) < INFINITY
        own[LOW * ROWS_IN_A_CHUNK], own[HIGH * ROWS_IN_A_CHUNK], own[ROOT * ROWS_IN_A_CHUNK] = -INFINITY, INFINITY, NAN

    cdef void solve(
        self, Py_ssize_t first, Py_ssize_t n_cells, double* rows, Py_ssize_t length, double* cells
    ) noexcept nogil:
        """Newton's method inside a bracket. A cell that has settled keeps its trial, and so its samples' slopes."""
        cdef const int64_t* bounds = &self.bounds[first]
        cdef Py_ssize_t n_rows = bounds[n_cells] - bounds[0], cell, k, block
        cdef double shares, rests, slopes
        cdef double* at
        cdef bint pending = True
        cdef int _step
        memset(cells, 0, N_OF_CELLS * ROWS_IN_A_CHUNK * sizeof(double))
        for k in range(N_OF_SAMPLES):
            memset(rows + k * length + n_rows, 0, LANES * sizeof(double))
        for cell in range(n_cells):
            self.start(first + cell, rows + bounds[cell] - bounds[0], length, cells + cell)
        for _step in range(MOST_STEPS):
            for cell in range(n_cells):
                for k in range(bounds[cell] - bounds[0], bounds[cell + 1] - bounds[0]):
                    rows[RATE * length + k] = cells[TRIAL * ROWS_IN_A_CHUNK + cell]
            for block in range((n_rows + LANES - 1) // LANES):
                at = rows + block * LANES
                two_trend_ratio(
                    at + RATE * length, at + DAYS * length, at + NEXT_DAYS * length, at + TREND * length,
                    at + NEXT_TREND * length, at + SPREAD * length, at + SHARE * length, at + BY_TREND * length,
                    at + BY_NEXT_TREND * length,
                )
                as_shares(at + SHARE * length, at + REST * length, at + BY_TREND * length, at + BY_NEXT_TREND * length)
            for cell in range(n_cells):
                shares = rests = slopes = 0
                for k in range(bounds[cell] - bounds[0], bounds[cell + 1] - bounds[0]):
                    if rows[k]:
                        shares += rows[k] * rows[SHARE * length + k]
                        rests += rows[k] * rows[REST * length + k]
                        slopes += rows[k] * (rows[BY_TREND * length + k] + rows[BY_NEXT_TREND * length + k])
                at = cells + cell
                at[SHARES * ROWS_IN_A_CHUNK], at[RESTS * ROWS_IN_A_CHUNK] = shares, rests
                at[SLOPES * ROWS_IN_A_CHUNK] = slopes
            for block in range((n_cells + LANES - 1) // LANES):
                at = cells + block * LANES
                newton_steps(
                    at + YOUNGER * ROWS_IN_A_CHUNK, at + OLDER * ROWS_IN_A_CHUNK, at + ADULTS * ROWS_IN_A_CHUNK,
                    at + SHARES * ROWS_IN_A_CHUNK, at + RESTS * ROWS_IN_A_CHUNK, at + SLOPES * ROWS_IN_A_CHUNK,
                    at + STEP * ROWS_IN_A_CHUNK,
                )
            pending = False
            for cell in range(n_cells):
                pending |= move(cells + cell)
            if not pending:
                break
        for cell in range(n_cells):
            self.rates[first + cell] = cells[ROOT * ROWS_IN_A_CHUNK + cell]
            if self.has_slopes:
                self.differentiate(first + cell, rows + bounds[cell] - bounds[0], length, cells + cell)

    cdef void differentiate(
        self, Py_ssize_t cell, const double* row, Py_ssize_t length, const double* own
    ) noexcept nogil:
        cdef double inverse = 1 / own[SLOPES * ROWS_IN_A_CHUNK], x, y
        cdef Py_ssize_t sample, k
        for sample in range(self.bounds[cell], self.bounds[cell + 1]):
            x, y = self.younger[sample] + self.older[sample], self.days[sample] + self.next_days[sample]
            if x >= 0 and y > 0 and fabs(own[ROOT * ROWS_IN_A_CHUNK] + row[SHARE * length]) < INFINITY:
                self.slopes[0, sample] = row[REST * length] * inverse
                self.slopes[1, sample] = -row[SHARE * length] * inverse
                self.slopes[2, sample] = -x * row[BY_TREND * length] * inverse
                self.slopes[3, sample] = -x * row[BY_NEXT_TREND * length] * inverse
            else:
                for k in range(4):
                    self.slopes[k, sample] = 0
            row += 1


cdef inline bint move(double* cell) noexcept nogil:
    """To the next trial, if one is needed. A trial with no ratio, as gamma durations allow, is too low."""
    if not cell[PENDING * ROWS_IN_A_CHUNK]:
        return False
    cdef double trial = cell[TRIAL * ROWS_IN_A_CHUNK], step = cell[STEP * ROWS_IN_A_CHUNK]
    cdef double pace = cell[PACE * ROWS_IN_A_CHUNK], low, high
    cdef bint too_high = (
        cell[SHARES * ROWS_IN_A_CHUNK] * cell[OLDER * ROWS_IN_A_CHUNK]
        > cell[RESTS * ROWS_IN_A_CHUNK] * cell[YOUNGER * ROWS_IN_A_CHUNK]
    )
    cell[(HIGH if too_high else LOW) * ROWS_IN_A_CHUNK] = trial
    low, high = cell[LOW * ROWS_IN_A_CHUNK], cell[HIGH * ROWS_IN_A_CHUNK]
    # Near a pole or a zero of the ratio, a small step may still be far from the root.
    if fabs(step) < 1e-7 * pace and fabs(step) * cell[SLOPES * ROWS_IN_A_CHUNK] <= 1e-6 * min(
        cell[YOUNGER * ROWS_IN_A_CHUNK] + 1e-7 * cell[ADULTS * ROWS_IN_A_CHUNK] * cell[OLDER * ROWS_IN_A_CHUNK],
        cell[OLDER * ROWS_IN_A_CHUNK],
    ):
        cell[ROOT * ROWS_IN_A_CHUNK], cell[PENDING * ROWS_IN_A_CHUNK] = trial + step, 0
    elif high - low < 1e-15 * pace:
        cell[PENDING * ROWS_IN_A_CHUNK] = 0
    elif low < trial + step < high:
        cell[TRIAL * ROWS_IN_A_CHUNK] = trial + step
    elif high - low < INFINITY:
        cell[TRIAL * ROWS_IN_A_CHUNK] = 0.5 * (low + high)
    else:
        cell[TRIAL * ROWS_IN_A_CHUNK] = trial + (pace + fabs(trial)) * (-0.5 if too_high else 0.5)
    return cell[PENDING * ROWS_IN_A_CHUNK] != 0
