#include "stethos/internal/segment/paper/group_delay.h"

#include "../../arith.h"
#include "stethos/internal/tables/segment_tables.h"

void stethos_group_delay_init(stethos_group_delay *self) {
    stethos_zero(self, sizeof *self);
}

/* Returns the first moment of the window, and moves it on by a frame. */
static int32_t take_moment(int32_t *sums_q8) {
    const int32_t *later_q8 = sums_q8 + STETHOS_GROUP_DELAY_WINDOW / 2;
    int32_t moment = 0; /* A sum is below 2^30, and the halved weights add to less than 1. */
    for (int i = 0; i < STETHOS_GROUP_DELAY_WINDOW / 2; i++) {
        moment +=
            stethos_mul_32x16(later_q8[i] - later_q8[-1 - i], stethos_group_delay_weights_q15[i]);
    }
    int32_t newer_q8 = 0;
    for (int i = STETHOS_GROUP_DELAY_WINDOW; i--;) {
        const int32_t moved_q8 = sums_q8[i];
        sums_q8[i] = newer_q8;
        newer_q8 = moved_q8;
    }
    return moment;
}

void stethos_group_delay_push(stethos_group_delay *self, const int32_t *product_q8, size_t count,
                              const stethos_sink *out) {
    while (count--) {
        self->sums_q8[STETHOS_GROUP_DELAY_WINDOW - 1] += *product_q8++;
        if (++self->filled < STETHOS_CONTOUR_HOP) {
            continue;
        }
        const int32_t peak = self->frames++ - STETHOS_GROUP_DELAY_LAG;
        const int was_approaching = self->approaching;
        self->filled = 0;
        self->approaching = take_moment(self->sums_q8) > 0;
        if (was_approaching && !self->approaching && peak >= self->earliest) {
            const stethos_candidate candidate = {{peak, 0, 0}, 0, self->frames};
            self->earliest = peak + STETHOS_PAIRING_MIN_SPACING;
            stethos_emit(out, &candidate, 1);
        }
    }
}
