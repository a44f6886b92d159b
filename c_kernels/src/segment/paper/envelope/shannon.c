#include "stethos/internal/segment/paper/envelope/shannon.h"

#include "../../../arith.h"
#include "stethos/logexp.h"

void stethos_shannon_init(stethos_shannon *self) {
    stethos_zero(self, sizeof *self);
}

/* -u^2 log2 u^2, which is at most 0.54, for the sample over the running peak. */
static int16_t term_q12(stethos_shannon *self, int32_t detail_q10) {
    const int32_t size = stethos_max(stethos_abs(detail_q10), STETHOS_SHANNON_FLOOR);
    const int32_t level_q8 = stethos_log2_q8((uint32_t)size);
    self->peak_q8 = stethos_max(stethos_max(level_q8, self->peak_q8 - STETHOS_SHANNON_DECAY_Q8),
                                STETHOS_SHANNON_PEAK_FLOOR_Q8);
    const int32_t depth_q8 = 2 * (self->peak_q8 - level_q8) + STETHOS_SHANNON_HEADROOM_Q8;
    return stethos_narrow16((depth_q8 * stethos_exp2_negative_q16((uint32_t)depth_q8 << 8)) >> 12);
}

static int16_t normalised_q8(stethos_shannon *self) {
    int32_t energy_q12 = 0;
    for (size_t i = 0; i < STETHOS_SHANNON_WINDOW; i++) {
        energy_q12 += self->terms_q12[i];
    }
    const int32_t mean_q20 = stethos_running_mean_add(&self->mean_q20, energy_q12 << 8);
    const int32_t deviation_q12 = energy_q12 - stethos_round_shift(mean_q20, 8);
    const int32_t variance_q24 =
        stethos_running_mean_add(&self->variance_q24, deviation_q12 * deviation_q12) +
        STETHOS_SHANNON_VARIANCE_FLOOR_Q24;
    /* The variance holds 1/128 of this square or more, so the ratio is below 16. */
    const int32_t below_16_q16 = (4 << 16) + (stethos_log2_q8((uint32_t)variance_q24) << 7) -
                                 (stethos_log2_q8((uint32_t)stethos_abs(deviation_q12)) << 8);
    STETHOS_CHECK(below_16_q16 >= 0);
    const int32_t sign = (deviation_q12 > 0) - (deviation_q12 < 0);
    return stethos_narrow16(sign * (stethos_exp2_negative_q16((uint32_t)below_16_q16) >> 4));
}

void stethos_shannon_push(stethos_shannon *self, const int32_t *details_q10, size_t count,
                          const stethos_sink *out) {
    while (count--) {
        self->terms_q12[self->phase++] = term_q12(self, *details_q10++);
        if (self->phase == STETHOS_SHANNON_WINDOW) {
            self->phase = 0;
        }
        if (self->phase == 0 || self->phase == STETHOS_SHANNON_WINDOW / 2) {
            const int16_t value_q8 = normalised_q8(self);
            stethos_emit(out, &value_q8, 1);
        }
    }
}
