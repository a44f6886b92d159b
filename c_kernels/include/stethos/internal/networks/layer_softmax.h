/* The softmax of 8-bit values. */
#ifndef STETHOS_LAYER_SOFTMAX_H
#define STETHOS_LAYER_SOFTMAX_H

#include "stethos/internal/networks/layer.h"

STETHOS_BEGIN

/* `powers_q31` has the exponential of each gap to the best class that is less than `gaps`. For a
 * greater gap it is 0. There are at most 4,095 classes. */
typedef struct {
    int32_t rows, classes, gaps;
    const int32_t *powers_q31;
} stethos_narrow_softmax;

/* Gives probabilities in 256ths, less 128. */
void stethos_narrow_softmax_run(const stethos_narrow_softmax *layer, const int8_t *input,
                                int8_t *output);

STETHOS_END

#endif
