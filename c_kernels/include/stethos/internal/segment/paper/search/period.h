/* The heart's likely periods, from a running autocorrelation of the energy contour. */
#ifndef STETHOS_PERIOD_H
#define STETHOS_PERIOD_H

#include "stethos/internal/segment/paper/search/contour.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t now;                                  /* The frames of 10 ms since init. */
    int32_t last;                                 /* 1 at the end of the recording. */
    int32_t lags[STETHOS_PERIOD_GUESSES];         /* In frames, the likeliest first; 0 for none. */
    int32_t strengths_q8[STETHOS_PERIOD_GUESSES]; /* As a fraction of the correlation at lag 0. */
} stethos_periods;

typedef struct {
    int32_t sums_q16[STETHOS_PERIOD_MAX_LAG + 2];
    int16_t history_q8[STETHOS_PERIOD_MAX_LAG + 2];
    int32_t frames;
} stethos_period;

void stethos_period_init(stethos_period *self);

/* Emits one stethos_periods every STETHOS_PERIOD_STEP frames. Its lags lie from 26 to 178. */
void stethos_period_push(stethos_period *self, const stethos_contour_frame *frames, size_t count,
                         const stethos_sink *out);

/* Emits the last one. */
void stethos_period_flush(stethos_period *self, const stethos_sink *out);

STETHOS_END

#endif
