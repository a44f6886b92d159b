/* Moves values, to transpose, slice, concatenate and pad. */
#ifndef STETHOS_LAYER_COPY_H
#define STETHOS_LAYER_COPY_H

#include "stethos/internal/networks/layer.h"

STETHOS_BEGIN

/* The walk goes through the input and the output, in that order. */
void stethos_layer_copy(const stethos_walk *walk, int wide, const void *input, void *output);

void stethos_layer_fill(int32_t count, int wide, int32_t value, void *output);

STETHOS_END

#endif
