/* Judges whether a heart is being heard. Confident intervals add evidence, and doubtful or unknown
 * ones take it away. A heart is heard once the evidence is full, and gone once none is left. */
#ifndef STETHOS_HEART_H
#define STETHOS_HEART_H

#include "stethos/internal/tables/segment_tables.h"
#include "stethos/interval.h"

STETHOS_BEGIN

typedef struct {
    int32_t time;        /* In samples since init. It lags the audio by the segmenter's delay. */
    int32_t heard;       /* 1 while a heart is heard, or else 0. */
    int32_t strength_q8; /* The evidence, from 0 to 256. */
    int32_t start;       /* When the evidence was last 0. The other results rest on what follows. */
} stethos_heart_signal;

/* An interval, and the signal at its end. One that leaves no evidence has the state unknown. */
typedef struct {
    stethos_rated_interval rated;
    stethos_heart_signal heart;
} stethos_judged_interval;

typedef struct {
    uint32_t centres[2], periods[2]; /* Of the last S1 and S2, in half samples; 0 if not known. */
    int32_t evidence_q6;
    stethos_judged_interval record;
} stethos_heart;

void stethos_heart_init(stethos_heart *self);

/* Emits one stethos_judged_interval for each interval of the default segmenter, with no delay. */
void stethos_heart_push(stethos_heart *self, const stethos_rated_interval *rated, size_t count,
                        const stethos_sink *out);

/* Emits each interval alone. `self` is the record, and needs no initialising. */
void stethos_interval_judged(stethos_interval *self, const stethos_judged_interval *judged,
                             size_t count, const stethos_sink *out);

/* Emits the signal at each S2 and each unknown interval, and wherever a heart is first heard. Set
 * `self->heard` to 0 first. */
void stethos_heart_signal_push(stethos_heart_signal *self, const stethos_judged_interval *judged,
                               size_t count, const stethos_sink *out);

STETHOS_END

#endif
