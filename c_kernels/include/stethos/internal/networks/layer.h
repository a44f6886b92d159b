/* What the layers of a neural network share.
 *
 * A layer is a constant struct and a function that runs it. A tensor is an array with its last
 * axis running fastest. Its values are int8_t, or int16_t in a layer that is wide. Tensors and
 * scratch memory belong to the caller, and do not overlap unless a layer says that they may. */
#ifndef STETHOS_LAYER_H
#define STETHOS_LAYER_H

#include "stethos/base.h"
#include "stethos/internal/tables/networks_tables.h"

STETHOS_BEGIN

/* A multiplication by multiplier_q31 / 2^shift. The shift is from -30 to 31. */
typedef struct {
    int32_t multiplier_q31, shift;
} stethos_rescale;

/* Rescales by a factor of a quarter or more, so with a shift of 1 or less. Smaller factors are the
 * usual ones, and have inline code. The result is clamped to 2^30, far past any output. */
int32_t stethos_rescale_coarse(int32_t x, int32_t multiplier_q31, int32_t shift);

/* The zero point of a layer's output, and the least and the greatest value that it may give. */
typedef struct {
    int32_t zero, low, high;
} stethos_layer_output;

/* What turns one channel's sum of products into its output. Most 8-bit layers are plain: every
 * shift is 2 or more, and the output may have any value. Those have faster code. */
typedef struct {
    int32_t bias;
    stethos_rescale rescale;
} stethos_layer_channel;

#define STETHOS_WALK_AXES 8

/* A walk through two tensors at once. Each axis has a step in each tensor. */
typedef struct {
    int32_t count, steps[2];
} stethos_walk_axis;

/* `axes` has from 1 to STETHOS_WALK_AXES of them, the fastest first. */
typedef struct {
    int32_t starts[2], rank;
    const stethos_walk_axis *axes;
} stethos_walk;

/* Where a walk is in each tensor, and how far it has come along each axis but the fastest. */
typedef struct {
    int32_t at[2], done[STETHOS_WALK_AXES];
} stethos_walk_place;

void stethos_walk_start(const stethos_walk *walk, stethos_walk_place *place);

/* Goes to the next run along the fastest axis. Returns 0 if there is none. */
int stethos_walk_next(const stethos_walk *walk, stethos_walk_place *place);

STETHOS_END

#endif
