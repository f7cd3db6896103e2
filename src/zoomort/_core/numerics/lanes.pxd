# What every vector loop uses: the block width, pointers that promise no overlap, and exp and log.

from libc.stdint cimport uint32_t, uint64_t

cdef extern from *:
    """
    #ifndef ZM_LANES
    #define ZM_LANES 32
    #endif
    typedef const double *__restrict zm_source;
    typedef double *__restrict zm_target;
    """
    # Loops always run over a whole block, padded if need be, so a value never depends on its position.
    enum: LANES "ZM_LANES"
    ctypedef const double* Source "zm_source"
    ctypedef double* Target "zm_target"

cdef extern from "numerics/vecmath.h" nogil:
    uint64_t bits_of "zm_bits"(double x) noexcept
    double exp "zm_exp"(double x) noexcept
    double exp_bounded "zm_exp_bounded"(double x) noexcept
    double expm1 "zm_expm1"(double x) noexcept
    double expm1_bounded "zm_expm1_bounded"(double x) noexcept
    double log "zm_log"(double x) noexcept
    double log1p "zm_log1p"(double x) noexcept
    double normal_deviate "zm_normal_deviate"(uint64_t word) noexcept
    void two_single_normals "zm_two_single_normals"(uint32_t radial, uint32_t angular, float* x, float* y) noexcept
    double rough_cbrt "zm_rough_cbrt"(double x) noexcept
    double exp2m1_of_product "zm_exp2m1_of_product"(double x, double y) noexcept
    float rough_exp2m1_of_product "zm_rough_exp2m1_of_product"(float x, float y) noexcept
    float rough_log2p1 "zm_rough_log2p1"(float x) noexcept


cdef inline void fill(Target lanes, double value) noexcept nogil:
    cdef int lane
    for lane in range(LANES):
        lanes[lane] = value


cdef inline const double* load(
    const double* first, Py_ssize_t stride_bytes, Py_ssize_t count, double* spare
) noexcept nogil:
    """A whole block of a strided array: in place if it can be, else in `spare`, padded with its last value."""
    cdef Py_ssize_t lane
    if count >= LANES and stride_bytes == sizeof(double):
        return first
    if stride_bytes == 0:
        fill(spare, first[0])
        return spare
    for lane in range(LANES):
        spare[lane] = (<const double*>(<const char*>first + min(lane, count - 1) * stride_bytes))[0]
    return spare


cdef inline void store(Source lanes, Py_ssize_t count, Target first) noexcept nogil:
    cdef Py_ssize_t lane
    if count >= LANES:
        for lane in range(LANES):
            first[lane] = lanes[lane]
    else:
        for lane in range(count):
            first[lane] = lanes[lane]


cdef inline double total(Source lanes) noexcept nogil:
    cdef double[8] partial
    cdef int lane
    for lane in range(8):
        partial[lane] = (lanes[lane] + lanes[lane + 8]) + (lanes[lane + 16] + lanes[lane + 24])
    return (
        ((partial[0] + partial[4]) + (partial[2] + partial[6]))
        + ((partial[1] + partial[5]) + (partial[3] + partial[7]))
    )


cdef inline void add_scaled(Target sums, Source lanes, double factor) noexcept nogil:
    cdef int lane
    for lane in range(LANES):
        sums[lane] += factor * lanes[lane]


cdef inline void add_product(Target sums, Source first, Source second) noexcept nogil:
    cdef int lane
    for lane in range(LANES):
        sums[lane] += first[lane] * second[lane]
