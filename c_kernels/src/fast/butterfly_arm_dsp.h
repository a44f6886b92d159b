/* butterfly.h for cores with Arm's DSP extension. */
#ifndef STETHOS_FAST_BUTTERFLY_ARM_DSP_H
#define STETHOS_FAST_BUTTERFLY_ARM_DSP_H

#include "../loops.h"

#define add __qadd16
#define sub __qsub16
#define add_j __qasx
#define sub_j __qsax
#define half_add __shadd16
#define half_sub __shsub16
#define half_add_j __shasx
#define half_sub_j __shsax

typedef struct {
    stethos_pair a, b, c, d;
} four_pairs;

static STETHOS_INLINE stethos_pair load_in_turn(const int16_t *at) {
    return *(const volatile stethos_pair_in_memory *)(const void *)at;
}

static STETHOS_INLINE four_pairs load_four(const int16_t *a, const int16_t *b, const int16_t *c,
                                           const int16_t *d) {
    four_pairs z;
    z.a = load_in_turn(a);
    z.b = load_in_turn(b);
    z.c = load_in_turn(c);
    z.d = load_in_turn(d);
    STETHOS_TOGETHER4(z.a, z.b, z.c, z.d);
    return z;
}

static inline int32_t real(stethos_pair z) {
    return (int16_t)z;
}

static inline int32_t imaginary(stethos_pair z) {
    return z >> 16;
}

static inline stethos_pair top_halves(int32_t re, int32_t im) {
    stethos_pair z;
    __asm__("pkhtb %0, %1, %2, asr #16" : "=r"(z) : "r"(im), "r"(re));
    return z;
}

static inline stethos_pair conjugate(stethos_pair z) {
    stethos_pair mirrored;
    __asm__("pkhbt %0, %1, %2" : "=r"(mirrored) : "r"(z), "r"(__qsub16(0, z)));
    return mirrored;
}

/* The conjugate of z is -j times z with its parts exchanged. */
static inline stethos_pair exchanged(stethos_pair z) {
    return (int32_t)((uint32_t)z >> 16 | (uint32_t)z << 16);
}

#define half_add_conjugate(a, b) half_sub_j(a, exchanged(b))
#define sub_conjugate(a, b) add_j(a, exchanged(b))

static inline stethos_pair rotate_half(stethos_pair z, stethos_pair w_q15) {
    return top_halves(__smlsd(z, w_q15, 0x8000), __smladx(z, w_q15, 0x8000));
}

static inline stethos_pair amplify(stethos_pair z, int32_t gain_q16) {
    return top_halves(real(z) * gain_q16 + 0x8000, imaginary(z) * gain_q16 + 0x8000);
}

static inline uint64_t add_power(uint64_t energy, stethos_pair z) {
    return (uint64_t)__smlald(z, z, (int64_t)energy);
}

#endif
