/* The noise features of release 0.1.0, from the band levels of each 3 s frame. */
#ifndef STETHOS_NOISE_FEATURES_H
#define STETHOS_NOISE_FEATURES_H

#include "stethos/bands.h"
#include "stethos/internal/noise/paper/imbalance.h"
#include "stethos/internal/tables/noise_tables.h"

STETHOS_BEGIN

/* A frame's steps, and those of the next that arrive while it is measured. */
#define STETHOS_NOISE_RING (STETHOS_NOISE_STEPS + STETHOS_BANDS / STETHOS_NOISE_POOL + 1)

/* All are in Q12 and within +-44. */
typedef struct {
    /* Each is measured from the band's mean, and that from the loudest heart band's. */
    struct {
        int32_t mean, peak, slow_peak, held_peak, deviation, flux, periodicity;
    } bands_q12[STETHOS_BANDS];
    stethos_imbalance imbalance;
} stethos_noise_vector;

typedef struct {
    int16_t steps_q8[STETHOS_NOISE_RING][STETHOS_BANDS];
    int32_t pool_q8[STETHOS_BANDS];
    stethos_noise_vector vector;
    uint16_t pooled, step, write, first, band;
} stethos_noise_features;

void stethos_noise_features_init(stethos_noise_features *self);

/* Emits one stethos_noise_vector per 3 s. One band is measured with each record that follows the
 * frame, which spreads the work and makes the delay 140 ms. */
void stethos_noise_features_push(stethos_noise_features *self, const stethos_bands *bands,
                                 size_t count, const stethos_sink *out);

/* Finishes a frame that is being measured. What is left of less than 3 s is not judged. */
void stethos_noise_features_flush(stethos_noise_features *self, const stethos_sink *out);

STETHOS_END

#endif
