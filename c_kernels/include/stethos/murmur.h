/* The detector of the legacy method `typical`, which reads the typical cycle with no further
 * delay. */
#ifndef STETHOS_MURMUR_H
#define STETHOS_MURMUR_H

#include "stethos/model.h"
#include "stethos/murmur_verdict.h"
#include "stethos/typical_cycle.h"

STETHOS_BEGIN

typedef struct {
    stethos_model detector, timing;
    int32_t features_q8[STETHOS_MURMUR_FEATURES];
} stethos_murmur;

void stethos_murmur_init(stethos_murmur *self, stethos_model detector, stethos_model timing);

/* Emits one stethos_murmur_verdict per typical cycle: every 3 s, and at the end. */
void stethos_murmur_push(stethos_murmur *self, const stethos_typical *typicals, size_t count,
                         const stethos_sink *out);

/* Emits the verdict on one typical cycle, given any detector's score for it. */
void stethos_murmur_judge(stethos_murmur *self, const stethos_typical *typical, int32_t score_q10,
                          const stethos_sink *out);

STETHOS_END

#endif
