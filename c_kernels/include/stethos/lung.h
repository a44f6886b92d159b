/* The feedforward canceller of heart sounds in lung sounds. It removes a fraction of each band
 * below 250 Hz. A sample leaves at most 128 ms after it came, and once stethos_lung_stft has been
 * flushed all have left.
 *
 * For each frame push the features and then give the spectrum. Give the samples after stethos_dc
 * has had them, at most a hop at a time. */
#ifndef STETHOS_LUNG_H
#define STETHOS_LUNG_H

#include "stethos/internal/tables/lung_tables.h"
#include "stethos/lung_features.h"
#include "stethos/model.h"

STETHOS_BEGIN

#define STETHOS_LUNG_SHARES STETHOS_LUNG_MASKS /* This older name still works. */
#define STETHOS_LUNG_LINE (STETHOS_LUNG_SIZE + STETHOS_LUNG_AHEAD * STETHOS_LUNG_HOP)

typedef struct {
    int16_t bins[2 * STETHOS_LUNG_BINS], exponent;
} stethos_lung_low_bins;

typedef struct {
    stethos_model model;
    size_t lead_in; /* The frames still to come before one completes the first hop. */
    size_t oldest_frame, oldest, held;
    stethos_lung_low_bins frames[STETHOS_LUNG_AHEAD];
    int16_t line[STETHOS_LUNG_LINE];
    int32_t removed_q4[STETHOS_LUNG_SIZE];
} stethos_lung;

/* `model` gives STETHOS_LUNG_MASKS scores from a stethos_lung_features. */
void stethos_lung_init(stethos_lung *self, stethos_model model);

/* Emits a hop of int16_t samples, saturated, for each record but the first few. */
void stethos_lung_push(stethos_lung *self, const stethos_lung_features *features, size_t count,
                       const stethos_sink *out);

/* These two only hold their records, and emit nothing. */
void stethos_lung_spectra(stethos_lung *self, const stethos_lung_spectrum *spectra, size_t count,
                          const stethos_sink *out);
void stethos_lung_samples(stethos_lung *self, const int16_t *samples, size_t count,
                          const stethos_sink *out);

STETHOS_END

#endif
