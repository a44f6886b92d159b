/* The layers of a multilayer perceptron whose weights fit 8 bits. They give the results of mlp.h
 * from half the flash, in fewer cycles.
 *
 * A weight w of one unit and the weight v of the next share one value, w + 256 v. Its products add
 * up to the first unit's sum plus 256 times the second's. The low bytes alone give the first sum,
 * and the difference gives the second. The code generator proves that each sum fits 24 bits. */
#ifndef STETHOS_PACKED_MLP_H
#define STETHOS_PACKED_MLP_H

#include "stethos/base.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

/* Added to the shift of a layer that is hidden. */
#define STETHOS_PACKED_HIDDEN 0x80000000u

/* Units and inputs come in fours. The values for four units start with their 32-bit biases, low
 * half first, where a + 256 b stands for each second bias b after a. Then, for each four inputs,
 * come the four values of the first two units, and those of the other two. The fast path relies on
 * the members' order. */
typedef struct {
    const int16_t *values;
    uint32_t width, shift, count; /* `count` is of the values. */
} stethos_packed_layer;

/* `out` gets int16_t values through a relu if the layer is hidden, or else int32_t scores. It is
 * not `x`, and both are STETHOS_ALIGNED. */
void stethos_packed_layer_run(const stethos_packed_layer *layer, const int16_t *x, void *out);

/* Runs a layer on two rows of inputs, and loads each weight only once where the core gains by that.
 * The second row starts STETHOS_PACKED_ROW values after `x`, so the layer is no wider than that. */
void stethos_packed_layer_run_pair(const stethos_packed_layer *layer, const int16_t *x,
                                   void *first_out, void *second_out);

/* A scaler that treats all features alike: it shifts them down, and saturates them to
 * STETHOS_PACKED_INPUT_BITS. `count` is not 0. */
void stethos_packed_inputs(const int32_t *features, size_t count, int shift, int16_t *out);

STETHOS_END

#endif
