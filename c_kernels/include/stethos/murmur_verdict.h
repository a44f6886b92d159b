/* The record that every murmur detector gives. */
#ifndef STETHOS_MURMUR_VERDICT_H
#define STETHOS_MURMUR_VERDICT_H

#include "stethos/internal/tables/murmur_tables.h"

STETHOS_BEGIN

/* What was heard up to the sample `end`. By the default method that is since the present heart was
 * found, and by the others since init. */
typedef struct {
    int32_t end;   /* In samples since init. It lags the audio by the segmenter's delay. */
    int32_t found; /* The whole heart cycles in that time. */
    int32_t clean; /* How many of them the verdict rests on: 20 or fewer, and it takes 3. */
    /* STETHOS_MURMUR_PRESENT or _ABSENT, or STETHOS_MURMUR_UNKNOWN with a `reason`. */
    int32_t verdict;
    /* A class such as STETHOS_MURMUR_HOLOSYSTOLIC, or 0. A present murmur has one or both. */
    int32_t systolic, diastolic;
    int32_t score_q10;       /* The log odds of a murmur. If unknown, those of the prior. */
    int32_t probability_q15; /* The same, from 0 to 32768. */
    /* Why it is unknown: STETHOS_MURMUR_FEW_CYCLES, _GAPS, _NOISE or _NO_HEART. Otherwise 0. */
    int32_t reason;
    /* STETHOS_MURMUR_SOFT or _LOUD for a present murmur, by the default method. Otherwise 0. */
    int32_t grade;
} stethos_murmur_verdict;

STETHOS_END

#endif
