/* The top 32 bits of a 32-bit by 32-bit product, rounded. */
#ifndef STETHOS_MUL_HIGH_H
#define STETHOS_MUL_HIGH_H

#include "arith.h"

static STETHOS_INLINE int32_t stethos_mul_high(int32_t x, int32_t y) {
#if defined(STETHOS_ARM_DSP)
    int32_t product;
    __asm__("smmulr %0, %1, %2" : "=r"(product) : "r"(x), "r"(y));
    return product;
#elif defined(STETHOS_ARMV6M)
    /* This core would call a function for 64 bits. Each sum of half products just fits 32. */
    const int32_t x_low = x & 0xFFFF, y_low = y & 0xFFFF;
    const uint32_t lowest = (uint32_t)x_low * (uint32_t)y_low;
    const int32_t first = (x >> 16) * y_low + (int32_t)(lowest >> 16) + 0x8000;
    const int32_t second = x_low * (y >> 16) + (first & 0xFFFF);
    return (x >> 16) * (y >> 16) + (first >> 16) + (second >> 16);
#else
    return (int32_t)(((int64_t)x * y + (INT64_C(1) << 31)) >> 32);
#endif
}

#endif
