/* The layers of a multilayer perceptron. The code generator writes these tables, and proves that
 * no input from its scaler overflows a sum. */
#ifndef STETHOS_MLP_H
#define STETHOS_MLP_H

#include "stethos/base.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

typedef struct {
    const int16_t *weights; /* `width` values for each unit */
    const int32_t *biases;
    uint16_t shift, units, width; /* The fast path reads the first two as one word. */
} stethos_layer;

/* `x` holds `width` values, an even number, and must be STETHOS_ALIGNED. */
void stethos_layer_linear(const stethos_layer *layer, const int16_t *x, int32_t *out);

/* Hidden layers, whose outputs saturate at STETHOS_MLP_UNIT_LIMIT. `sums` is work space for `units`
 * values. `out` may be `x`. */
void stethos_layer_relu(const stethos_layer *layer, const int16_t *x, int32_t *sums, int16_t *out);
void stethos_layer_tanh(const stethos_layer *layer, const int16_t *x, int32_t *sums, int16_t *out);

STETHOS_END

#endif
