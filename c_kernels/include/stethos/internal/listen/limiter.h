/* Volume, and a limiter that looks one frame ahead. The gain moves in a straight line through each
 * frame, and at both ends is low enough for its peak. So nothing is clipped.
 *
 * Gains are a sixth of the true ones, as the earpiece takes them. */
#ifndef STETHOS_LIMITER_H
#define STETHOS_LIMITER_H

#include "stethos/internal/listen/earpiece.h"
#include "stethos/internal/tables/listen_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t volume_q20; /* The volume that is set. */
    int32_t level_q20;  /* The volume on its way there, or 0 before the first frame. */
    int32_t limit_q20;  /* The gain that the recent peaks allow. */
    int32_t gain_q20;   /* The gain at the end of the last frame. */
    uint32_t ceiling;   /* Divided by a peak, it gives the gain that is allowed. */
    int32_t peak_q11;   /* The peak of the frame that waits. */
    uint8_t hold, newest;
    int32_t frames_q11[2][STETHOS_EARPIECE_DOUBLED];
} stethos_limiter;

/* Starts at 0 dB, with the default ceiling. */
void stethos_limiter_init(stethos_limiter *self);

/* Both clamp the value to its range. */
void stethos_limiter_set_volume(stethos_limiter *self, int32_t volume_db_q8);
void stethos_limiter_set_ceiling(stethos_limiter *self, int32_t ceiling_db_q8);

/* Where to put the next frame, of samples within 2^30. */
static inline int32_t *stethos_limiter_input(stethos_limiter *self) {
    return self->frames_q11[self->newest];
}

/* Takes that frame, whose peak is given, and gives the one before it with its gain. `fade`
 * scales the volume, from 0 to STETHOS_LIMITER_FADE. */
void stethos_limiter_run(stethos_limiter *self, int32_t peak_q11, int32_t fade, stethos_ramp *ramp);

STETHOS_END

#endif
