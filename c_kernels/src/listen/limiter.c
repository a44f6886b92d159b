#include "stethos/internal/listen/limiter.h"

#include "../arith.h"
#include "stethos/logexp.h"

#define MOST_GAIN_Q20 (STETHOS_LIMITER_MOST_GAIN_Q10 * INT32_C(1024))
#define FULL_SCALE 32768u
#define Q20_TO_Q26 64

void stethos_limiter_init(stethos_limiter *self) {
    stethos_zero(self, sizeof *self);
    self->limit_q20 = MOST_GAIN_Q20;
    stethos_limiter_set_volume(self, 0);
    stethos_limiter_set_ceiling(self, STETHOS_LIMITER_DEFAULT_CEILING_DB * STETHOS_ONE_Q8);
}

/* `value`, which is at most 2^15, attenuated by up to 100 dB. The result has 16 more bits. */
static uint32_t attenuated(uint32_t value, int32_t decibels_q8) {
    const uint32_t octaves_q16 = ((uint32_t)decibels_q8 * STETHOS_LIMITER_OCTAVES_PER_DB_Q16) >> 8;
    const uint32_t factor_q16 = (uint32_t)stethos_exp2_negative_q16(octaves_q16 & 0xFFFFu);
    return (value * factor_q16) >> (octaves_q16 >> 16);
}

void stethos_limiter_set_volume(stethos_limiter *self, int32_t volume_db_q8) {
    const int32_t least_q8 = STETHOS_LIMITER_LEAST_VOLUME_DB * STETHOS_ONE_Q8;
    const int32_t most_q8 = STETHOS_LIMITER_MOST_VOLUME_DB * STETHOS_ONE_Q8;
    const int32_t below_q8 = most_q8 - stethos_clamp(volume_db_q8, least_q8, most_q8);
    self->volume_q20 = (int32_t)(attenuated(STETHOS_LIMITER_MOST_GAIN_Q10, below_q8) >> 6);
}

void stethos_limiter_set_ceiling(stethos_limiter *self, int32_t ceiling_db_q8) {
    const int32_t least_q8 = STETHOS_LIMITER_LEAST_CEILING_DB * STETHOS_ONE_Q8;
    const uint32_t counts =
        attenuated(FULL_SCALE, -stethos_clamp(ceiling_db_q8, least_q8, 0)) >> 16;
    self->ceiling = (counts - STETHOS_LIMITER_CEILING_MARGIN) * STETHOS_LIMITER_CEILING_FACTOR;
}

static int32_t next_level(stethos_limiter *self) {
    if (self->level_q20 == self->volume_q20) {
        return self->level_q20;
    }
    const int32_t level_q20 = self->level_q20 ? self->level_q20 : self->volume_q20;
    const int32_t glide_q20 = level_q20 >> STETHOS_LIMITER_GLIDE_SHIFT;
    self->level_q20 = stethos_clamp(self->volume_q20, level_q20 - glide_q20, level_q20 + glide_q20);
    return self->level_q20;
}

static int32_t next_limit(stethos_limiter *self, int32_t peak_q11) {
    const uint32_t room = self->ceiling / (((uint32_t)peak_q11 >> STETHOS_LIMITER_PEAK_SHIFT) + 1);
    const int32_t allowed_q20 = room < MOST_GAIN_Q20 ? (int32_t)room : MOST_GAIN_Q20;
    if (allowed_q20 <= self->limit_q20) {
        self->limit_q20 = allowed_q20;
        self->hold = STETHOS_LIMITER_HOLD;
    } else if (self->hold) {
        self->hold--;
    } else {
        const int32_t release_q20 = (self->limit_q20 >> STETHOS_LIMITER_RELEASE_SHIFT) + 1;
        self->limit_q20 = stethos_min(allowed_q20, self->limit_q20 + release_q20);
    }
    return self->limit_q20;
}

void stethos_limiter_run(stethos_limiter *self, int32_t peak_q11, int32_t fade,
                         stethos_ramp *ramp) {
    /* A level is below 2^25, and a fade at most 2^4. */
    const int32_t faded_q20 = (int32_t)((uint32_t)(next_level(self) * fade) / STETHOS_LIMITER_FADE);
    const int32_t limit_q20 = next_limit(self, stethos_max(peak_q11, self->peak_q11));
    const int32_t end_q20 = stethos_min(faded_q20, limit_q20);
    ramp->gain_q26 = self->gain_q20 * Q20_TO_Q26;
    ramp->step_q26 = (end_q20 - self->gain_q20) * (Q20_TO_Q26 / STETHOS_EARPIECE_DOUBLED);
    self->gain_q20 = end_q20;
    self->peak_q11 = peak_q11;
    self->newest ^= 1u;
    ramp->frame_q11 = stethos_limiter_input(self);
}
