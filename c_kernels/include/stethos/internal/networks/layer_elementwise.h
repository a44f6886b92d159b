/* The layers that work on each value, or pair of values, by itself. */
#ifndef STETHOS_LAYER_ELEMENTWISE_H
#define STETHOS_LAYER_ELEMENTWISE_H

#include "stethos/internal/networks/layer.h"

STETHOS_BEGIN

enum {
    STETHOS_LAYER_ADD,
    STETHOS_LAYER_SUBTRACT,
    STETHOS_LAYER_MULTIPLY,
    STETHOS_LAYER_MAXIMUM,
    STETHOS_LAYER_MINIMUM
};

/* To add or subtract, both inputs gain `headroom` bits, and `align` gives them one scale. */
typedef struct {
    stethos_walk walk;
    int32_t wide, operation, zeros[2], headroom;
    stethos_rescale align[2], rescale;
    stethos_layer_output output;
} stethos_elementwise;

/* The output may take the place of an input that is walked through once, in order. */
void stethos_elementwise_run(const stethos_elementwise *layer, const void *a, const void *b,
                             void *output);

/* `table` has the type of the values. It runs from the input `first` to `last`, and is flat
 * beyond them. */
typedef struct {
    int32_t count, wide, first, last;
    const void *table;
} stethos_lookup;

/* The output may take the place of the input. */
void stethos_lookup_run(const stethos_lookup *layer, const void *input, void *output);

STETHOS_END

#endif
