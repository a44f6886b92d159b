/* Piecewise linear time warping by dynamic programming. */
#ifndef STETHOS_WARP_H
#define STETHOS_WARP_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* Writes `pattern` with its equal `pieces` stretched or squeezed to lie nearest to `target`, in
 * squared distance. Each joint moves by at most two of `step`, and the ends stay.
 *
 * The three arrays hold `length` samples, at most 32768, and `out` is neither of the others.
 * `pieces` divides `length` and is at most STETHOS_WARP_MOST_PIECES. `step` is less than a quarter
 * of a piece. Each output lies between two of the pattern's samples, so none overflows. */
void stethos_warp(const int16_t *pattern, const int16_t *target, size_t length, size_t pieces,
                  size_t step, int16_t *out);

STETHOS_END

#endif
