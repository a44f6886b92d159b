/* The layers that pool values: maxima, averages, sums and means. */
#ifndef STETHOS_LAYER_POOL_H
#define STETHOS_LAYER_POOL_H

#include "stethos/internal/networks/layer_window.h"

STETHOS_BEGIN

/* The greatest value under a window, or the average. Padding does not count. */
typedef struct {
    stethos_window window;
    int32_t wide, is_maximum;
    stethos_layer_output output;
} stethos_pool;

void stethos_pool_run(const stethos_pool *layer, const void *input, void *output);

/* The sums along the axis of `count` values, each less `zero`, rescaled. */
typedef struct {
    int32_t outer, count, inner, wide, zero;
    stethos_rescale rescale;
    stethos_layer_output output;
} stethos_axis_sum;

void stethos_axis_sum_run(const stethos_axis_sum *layer, const void *input, void *output);

STETHOS_END

#endif
