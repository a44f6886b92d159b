/* The short-time Fourier transform. A spectrum is emitted with the last sample of its window. */
#ifndef STETHOS_STFT_H
#define STETHOS_STFT_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The DFT of a windowed frame, in ADC counts, is bins * 2^exponent. The bins' powers sum to at most
 * 2^29, and the exponent lies from -15 to 8. */
typedef struct {
    int16_t bins[2 * STETHOS_STFT_BINS] STETHOS_ALIGNED; /* (real, imaginary), 31.25 Hz apart */
    int16_t exponent;
} stethos_spectrum;

typedef struct {
    const int16_t *window_q15;
    uint8_t hop, hops, filled, oldest;
    int32_t incoming_q13[STETHOS_STFT_HOP];
    int16_t ring[STETHOS_STFT_WINDOW] STETHOS_ALIGNED; /* The window's hops, each shifted down. */
    uint8_t shifts[STETHOS_STFT_PAPER_WINDOW / STETHOS_STFT_PAPER_HOP];
    stethos_spectrum spectrum;
} stethos_stft;

/* A 30 ms window every 10 ms. */
void stethos_stft_init(stethos_stft *self);

/* A 20 ms window every 5 ms, as in Ramos et al. */
void stethos_stft_init_paper(stethos_stft *self);

/* Takes the output of stethos_dc, and emits one stethos_spectrum per hop. */
void stethos_stft_push(stethos_stft *self, const int32_t *samples_q13, size_t count,
                       const stethos_sink *out);

STETHOS_END

#endif
