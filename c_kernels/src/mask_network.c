#include "stethos/internal/mask_network.h"

#include "loops.h"

#define MOST_BANDS STETHOS_MASK_NETWORK_MOST_BANDS
#define MOST_UNITS STETHOS_MASK_NETWORK_MOST_UNITS
#define SPAN_BITS STETHOS_MASK_NETWORK_SPAN_BITS
#define STEP_BITS STETHOS_MASK_NETWORK_STEP_BITS
#define HALF_Q15 (STETHOS_ONE_Q15 / 2)
#define Q8_TO_Q15 (STETHOS_ONE_Q15 / STETHOS_ONE_Q8)

void stethos_mask_network_init(stethos_mask_network *self, const stethos_mask_design *design,
                               stethos_model model) {
    STETHOS_CHECK(design->bands <= MOST_BANDS && design->units <= MOST_UNITS);
    STETHOS_CHECK(design->bands % 2 == 0 && design->units % 2 == 0);
    stethos_zero(self, sizeof *self);
    self->model = model;
    self->design = design;
    STETHOS_ROLLED
    for (size_t unit = 0; unit < design->units; unit++) {
        self->state_q15[unit] = HALF_Q15;
    }
}

static inline int32_t logistic_q15(int32_t x_q10) {
    const uint32_t above = (uint32_t)(STETHOS_SATURATE(x_q10, SPAN_BITS) + (1 << SPAN_BITS) / 2);
    const uint32_t piece = stethos_mask_network_logistic_q15[above >> STEP_BITS];
    const uint32_t along = above & ((1u << STEP_BITS) - 1);
    return (int32_t)((piece & UINT16_MAX) + (((piece >> 16) * along) >> STEP_BITS));
}

/* Counts the frame, and gives its weight in the means. Silence has none, once a sound was heard. */
static int32_t weigh_q15(stethos_mask_network *self, const int16_t *levels_q8) {
    const stethos_mask_design *design = self->design;
    const int16_t *end = levels_q8 + design->bands;
    int32_t sum_q8 = 0;
    /* No level is negative, so the first few of a sound settle it. */
    STETHOS_ROLLED
    while (levels_q8 != end && sum_q8 <= design->silence_q8) {
        sum_q8 += *levels_q8++;
    }
    if (sum_q8 > design->silence_q8) {
        self->heard = stethos_min(self->heard + 1, design->lead_in + STETHOS_MASK_NETWORK_MEMORY);
    } else if (self->heard) {
        return 0;
    }
    if (self->heard == design->lead_in + STETHOS_MASK_NETWORK_MEMORY) {
        return STETHOS_ONE_Q15 / STETHOS_MASK_NETWORK_MEMORY; /* A small core divides slowly. */
    }
    return STETHOS_ONE_Q15 / stethos_max(self->heard - design->lead_in, 1);
}

/* Moves the means, writes the levels' excess over them, and returns the means' sum. Levels and
 * means lie from 0 to 2^21 in Q15. */
static uint32_t follow_means(stethos_mask_network *self, const int16_t *levels_q8,
                             int32_t *excess_q15) {
    int32_t *mean_q15 = self->means_q15;
    const int32_t *end = mean_q15 + self->design->bands;
    int32_t weight_q15 = weigh_q15(self, levels_q8);
    uint32_t sum_q15 = 0;
    if (weight_q15 == STETHOS_ONE_Q15) {
        STETHOS_ROLLED
        for (size_t band = 0; band < self->design->bands; band++) {
            mean_q15[band] = levels_q8[band] * Q8_TO_Q15;
        }
        weight_q15 = 0;
    }
    STETHOS_ROLLED
    for (; mean_q15 != end; mean_q15++) {
        const int32_t level_q15 = *levels_q8++ * Q8_TO_Q15;
        const int32_t moved_q15 =
            *mean_q15 + stethos_mul_32x16(2 * (level_q15 - *mean_q15), (int16_t)weight_q15);
        *mean_q15 = moved_q15;
        *excess_q15++ = level_q15 - moved_q15;
        sum_q15 += (uint32_t)moved_q15;
    }
    return sum_q15;
}

static void put_excess(const stethos_mask_network *self, const int16_t *levels_q8,
                       int32_t *to_q15) {
    const int32_t *mean_q15 = self->means_q15;
    STETHOS_ROLLED
    for (size_t left = self->design->bands; left; left--) {
        *to_q15++ = *levels_q8++ * Q8_TO_Q15 - *mean_q15++;
    }
}

static void put_shape(const int32_t *means_q15, size_t bands, uint32_t sum_q15, int32_t *to_q15) {
    const int32_t centre_q15 = (int32_t)(sum_q15 / (uint32_t)bands);
    STETHOS_ROLLED
    for (; bands; bands -= 2, means_q15 += 2, to_q15 += 2) {
        const int32_t first_q15 = means_q15[0];
        const int32_t second_q15 = means_q15[1];
        to_q15[0] = first_q15 - centre_q15;
        to_q15[1] = second_q15 - centre_q15;
    }
}

static void put_state(const int16_t *state_q15, size_t units, int32_t *to_q15) {
    STETHOS_ROLLED
    for (; units; units -= 2, state_q15 += 2, to_q15 += 2) {
        const int32_t first_q15 = state_q15[0];
        const int32_t second_q15 = state_q15[1];
        to_q15[0] = STETHOS_MASK_NETWORK_STATE_GAIN * (first_q15 - HALF_Q15);
        to_q15[1] = STETHOS_MASK_NETWORK_STATE_GAIN * (second_q15 - HALF_Q15);
    }
}

/* A gate is below 1, so a unit never passes its candidate, and the product is within 2^30. */
static void move_state(int16_t *state_q15, size_t units, const int32_t *gates,
                       const int32_t *candidates) {
    STETHOS_ROLLED
    for (; units; units--, state_q15++) {
        const int32_t gate_q15 =
            stethos_max(logistic_q15(*gates++), STETHOS_MASK_NETWORK_LEAST_GATE_Q15);
        const int32_t gap_q15 = logistic_q15(*candidates++) - *state_q15;
        *state_q15 = stethos_narrow16(*state_q15 + stethos_round_shift(gate_q15 * gap_q15, 15));
    }
}

/* An excess is within 2^21, so the rise is within 2^20. */
static void set_masks(int16_t *masks_q15, size_t bands, const int32_t *offsets,
                      const int32_t *slopes, const int32_t *excess_q15) {
    STETHOS_ROLLED
    for (; bands; bands--) {
        const int32_t rise = stethos_mul_32x16(*excess_q15++, stethos_saturate16(*slopes++)) >>
                             STETHOS_MASK_NETWORK_SLOPE_SHIFT;
        *masks_q15++ = stethos_narrow16(logistic_q15(stethos_saturate16(*offsets++) + rise));
    }
}

STETHOS_HOT void stethos_mask_network_step(stethos_mask_network *self, const int16_t *levels_q8,
                                           const int16_t *earlier_q8, int16_t *masks_q15) {
    const size_t bands = self->design->bands, units = self->design->units;
    int32_t features_q15[3 * MOST_BANDS + MOST_UNITS], scores[2 * (MOST_UNITS + MOST_BANDS)];
    int32_t *newest_q15 = earlier_q8 ? features_q15 + bands : features_q15;
    const uint32_t sum_q15 = follow_means(self, levels_q8, newest_q15);
    if (earlier_q8) {
        put_excess(self, earlier_q8, features_q15);
    }
    put_shape(self->means_q15, bands, sum_q15, newest_q15 + bands);
    put_state(self->state_q15, units, newest_q15 + 2 * bands);
    self->model(features_q15, scores);
    move_state(self->state_q15, units, scores, scores + units);
    const int32_t *offsets = scores + 2 * units;
    set_masks(masks_q15, bands, offsets, offsets + bands, features_q15);
}
