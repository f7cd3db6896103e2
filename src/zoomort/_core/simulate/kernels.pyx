"""The individual-based model of Aksnes and Ohman (1996). Each lane is an independent population, counted once.

Every recruit first meets the lowest risk that anyone could have had since its day of birth. Only those that pass
are given a time of birth, durations and a risk of their own, and meet the rest of it.
"""

cimport cython
from libc.math cimport INFINITY, floor, sqrt
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc

from zoomort._core.numerics.distributions cimport (
    as_bit_generator, binomial_t, bitgen_t, draw_normals, draw_uniforms, random_binomial, random_standard_gamma,
)
from zoomort._core.numerics.lanes cimport LANES, exp, expm1, fill, log1p, store
from zoomort._core.numerics.streams cimport Stream, next_words, open_stream

RUNS_PER_BATCH = LANES

cdef enum:
    BOTH_HALVES = 64
    MOST_ONE_BY_ONE = 200
    QUEUE = 64  # two blocks

# Recruits that wait to be followed.
cdef struct Queue:
    int32_t[QUEUE] run
    int32_t[QUEUE] day
    Py_ssize_t size


cdef inline void draw_clipped(Stream* stream, double mean, double cv, double* out) noexcept nogil:
    """The paper's noise: normal, with values below zero taken as zero."""
    cdef double value
    cdef int lane
    if cv == 0:
        fill(out, mean)
        return
    draw_normals(stream, out)
    for lane in range(LANES):
        value = mean * (1 + cv * out[lane])
        out[lane] = value if value > 0 else 0


cdef inline void invert_binomials(Stream* stream, const double* n, const double* p, int32_t* out) noexcept nogil:
    """Binomial counts with a small mean, from one uniform number each."""
    cdef double[LANES] left, mass, odds, count
    cdef double k = 0, share
    cdef int64_t pending = 1
    cdef int lane
    draw_uniforms(stream, left, mass)
    for lane in range(LANES):
        mass[lane] = exp(n[lane] * log1p(-p[lane]))
        odds[lane] = p[lane] / (1 - p[lane])
        count[lane] = 0
    while pending:
        pending = 0
        share = 1 / (k + 1)
        for lane in range(LANES):
            left[lane] = left[lane] - mass[lane] if k < n[lane] else 0
            mass[lane] *= odds[lane] * (n[lane] - k) * share
            count[lane] += 1.0 if left[lane] > 0 else 0.0
            pending |= left[lane] > 0
        k += 1
    for lane in range(LANES):
        out[lane] = <int32_t>count[lane]


@cython.final
cdef class Population:
    cdef const double[::1] mortality, durations
    cdef double recruitment, recruitment_cv, trend, duration_cv, individual_cv, daily_cv, ratio_cv, patchiness
    cdef double least_risk
    cdef bint gamma
    cdef Py_ssize_t days
    cdef uint64_t seed

    def __init__(self, const double[::1] mortality, const double[::1] durations, settings, uint64_t seed):
        self.mortality, self.durations, self.seed = mortality, durations, seed
        self.recruitment, self.recruitment_cv = settings["recruitment"], settings["recruitment_cv"]
        self.duration_cv, self.gamma = settings["duration_cv"], settings["gamma"]
        self.individual_cv, self.daily_cv = settings["individual_cv"], settings["daily_cv"]
        self.ratio_cv, self.patchiness = settings["ratio_cv"], settings["patchiness"]
        self.trend, self.days = settings["trend"], settings["days"]
        self.least_risk = 0 if self.individual_cv else min(mortality)

    cdef void draw_durations(self, Stream* stream, double mean, double* out) noexcept nogil:
        cdef bitgen_t source = as_bit_generator(stream)
        cdef double shape = 1 / (self.duration_cv * self.duration_cv)
        cdef int lane
        if not self.gamma or mean == INFINITY or self.duration_cv == 0:
            draw_clipped(stream, mean, self.duration_cv if mean < INFINITY else 0, out)
            return
        for lane in range(LANES):
            out[lane] = mean / shape * random_standard_gamma(&source, shape)

    cdef void exposure_since(
        self, const double* exposure, const int32_t* run, const double* ago, double* out
    ) noexcept nogil:
        """Days of average risk that a run has had in the last `ago` days."""
        cdef const double* at
        cdef int lane
        if self.daily_cv == 0:
            store(ago, LANES, out)
            return
        for lane in range(LANES):
            at = exposure + min(<Py_ssize_t>ago[lane], self.days - 1) * LANES + run[lane]
            out[lane] = at[0] + (ago[lane] - min(<Py_ssize_t>ago[lane], self.days - 1)) * (at[LANES] - at[0])

    cdef void follow(self, Stream* stream, const double* exposure, Queue* queue, double* counts) noexcept nogil:
        """Take the last block of recruits off the queue, and count the living in counts[stage][run]."""
        cdef double[LANES] ago, frailty, duration, before, after, loss, stage, chance
        cdef Py_ssize_t n = min(queue.size, <Py_ssize_t>LANES), n_stages = self.durations.shape[0], k
        cdef const int32_t* run = &queue.run[queue.size - n]
        cdef const int32_t* day = &queue.day[queue.size - n]
        cdef int32_t[LANES] cell
        cdef double risk
        cdef int lane
        queue.size -= n
        draw_uniforms(stream, ago, chance)
        draw_clipped(stream, 1, self.individual_cv, frailty)
        for lane in range(LANES):
            duration[lane] = day[lane]
            ago[lane] += duration[lane]
            stage[lane] = 0
        self.exposure_since(exposure, run, duration, loss)
        self.exposure_since(exposure, run, ago, before)
        for lane in range(LANES):
            loss[lane] *= -self.least_risk
        for k in range(n_stages):
            self.draw_durations(stream, self.durations[k], duration)
            risk = self.mortality[k]
            for lane in range(LANES):
                stage[lane] += 1.0 if ago[lane] > duration[lane] else 0.0
                ago[lane] = ago[lane] - duration[lane] if ago[lane] > duration[lane] else 0
            self.exposure_since(exposure, run, ago, after)
            for lane in range(LANES):
                loss[lane] += risk * frailty[lane] * (before[lane] - after[lane])
                before[lane] = after[lane]
        for lane in range(LANES):
            chance[lane] = 1.0 if chance[lane] < exp(-loss[lane]) else 0.0
            cell[lane] = <int32_t>stage[lane] * LANES + run[lane]
        for lane in range(n):
            counts[cell[lane]] += chance[lane]

    cdef void screen(
        self, Stream* stream, const double* recruits, const double* exposure, int32_t* passed
    ) noexcept nogil:
        """How many of a day's recruits in each run survive the least risk."""
        cdef uint32_t[BOTH_HALVES] bits
        cdef int32_t[LANES] n, threshold, count
        cdef int32_t most = 0, recruit = 0
        cdef double[LANES] chances
        cdef double chance
        cdef int64_t crowded = 0, likely = 0
        cdef bitgen_t source = as_bit_generator(stream)
        cdef binomial_t cache
        cdef int lane
        if self.daily_cv:
            for lane in range(LANES):
                chances[lane] = exp(-self.least_risk * exposure[lane])
        else:
            fill(chances, exp(-self.least_risk * exposure[0]))
        for lane in range(LANES):
            crowded |= recruits[lane] > MOST_ONE_BY_ONE
            likely |= (recruits[lane] * chances[lane] > 3) | (chances[lane] > 0.5)
        if not likely:
            invert_binomials(stream, recruits, chances, passed)
            return
        if crowded:
            cache.has_binomial = 0
            for lane in range(LANES):
                passed[lane] = <int32_t>random_binomial(&source, chances[lane], <int64_t>recruits[lane], &cache)
            return
        for lane in range(LANES):
            chance = chances[lane] * 2147483648.0
            threshold[lane] = <int32_t>(chance - 0.5 if chance >= 0.5 else -1)  # the highest 31 bits that pass
            n[lane] = <int32_t>recruits[lane]
            count[lane] = 0
            most = max(most, n[lane])
        while recruit < most:
            next_words(stream, bits)
            for lane in range(LANES):
                count[lane] += (
                    ((<int32_t>(bits[lane] >> 1) <= threshold[lane]) & (recruit < n[lane]))
                    + ((<int32_t>(bits[LANES + lane] >> 1) <= threshold[lane]) & (recruit + 1 < n[lane]))
                )
            recruit += 2
        for lane in range(LANES):
            passed[lane] = count[lane]

    cdef void run_batch(self, Py_ssize_t batch, double* exposure, double* counts) noexcept nogil:
        cdef double[LANES] haul, recruits, rounding, noise
        cdef int32_t[LANES] passed
        cdef double variance = log1p(self.patchiness * self.patchiness), mean
        cdef Py_ssize_t n_stages = self.durations.shape[0], day, k, added
        cdef Queue queue
        cdef Stream stream
        cdef int lane
        open_stream(&stream, self.seed, batch)
        for k in range(n_stages + 1):
            fill(counts + k * LANES, 0)
        for k in range(QUEUE):
            queue.run[k] = queue.day[k] = 0
        queue.size = 0
        draw_normals(&stream, haul)
        for lane in range(LANES):
            haul[lane] = exp(sqrt(variance) * haul[lane] - variance / 2)
        fill(exposure, 0)
        for day in range(self.days):
            draw_clipped(&stream, 1, self.daily_cv, noise)
            for lane in range(LANES):
                exposure[(day + 1) * LANES + lane] = exposure[day * LANES + lane] + noise[lane]
        for day in range(self.days):
            mean = self.recruitment * exp(-self.trend * day) * (-expm1(-self.trend) / self.trend if self.trend else 1)
            draw_clipped(&stream, mean, self.recruitment_cv, recruits)
            if self.recruitment_cv or self.patchiness or mean != floor(mean):
                draw_uniforms(&stream, rounding, noise)
                for lane in range(LANES):
                    recruits[lane] = floor(recruits[lane] * haul[lane] + rounding[lane])
            self.screen(&stream, recruits, exposure + day * LANES, passed)
            for lane in range(LANES):
                while passed[lane]:
                    added = min(passed[lane], <int32_t>LANES)
                    for k in range(LANES):  # a whole block is written, as a loop of varying length would stall
                        queue.run[queue.size + k] = lane
                        queue.day[queue.size + k] = <int32_t>day
                    queue.size += added
                    passed[lane] -= added
                    if queue.size >= LANES:
                        self.follow(&stream, exposure, &queue, counts)
        self.follow(&stream, exposure, &queue, counts)
        fill(haul, 1)
        for k in range(n_stages - 2, -1, -1):
            draw_clipped(&stream, 1, self.ratio_cv, noise)
            for lane in range(LANES):
                haul[lane] *= noise[lane]
                counts[k * LANES + lane] *= haul[lane]

    def run(self, Py_ssize_t first_batch, double[:, ::1] out):
        """Fill (runs, stages), whose first run starts the batch `first_batch`."""
        cdef Py_ssize_t n_stages = out.shape[1], run, k
        cdef double* counts = <double*>malloc((n_stages + self.days + 2) * LANES * sizeof(double))
        if not counts:
            raise MemoryError
        with nogil:
            for run in range(out.shape[0]):
                if run % LANES == 0:
                    self.run_batch(first_batch + run // LANES, counts + (n_stages + 1) * LANES, counts)
                for k in range(n_stages):
                    out[run, k] = counts[k * LANES + run % LANES]
        free(counts)
