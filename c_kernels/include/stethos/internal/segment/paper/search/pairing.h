/* Pairs each candidate sound, as an S2, with every earlier one that could be its S1. It adds no
 * delay. */
#ifndef STETHOS_PAIRING_H
#define STETHOS_PAIRING_H

#include "stethos/internal/segment/paper/search/candidate.h"
#include "stethos/internal/segment/paper/search/contour.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

#define STETHOS_PAIRING_FRAMES 32
#define STETHOS_PAIRING_SOUNDS (STETHOS_PAIRING_MAX_GAP / STETHOS_PAIRING_MIN_SPACING + 1)

typedef struct {
    int32_t peak;
    int16_t score_q8, loudness_q8, pitch_q8, brightness_q8;
    uint8_t before, after;
} stethos_pairing_sound;

typedef struct {
    stethos_contour_frame frames[STETHOS_PAIRING_FRAMES];
    stethos_pairing_sound sounds[STETHOS_PAIRING_SOUNDS];
    uint8_t next_frame, newest, held;
} stethos_pairing;

void stethos_pairing_init(stethos_pairing *self);

/* Takes the contour, and emits nothing. Feed both inputs from the same audio, 10 ms at a time. */
void stethos_pairing_contour(stethos_pairing *self, const stethos_contour_frame *frames,
                             size_t count, const stethos_sink *out);

/* Emits up to STETHOS_PAIRING_MOST_PER_SOUND of stethos_beat per candidate. */
void stethos_pairing_push(stethos_pairing *self, const stethos_candidate *candidates, size_t count,
                          const stethos_sink *out);

STETHOS_END

#endif
