/* The magnitude of complex bins. */
#ifndef STETHOS_MAGNITUDE_H
#define STETHOS_MAGNITUDE_H

#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/stft.h"

STETHOS_BEGIN

/* out[i] = |bin i| * 2^exponent, rounded down and within 2^-13 of the true value before that.
 * `exponent` is at most 14, so nothing overflows. `bins` must be STETHOS_ALIGNED. */
void stethos_magnitude(const int16_t *bins, size_t count, int exponent, int32_t *out);

typedef struct {
    int32_t bins_q6[STETHOS_STFT_BINS];
} stethos_magnitudes;

/* Emits one stethos_magnitudes per spectrum, in counts in Q6 and below 2^28. `self` is the record,
 * and needs no initialising. */
void stethos_magnitudes_push(stethos_magnitudes *self, const stethos_spectrum *spectra,
                             size_t count, const stethos_sink *out);

STETHOS_END

#endif
