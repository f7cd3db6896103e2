/* Arithmetic on eight doubles. Compilers unroll so short a loop before they try to vectorise it, and then often do
 * not, so GCC and Clang are given vectors outright. */
#ifndef ZOOMORT_EIGHTS_H
#define ZOOMORT_EIGHTS_H

#include "parts.h"

#define ZM_EACH_PART for (unsigned k = 0; k < 64 / sizeof(zm_part); k++)
#define ZM_PART(pointer) ((zm_part *)(pointer))[k]

ZM_INLINE void zm_set_all(double *out, double value) {
    const zm_part zero = {0};
    ZM_EACH_PART ZM_PART(out) = value - zero;
}

ZM_INLINE void zm_copy(double *out, const double *values) { ZM_EACH_PART ZM_PART(out) = ZM_PART(values); }

ZM_INLINE void zm_scale(double *out, const double *values, double factor) {
    ZM_EACH_PART ZM_PART(out) = factor * ZM_PART(values);
}

ZM_INLINE void zm_add(double *sums, const double *values, double factor) {
    ZM_EACH_PART ZM_PART(sums) += factor * ZM_PART(values);
}

ZM_INLINE void zm_times(double *out, const double *first, const double *second) {
    ZM_EACH_PART ZM_PART(out) = ZM_PART(first) * ZM_PART(second);
}

ZM_INLINE void zm_add_times(double *sums, const double *first, const double *second, double factor) {
    ZM_EACH_PART ZM_PART(sums) += factor * ZM_PART(first) * ZM_PART(second);
}

ZM_INLINE void zm_take_times(double *sums, const double *first, const double *second) {
    ZM_EACH_PART ZM_PART(sums) -= ZM_PART(first) * ZM_PART(second);
}

ZM_INLINE void zm_reciprocal(double *out, const double *values) { ZM_EACH_PART ZM_PART(out) = 1.0 / ZM_PART(values); }

#endif
