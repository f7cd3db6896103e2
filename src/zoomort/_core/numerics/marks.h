/* Comparisons of vectors as the bits of a word. Compilers do not find the instructions for it. */
#ifndef ZOOMORT_MARKS_H
#define ZOOMORT_MARKS_H

#include "parts.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

typedef int32_t zm_single_truth __attribute__((vector_size(ZM_PART_BYTES)));

ZM_INLINE uint32_t zm_mark_true(zm_single_truth truth) {
#if ZM_PART_BYTES == 64 && defined(__AVX512DQ__)
    return _mm512_movepi32_mask((__m512i)truth);
#elif ZM_PART_BYTES == 32 && defined(__AVX2__)
    return (uint32_t)_mm256_movemask_ps((__m256)truth);
#else
    uint32_t marks = 0;
    for (int k = 0; k < ZM_SINGLES; k++) marks |= truth[k] & 1u << k;
    return marks;
#endif
}

/* Those of 64 values that, times `sign`, are at most a limit. */
ZM_INLINE uint64_t zm_mark_at_most(const double *values, double sign, double limit) {
    uint64_t marks = 0;
#if defined(__AVX512F__)
    for (int k = 0; k < 64; k += 8)
        marks |= (uint64_t)_mm512_cmp_pd_mask(sign * _mm512_loadu_pd(values + k), _mm512_set1_pd(limit), _CMP_LE_OQ) << k;
#elif defined(__AVX2__)
    for (int k = 0; k < 64; k += 4) {
        const __m256d passed = _mm256_cmp_pd(sign * _mm256_loadu_pd(values + k), _mm256_set1_pd(limit), _CMP_LE_OQ);
        marks |= (uint64_t)_mm256_movemask_pd(passed) << k;
    }
#else
    for (int k = 0; k < 64; k++) marks |= (uint64_t)(sign * values[k] <= limit) << k;
#endif
    return marks;
}

#endif
