/* From 4 kHz up to an earpiece's rate. A half-band filter of two all-pass branches doubles the
 * rate. A cubic B-spline then gives any rate; it is a weighted mean, so it cannot overshoot. */
#ifndef STETHOS_EARPIECE_H
#define STETHOS_EARPIECE_H

#include "stethos/base.h"
#include "stethos/internal/tables/listen_tables.h"

STETHOS_BEGIN

#define STETHOS_EARPIECE_DOUBLED (2 * STETHOS_EARPIECE_FRAME)

/* A doubled frame and a sixth of its gain, to which the step is added before each sample. The
 * spline's weights sum to 6. */
typedef struct {
    const int32_t *frame_q11;
    int32_t gain_q26, step_q26;
} stethos_ramp;

typedef struct {
    /* The last input of the all-pass branches, and each section's last output. */
    int32_t input, even_first, even_second, odd_first, odd_second;
    int16_t c_q16[STETHOS_EARPIECE_SECTIONS]; /* The sections' coefficients, the last less one. */
    size_t whole_frame; /* The outputs of a frame, if there is a short way to them. */
    /* The next output lies `phase` / `phases` past the sample `index`. Each adds `step`. */
    uint32_t index, phase, phases, step;
    uint32_t phase_unit_q31;
    int32_t sixths_q5[STETHOS_EARPIECE_HISTORY + STETHOS_EARPIECE_DOUBLED];
} stethos_earpiece;

void stethos_earpiece_init(stethos_earpiece *self, uint32_t rate_hz);

/* Doubles a frame of samples within 2^28. The results lie within 2^30. Returns their peak. */
int32_t stethos_earpiece_double(stethos_earpiece *self, const int32_t *frame, int32_t *doubled);

static inline int stethos_earpiece_is_empty(const stethos_earpiece *self) {
    return self->index >= STETHOS_EARPIECE_DOUBLED;
}

/* When it is empty: takes a frame that its gain brings within 16 bits. It may write some of the
 * `count` samples that are wanted at once, and returns how many. */
size_t stethos_earpiece_take(stethos_earpiece *self, const stethos_ramp *ramp, size_t count,
                             int16_t *out);

/* Writes up to `count` samples, until it is empty. Returns how many. */
size_t stethos_earpiece_play(stethos_earpiece *self, size_t count, int16_t *out);

STETHOS_END

#endif
