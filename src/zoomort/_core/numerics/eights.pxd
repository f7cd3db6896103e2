# Arithmetic on eight doubles.

cdef enum:
    WIDTH = 8

cdef extern from "numerics/eights.h" nogil:
    void set_all "zm_set_all"(double* out, double value) noexcept
    void copy "zm_copy"(double* out, const double* values) noexcept
    void scale "zm_scale"(double* out, const double* values, double factor) noexcept
    void add "zm_add"(double* sums, const double* values, double factor) noexcept
    void times "zm_times"(double* out, const double* first, const double* second) noexcept
    void add_times "zm_add_times"(double* sums, const double* first, const double* second, double factor) noexcept
    void take_times "zm_take_times"(double* sums, const double* first, const double* second) noexcept
    void reciprocal "zm_reciprocal"(double* out, const double* values) noexcept
