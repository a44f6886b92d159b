/* The modulation filter of Ramos et al.: each bin's track through a 150-tap 1 Hz low-pass. */
#ifndef STETHOS_MODULATION_H
#define STETHOS_MODULATION_H

#include "stethos/internal/tables/noise_tables.h"
#include "stethos/magnitude.h"

STETHOS_BEGIN

#define STETHOS_MODULATION_PHASES (2 * STETHOS_MODULATION_REACH + 1)

typedef struct {
    int32_t block_q6[STETHOS_STFT_BINS][STETHOS_MODULATION_DECIMATION];
    stethos_magnitudes sums[STETHOS_MODULATION_PHASES]; /* A ring of the outputs under way. */
    uint16_t filled, step;
} stethos_modulation;

void stethos_modulation_init(stethos_modulation *self);

/* Takes 200 records a second, and emits ten stethos_magnitudes a second, at most 0.45 s after the
 * moment that each stands for. Every 3 s frame is filtered by itself. Outputs are below 2^28. */
void stethos_modulation_push(stethos_modulation *self, const stethos_magnitudes *magnitudes,
                             size_t count, const stethos_sink *out);

STETHOS_END

#endif
