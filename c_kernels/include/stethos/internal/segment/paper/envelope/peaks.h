/* Peaks and boundaries of the Shannon envelope. A candidate comes 180 ms after its peak. */
#ifndef STETHOS_PEAKS_H
#define STETHOS_PEAKS_H

#include "stethos/internal/segment/paper/search/candidate.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t frames;
    int16_t window_q8[2 * STETHOS_PEAKS_REACH + 1];
} stethos_peaks;

void stethos_peaks_init(stethos_peaks *self);

/* Takes the output of stethos_shannon, and emits a stethos_candidate per peak. */
void stethos_peaks_push(stethos_peaks *self, const int16_t *envelope_q8, size_t count,
                        const stethos_sink *out);

STETHOS_END

#endif
