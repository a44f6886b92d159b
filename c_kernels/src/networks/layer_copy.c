#include "stethos/internal/networks/layer_copy.h"

#include "layer_arith.h"

void stethos_layer_copy(const stethos_walk *walk, int wide, const void *input, void *output) {
    const stethos_walk_axis run = walk->axes[0];
    stethos_walk_place place;
    stethos_walk_start(walk, &place);
    do {
        int32_t from = place.at[0], to = place.at[1];
        STETHOS_ROLLED
        for (int32_t left = run.count; left; left--, from += run.steps[0], to += run.steps[1]) {
            layer_store(output, to, wide, layer_load(input, from, wide));
        }
    } while (stethos_walk_next(walk, &place));
}

void stethos_layer_fill(int32_t count, int wide, int32_t value, void *output) {
    STETHOS_ROLLED
    for (int32_t at = 0; at < count; at++) {
        layer_store(output, at, wide, value);
    }
}
