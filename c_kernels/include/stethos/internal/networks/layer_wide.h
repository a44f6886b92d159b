/* The convolution and the softmax of a network that needs more than 8 bits. */
#ifndef STETHOS_LAYER_WIDE_H
#define STETHOS_LAYER_WIDE_H

#include "stethos/internal/networks/layer_window.h"

STETHOS_BEGIN

/* Each output channel has `depth` weights: one for each value under the kernel, and a 0 if that
 * number is odd. `zero` is the input's zero point, whose products are in the biases. */
typedef struct {
    stethos_window window;
    int32_t depth, outputs, zero;
    stethos_layer_output output;
    const int16_t *weights;
    const stethos_layer_channel *channels;
} stethos_wide_convolution;

/* `scratch` is word-aligned, and has `depth` values. */
void stethos_wide_convolution_run(const stethos_wide_convolution *layer, const int16_t *input,
                                  int16_t *output, int16_t *scratch);

/* `gain` and `shift` are those of stethos_softmax. */
typedef struct {
    int32_t rows, classes, bits, gain, shift;
} stethos_wide_softmax;

/* Gives probabilities that span the signed integers of `bits` bits. `scratch` has a word for each
 * class. */
void stethos_wide_softmax_run(const stethos_wide_softmax *layer, const int16_t *input,
                              int16_t *output, int32_t *scratch);

STETHOS_END

#endif
