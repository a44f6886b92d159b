/* The short-time energy contour: 50 ms windows every 10 ms, in four Haar bands. It is
 * STETHOS_CONTOUR_LAG frames behind the audio. */
#ifndef STETHOS_CONTOUR_H
#define STETHOS_CONTOUR_H

#include "stethos/internal/running.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

/* Each value is log2 of an energy or of a ratio of two, in Q8. */
typedef struct {
    int16_t level_q8;      /* Below about 250 Hz: from 4 to 41. */
    int16_t loudness_q8;   /* The level less its running mean. */
    int16_t pitch_q8;      /* 190 Hz over 45 Hz. */
    int16_t brightness_q8; /* 380 Hz over 45 Hz. */
} stethos_contour_frame;

typedef struct {
    uint64_t energies_q16[STETHOS_CONTOUR_WINDOW][STETHOS_CONTOUR_BANDS];
    int32_t history_q8[2 * STETHOS_CONTOUR_WIDEST];
    int32_t steps_q8[STETHOS_CONTOUR_BANDS];
    stethos_running_mean mean_q16;
    uint8_t newest, filled, hop;
} stethos_contour;

void stethos_contour_init(stethos_contour *self);

/* Takes the 2 kHz signal of stethos_decimate, and emits a stethos_contour_frame per 20 samples. */
void stethos_contour_push(stethos_contour *self, const int32_t *samples_q12, size_t count,
                          const stethos_sink *out);

STETHOS_END

#endif
