/* The filters of the listening modes, and a crossfade of 32 ms from one to another. */
#ifndef STETHOS_MODES_H
#define STETHOS_MODES_H

#include "stethos/biquad.h"
#include "stethos/internal/tables/listen_tables.h"

STETHOS_BEGIN

typedef struct {
    stethos_biquad filters[2];
    stethos_biquad_history histories[2][STETHOS_MODES_MOST_SECTIONS];
    uint8_t current; /* Which filter is the newer. */
    uint8_t mode;
    uint8_t crossfade; /* The samples for which the older is still heard. */
} stethos_modes;

/* The next frame starts its mode without a crossfade. */
void stethos_modes_init(stethos_modes *self);

/* stethos_modes_run during a crossfade, or for a new mode. */
void stethos_modes_change(stethos_modes *self, uint8_t mode, int32_t *frame_q11);

/* Filters a frame of samples within 2^26, in place. The results lie within 2^28. A new `mode` waits
 * for the end of any crossfade. */
static inline void stethos_modes_run(stethos_modes *self, uint8_t mode, int32_t *frame_q11) {
    if (mode != self->mode || self->crossfade) {
        stethos_modes_change(self, mode, frame_q11);
    } else {
        stethos_biquad_run32(&self->filters[self->current], frame_q11, STETHOS_EARPIECE_FRAME,
                             frame_q11);
    }
}

STETHOS_END

#endif
