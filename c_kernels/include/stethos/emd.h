/* Empirical mode decomposition of a block, with a fixed number of sifts. Envelopes are cubic
 * Hermite pieces that do not overshoot their knots.
 *
 * Values lie within STETHOS_EMD_LIMIT, and saturate there: give int16 samples STETHOS_EMD_BITS
 * fraction bits. `length` is from 2 to 32768, and `work` holds that many values. */
#ifndef STETHOS_EMD_H
#define STETHOS_EMD_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* Takes the mean of its upper and lower envelopes from `mode`. */
void stethos_emd_sift(int32_t *mode, size_t length, int32_t *work);

/* Takes a finished `mode` from `residue`, and leaves a copy of the result in `next` for sifting.
 * `next` may be `mode`. With stethos_emd_sift, this lets a caller spread the work over time. */
void stethos_emd_take(int32_t *residue, const int32_t *mode, size_t length, int32_t *next);

/* `parts` holds `modes + 1` rows of `length` values, with the block in the last. The modes, fastest
 * first, go to the others, and the last becomes the residue. Unless a value saturates, the rows sum
 * to the block exactly. */
void stethos_emd(int32_t *parts, size_t length, size_t modes, size_t sifts, int32_t *work);

STETHOS_END

#endif
