#include "stethos/internal/models/wide.h"

#include "../arith.h"

#define WIDE_ONE (INT32_C(1) << STETHOS_WIDE_BITS)

/* 2^-x in Q30, for x from 0 to STETHOS_WIDE_EXPONENT_LIMIT. No partial sum is above one. */
static int32_t wide_exp2_negative(int64_t x_q30) {
    const int32_t fraction = (int32_t)(x_q30 & (WIDE_ONE - 1));
    const int whole = (int)(x_q30 >> STETHOS_WIDE_BITS);
    int32_t total = 0;
    STETHOS_ROLLED
    for (size_t k = 0; k < STETHOS_WIDE_TERMS; k++) {
        total = stethos_wide_series_q30[k] -
                (int32_t)(((int64_t)total * fraction + WIDE_ONE / 2) >> STETHOS_WIDE_BITS);
    }
    return whole < STETHOS_WIDE_EXPONENT_LIMIT
               ? (int32_t)(((uint32_t)total + ((1u << whole) >> 1)) >> whole)
               : 0;
}

static int32_t wide_kernel(const int32_t *x, const int32_t *vector, size_t width, int bits) {
    const int64_t limit = (int64_t)STETHOS_WIDE_EXPONENT_LIMIT << 2 * bits;
    const int shift = 2 * bits - STETHOS_WIDE_BITS;
    int64_t distance = 0;
    STETHOS_ROLLED
    for (size_t i = 0; i < width; i++) {
        const int32_t difference = x[i] - vector[i];
        distance += (int64_t)difference * difference;
        if (distance >= limit) {
            return 0;
        }
    }
    return wide_exp2_negative(shift < 0 ? distance << -shift : distance >> shift);
}

void stethos_wide_svm_scores(const stethos_wide_svm *svm, const int32_t *x, int32_t *scaled,
                             int64_t *sums, int32_t *scores) {
    const stethos_linear *const outer = svm->outer;
    const size_t width = svm->scaling->rows;
    STETHOS_ROLLED
    for (size_t i = 0; i < width; i++) {
        scaled[i] = stethos_clamp(stethos_linear_row(svm->scaling, i, x + i), -WIDE_ONE, WIDE_ONE);
    }
    stethos_linear_start(outer, sums);
    for (size_t i = 0; i < outer->width; i++) {
        const int32_t *const vector = svm->vectors + i * width;
        stethos_linear_add(outer, i, wide_kernel(scaled, vector, width, svm->vector_bits), sums);
    }
    stethos_linear_finish(outer, sums, scores);
}

void stethos_wide_relu(int32_t *values, size_t count) {
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        values[i] = stethos_max(values[i], 0);
    }
}

void stethos_wide_tanh(int32_t *values, size_t count) {
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        const int64_t size = values[i] < 0 ? -(int64_t)values[i] : values[i];
        const uint32_t power = (uint32_t)wide_exp2_negative(
            size << (STETHOS_WIDE_BITS - STETHOS_WIDE_TANH_INPUT_BITS));
        const int32_t ratio =
            (int32_t)(((uint64_t)(WIDE_ONE - power) << STETHOS_WIDE_BITS) / (WIDE_ONE + power));
        values[i] = values[i] < 0 ? -ratio : ratio;
    }
}
