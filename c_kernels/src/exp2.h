/* stethos_exp2_negative_q16, for a loop that cannot afford the call. */
#ifndef STETHOS_EXP2_H
#define STETHOS_EXP2_H

#include "arith.h"
#include "stethos/internal/tables/kernel_tables.h"

static inline int32_t stethos_exp2_inline(uint32_t x_q16) {
    const uint32_t whole = x_q16 >> 16;
    if (whole > 17) {
        return 0;
    }
    /* Rounds in two shifts, which needs no constant. */
    return ((stethos_interpolate(stethos_exp2_q15, x_q16 & 0xFFFF, 10) >> 8 >> whole) + 1) >> 1;
}

#endif
