/* Roots of 32 polynomials, whose coefficients are sums[power * 32 + lane]. Written out in vectors, they stay in
 * registers. */
#ifndef ZOOMORT_ROOTS_H
#define ZOOMORT_ROOTS_H

#include "../numerics/marks.h"

enum { ZM_ROOT_PARTS = 32 / ZM_SINGLES };
#define ZM_EACH_ROOT for (int k = 0; k < ZM_ROOT_PARTS; k++)
#define ZM_POWER(power) ((const zm_single_part *)(sums + 32 * (power)))[k]

/* The series reversed to third order, which mostly leaves one step to take. */
ZM_INLINE void zm_guess_roots(const float *sums, int n_terms, float *roots) {
    ZM_EACH_ROOT {
        const zm_single_part inverse = 1.0f / ZM_POWER(1);
        zm_single_part root = -ZM_POWER(0) * inverse;
        if (n_terms > 3) {
            const zm_single_part scale = inverse * root, bend = ZM_POWER(2) * scale;
            root /= 1.0f + bend - bend * bend + ZM_POWER(3) * scale * root;
        }
        ((zm_single_part *)roots)[k] = root;
    }
}

/* One Newton step. Returns a bit for each root that can be trusted, and `pending` gets those that may yet be.
 *
 * The next step would be about step² f'' / 2 f', and that ratio is of order one here. Where the slope has cancelled to
 * a small part of the whole sample's, which is -1, single precision has too few digits left. */
ZM_INLINE uint32_t zm_step_to_roots(const float *sums, int n_terms, float tolerance, float *roots, uint32_t *pending) {
    zm_single_part f[ZM_ROOT_PARTS], slope[ZM_ROOT_PARTS], *root = (zm_single_part *)roots;
    uint32_t trusted = *pending = 0;
    ZM_EACH_ROOT slope[k] = ZM_POWER(n_terms - 1), f[k] = slope[k] * root[k] + ZM_POWER(n_terms - 2);
    for (int power = n_terms - 3; power >= 0; power--)
        ZM_EACH_ROOT slope[k] = slope[k] * root[k] + f[k], f[k] = f[k] * root[k] + ZM_POWER(power);
    ZM_EACH_ROOT {
        const zm_single_part step = f[k] / slope[k], z = root[k] -= step;
        const zm_single_truth settled = step * step <= tolerance / 4;
        trusted |= zm_mark_true(settled & (z * z <= 1.0f) & (slope[k] < -0.02f)) << ZM_SINGLES * k;
        *pending |= zm_mark_true(~settled & (z * z < 4.0f)) << ZM_SINGLES * k;
    }
    return trusted;
}

#endif
