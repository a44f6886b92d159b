#include "stethos/internal/front_end/level.h"

#include "../arith.h"
#include "block_ops.h"

#define OFFSET_BITS STETHOS_LEVEL_OFFSET_BITS
#define MOST_GAIN_Q8 STETHOS_LEVEL_MOST_GAIN_Q8
#define MOST_SOUND_Q8 STETHOS_LEVEL_MOST_SOUND_Q8

void stethos_level_init(stethos_level *self) {
    stethos_zero(self, sizeof *self);
    self->gain_q8 = STETHOS_ONE_Q8;
    self->lowest_q8 = INT32_MAX;
    self->highest_q8 = INT32_MIN;
    self->earlier_peak_q8 = MOST_SOUND_Q8;
    self->left = STETHOS_LEVEL_WINDOW;
}

static size_t mute(stethos_level *self, const int32_t *samples_q8, size_t count, int16_t *fitted) {
    size_t done = 0;
    STETHOS_ROLLED
    for (; done < count && self->age < STETHOS_LEVEL_MUTED; done++) {
        if (self->age++ >= STETHOS_LEVEL_SETTLING) {
            self->lowest_q8 = stethos_min(self->lowest_q8, samples_q8[done]);
            self->highest_q8 = stethos_max(self->highest_q8, samples_q8[done]);
        }
        self->offset_q13 = stethos_shift_left(samples_q8[done], OFFSET_BITS);
        fitted[done] = self->rest;
    }
    return done;
}

static void choose_first_gain(stethos_level *self) {
    const int32_t swing_q8 = stethos_max((self->highest_q8 - self->lowest_q8) / 2, 1);
    const int32_t wanted_q8 =
        stethos_clamp(STETHOS_LEVEL_FIRST_Q16 / swing_q8, STETHOS_ONE_Q8, MOST_GAIN_Q8);
    self->gain_q8 = self->target_q8 = 1 << (stethos_bit_length((uint32_t)wanted_q8) - 1);
    self->age++;
}

static void end_window(stethos_level *self) {
    const int32_t loudest_q8 = stethos_max(stethos_max(self->peak_q8, self->earlier_peak_q8), 1);
    if (loudest_q8 < STETHOS_LEVEL_QUIET_Q16 / self->gain_q8) {
        self->target_q8 = stethos_min(STETHOS_LEVEL_RAISED_Q16 / loudest_q8, MOST_GAIN_Q8);
    }
    self->earlier_peak_q8 = self->peak_q8;
    self->peak_q8 = 0;
    self->left = STETHOS_LEVEL_WINDOW;
}

/* Converts samples at the present gain, up to one beyond `limit_q8`. That one and the gain give at
 * most 2^31 - 2^16. */
static STETHOS_NOINLINE size_t amplify(stethos_level *self, const int32_t *samples_q8, size_t count,
                                       int32_t limit_q8, int16_t *fitted) {
    const int32_t gain_q8 = self->gain_q8, rest = self->rest;
    int32_t offset_q13 = self->offset_q13;
    /* A sample within plus or minus `bound` is neither a new peak nor beyond the limit. */
    int32_t bound_q8 = stethos_min(self->peak_q8, limit_q8);
    const int32_t *at = samples_q8, *const end = at + count;
    STETHOS_ROLLED
    do {
        const int32_t sound_q13 = stethos_shift_left(*at, OFFSET_BITS) - offset_q13;
        const int32_t sound_q8 = sound_q13 >> OFFSET_BITS;
        if ((uint32_t)(sound_q8 + bound_q8) > 2 * (uint32_t)bound_q8) {
            bound_q8 = stethos_abs(sound_q8);
            if (bound_q8 > limit_q8) {
                break;
            }
            self->peak_q8 = bound_q8;
        }
        offset_q13 += sound_q13 >> STETHOS_LEVEL_LEAK_SHIFT;
        *fitted++ = stethos_saturate16(rest + stethos_round_shift(sound_q8 * gain_q8, 16));
    } while (++at != end);
    self->offset_q13 = offset_q13;
    return (size_t)(at - samples_q8);
}

/* Converts a sample that is too large for the gain, and lowers the gain just enough. */
static int16_t limit(stethos_level *self, int32_t sample_q8) {
    const int32_t sound_q13 = stethos_shift_left(sample_q8, OFFSET_BITS) - self->offset_q13;
    const int32_t sound_q8 = sound_q13 >> OFFSET_BITS, size_q8 = stethos_abs(sound_q8);
    self->offset_q13 += sound_q13 >> STETHOS_LEVEL_LEAK_SHIFT;
    self->peak_q8 = stethos_max(self->peak_q8, size_q8);
    self->gain_q8 = self->target_q8 =
        stethos_max(STETHOS_LEVEL_CEILING_Q16 / size_q8, STETHOS_ONE_Q8);
    const int32_t gained_q16 =
        stethos_clamp(sound_q8, -MOST_SOUND_Q8, MOST_SOUND_Q8) * self->gain_q8;
    return stethos_saturate16(self->rest + stethos_round_shift(gained_q16, 16));
}

STETHOS_HOT size_t stethos_level_fit(stethos_level *self, const int32_t *samples_q8, size_t count,
                                     int fine, int16_t *fitted) {
    if (!fine) {
        stethos_round_q8(fitted, samples_q8, count);
        self->rest = fitted[count - 1];
        return count;
    }
    if (self->age < STETHOS_LEVEL_MUTED) {
        return mute(self, samples_q8, count, fitted);
    }
    if (self->age == STETHOS_LEVEL_MUTED) {
        choose_first_gain(self);
    }
    if (self->left == 0) {
        end_window(self);
    }
    size_t run = self->left;
    if (self->gain_q8 < self->target_q8) {
        run = (run - 1) % STETHOS_LEVEL_RISE_EVERY + 1;
        if (run == STETHOS_LEVEL_RISE_EVERY) {
            const int32_t risen_q8 = self->gain_q8 + (self->gain_q8 >> STETHOS_LEVEL_RISE_SHIFT);
            self->gain_q8 = stethos_min(risen_q8, self->target_q8);
        }
    }
    const int32_t limit_q8 = self->target_q8 == STETHOS_ONE_Q8
                                 ? MOST_SOUND_Q8
                                 : STETHOS_LEVEL_CEILING_Q16 / self->gain_q8;
    size_t done = amplify(self, samples_q8, count < run ? count : run, limit_q8, fitted);
    if (done == 0) {
        fitted[done++] = limit(self, samples_q8[0]);
    }
    self->left = (uint16_t)(self->left - done);
    return done;
}
