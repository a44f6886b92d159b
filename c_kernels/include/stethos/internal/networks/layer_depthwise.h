/* A convolution of each channel by itself. */
#ifndef STETHOS_LAYER_DEPTHWISE_H
#define STETHOS_LAYER_DEPTHWISE_H

#include "stethos/internal/networks/layer_window.h"

STETHOS_BEGIN

/* The weights have the type of the values, and are by tap and channel. `zero` is the input's. */
typedef struct {
    stethos_window window;
    int32_t wide, is_plain, zero;
    stethos_layer_output output;
    const void *weights;
    const stethos_layer_channel *channels;
} stethos_depthwise;

/* `scratch` has two words for each tap. */
void stethos_depthwise_run(const stethos_depthwise *layer, const void *input, void *output,
                           int32_t *scratch);

STETHOS_END

#endif
