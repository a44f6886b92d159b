#include "stethos/lung_features.h"

#include "../../arith.h"
#include "../lung_levels.h"

#define BANDS STETHOS_LUNG_BANDS
#define PART_EMPTY_FRAMES (STETHOS_LUNG_OVERLAP - 1)

void stethos_lung_tracker_init(stethos_lung_tracker *self) {
    stethos_zero(self, sizeof *self);
}

/* Levels lie from 0 to 2^22 in Q16. */
static inline void follow(int32_t *track_q16, int32_t level_q16, int16_t rising_q15,
                          int16_t falling_q15) {
    const int32_t gap = level_q16 - *track_q16;
    *track_q16 += stethos_mul_32x16(2 * gap, gap > 0 ? rising_q15 : falling_q15);
}

static void track(stethos_lung_tracker *self) {
    const int32_t span = stethos_max(self->heard - PART_EMPTY_FRAMES, 1);
    const int16_t even = stethos_saturate16(STETHOS_ONE_Q15 / span);
    const int16_t fast = stethos_saturate16(even << STETHOS_LUNG_SKEW_BITS);
    const int16_t slow = (int16_t)(even >> STETHOS_LUNG_SKEW_BITS);
    for (size_t band = 0; band < BANDS; band++) {
        const int32_t level_q16 = self->levels_q8[0][band] * STETHOS_ONE_Q8;
        if (span == 1) {
            self->mean_q16[band] = self->low_q16[band] = self->high_q16[band] = level_q16;
        } else {
            follow(self->mean_q16 + band, level_q16, even, even);
            follow(self->low_q16 + band, level_q16, slow, fast);
            follow(self->high_q16 + band, level_q16, fast, slow);
        }
    }
}

static void arrange(stethos_lung_tracker *self) {
    int32_t *value = self->features.values_q8;
    for (size_t tap = 0; tap < STETHOS_LUNG_TAPS; tap++) {
        const size_t band = stethos_lung_tap_bands[tap];
        *value++ = self->levels_q8[stethos_lung_tap_ages[tap]][band] - (self->mean_q16[band] >> 8);
    }
    for (size_t band = 0; band < BANDS; band++, value++) {
        const int32_t mean_q8 = self->mean_q16[band] >> 8;
        value[0] = mean_q8 - (self->low_q16[band] >> 8);
        value[BANDS] = (self->high_q16[band] >> 8) - mean_q8;
        if (band + 1 < BANDS) {
            value[2 * BANDS] = (self->mean_q16[band + 1] >> 8) - mean_q8;
        }
    }
}

static STETHOS_NOINLINE void describe(stethos_lung_tracker *self,
                                      const stethos_lung_spectrum *spectrum) {
    int16_t levels_q8[BANDS];
    const int audible =
        stethos_lung_levels(spectrum, stethos_lung_edges, stethos_lung_floors_q8, BANDS, levels_q8);
    for (size_t age = STETHOS_LUNG_HISTORY; age--;) {
        /* The first frame stands for all before it. */
        const int16_t *from = age && self->started ? self->levels_q8[age - 1] : levels_q8;
        for (size_t band = 0; band < BANDS; band++) {
            self->levels_q8[age][band] = from[band];
        }
    }
    self->started = 1;
    self->heard = stethos_min(self->heard + audible, STETHOS_LUNG_MEMORY + PART_EMPTY_FRAMES);
    if (audible || !self->heard) {
        track(self);
    }
    arrange(self);
}

void stethos_lung_tracker_push(stethos_lung_tracker *self, const stethos_lung_spectrum *spectra,
                               size_t count, const stethos_sink *out) {
    for (size_t i = 0; i < count; i++) {
        describe(self, spectra + i);
        stethos_emit(out, &self->features, 1);
    }
}
