/* The front end's passes over whole blocks. Each takes eight values at a time on a core with Arm's
 * DSP extension, and the rest one by one. */
#ifndef STETHOS_BLOCK_OPS_H
#define STETHOS_BLOCK_OPS_H

#include "stethos/base.h"

void stethos_copy_words(int32_t *to, const int32_t *from, size_t count);

/* `to` may overlap `from` if it lies before it. */
void stethos_copy_samples(int16_t *to, const int16_t *from, size_t count);

/* Rounds Q8 to whole numbers, which saturate. The values are within 2^30. */
void stethos_round_q8(int16_t *to, const int32_t *from_q8, size_t count);

/* to = ((from >> 8) - base_q8) >> shift. Returns 0 if any result did not fit, and is wrong. */
int stethos_narrow_words(int16_t *to, const int32_t *from, size_t count, int shift,
                         int32_t base_q8);

/* One period of a wave has this many points, and then the first again. */
#define STETHOS_WAVE_POINTS 128

/* The wave between its points, with eight bits more, shifted right. A period of `phase` is 2^32. */
static inline int32_t stethos_wave_at(const int16_t *table, uint32_t phase, int shift) {
    const int16_t *at = table + (phase >> 25);
    const int32_t fraction_q8 = (uint8_t)(phase >> 17);
    return (at[0] * (1 << 8) + (at[1] - at[0]) * fraction_q8) >> shift;
}

/* Takes the wave from `x`, in place. Its phase grows by `step` from each value to the next. */
void stethos_subtract_wave(int32_t *x, size_t count, const int16_t *table, uint32_t phase,
                           uint32_t step, int shift);

#endif
