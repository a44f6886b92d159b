/* Candidate sounds where the group delay of the multiscale product crosses zero. A candidate comes
 * 130 ms after its peak. */
#ifndef STETHOS_GROUP_DELAY_H
#define STETHOS_GROUP_DELAY_H

#include "stethos/internal/segment/paper/search/candidate.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t sums_q8[STETHOS_GROUP_DELAY_WINDOW]; /* One per frame; the last is being summed. */
    int32_t frames;
    int32_t earliest; /* The first frame that may be the next candidate. */
    uint8_t filled, approaching;
} stethos_group_delay;

void stethos_group_delay_init(stethos_group_delay *self);

/* Takes the output of stethos_multiscale, and emits a stethos_candidate per crossing. */
void stethos_group_delay_push(stethos_group_delay *self, const int32_t *product_q8, size_t count,
                              const stethos_sink *out);

STETHOS_END

#endif
