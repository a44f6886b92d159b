/* Finds the best run of beats in the last 5.6 s by dynamic programming, and proposes its sounds. */
#ifndef STETHOS_BEAT_SEARCH_H
#define STETHOS_BEAT_SEARCH_H

#include "stethos/internal/segment/paper/search/candidate.h"
#include "stethos/internal/segment/paper/search/period.h"
#include "stethos/internal/segment/paper/search/timeline.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

#define STETHOS_SEARCH_SLOTS (STETHOS_SEARCH_CAPACITY + STETHOS_PAIRING_MOST_PER_SOUND)

typedef struct {
    int32_t s2_peak;
    int16_t score_q8, brightness_q8;
    uint8_t gap;
    uint8_t extents[2]; /* For S1 and S2, each holds 16 * before + after. */
} stethos_search_beat;

typedef struct {
    stethos_search_beat beats[STETHOS_SEARCH_SLOTS];
    int32_t known; /* When the newest `fresh` beats came. */
    uint8_t next, held, fresh;
    uint8_t found; /* Whether the last search found a heart. */
} stethos_beat_search;

void stethos_beat_search_init(stethos_beat_search *self);

/* Takes the possible beats, and emits nothing. No sound may reach 16 frames from its peak. Feed
 * both inputs from the same audio, 10 ms at a time. */
void stethos_beat_search_beats(stethos_beat_search *self, const stethos_beat *beats, size_t count,
                               const stethos_sink *out);

/* Emits a round of stethos_proposal for each estimate by which something is due. */
void stethos_beat_search_push(stethos_beat_search *self, const stethos_periods *estimates,
                              size_t count, const stethos_sink *out);

STETHOS_END

#endif
