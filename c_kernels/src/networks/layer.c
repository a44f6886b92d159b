#include "stethos/internal/networks/layer.h"

#include "layer_arith.h"

int32_t stethos_rescale_coarse(int32_t x, int32_t multiplier_q31, int32_t shift) {
    if (shift > 0) {
        const int32_t product = layer_multiply_q31(x, multiplier_q31);
        return (product + (product >= 0)) >> 1;
    }
    const int32_t product = layer_multiply_q31((int32_t)((uint32_t)x << -shift), multiplier_q31);
    return stethos_clamp(product, -(1 << 30), 1 << 30);
}

void stethos_walk_start(const stethos_walk *walk, stethos_walk_place *place) {
    place->at[0] = walk->starts[0];
    place->at[1] = walk->starts[1];
    STETHOS_ROLLED
    for (int32_t axis = 1; axis < walk->rank; axis++) {
        place->done[axis] = 0;
    }
}

int stethos_walk_next(const stethos_walk *walk, stethos_walk_place *place) {
    for (int32_t number = 1; number < walk->rank; number++) {
        const stethos_walk_axis *axis = &walk->axes[number];
        const int32_t move = place->done[number] + 1 < axis->count ? 1 : -place->done[number];
        place->done[number] += move;
        place->at[0] += move * axis->steps[0];
        place->at[1] += move * axis->steps[1];
        if (move > 0) {
            return 1;
        }
    }
    return 0;
}
