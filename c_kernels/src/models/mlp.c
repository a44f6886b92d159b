#include "stethos/internal/models/mlp.h"

#include "../arith.h"
#include "../dot.h"

/* MLP_BY_WIDTH does the layer by a routine for its very width if there is one, or else by `wide`.
 */
#ifdef STETHOS_ARM_DSP
#include "../fast/mlp_arm_dsp.h"
#else
#define MLP_BY_WIDTH(of_8, of_10, of_12, wide) wide

static inline int16_t mlp_relu(int32_t x) {
    return (int16_t)stethos_clamp(x, 0, STETHOS_MLP_UNIT_LIMIT);
}
#endif

static STETHOS_NOINLINE void mlp_wide_linear(const stethos_layer *layer, const int16_t *x,
                                             int32_t *out) {
    stethos_dot_rows(layer->weights, layer->units, layer->width, x, out);
    const int32_t *biases = layer->biases, *end = out + layer->units;
    const int shift = layer->shift;
    STETHOS_ROLLED
    for (; out != end; out++) {
        *out = (*out + *biases++) >> shift;
    }
}

static STETHOS_NOINLINE void mlp_wide_relu(const stethos_layer *layer, const int16_t *x,
                                           int32_t *sums, int16_t *out) {
    stethos_dot_rows(layer->weights, layer->units, layer->width, x, sums);
    const int32_t *biases = layer->biases, *end = sums + layer->units;
    const int shift = layer->shift;
    if (layer->units % 2) {
        *out++ = mlp_relu((*sums++ + *biases++) >> shift);
    }
    STETHOS_ROLLED
    for (; sums != end; sums += 2, biases += 2, out += 2) {
        const int32_t first = sums[0] + biases[0], second = sums[1] + biases[1];
        out[0] = mlp_relu(first >> shift);
        out[1] = mlp_relu(second >> shift);
    }
}

void stethos_layer_linear(const stethos_layer *layer, const int16_t *x, int32_t *out) {
    MLP_BY_WIDTH(mlp_linear8, mlp_linear10, mlp_linear12, mlp_wide_linear(layer, x, out));
}

void stethos_layer_relu(const stethos_layer *layer, const int16_t *x, int32_t *sums, int16_t *out) {
    MLP_BY_WIDTH(mlp_relu8, mlp_relu10, mlp_relu12, mlp_wide_relu(layer, x, sums, out));
}

void stethos_layer_tanh(const stethos_layer *layer, const int16_t *x, int32_t *sums, int16_t *out) {
    const size_t units = layer->units;
    stethos_layer_linear(layer, x, sums);
    STETHOS_ROLLED
    for (size_t unit = 0; unit < units; unit++) {
        const int32_t x_q13 = stethos_min(stethos_abs(sums[unit]), STETHOS_MLP_TANH_INPUT_LIMIT);
        const int32_t size_q13 =
            stethos_round_shift(stethos_interpolate(stethos_mlp_tanh_q15, (uint32_t)x_q13, 8), 10);
        out[unit] = stethos_narrow16(sums[unit] < 0 ? -size_q13 : size_q13);
    }
}
