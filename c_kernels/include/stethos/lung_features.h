/* What the feedforward canceller's model sees: band levels around a frame, against their history.
 */
#ifndef STETHOS_LUNG_FEATURES_H
#define STETHOS_LUNG_FEATURES_H

#include "stethos/internal/tables/lung_tables.h"
#include "stethos/lung_spectrum.h"

STETHOS_BEGIN

/* Differences of log2 powers, in Q8 from -64 to 64. They describe the frame STETHOS_LUNG_AHEAD
 * before the newest. */
typedef struct {
    int32_t values_q8[STETHOS_LUNG_FEATURES];
} stethos_lung_features;

typedef struct {
    int16_t levels_q8[STETHOS_LUNG_HISTORY][STETHOS_LUNG_BANDS]; /* Newest first. */
    int32_t mean_q16[STETHOS_LUNG_BANDS], low_q16[STETHOS_LUNG_BANDS], high_q16[STETHOS_LUNG_BANDS];
    int32_t heard; /* The frames that were not silent, counted until the means have settled. */
    int started;
    stethos_lung_features features;
} stethos_lung_tracker;

void stethos_lung_tracker_init(stethos_lung_tracker *self);

/* Emits one stethos_lung_features for each spectrum. */
void stethos_lung_tracker_push(stethos_lung_tracker *self, const stethos_lung_spectrum *spectra,
                               size_t count, const stethos_sink *out);

STETHOS_END

#endif
