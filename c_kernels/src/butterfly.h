/* The FFT's complex arithmetic in plain C. fast/butterfly_arm_dsp.h gives the same bits. Results
 * are known to fit 16 bits. */
#ifndef STETHOS_BUTTERFLY_H
#define STETHOS_BUTTERFLY_H

#include "arith.h"

/* Four pairs, which a core may load faster together than apart. */
typedef struct {
    stethos_pair a, b, c, d;
} four_pairs;

static STETHOS_INLINE four_pairs load_four(const int16_t *a, const int16_t *b, const int16_t *c,
                                           const int16_t *d) {
    four_pairs z;
    z.a = stethos_pair_load(a);
    z.b = stethos_pair_load(b);
    z.c = stethos_pair_load(c);
    z.d = stethos_pair_load(d);
    return z;
}

static inline int32_t real(stethos_pair z) {
    return z.re;
}

static inline int32_t imaginary(stethos_pair z) {
    return z.im;
}

static inline stethos_pair add(stethos_pair a, stethos_pair b) {
    return stethos_pair_of(a.re + b.re, a.im + b.im);
}

static inline stethos_pair sub(stethos_pair a, stethos_pair b) {
    return stethos_pair_of(a.re - b.re, a.im - b.im);
}

/* a + jb and a - jb. */
static inline stethos_pair add_j(stethos_pair a, stethos_pair b) {
    return stethos_pair_of(a.re - b.im, a.im + b.re);
}

static inline stethos_pair sub_j(stethos_pair a, stethos_pair b) {
    return stethos_pair_of(a.re + b.im, a.im - b.re);
}

static inline stethos_pair halve(stethos_pair z) {
    return stethos_pair_of(z.re >> 1, z.im >> 1);
}

/* The same four, halved and rounded down. */
#define half_add(a, b) halve(add(a, b))
#define half_sub(a, b) halve(sub(a, b))
#define half_add_j(a, b) halve(add_j(a, b))
#define half_sub_j(a, b) halve(sub_j(a, b))

static inline stethos_pair conjugate(stethos_pair z) {
    return stethos_pair_of(z.re, -z.im);
}

#define half_add_conjugate(a, b) half_add(a, conjugate(b))
#define sub_conjugate(a, b) sub(a, conjugate(b))

/* Half of the complex product, rounded. */
static inline stethos_pair rotate_half(stethos_pair z, stethos_pair w_q15) {
    return stethos_pair_of((z.re * w_q15.re - z.im * w_q15.im + 0x8000) >> 16,
                           (z.re * w_q15.im + z.im * w_q15.re + 0x8000) >> 16);
}

/* Both parts times `gain_q16`, rounded. */
static inline stethos_pair amplify(stethos_pair z, int32_t gain_q16) {
    return stethos_pair_of((z.re * gain_q16 + 0x8000) >> 16, (z.im * gain_q16 + 0x8000) >> 16);
}

static inline uint64_t add_power(uint64_t energy, stethos_pair z) {
    return energy + stethos_pair_power(z);
}

#endif
