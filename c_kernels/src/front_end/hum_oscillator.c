#include "stethos/internal/front_end/hum_oscillator.h"

#include "../arith.h"
#include "../dot.h"

#define QUARTER (STETHOS_HUM_BINS / 4)
#define HALF_HARMONICS (STETHOS_HUM_HARMONICS / 2)
#define MOST_AMPLITUDE ((1 << (STETHOS_HUM_AMPLITUDE_BITS - 1)) - 1)

/* The analysis table has four groups of rows: odd harmonics, then even ones, each real and then
 * imaginary. */
#define GROUPS 4

static inline uint32_t changes_of(int32_t x) {
    return (uint32_t)x ^ (uint32_t)x << 1;
}

/* By the symmetry of each group, four bins share one coefficient. */
static int fold(const int32_t *bins_q8, int16_t folded[GROUPS][QUARTER]) {
    /* Where a bit differs from the one below it. The highest of those gives the size. */
    uint32_t changes = 0;
    STETHOS_ROLLED
    for (const int32_t *at = bins_q8; at != bins_q8 + STETHOS_HUM_BINS; at += 4) {
        changes |= changes_of(at[0]) | changes_of(at[1]) | changes_of(at[2]) | changes_of(at[3]);
    }
    const int shift =
        stethos_max(stethos_bit_length(changes >> 1) - (STETHOS_HUM_FOLDED_BITS - 2), 0);
    STETHOS_ROLLED
    for (size_t b = 0; b < QUARTER; b++) {
        const int32_t *rising = bins_q8 + b, *falling = bins_q8 + 2 * QUARTER - 1 - b;
        const int32_t first = rising[0] >> shift, third = rising[2 * QUARTER] >> shift;
        const int32_t second = falling[0] >> shift, fourth = falling[2 * QUARTER] >> shift;
        folded[0][b] = stethos_narrow16((first - third) - (second - fourth));
        folded[1][b] = stethos_narrow16((first - third) + (second - fourth));
        folded[2][b] = stethos_narrow16((first + third) + (second + fourth));
        folded[3][b] = stethos_narrow16((first + third) - (second + fourth));
    }
    return shift;
}

/* x * 2^exponent, saturated. */
static STETHOS_NOINLINE int32_t raised(int32_t x, int exponent) {
    const int shift = stethos_max(exponent, 0);
    x >>= shift - exponent;
    const int32_t limit = (MOST_AMPLITUDE >> shift) + 1;
    return stethos_min(stethos_shift_left(stethos_clamp(x, -limit, limit), shift), MOST_AMPLITUDE);
}

static STETHOS_NOINLINE void transform(const int32_t *bins_q8, stethos_phasor *amplitudes) {
    int16_t folded[GROUPS][QUARTER] STETHOS_ALIGNED;
    int32_t sums[GROUPS][HALF_HARMONICS];
    const int exponent = fold(bins_q8, folded) - STETHOS_HUM_ANALYSIS_BITS;
    STETHOS_ROLLED
    for (size_t group = 0; group < GROUPS; group++) {
        /* Sixteen products of 2^14 and 2^12 at most. */
        const int16_t *rows = stethos_hum_analysis_q12 + group * HALF_HARMONICS * QUARTER;
        stethos_dot_rows(rows, HALF_HARMONICS, QUARTER, folded[group], sums[group]);
    }
    int down = -exponent;
    if (down <= 30 - (STETHOS_HUM_AMPLITUDE_BITS - 1)) { /* Only then can a sum be out of range. */
        STETHOS_ROLLED
        for (size_t i = 0; i < GROUPS * HALF_HARMONICS; i++) {
            int32_t *sum = &sums[i / HALF_HARMONICS][i % HALF_HARMONICS];
            *sum = raised(*sum, exponent);
        }
        down = 0;
    }
    STETHOS_ROLLED
    for (size_t i = 0; i < HALF_HARMONICS; i++, amplitudes += 2) {
        amplitudes[0].re = sums[0][i] >> down;
        amplitudes[0].im = sums[1][i] >> down;
        amplitudes[1].re = sums[2][i] >> down;
        amplitudes[1].im = sums[3][i] >> down;
    }
}

STETHOS_HOT int stethos_hum_measure(stethos_hum_oscillator *self, stethos_phasor *amplitudes) {
    const int measured = !self->skipped;
    if (measured) {
        transform(self->bins_q8, amplitudes);
    }
    STETHOS_ROLLED
    for (int32_t *at = self->bins_q8; at != self->bins_q8 + STETHOS_HUM_BINS; at += 4) {
        at[0] = at[1] = at[2] = at[3] = 0;
    }
    self->phase -= STETHOS_HUM_BLOCK;
    self->skipped = 0;
    return measured;
}

void stethos_hum_steer(stethos_hum_oscillator *self, int32_t turn, int32_t detuning) {
    const int32_t nominal = stethos_hum_steps[self->mains];
    const int64_t change = (int64_t)self->step * detuning + STETHOS_HUM_BLOCK / 2;
    self->phase += turn;
    self->step =
        stethos_clamp(self->step + (int32_t)(change >> STETHOS_HUM_BLOCK_BITS),
                      nominal - STETHOS_HUM_MOST_OFFSET, nominal + STETHOS_HUM_MOST_OFFSET);
}
