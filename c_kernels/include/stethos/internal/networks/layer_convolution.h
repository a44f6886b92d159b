/* A convolution, or a dense layer, of 8-bit values. */
#ifndef STETHOS_LAYER_CONVOLUTION_H
#define STETHOS_LAYER_CONVOLUTION_H

#include "stethos/internal/networks/layer_window.h"

STETHOS_BEGIN

/* `depth` is the number of values under the kernel, rounded up to a multiple of four with weights
 * of 0. `zero` is the input's zero point, whose products with the weights are in the biases.
 *
 * The weights are stored for two output channels at a time. Each four inputs have eight of them:
 * those of inputs 0, 2, 1 and 3, each for the first channel and then for the second. */
typedef struct {
    stethos_window window;
    int32_t depth, outputs, is_plain, zero;
    stethos_layer_output output;
    const int8_t *weights;
    const stethos_layer_channel *channels;
} stethos_convolution;

/* `scratch` is word-aligned. It has 9 * depth bytes, or `depth` for fewer than four pixels. */
void stethos_convolution_run(const stethos_convolution *layer, const int8_t *input, int8_t *output,
                             int16_t *scratch);

STETHOS_END

#endif
