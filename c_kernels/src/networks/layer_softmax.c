#include "stethos/internal/networks/layer_softmax.h"

#include "layer_arith.h"

/* 1 / (2 * half), for `half` from 1/2 to 1, by Newton's method. */
static int32_t narrow_reciprocal_q31(int32_t half_q31) {
    int32_t guess_q29 = STETHOS_LAYER_NEWTON_START_Q29 +
                        layer_multiply_q31(half_q31, STETHOS_LAYER_NEWTON_SLOPE_Q29);
    STETHOS_ROLLED
    for (int step = 0; step < STETHOS_LAYER_NEWTON_STEPS; step++) {
        const int32_t error_q29 = (1 << 29) - layer_multiply_q31(half_q31, guess_q29);
        guess_q29 += 4 * layer_multiply_q31(guess_q29, error_q29);
    }
    return guess_q29 >= 1 << 30 ? INT32_MAX : 2 * guess_q29;
}

static int32_t narrow_power_q31(const stethos_narrow_softmax *layer, int32_t gap) {
    return gap < layer->gaps ? layer->powers_q31[gap] : 0;
}

/* x / 2^shift with halves rounded up, for any x that is not negative and any shift over 0. */
static int32_t narrow_round(int32_t x, int shift) {
    return shift > 31 ? 0 : ((x >> (shift - 1)) + 1) >> 1;
}

void stethos_narrow_softmax_run(const stethos_narrow_softmax *layer, const int8_t *input,
                                int8_t *output) {
    const int32_t classes = layer->classes;
    for (int32_t row = 0; row < layer->rows; row++, input += classes) {
        int32_t best = INT8_MIN, total = 0; /* Each of 4,095 classes adds 2^19 at most. */
        STETHOS_ROLLED
        for (int32_t c = 0; c < classes; c++) {
            best = stethos_max(best, input[c]);
        }
        STETHOS_ROLLED
        for (int32_t c = 0; c < classes; c++) {
            const int32_t power = narrow_power_q31(layer, best - input[c]);
            total += narrow_round(power, STETHOS_LAYER_SOFTMAX_SUM_SHIFT);
        }
        const int length = stethos_bit_length((uint32_t)total);
        const int32_t reciprocal = narrow_reciprocal_q31(total << (31 - length));
        STETHOS_ROLLED
        for (int32_t c = 0; c < classes; c++) {
            const int32_t power = narrow_power_q31(layer, best - input[c]);
            const int32_t share = narrow_round(layer_multiply_q31(power, reciprocal),
                                               length + STETHOS_LAYER_SOFTMAX_SUM_SHIFT - 9);
            *output++ = (int8_t)stethos_min(share + INT8_MIN, INT8_MAX);
        }
    }
}
