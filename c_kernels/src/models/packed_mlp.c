#include "stethos/internal/models/packed_mlp.h"

#include "../arith.h"

#ifdef STETHOS_ARM_DSP
#include "../fast/packed_mlp_arm_dsp.h"
#else

#ifdef STETHOS_ARMV6M
#include "../fast/packed_mlp_armv6m.h"
#else
#ifdef STETHOS_SSE2
#include "../fast/packed_mlp_sse2.h"
#else
/* The sums for the low bytes and for the whole values of four units. The latter may wrap. */
static void packed_sums(const int16_t *weights, const int16_t *x, size_t width, uint32_t *sums) {
    uint32_t first = 0, first_two = 0, third = 0, last_two = 0;
    for (const int16_t *end = x + width; x != end; x += 4, weights += 8) {
        for (size_t i = 0; i < 4; i++) {
            first += (uint32_t)((int8_t)weights[i] * x[i]);
            first_two += (uint32_t)(weights[i] * x[i]);
            third += (uint32_t)((int8_t)weights[i + 4] * x[i]);
            last_two += (uint32_t)(weights[i + 4] * x[i]);
        }
    }
    sums[0] = first;
    sums[1] = first_two;
    sums[2] = third;
    sums[3] = last_two;
}
#endif

enum { BIAS_VALUES = 8 };

static inline uint32_t packed_bias(const int16_t *halves) {
    return (uint16_t)halves[0] | (uint32_t)(uint16_t)halves[1] << 16;
}

STETHOS_HOT void stethos_packed_layer_run(const stethos_packed_layer *layer, const int16_t *x,
                                          void *out) {
    const size_t width = layer->width;
    const uint32_t shift = layer->shift & ~STETHOS_PACKED_HIDDEN;
    const int is_hidden = shift != layer->shift;
    const int16_t *const end = layer->values + layer->count;
    int16_t *units = out;
    int32_t *scores = out;
    STETHOS_ROLLED
    for (const int16_t *at = layer->values; at != end; at += BIAS_VALUES + 2 * width) {
        uint32_t sums[4];
        packed_sums(at + BIAS_VALUES, x, width, sums);
        for (size_t unit = 0; unit < 4; unit += 2) {
            const uint32_t low = sums[unit] + packed_bias(at + 2 * unit),
                           both = sums[unit + 1] + packed_bias(at + 2 * unit + 2);
            const int32_t first = (int32_t)low >> shift,
                          second = (int32_t)(both - low) >> 8 >> shift;
            if (is_hidden) {
                *units++ = (int16_t)stethos_clamp(first, 0, STETHOS_MLP_UNIT_LIMIT);
                *units++ = (int16_t)stethos_clamp(second, 0, STETHOS_MLP_UNIT_LIMIT);
            } else {
                *scores++ = first;
                *scores++ = second;
            }
        }
    }
}
#endif

STETHOS_HOT void stethos_packed_layer_run_pair(const stethos_packed_layer *layer, const int16_t *x,
                                               void *first_out, void *second_out) {
    stethos_packed_layer_run(layer, x, first_out);
    stethos_packed_layer_run(layer, x + STETHOS_PACKED_ROW, second_out);
}

STETHOS_HOT void stethos_packed_inputs(const int32_t *features, size_t count, int shift,
                                       int16_t *out) {
    const int32_t limit = 1 << (STETHOS_PACKED_INPUT_BITS - 1);
    const int16_t *const end = out + count;
    /* Few features are out of range, so one test serves four of them. */
    STETHOS_ROLLED
    for (const int16_t *last = out + count / 4 * 4; out != last; features += 4, out += 4) {
        STETHOS_SETTLE(features);
        STETHOS_SETTLE(out);
        uint32_t above = 0;
        for (size_t i = 0; i < 4; i++) {
            const int32_t x = features[i] >> shift;
            above |= (uint32_t)x + (uint32_t)limit;
            out[i] = (int16_t)x;
        }
        if (above >> STETHOS_PACKED_INPUT_BITS) {
            break;
        }
    }
    STETHOS_ROLLED
    for (; out != end; out++) {
        *out = (int16_t)stethos_clamp(*features++ >> shift, -limit, limit - 1);
    }
}
#endif
