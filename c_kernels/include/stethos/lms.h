/* A normalised LMS adaptive filter with 32-bit weights. It has no delay. */
#ifndef STETHOS_LMS_H
#define STETHOS_LMS_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

typedef struct {
    uint32_t energy;
    int32_t gain_q34; /* The last sample's update, which is applied with the next one. */
    size_t taps, filled;
    int16_t steps_q15[STETHOS_LMS_STEPS];       /* The step over each mantissa of the energy. */
    int32_t weights_q28[STETHOS_LMS_MOST_TAPS]; /* The first `taps`, oldest sample first. */
    int16_t history[STETHOS_LMS_MOST_TAPS + STETHOS_LMS_CLAMP_PERIOD];
} stethos_lms;

/* `taps` is a multiple of 4 from 4 to STETHOS_LMS_MOST_TAPS, and `step_q15` is positive. `floor` is
 * added to the reference's energy over the taps, in squared counts, and is raised to
 * STETHOS_LMS_LEAST_FLOOR. The weights start at zero. */
void stethos_lms_init(stethos_lms *self, size_t taps, int16_t step_q15, uint32_t floor);

/* Sets the weight of the reference sample that is `delay` samples old, from 0 to `taps` - 1. Its
 * magnitude must be below STETHOS_LMS_WEIGHT_LIMIT, which is 4.0. Call it after init. */
static inline void stethos_lms_set_weight(stethos_lms *self, size_t delay, int32_t weight_q28) {
    self->weights_q28[self->taps - 1 - delay] = weight_q28;
}

/* Writes `primary` less the filtered `reference`, saturated, and adapts after each sample. No
 * sample moves the weights by more than 1/8, they are clamped to +-4 every 31 samples, and no input
 * overflows. While the reference is silent the primary passes unchanged. `errors` may be either
 * input, or start before it. */
void stethos_lms_run(stethos_lms *self, const int16_t *reference, const int16_t *primary,
                     size_t count, int16_t *errors);

STETHOS_END

#endif
