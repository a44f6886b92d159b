#include "stethos/internal/networks/layer_elementwise.h"

#include "layer_arith.h"

static STETHOS_INLINE int32_t elementwise_rescale(int32_t x, stethos_rescale by) {
    return layer_rescale(x, by.multiplier_q31, by.shift);
}

/* With its headroom a value is under 2^28, so two of them can be added. The input with the greater
 * scale is aligned by exactly a half: that is the only factor with a shift of 0. */
static STETHOS_INLINE int32_t elementwise_align(int32_t x, int32_t headroom, stethos_rescale by) {
    const int32_t raised = stethos_shift_left(x, headroom);
    return by.shift ? elementwise_rescale(raised, by) : raised >> 1;
}

void stethos_elementwise_run(const stethos_elementwise *layer, const void *a, const void *b,
                             void *output) {
    const int32_t wide = layer->wide, operation = layer->operation, headroom = layer->headroom;
    const int32_t zero_a = layer->zeros[0], zero_b = layer->zeros[1];
    const stethos_rescale align_a = layer->align[0], align_b = layer->align[1];
    const stethos_rescale rescale = layer->rescale;
    const stethos_layer_output limits = layer->output;
    const stethos_walk_axis run = layer->walk.axes[0];
    stethos_walk_place place;
    int32_t at = 0;
    stethos_walk_start(&layer->walk, &place);
    do {
        int32_t in_a = place.at[0], in_b = place.at[1];
        STETHOS_ROLLED
        for (const int32_t end = at + run.count; at < end; at++) {
            int32_t x = layer_load(a, in_a, wide) - zero_a, y = layer_load(b, in_b, wide) - zero_b;
            if (operation <= STETHOS_LAYER_SUBTRACT) {
                x = elementwise_align(x, headroom, align_a);
                y = elementwise_align(y, headroom, align_b);
                x = operation == STETHOS_LAYER_ADD ? x + y : x - y;
            } else if (operation == STETHOS_LAYER_MULTIPLY) {
                x *= y;
            } else {
                x = operation == STETHOS_LAYER_MAXIMUM ? stethos_max(x, y) : stethos_min(x, y);
            }
            layer_store(output, at, wide, layer_place(elementwise_rescale(x, rescale), &limits));
            in_a += run.steps[0];
            in_b += run.steps[1];
        }
    } while (stethos_walk_next(&layer->walk, &place));
}

void stethos_lookup_run(const stethos_lookup *layer, const void *input, void *output) {
    const int32_t count = layer->count, wide = layer->wide;
    const int32_t first = layer->first, last = layer->last;
    const void *table = layer->table;
    STETHOS_ROLLED
    for (int32_t at = 0; at < count; at++) {
        const int32_t x = stethos_clamp(layer_load(input, at, wide), first, last);
        layer_store(output, at, wide, layer_load(table, x - first, wide));
    }
}
