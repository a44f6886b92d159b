/* Heart rate from any segmenter's intervals: a trimmed mean of periods, weighted by confidence. */
#ifndef STETHOS_HEART_RATE_H
#define STETHOS_HEART_RATE_H

#include "stethos/internal/tables/segment_tables.h"
#include "stethos/interval.h"

STETHOS_BEGIN

typedef struct {
    int32_t time;   /* The end of the interval that gave this reading, in samples. */
    int32_t bpm_q8; /* 24 to 300 beats per minute over about eight beats, or 0 for no rate. */
    int32_t period; /* From the last sound of the same kind, in half samples; 0 if that is lost. */
    int32_t weight_q8; /* What the period counts for, up to 257. */
} stethos_heart_rate_reading;

typedef struct {
    uint32_t centres[2]; /* Of the last S1 and S2 in half samples; 0 after an unknown stretch. */
    int32_t heard;       /* The end of the last known state. */
    uint16_t periods[STETHOS_HEART_RATE_MOST], weights_q8[STETHOS_HEART_RATE_MOST]; /* Rings. */
    uint8_t count, next;
    uint8_t confidences_q6[STETHOS_DIASTOLE]; /* Of the last interval of each known state. */
} stethos_heart_rate;

void stethos_heart_rate_init(stethos_heart_rate *self);

/* Emits a reading at each S1 or S2 that ends a period, with a rate from the third on, and one with
 * neither after STETHOS_HEART_RATE_LOST samples of state 0. It adds no delay to the segmenter's. */
void stethos_heart_rate_push(stethos_heart_rate *self, const stethos_interval *intervals,
                             size_t count, const stethos_sink *out);

/* The same, but doubtful beats count for less, and alone they give no rate. */
void stethos_heart_rate_push_rated(stethos_heart_rate *self, const stethos_rated_interval *rated,
                                   size_t count, const stethos_sink *out);

STETHOS_END

#endif
