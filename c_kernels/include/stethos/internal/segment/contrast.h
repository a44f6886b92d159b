/* The default segmenter's features: each band against its own recent mean, in 20 ms steps. */
#ifndef STETHOS_CONTRAST_H
#define STETHOS_CONTRAST_H

#include "stethos/bands.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

/* For the bands below 1 kHz: the first frame's levels less the running means, the same for the
 * second frame, and the means less their level. All are log2 of power, within +-46. */
typedef struct {
    int32_t values_q8[STETHOS_CONTRAST_FEATURES];
} stethos_contrasts;

typedef struct {
    stethos_contrasts record;
    int32_t means_q16[STETHOS_CONTRAST_BANDS];
    uint8_t steps; /* Stops counting once the means have settled. */
    uint8_t holds_first;
} stethos_contrast;

void stethos_contrast_init(stethos_contrast *self);

/* Emits one stethos_contrasts for every second frame, with no delay. */
void stethos_contrast_push(stethos_contrast *self, const stethos_bands *frames, size_t count,
                           const stethos_sink *out);

STETHOS_END

#endif
