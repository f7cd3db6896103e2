/* The step of an SFC64 generator, for one and for 32 side by side. */
#ifndef ZOOMORT_SFC64_H
#define ZOOMORT_SFC64_H

#include <stddef.h>

#include "parts.h"

#define ZM_STEP(word, a, b, c, counter) \
    (word = a + b + (counter), a = b ^ (b >> 11), b = c + (c << 3), c = ((c << 24) | (c >> 40)) + word)

ZM_INLINE uint64_t zm_step(uint64_t *a, uint64_t *b, uint64_t *c, uint64_t counter) {
    uint64_t word;
    ZM_STEP(word, a[0], b[0], c[0], counter);
    return word;
}

/* Writes 32 words for each step. A few lanes take all their steps at once, so that their state stays in registers. */
static inline void zm_step_lanes(
    uint64_t *a, uint64_t *b, uint64_t *c, uint64_t counter, ptrdiff_t n_steps, void *bits
) {
    enum { PARTS = 2 };
    for (int lane = 0; lane < 32; lane += PARTS * ZM_DOUBLES) {
        zm_word_part x[PARTS], y[PARTS], z[PARTS], word, count = {0};
        zm_word_part *own_a = (zm_word_part *)(a + lane), *own_b = (zm_word_part *)(b + lane);
        zm_word_part *own_c = (zm_word_part *)(c + lane);
        count += counter;
        for (int k = 0; k < PARTS; k++) x[k] = own_a[k], y[k] = own_b[k], z[k] = own_c[k];
        for (ptrdiff_t step = 0; step < n_steps; step++) {
            count += 1;
            for (int k = 0; k < PARTS; k++) {
                ZM_STEP(word, x[k], y[k], z[k], count);
                memcpy((char *)bits + 8 * (32 * step + lane + k * ZM_DOUBLES), &word, sizeof word);
            }
        }
        for (int k = 0; k < PARTS; k++) own_a[k] = x[k], own_b[k] = y[k], own_c[k] = z[k];
    }
}

#endif
