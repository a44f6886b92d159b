/* How much each 20 ms step sounds like each heart state, by a chain of small MLPs. */
#ifndef STETHOS_STATE_SCORES_H
#define STETHOS_STATE_SCORES_H

#include "stethos/internal/segment/state_logits.h"
#include "stethos/internal/tables/segment_tables.h"
#include "stethos/model.h"

STETHOS_BEGIN

typedef struct {
    stethos_model models[1 + STETHOS_STATE_SCORES_CONTEXTS];
    /* One ring for each context, end to end, and the row of each that is written next. */
    int16_t rings_q8[2 * STETHOS_STATE_LOGITS_LOOKAHEAD + STETHOS_STATE_SCORES_CONTEXTS]
                    [STETHOS_STATE_SCORES_CHANNELS];
    uint8_t oldest[STETHOS_STATE_SCORES_CONTEXTS];
    uint8_t filled[STETHOS_STATE_SCORES_CONTEXTS]; /* Stops counting when the centre is reached. */
    int32_t inputs_q8[STETHOS_STATE_SCORES_TAPS * STETHOS_STATE_SCORES_CHANNELS];
    int32_t scores_q10[STETHOS_STATE_SCORES_CHANNELS];
    stethos_state_logits record;
} stethos_state_scores;

/* Takes the MLPs in the order that they run. */
void stethos_state_scores_init(stethos_state_scores *self, stethos_model step, stethos_model sound,
                               stethos_model beat, stethos_model cycle);

/* Emits one stethos_state_logits per step, STETHOS_STATE_LOGITS_LOOKAHEAD steps late. */
void stethos_state_scores_push(stethos_state_scores *self, const stethos_contrasts *steps,
                               size_t count, const stethos_sink *out);

/* Emits the steps that are left. */
void stethos_state_scores_flush(stethos_state_scores *self, const stethos_sink *out);

STETHOS_END

#endif
