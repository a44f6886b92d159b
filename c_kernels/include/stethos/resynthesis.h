/* Audio out of the shared STFT: the input, less a fraction of each bin of each frame. A mask of
 * zero returns the input exactly. A sample leaves at most 30 ms after it came, plus any time for
 * which the caller holds the spectra back. */
#ifndef STETHOS_RESYNTHESIS_H
#define STETHOS_RESYNTHESIS_H

#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/stft.h"

STETHOS_BEGIN

/* The int16_t values of delay line for a caller that holds each spectrum back by `frames`. */
#define STETHOS_RESYNTHESIS_LINE(frames) (STETHOS_STFT_WINDOW + STETHOS_STFT_HOP * (frames))

typedef struct {
    int16_t *line;
    uint16_t length, oldest, held;
    uint16_t lead_in; /* The hops still to come that lie before the first sample. */
    int32_t overlap_q4[STETHOS_STFT_WINDOW - STETHOS_STFT_HOP];
} stethos_resynthesis;

/* `line` holds `length` values, from STETHOS_RESYNTHESIS_LINE, and must outlive `self`. */
void stethos_resynthesis_init(stethos_resynthesis *self, int16_t *line, uint16_t length);

/* Takes the samples that the STFT is fed, a hop at a time, just before or after it gets them.
 * A call that would overfill the line is ignored. */
void stethos_resynthesis_hold(stethos_resynthesis *self, const int16_t *samples, size_t count);

/* Takes every spectrum in turn, with its mask: the fraction of each bin to remove, from 0 to 32767.
 * Emits a hop of int16_t samples, saturated, for each but the first two. */
void stethos_resynthesis_remove(stethos_resynthesis *self, const stethos_spectrum *spectrum,
                                const int16_t masks_q15[STETHOS_STFT_BINS],
                                const stethos_sink *out);

/* Emits the samples still held, over which removal fades out. */
void stethos_resynthesis_flush(stethos_resynthesis *self, const stethos_sink *out);

STETHOS_END

#endif
