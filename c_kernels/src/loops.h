/* Help for the loops that run in every frame. */
#ifndef STETHOS_LOOPS_H
#define STETHOS_LOOPS_H

#include "arith.h"

/* For a pointer or a sum that a loop steps. Clang would else count one index and make each address
 * from it, or reorder the sum, and spend instructions on that. */
#if defined(STETHOS_ARM_DSP) && defined(__clang__)
#define STETHOS_STEPPED(pointer) STETHOS_SETTLE(pointer)
#else
#define STETHOS_STEPPED(pointer) ((void)0)
#endif

/* For values that were just loaded. None is used before all are there, so the loads overlap. */
#ifdef STETHOS_ARM_DSP
#define STETHOS_TOGETHER2(a, b) __asm__ volatile("" : "+r"(a), "+r"(b))
#define STETHOS_TOGETHER4(a, b, c, d) __asm__ volatile("" : "+r"(a), "+r"(b), "+r"(c), "+r"(d))
#else
#define STETHOS_TOGETHER2(a, b) ((void)0)
#define STETHOS_TOGETHER4(a, b, c, d) ((void)0)
#endif

/* A store that is not joined with its neighbour. On the M4, two stores take less than a double one.
 */
static inline void stethos_store_alone(int32_t *at, int32_t value) {
#ifdef STETHOS_ARM_DSP
    *(volatile int32_t *)at = value;
#else
    *at = value;
#endif
}

/* Saturates to a constant number of `bits`. In a loop, GCC would not find the one instruction. */
#ifdef STETHOS_ARM_DSP
#define STETHOS_SATURATE(x, bits) ((int32_t)__builtin_arm_ssat(x, bits))
#else
#define STETHOS_SATURATE(x, bits)                                                                  \
    stethos_clamp(x, -(INT32_C(1) << ((bits) - 1)), (INT32_C(1) << ((bits) - 1)) - 1)
#endif

/* For a short loop of a fixed count, which GCC would leave rolled at -O2. */
#if defined(STETHOS_ARM_DSP) && !defined(__clang__)
#define STETHOS_UNROLLED _Pragma("GCC unroll 16")
#else
#define STETHOS_UNROLLED
#endif

/* Adds values that are not negative to sums that are known to fit. `count` is even. */
static inline void stethos_add16(uint16_t *sums, const int16_t *values, size_t count) {
    for (size_t i = 0; i < count; i += 2) {
#ifdef STETHOS_ARM_DSP
        uint32_t two_sums, two_values;
        __builtin_memcpy(&two_sums, sums + i, sizeof two_sums);
        __builtin_memcpy(&two_values, values + i, sizeof two_values);
        two_sums += two_values;
        __builtin_memcpy(sums + i, &two_sums, sizeof two_sums);
#else
        sums[i] = (uint16_t)(sums[i] + values[i]);
        sums[i + 1] = (uint16_t)(sums[i + 1] + values[i + 1]);
#endif
    }
}

/* Copies several values at a time where the core can. `to` lies before `from`, or else the two do
 * not overlap. */
static inline void stethos_copy16(int16_t *to, const int16_t *from, size_t count) {
#if defined(STETHOS_ARM_DSP) || defined(STETHOS_SSE2)
    STETHOS_ROLLED
    for (; count >= 4; count -= 4, to += 4, from += 4) {
        uint32_t first, second;
        __builtin_memcpy(&first, from, sizeof first);
        __builtin_memcpy(&second, from + 2, sizeof second);
        __builtin_memcpy(to, &first, sizeof first);
        __builtin_memcpy(to + 2, &second, sizeof second);
    }
#endif
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        to[i] = from[i];
    }
}

#endif
