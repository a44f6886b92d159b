/* An oscillator near a mains frequency, which sums a signal's differences by its own phase. */
#ifndef STETHOS_HUM_OSCILLATOR_H
#define STETHOS_HUM_OSCILLATOR_H

#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

/* The phase at which a block ends. A period is 2^STETHOS_HUM_PHASE_BITS. */
#define STETHOS_HUM_BLOCK (STETHOS_HUM_PERIODS << STETHOS_HUM_PHASE_BITS)

/* A harmonic's amplitude. */
typedef struct {
    int32_t re, im;
} stethos_phasor;

typedef struct {
    int32_t bins_q8[STETHOS_HUM_BINS];
    int32_t phase, step;
    uint8_t mains;   /* The row of this mains frequency in the tables. */
    uint8_t skipped; /* Whether this block is ignored, for lost samples or to save cycles. */
} stethos_hum_oscillator;

/* The samples until the end of the block. */
static inline size_t stethos_hum_left(const stethos_hum_oscillator *self) {
    return (uint32_t)(STETHOS_HUM_BLOCK - self->phase + self->step - 1) / (uint32_t)self->step;
}

/* Ends a block. Returns 1 and its amplitudes, which are within 2^26, unless it is skipped. */
int stethos_hum_measure(stethos_hum_oscillator *self, stethos_phasor *amplitudes);

/* Adds `turn` to the phase, and `detuning` to the phase that a block takes. */
void stethos_hum_steer(stethos_hum_oscillator *self, int32_t turn, int32_t detuning);

STETHOS_END

#endif
