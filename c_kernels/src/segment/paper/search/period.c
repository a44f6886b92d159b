#include "stethos/internal/segment/paper/search/period.h"

#include "../../../arith.h"

#define PERIOD_LAGS (STETHOS_PERIOD_MAX_LAG + 2)

void stethos_period_init(stethos_period *self) {
    stethos_zero(self, sizeof *self);
}

static void estimate(stethos_period *self, int32_t last, const stethos_sink *out) {
    int32_t *sums = self->sums_q16;
    stethos_periods found;
    stethos_zero(&found, sizeof found);
    found.now = self->frames;
    found.last = last;
    for (int32_t lag = STETHOS_PERIOD_MIN_LAG; lag <= STETHOS_PERIOD_MAX_LAG; lag++) {
        if (sums[lag] <= stethos_max(sums[lag - 1], 0) || sums[lag] < sums[lag + 1]) {
            continue;
        }
        /* The crest takes its place in the ranking, and the weaker ones each move down. */
        int32_t moving = lag;
        for (size_t rank = 0; rank < STETHOS_PERIOD_GUESSES; rank++) {
            const int32_t held = found.lags[rank];
            if (!held || sums[lag] > sums[held]) {
                found.lags[rank] = moving;
                moving = held;
            }
        }
    }
    for (size_t rank = 0; rank < STETHOS_PERIOD_GUESSES && found.lags[rank]; rank++) {
        found.strengths_q8[rank] = sums[found.lags[rank]] / ((sums[0] >> 8) + 256);
    }
    for (size_t lag = 0; lag < PERIOD_LAGS; lag++) {
        sums[lag] -= sums[lag] >> STETHOS_PERIOD_LEAK_SHIFT;
    }
    stethos_emit(out, &found, 1);
}

void stethos_period_push(stethos_period *self, const stethos_contour_frame *frames, size_t count,
                         const stethos_sink *out) {
    for (; count; count--, frames++) {
        const int16_t newest_q8 = (int16_t)stethos_clamp(
            frames->loudness_q8, -STETHOS_PERIOD_LOUDNESS_CAP_Q8, STETHOS_PERIOD_LOUDNESS_CAP_Q8);
        int16_t earlier_q8 = newest_q8;
        for (size_t lag = 0; lag < PERIOD_LAGS; lag++) {
            /* A step adds 25 products of 22 bits, and the leak holds 8 steps: under 2^30. */
            const int16_t next_q8 = self->history_q8[lag];
            self->sums_q16[lag] += newest_q8 * earlier_q8;
            self->history_q8[lag] = earlier_q8;
            earlier_q8 = next_q8;
        }
        if (++self->frames % STETHOS_PERIOD_STEP == 0) {
            estimate(self, 0, out);
        }
    }
}

void stethos_period_flush(stethos_period *self, const stethos_sink *out) {
    estimate(self, 1, out);
}
