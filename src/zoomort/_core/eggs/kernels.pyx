"""Birth, growth and death by the egg-ratio method: over arrays, and as a statistic for the bootstrap."""

cimport cython
from libc.stdint cimport int64_t

from zoomort._core.numerics.distributions cimport draw_factors
from zoomort._core.eggs.formulas cimport egg_rates
from zoomort._core.numerics.lanes cimport LANES, expm1, fill, load, log1p, store
from zoomort._core.resampling.means cimport (
    Rows, Stratum, both_dates, column_mean, column_means, means_work_size, prepare_means,
)
from zoomort._core.resampling.statistic cimport Batch, Statistic, to_capsule
from zoomort._core.numerics.streams cimport Stream

METHODS = ("paloheimo", "edmondson", "caswell", "keen")

cdef enum:  # the columns of a haul
    ANIMALS, ANIMALS_WITH_EGG_COUNT, EGGS

cdef enum:  # the columns of an interval; FINAL_WEIGHT is the say that the last date's egg ratio has
    DAYS, DEVELOPMENT_TIME, FINAL_WEIGHT, INITIAL_CV, FINAL_CV, EGG_RATIO_CV, FINAL_EGG_RATIO_CV, N_SETTINGS

cdef struct Data:
    Rows hauls
    const double* settings
    int method
    bint resampled


def rates_block(
    int method,
    const double[:] initial,
    const double[:] final,
    const double[:] eggs,
    const double[:] interval,
    const double[:] development_time,
    double[::1] birth,
    double[::1] growth,
    double[::1] death,
):
    cdef double[5][LANES] spare
    cdef double[LANES] change, egg_ratio, per_day, hatching_rate, births, growths, deaths
    cdef const double* given[5]
    cdef Py_ssize_t start = 0, left
    cdef int lane
    with nogil:
        while start < birth.shape[0]:
            left = birth.shape[0] - start
            given[0] = load(&initial[start], initial.strides[0], left, spare[0])
            given[1] = load(&final[start], final.strides[0], left, spare[1])
            given[2] = load(&eggs[start], eggs.strides[0], left, spare[2])
            given[3] = load(&interval[start], interval.strides[0], left, spare[3])
            given[4] = load(&development_time[start], development_time.strides[0], left, spare[4])
            for lane in range(LANES):
                change[lane] = given[1][lane] / given[0][lane]
                egg_ratio[lane] = given[2][lane] / given[0][lane]
                per_day[lane] = 1 / given[3][lane]
                hatching_rate[lane] = 1 / given[4][lane]
            egg_rates(method, change, egg_ratio, per_day, hatching_rate, births, growths, deaths)
            store(births, left, &birth[start])
            store(growths, left, &growth[start])
            store(deaths, left, &death[start])
            start += LANES


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t group) noexcept nogil:
    cdef const Rows* hauls = &(<const Data*>pointer).hauls
    return means_work_size(hauls, 2 * group) + means_work_size(hauls, 2 * group + 1)


cdef void prepare(const void* pointer, Py_ssize_t group, double* work, double* estimates) noexcept nogil:
    cdef const Rows* hauls = &(<const Data*>pointer).hauls
    cdef double[3][LANES] rates
    cdef int output
    prepare_means(hauls, 2 * group, work)
    prepare_means(hauls, 2 * group + 1, work + means_work_size(hauls, 2 * group))
    evaluate(pointer, group, work, Batch(NULL, False, NULL), &rates[0][0], LANES)
    for output in range(3):
        estimates[output] = rates[output][0]


cdef void blend_final_egg_ratio(
    const double* settings, const Stratum* last, Stream* stream, double* egg_ratio
) noexcept nogil:
    """A weighted mean of ln(1 + C) over the two dates."""
    cdef double[LANES] carrying, eggs, factor
    cdef double share = settings[<int>FINAL_WEIGHT], final
    cdef int lane
    column_mean(last, ANIMALS_WITH_EGG_COUNT, carrying)
    column_mean(last, EGGS, eggs)
    draw_factors(stream, settings[<int>FINAL_EGG_RATIO_CV], factor)
    for lane in range(LANES):
        final = log1p(eggs[lane] / carrying[lane] * factor[lane])
        egg_ratio[lane] = expm1((1 - share) * log1p(egg_ratio[lane]) + share * final)


cdef void evaluate(
    const void* pointer, Py_ssize_t group, double* work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef const double* settings = data.settings + group * N_SETTINGS
    cdef Stream* stream = batch.stream
    cdef Stratum[2] dates
    cdef double[LANES] change, egg_ratio, per_day, hatching_rate
    cdef double[3][LANES] initial, factor
    cdef int lane
    both_dates(&data.hauls, group, work, batch, data.resampled, dates)
    column_means(&dates[0], 0, 3, &initial[0][0], LANES)
    column_mean(&dates[1], ANIMALS, change)
    for lane in range(LANES):
        change[lane] /= initial[ANIMALS][lane]
        egg_ratio[lane] = initial[EGGS][lane] / initial[ANIMALS_WITH_EGG_COUNT][lane]
    if not data.resampled:
        draw_factors(stream, settings[<int>INITIAL_CV], factor[0])
        draw_factors(stream, settings[<int>FINAL_CV], factor[1])
        draw_factors(stream, settings[<int>EGG_RATIO_CV], factor[2])
        for lane in range(LANES):
            change[lane] *= factor[1][lane] / factor[0][lane]
            egg_ratio[lane] *= factor[2][lane]
    if settings[<int>FINAL_WEIGHT] > 0:
        blend_final_egg_ratio(settings, &dates[1], stream, egg_ratio)
    fill(per_day, 1 / settings[<int>DAYS])
    fill(hatching_rate, 1 / settings[<int>DEVELOPMENT_TIME])
    egg_rates(data.method, change, egg_ratio, per_day, hatching_rate, out, out + stride, out + 2 * stride)


cdef class EggRatio:
    """Each interval has two strata of hauls. If they are not `resampled`, the stated CVs stand in."""

    cdef Data data
    cdef Statistic statistic
    cdef object arrays

    @cython.boundscheck(False)  # the address of an empty array is never read
    def __init__(
        self, const double[:, ::1] hauls, const int64_t[::1] bounds, const double[:, ::1] settings, int method,
        bint resampled,
    ):
        self.arrays = hauls, bounds, settings
        self.data = Data(Rows(&hauls[0, 0], &bounds[0], hauls.shape[1]), &settings[0, 0], method, resampled)
        self.statistic = Statistic(&self.data, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
