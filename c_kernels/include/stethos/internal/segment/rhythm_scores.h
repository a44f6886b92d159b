/* The default segmenter's network: how much each 20 ms step sounds like each heart state. Each MLP
 * after the first reads three steps of the channels that those before it have added up. The
 * channels are int16 in Q8 and saturate at +-128, and the logits saturate at +-8192. */
#ifndef STETHOS_RHYTHM_SCORES_H
#define STETHOS_RHYTHM_SCORES_H

#include "stethos/internal/segment/state_logits.h"
#include "stethos/internal/tables/segment_tables.h"
#include "stethos/model.h"

STETHOS_BEGIN

#define STETHOS_RHYTHM_SCORES_MODELS (1 + STETHOS_RHYTHM_SCORES_CONTEXTS)

/* The past of the channels that one MLP reads: a ring of twice its spacing. */
typedef struct {
    uint8_t first;  /* Where the ring starts in `past_q8`. */
    uint8_t oldest; /* The oldest row, counted from `first`. */
    uint8_t filled; /* Stops counting when the middle step is a real one. */
    uint8_t steps;  /* Those in the running means. It stops counting once they have settled. */
    int32_t means_q16[STETHOS_RHYTHM_SCORES_MEMORY];
} stethos_rhythm_ring;

typedef struct {
    stethos_model models[STETHOS_RHYTHM_SCORES_MODELS];
    const stethos_paired_model *paired; /* The same MLPs for two steps at once, or NULL. */
    stethos_contrasts first;            /* The first of two steps, while it waits for the second. */
    int16_t past_q8[2 * STETHOS_RHYTHM_SCORES_LOOKAHEAD][STETHOS_RHYTHM_SCORES_CHANNELS];
    stethos_state_logits records[2]; /* The second is the newest. */
    stethos_rhythm_ring rings[STETHOS_RHYTHM_SCORES_CONTEXTS];
    uint8_t holds_first, has_memory;
} stethos_rhythm_scores;

/* Takes STETHOS_RHYTHM_SCORES_MODELS MLPs, in the order that they run. */
void stethos_rhythm_scores_init(stethos_rhythm_scores *self, const stethos_model *models);

/* After this, each MLP reads the running means of the first channels in place of their oldest
 * step. The models must have been fitted so. */
void stethos_rhythm_scores_use_memory(stethos_rhythm_scores *self);

/* After this, steps are run in pairs, so that the weights are read half as often. The records are
 * the same, but the first of each two is emitted one step after its `known_at`. That does not delay
 * viterbi.h, which settles only after an even number of them. `paired` must outlast `self`. */
void stethos_rhythm_scores_use_pairs(stethos_rhythm_scores *self,
                                     const stethos_paired_model *paired);

/* Emits one stethos_state_logits per step, STETHOS_RHYTHM_SCORES_LOOKAHEAD steps late. */
void stethos_rhythm_scores_push(stethos_rhythm_scores *self, const stethos_contrasts *steps,
                                size_t count, const stethos_sink *out);

/* Emits the steps that are left. */
void stethos_rhythm_scores_flush(stethos_rhythm_scores *self, const stethos_sink *out);

STETHOS_END

#endif
