/* Adds a constant to each deep beat's score, so that fainter ones count as a heart. It adds no
 * delay. */
#ifndef STETHOS_BEAT_PRIOR_H
#define STETHOS_BEAT_PRIOR_H

#include "stethos/internal/segment/paper/search/candidate.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

typedef struct {
    stethos_beat record;
} stethos_beat_prior;

/* Emits each stethos_beat again. `self` needs no initialising. */
void stethos_beat_prior_push(stethos_beat_prior *self, const stethos_beat *beats, size_t count,
                             const stethos_sink *out);

STETHOS_END

#endif
