/* The arithmetic that the layers share, the twin of fixedpoint/networks/formats.py. */
#ifndef STETHOS_LAYER_ARITH_H
#define STETHOS_LAYER_ARITH_H

#include "stethos/internal/networks/layer.h"

#include "../arith.h"

static STETHOS_INLINE int32_t layer_load(const void *tensor, int32_t at, int wide) {
    return wide ? ((const int16_t *)tensor)[at] : ((const int8_t *)tensor)[at];
}

static STETHOS_INLINE void layer_store(void *tensor, int32_t at, int wide, int32_t value) {
    if (wide) {
        ((int16_t *)tensor)[at] = (int16_t)value;
    } else {
        ((int8_t *)tensor)[at] = (int8_t)value;
    }
}

/* The product with a fraction, with halves rounded up. */
static inline int32_t layer_multiply_q31(int32_t x, int32_t factor_q31) {
    return (int32_t)(((int64_t)x * factor_q31 + (1 << 30)) >> 31);
}

/* The top word of x * multiplier, after 2^30 is added to it, or taken from it if `sign` is -1. */
static STETHOS_INLINE int32_t layer_nudged_high(int32_t x, int32_t multiplier, int32_t sign) {
#ifdef STETHOS_ARMV6M
    /* This core has no long multiply. No sum of halves' products here passes 2^31. */
    const int32_t x_high = x >> 16, x_low = x & 0xFFFF;
    const int32_t m_high = multiplier >> 16, m_low = multiplier & 0xFFFF;
    const int32_t carried = (int32_t)((uint32_t)x_low * (uint32_t)m_low >> 16);
    const int32_t middle = x_high * m_low + carried + (sign | 1) * (1 << 14);
    return x_high * m_high + (middle >> 16) + ((x_low * m_high + (middle & 0xFFFF)) >> 16);
#elif defined(STETHOS_ARM_DSP)
    uint32_t low = (1u << 30) + ((uint32_t)sign << 31);
    __asm__("smlal %0, %1, %2, %3" : "+r"(low), "+r"(sign) : "r"(x), "r"(multiplier));
    return sign;
#else
    const uint64_t nudge = (uint64_t)(uint32_t)sign << 32 | ((uint32_t)sign << 31 | 1u << 30);
    return (int32_t)((nudge + (uint64_t)((int64_t)x * multiplier)) >> 32);
#endif
}

/* The rescaled value in halves, still to be rounded up, for a shift of 2 or more. Rounding up at
 * bit 31 and then away from zero is the same, after a nudge in the direction of the sign. */
static STETHOS_INLINE int32_t layer_halves(int32_t x, int32_t multiplier_q31, int32_t shift) {
    return layer_nudged_high(x, multiplier_q31, x >> 31) >> (shift - 2);
}

static STETHOS_INLINE int32_t layer_rescale(int32_t x, int32_t multiplier_q31, int32_t shift) {
    return shift >= 2 ? (layer_halves(x, multiplier_q31, shift) + 1) >> 1
                      : stethos_rescale_coarse(x, multiplier_q31, shift);
}

/* The value that lies `steps` from zero, within the output's limits. `steps` is at most 2^30. */
static STETHOS_INLINE int32_t layer_place(int32_t steps, const stethos_layer_output *output) {
    return stethos_clamp(steps + output->zero, output->low, output->high);
}

/* A channel's output for a sum of products. Conversion shows that the bias can be added. */
static STETHOS_INLINE int32_t layer_finish(int32_t sum, const stethos_layer_channel *channel,
                                           const stethos_layer_output *output) {
    const stethos_rescale *by = &channel->rescale;
    return layer_place(layer_rescale(sum + channel->bias, by->multiplier_q31, by->shift), output);
}

/* The same for a plain layer, whose shifts are 2 or more and whose limits are those of 8 bits.
 * `sum` has its bias, and `odd_zero` is twice the zero point, plus 1. */
static STETHOS_INLINE int8_t layer_finish_plain(int32_t sum, stethos_rescale by, int32_t odd_zero) {
    int32_t value = layer_halves(sum, by.multiplier_q31, by.shift) + odd_zero;
#ifdef STETHOS_ARM_DSP
    __asm__("ssat %0, #8, %0, asr #1" : "+r"(value));
#else
    value = stethos_clamp(value >> 1, INT8_MIN, INT8_MAX);
#endif
    return (int8_t)value;
}

#endif
