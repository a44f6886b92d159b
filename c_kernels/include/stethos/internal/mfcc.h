/* MFCC of the 4 kHz input as an endless stream, whose floor follows the peak so far. A record is
 * centred on every hundredth sample, with a delay of 32 ms. */
#ifndef STETHOS_MFCC_H
#define STETHOS_MFCC_H

#include "stethos/mel.h"

STETHOS_BEGIN

typedef struct {
    stethos_mel mel;
    const stethos_sink *out;
    int32_t peak_q8;
    int32_t work[STETHOS_MEL_WORK(STETHOS_MFCC_N_FFT)];
    int16_t memory[STETHOS_MEL_MEMORY(STETHOS_MFCC_N_FFT, STETHOS_MFCC_N_MELS)];
} stethos_mfcc;

void stethos_mfcc_init(stethos_mfcc *self);

/* Emits STETHOS_MFCC_N_MFCC int32_t values in Q8 for each frame. */
void stethos_mfcc_push(stethos_mfcc *self, const int16_t *samples, size_t count,
                       const stethos_sink *out);

void stethos_mfcc_flush(stethos_mfcc *self, const stethos_sink *out);

STETHOS_END

#endif
