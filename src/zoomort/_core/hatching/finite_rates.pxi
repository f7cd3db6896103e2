# Dorazio's finite birth and death rates, as a statistic for the bootstrap and for Monte Carlo draws.

cimport cython
from libc.math cimport INFINITY, NAN, fabs
from libc.stdint cimport int64_t

from zoomort._core.numerics.distributions cimport binomial_table_size, draw_binomials, draw_normals, make_binomial_table
from zoomort._core.numerics.lanes cimport LANES, fill
from zoomort._core.resampling.means cimport Rows, Stratum, both_dates, column_mean, means_work_size, prepare_means
from zoomort._core.resampling.statistic cimport Batch, Statistic, to_capsule
from zoomort._core.numerics.streams cimport Stream

OUTPUTS = (
    "birth", "growth", "death", "hatched_share", "egg_survival", "adult_mortality", "juvenile_mortality", "egg_ratio"
)

cdef enum:
    BIRTH, GROWTH, DEATH, SHARE, SURVIVAL, ADULT, JUVENILE, EGG_RATIO, N_OUTPUTS

cdef enum:  # the columns of a haul: DUE is E H, and DUE_NEXT is E G
    ANIMALS, ANIMALS_WITH_EGG_COUNT, EGGS, DUE, DUE_NEXT, ADULTS

cdef enum:  # the columns of an interval; those hatched and incubated are broods, or eggs that hatch singly
    DAYS, HATCHED, INCUBATED, WITH_SURVIVAL, INITIAL_SD, EGGS_SD, FINAL_SD, N_SETTINGS

cdef struct Data:
    Rows hauls
    const double* settings
    Py_ssize_t n_outputs
    bint resampled, staged


cdef Py_ssize_t table_start(const Data* data, Py_ssize_t group) noexcept nogil:
    return means_work_size(&data.hauls, 2 * group) + means_work_size(&data.hauls, 2 * group + 1)


cdef Py_ssize_t work_size(const void* pointer, Py_ssize_t group) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef const double* settings = data.settings + group * N_SETTINGS
    return table_start(data, group) + binomial_table_size(settings[<int>HATCHED], settings[<int>INCUBATED])


cdef void prepare(const void* pointer, Py_ssize_t group, double* work, double* estimates) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef const double* settings = data.settings + group * N_SETTINGS
    cdef double[N_OUTPUTS][LANES] rates
    cdef Py_ssize_t output
    prepare_means(&data.hauls, 2 * group, work)
    prepare_means(&data.hauls, 2 * group + 1, work + means_work_size(&data.hauls, 2 * group))
    make_binomial_table(settings[<int>HATCHED], settings[<int>INCUBATED], work + table_start(data, group))
    evaluate(pointer, group, work, Batch(NULL, False, NULL), &rates[0][0], LANES)
    for output in range(data.n_outputs):
        estimates[output] = rates[output][0]


cdef void add_noise(Stream* stream, double sd, double* values) noexcept nogil:
    """Normal noise, as in the paper. A negative abundance is no population, so that draw fails."""
    cdef double[LANES] noise
    cdef int lane
    if stream and sd != 0:
        draw_normals(stream, noise)
        for lane in range(LANES):
            values[lane] += sd * noise[lane]
            values[lane] = values[lane] if values[lane] >= 0 else NAN


cdef void evaluate(
    const void* pointer, Py_ssize_t group, double* work, Batch batch, double* out, Py_ssize_t stride
) noexcept nogil:
    cdef const Data* data = <const Data*>pointer
    cdef const double* settings = data.settings + group * N_SETTINGS
    cdef Stream* stream = batch.stream
    cdef Stratum[2] dates
    cdef Py_ssize_t output
    cdef double[LANES] initial, carrying, eggs, due, final, other
    cdef double[N_OUTPUTS][LANES] rates
    cdef double per_day = 1 / settings[<int>DAYS], per_egg = 1 / settings[<int>INCUBATED], value
    cdef bint with_survival = settings[<int>WITH_SURVIVAL] != 0
    cdef int lane
    both_dates(&data.hauls, group, work, batch, data.resampled, dates)
    column_mean(&dates[0], ANIMALS_WITH_EGG_COUNT, carrying)
    column_mean(&dates[0], EGGS, eggs)
    add_noise(stream, settings[<int>INITIAL_SD], carrying)
    add_noise(stream, settings[<int>EGGS_SD], eggs)
    if data.staged:
        column_mean(&dates[0], DUE, due)
        for lane in range(LANES):
            rates[SHARE][lane] = due[lane] / eggs[lane]
    else:
        draw_binomials(
            stream, settings[<int>HATCHED], settings[<int>INCUBATED], work + table_start(data, group), other
        )
        for lane in range(LANES):
            rates[SHARE][lane] = other[lane] * per_egg
            due[lane] = eggs[lane] * rates[SHARE][lane]
    fill(rates[SURVIVAL], NAN)
    if with_survival:
        column_mean(&dates[1], DUE, final)
        column_mean(&dates[0], DUE_NEXT, other)
        for lane in range(LANES):
            rates[SURVIVAL][lane] = final[lane] / other[lane]
            due[lane] *= rates[SURVIVAL][lane]
    for lane in range(LANES):
        rates[BIRTH][lane] = due[lane] * per_day / carrying[lane]

    if data.n_outputs > 1:
        column_mean(&dates[0], ANIMALS, initial)
        column_mean(&dates[1], ANIMALS, final)
        column_mean(&dates[0], ADULTS, other)
        add_noise(stream, settings[<int>FINAL_SD], final)
        for lane in range(LANES):
            value = initial[lane] if settings[<int>INITIAL_SD] == 0 else carrying[lane]
            rates[GROWTH][lane] = (final[lane] / value - 1) * per_day if final[lane] > 0 else NAN
            rates[DEATH][lane] = rates[BIRTH][lane] - rates[GROWTH][lane]
            rates[ADULT][lane] = other[lane] * (1 - rates[SURVIVAL][lane]) * per_day / value
            rates[JUVENILE][lane] = rates[DEATH][lane] - rates[ADULT][lane]
            rates[EGG_RATIO][lane] = eggs[lane] / carrying[lane]
    for output in range(data.n_outputs):
        for lane in range(LANES):
            out[output * stride + lane] = rates[output][lane] if fabs(rates[output][lane]) < INFINITY else NAN


cdef class FiniteRates:
    """Each interval has two strata of hauls. Gives the first `n_outputs` of OUTPUTS."""

    cdef Data data
    cdef Statistic statistic
    cdef object arrays

    @cython.boundscheck(False)  # the address of an empty array is never read
    def __init__(
        self, const double[:, ::1] hauls, const int64_t[::1] bounds, const double[:, ::1] settings,
        Py_ssize_t n_outputs, bint resampled, bint staged,
    ):
        self.arrays = hauls, bounds, settings
        self.data = Data(Rows(&hauls[0, 0], &bounds[0], hauls.shape[1]), &settings[0, 0], n_outputs, resampled, staged)
        self.statistic = Statistic(&self.data, work_size, prepare, evaluate)

    def capsule(self):
        return to_capsule(&self.statistic)
