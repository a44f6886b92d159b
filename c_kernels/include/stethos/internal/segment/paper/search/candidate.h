/* The sounds and beats that the envelope and paper segmenters choose from. Times count frames of
 * 10 ms since init. Candidates are at least 6 frames apart, and scores are within 128. */
#ifndef STETHOS_CANDIDATE_H
#define STETHOS_CANDIDATE_H

#include "stethos/base.h"

STETHOS_BEGIN

/* A sound runs from peak - before up to peak + after. */
typedef struct {
    int32_t peak, before, after;
} stethos_sound;

typedef struct {
    stethos_sound sound;
    int32_t score_q8;
    int32_t known; /* The frames that had passed when this was emitted. */
} stethos_candidate;

typedef struct {
    stethos_sound s1, s2;
    int32_t score_q8;
    int32_t brightness_q8;
    int32_t known;
} stethos_beat;

STETHOS_END

#endif
