/* The default canceller of heart sounds in lung sounds: a recurrent network says what fraction of
 * each band is heart, and that is removed. A sample leaves at most 128 ms after it came,
 * and once stethos_lung_stft has been flushed all have left. */
#ifndef STETHOS_LUNG_RECURRENT_H
#define STETHOS_LUNG_RECURRENT_H

#include "stethos/internal/lung/lung_bands.h"
#include "stethos/internal/mask_network.h"
#include "stethos/internal/tables/lung_tables.h"

STETHOS_BEGIN

/* The fraction of each band to remove, in Q15 from 11 to 32757. These masks are for the frame that
 * lies STETHOS_LUNG_AHEAD before the newest. */
typedef struct {
    int16_t masks_q15[STETHOS_LUNG_BANDS_COUNT];
} stethos_lung_masks;

typedef struct {
    stethos_mask_network network;
    int16_t waiting_q8[STETHOS_LUNG_AHEAD][STETHOS_LUNG_BANDS_COUNT]; /* It is a ring. */
    uint8_t oldest, started;
    stethos_lung_masks record;
} stethos_lung_network;

void stethos_lung_network_init(stethos_lung_network *self, stethos_model model);

/* Emits one stethos_lung_masks per frame. */
void stethos_lung_network_push(stethos_lung_network *self, const stethos_lung_bands *frames,
                               size_t count, const stethos_sink *out);

typedef struct {
    int16_t bins[2 * STETHOS_LUNG_BANDS_BINS] STETHOS_ALIGNED;
    int16_t exponent;
} stethos_lung_waiting_frame;

/* For each frame give it the masks and then the spectrum. Give it the samples after stethos_dc has
 * had them, at most a hop at a time. */
typedef struct {
    size_t lead_in; /* The frames still to come before one completes the first hop. */
    size_t oldest_frame, oldest, held;
    stethos_lung_waiting_frame frames[STETHOS_LUNG_AHEAD];
    int16_t line[STETHOS_LUNG_SIZE + STETHOS_LUNG_AHEAD * STETHOS_LUNG_HOP];
    int32_t removed_q4[STETHOS_LUNG_SIZE];
} stethos_lung_recurrent;

void stethos_lung_recurrent_init(stethos_lung_recurrent *self);

/* Emits a hop of int16_t samples, saturated, for each record but the first few. */
void stethos_lung_recurrent_masks(stethos_lung_recurrent *self, const stethos_lung_masks *frames,
                                  size_t count, const stethos_sink *out);

/* These two only hold their records, and emit nothing. */
void stethos_lung_recurrent_spectra(stethos_lung_recurrent *self,
                                    const stethos_lung_spectrum *spectra, size_t count,
                                    const stethos_sink *out);
void stethos_lung_recurrent_samples(stethos_lung_recurrent *self, const int16_t *samples,
                                    size_t count, const stethos_sink *out);

STETHOS_END

#endif
