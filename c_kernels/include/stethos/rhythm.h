/* Tells a regular rhythm from an irregular one, and gives the beats per minute in either. Both rest
 * on the present stretch with a heart. */
#ifndef STETHOS_RHYTHM_H
#define STETHOS_RHYTHM_H

#include "stethos/heart.h"
#include "stethos/heart_rate.h"

STETHOS_BEGIN

/* It names no disease. While no heart is heard, all but `time` is 0. */
typedef struct {
    int32_t time;           /* In samples since init. It lags the audio by the segmenter's delay. */
    int32_t verdict;        /* STETHOS_RHYTHM_REGULAR, _IRREGULAR or _UNKNOWN. */
    int32_t longest_period; /* In samples. A faint beat that is missed counts as a pause. */
    int32_t periods;        /* How many the verdict rests on: two for each beat, and at most 128. */
} stethos_rhythm_verdict;

typedef struct {
    stethos_heart_rate_reading rate;
    stethos_rhythm_verdict rhythm;
} stethos_rate_and_rhythm;

typedef struct {
    stethos_heart_rate rate;       /* Finds the periods, and holds the latest ones. */
    int32_t changes_q18, total_q8; /* The weighted sum of the changes, and that of the weights. */
    uint32_t last;                 /* The centre of the last S1 in half samples, or 0. */
    int32_t count, longest, heard, pausing;
} stethos_rhythm;

void stethos_rhythm_init(stethos_rhythm *self);

/* Emits a stethos_rate_and_rhythm at each S1 or S2 that ends a period, after
 * STETHOS_HEART_RATE_LOST samples of state 0, and when the heart is gone. It adds no delay. */
void stethos_rhythm_push(stethos_rhythm *self, const stethos_judged_interval *judged, size_t count,
                         const stethos_sink *out);

/* These each emit their half of every record. `self` is not used. */
void stethos_heart_rate_reading_push(stethos_heart_rate_reading *self,
                                     const stethos_rate_and_rhythm *both, size_t count,
                                     const stethos_sink *out);
void stethos_rhythm_verdict_push(stethos_rhythm_verdict *self, const stethos_rate_and_rhythm *both,
                                 size_t count, const stethos_sink *out);

STETHOS_END

#endif
