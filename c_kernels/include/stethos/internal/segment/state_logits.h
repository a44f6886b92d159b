/* The record that a segmenter's network gives for each step of 20 ms. */
#ifndef STETHOS_STATE_LOGITS_H
#define STETHOS_STATE_LOGITS_H

#include "stethos/internal/segment/contrast.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t logits_q10[STETHOS_STATE_LOGITS_STATES]; /* By state, within 24 bits. */
    int32_t known_at; /* The samples that had been pushed. A flush counts as one step more. */
} stethos_state_logits;

STETHOS_END

#endif
