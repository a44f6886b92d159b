/* Keeps each band's level within a range of its own recent peak, so that digital silence between
 * the heart sounds looks like a quiet room. */
#ifndef STETHOS_PEAK_FLOOR_H
#define STETHOS_PEAK_FLOOR_H

#include "stethos/bands.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

typedef struct {
    stethos_bands record;
    int16_t peaks_q8[STETHOS_BANDS];
} stethos_peak_floor;

void stethos_peak_floor_init(stethos_peak_floor *self);

/* Emits one stethos_bands per frame, with no delay. The levels stay within the input's range. */
void stethos_peak_floor_push(stethos_peak_floor *self, const stethos_bands *frames, size_t count,
                             const stethos_sink *out);

STETHOS_END

#endif
