/* The canceller's spectra: a 64 ms Hann window every 16 ms. A spectrum is emitted with the
 * last sample of its window. */
#ifndef STETHOS_LUNG_SPECTRUM_H
#define STETHOS_LUNG_SPECTRUM_H

#include "stethos/base.h"
#include "stethos/internal/tables/lung_tables.h"

STETHOS_BEGIN

/* The DFT of a windowed frame, in ADC counts, is bins * 2^exponent. The squares of `bins` sum to at
 * most 2^29. */
typedef struct {
    int16_t bins[STETHOS_LUNG_SIZE + 2] STETHOS_ALIGNED; /* (real, imaginary), 15.625 Hz apart */
    int16_t exponent;
} stethos_lung_spectrum;

typedef struct {
    size_t newest, filled;
    uint32_t sizes[STETHOS_LUNG_OVERLAP]; /* Each has the bit length of its hop's largest value. */
    int32_t hops_q13[STETHOS_LUNG_OVERLAP][STETHOS_LUNG_HOP];
    stethos_lung_spectrum spectrum;
} stethos_lung_stft;

void stethos_lung_stft_init(stethos_lung_stft *self);

/* Takes the output of stethos_dc, and emits one stethos_lung_spectrum per hop. */
void stethos_lung_stft_push(stethos_lung_stft *self, const int32_t *samples_q13, size_t count,
                            const stethos_sink *out);

/* Goes on with zeros for as many frames as a canceller needs to emit the last sample. */
void stethos_lung_stft_flush(stethos_lung_stft *self, const stethos_sink *out);

STETHOS_END

#endif
