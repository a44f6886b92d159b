#include "stethos/internal/models/calibrated.h"

#include "../arith.h"
#include "../exp2.h"
#include "stethos/internal/models/softmax.h"

#define CALIBRATION_LIMIT_Q16 (INT32_C(1) << 29)

/* Saturates, so that the gap between two scores fits 31 bits. */
static int32_t calibration_q16(const stethos_calibration *self, int32_t score) {
    const int64_t x = self->shift < 0 ? score >> -self->shift : score * (INT64_C(1) << self->shift);
    if (x < -CALIBRATION_LIMIT_Q16) {
        return -CALIBRATION_LIMIT_Q16;
    }
    return x < CALIBRATION_LIMIT_Q16 ? (int32_t)x : CALIBRATION_LIMIT_Q16 - 1;
}

/* The pairs that class `own` wins, and up to a third for the sum of its margins. */
static int32_t calibration_votes_q16(const stethos_calibration *self, const int32_t *scores,
                                     size_t own) {
    int32_t votes = 0;
    int64_t margin_q16 = 0;
    for (size_t first = 0; first < self->classes; first++) {
        for (size_t second = first + 1; second < self->classes; second++, scores++) {
            if (first == own || second == own) {
                const int32_t score_q16 = calibration_q16(self, *scores);
                votes += (*scores >= 0) == (first == own);
                margin_q16 += first == own ? score_q16 : -score_q16;
            }
        }
    }
    const int64_t size_q16 = margin_q16 < 0 ? -margin_q16 : margin_q16;
    return votes * STETHOS_ONE_Q16 +
           (int32_t)(margin_q16 * STETHOS_ONE_Q16 / (3 * (size_q16 + STETHOS_ONE_Q16)));
}

/* The score of class `own`, less the logarithm of the sum of the others' exponentials. */
static int32_t calibration_odds_q16(const stethos_calibration *self, const int32_t *scores,
                                    size_t own) {
    int32_t best_q16 = INT32_MIN;
    uint32_t total_q16 = 0;
    STETHOS_ROLLED
    for (size_t k = 0; k < self->classes; k++) {
        best_q16 = k == own ? best_q16 : stethos_max(best_q16, calibration_q16(self, scores[k]));
    }
    STETHOS_ROLLED
    for (size_t k = 0; k < self->classes; k++) {
        if (k != own) {
            const int64_t gap_q16 = best_q16 - calibration_q16(self, scores[k]);
            const int64_t exponent_q16 = gap_q16 * STETHOS_CALIBRATION_LOG2_E_Q16 >> 16;
            total_q16 += (uint32_t)stethos_exp2_inline((uint32_t)exponent_q16);
        }
    }
    const int whole = stethos_bit_length(total_q16) - 17; /* The best adds one to the total. */
    const int64_t octaves_q16 =
        (whole << 16) +
        (stethos_interpolate(stethos_log2_table_q15, total_q16 >> whole & 0xFFFF, 11) >> 10);
    return calibration_q16(self, scores[own]) - best_q16 -
           (int32_t)(octaves_q16 * STETHOS_CALIBRATION_LN_2_Q16 >> 16);
}

/* A rise is below 2^31 and a run below 2^32, so their product fits. */
static int32_t calibration_curve_q16(const stethos_calibration *self, size_t curve, int32_t x) {
    size_t left = self->starts[curve], right = self->starts[curve + 1] - 1;
    while (right - left > 1) {
        const size_t middle = (left + right) / 2;
        *(self->x[middle] <= x ? &left : &right) = middle;
    }
    const int64_t rise = self->y_q16[right] - self->y_q16[left], start = self->x[left];
    return self->y_q16[left] + (int32_t)(rise * (x - start) / (self->x[right] - start));
}

/* Scales values of at most 2^16 to probabilities in Q15. If all are 0, they become equal. */
static void calibration_normalise(int32_t *values, size_t count) {
    uint32_t total = 0;
    STETHOS_ROLLED
    for (size_t k = 0; k < count; k++) {
        total += (uint32_t)values[k];
    }
    const uint32_t divisor = total ? total : (uint32_t)count;
    STETHOS_ROLLED
    for (size_t k = 0; k < count; k++) {
        const uint32_t scaled = (total ? (uint32_t)values[k] : 1u) << STETHOS_PROBABILITY_BITS;
        values[k] = (int32_t)((scaled + divisor / 2) / divisor);
    }
}

void stethos_calibrate(const stethos_calibration *self, const int32_t *scores, int32_t *work,
                       int32_t *sums_q15) {
    if (self->classes == 2) {
        work[1] = calibration_curve_q16(self, 0, scores[self->outputs - 1]);
        work[0] = self->gives_logits ? 0 : STETHOS_ONE_Q16 - work[1];
    } else {
        STETHOS_ROLLED
        for (size_t k = 0; k < self->classes; k++) {
            int32_t response = scores[k];
            if (self->response == STETHOS_RESPONSE_VOTES) {
                response = calibration_votes_q16(self, scores, k);
            } else if (self->response == STETHOS_RESPONSE_ODDS) {
                response = calibration_odds_q16(self, scores, k);
            }
            work[k] = calibration_curve_q16(self, k, response);
        }
    }
    if (self->gives_logits) {
        stethos_softmax(work, self->classes, STETHOS_CALIBRATION_LOG2_E_Q16, 16);
    } else {
        calibration_normalise(work, self->classes);
    }
    STETHOS_ROLLED
    for (size_t k = 0; k < self->classes; k++) {
        sums_q15[k] += work[k];
    }
}
