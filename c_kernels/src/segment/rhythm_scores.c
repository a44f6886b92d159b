#include "stethos/internal/segment/rhythm_scores.h"

#include "../loops.h"

enum {
    CHANNELS = STETHOS_RHYTHM_SCORES_CHANNELS,
    CONTEXTS = STETHOS_RHYTHM_SCORES_CONTEXTS,
    COARSER = STETHOS_SCORE_BITS - STETHOS_RHYTHM_SCORES_CHANNEL_BITS,
    LOGIT_BITS = STETHOS_RHYTHM_SCORES_LOGIT_BITS
};

/* What passes from one MLP to the next. */
typedef struct {
    int32_t inputs_q8[3 * CHANNELS]; /* Three steps, oldest first. */
    int32_t scores_q10[CHANNELS];
} chain;

void stethos_rhythm_scores_init(stethos_rhythm_scores *self, const stethos_model *models) {
    stethos_zero(self, sizeof *self);
    STETHOS_ROLLED
    for (size_t model = 0; model < STETHOS_RHYTHM_SCORES_MODELS; model++) {
        self->models[model] = models[model];
    }
    STETHOS_ROLLED
    for (size_t ring = 1; ring < CONTEXTS; ring++) {
        self->rings[ring].first =
            (uint8_t)(self->rings[ring - 1].first + 2 * stethos_rhythm_scores_spacings[ring - 1]);
    }
}

/* The newest step is the last MLP's middle step plus its scores. It takes the place of the oldest
 * in the ring, once that has been read. Returns whether the middle step is a real one. */
STETHOS_HOT static STETHOS_NOINLINE int gather(stethos_rhythm_scores *self, size_t context,
                                               chain *work) {
    stethos_rhythm_ring *ring = self->rings + context;
    const size_t spacing = stethos_rhythm_scores_spacings[context], row = ring->oldest;
    int16_t *oldest_q8 = self->past_q8[ring->first + row];
    const int16_t *middle_q8 =
        self->past_q8[ring->first + (row < spacing ? row + spacing : row - spacing)];
    const int32_t *scores_q10 = work->scores_q10;
    int32_t *input_q8 = work->inputs_q8;
    STETHOS_ROLLED
    for (const int32_t *end = input_q8 + CHANNELS; input_q8 != end; input_q8++) {
        STETHOS_STEPPED(input_q8);
        int32_t score_q10 = *scores_q10++, base_q8 = input_q8[CHANNELS];
        int32_t first_q8 = *oldest_q8, second_q8 = *middle_q8++;
        STETHOS_TOGETHER4(score_q10, base_q8, first_q8, second_q8);
        score_q10 = STETHOS_SATURATE(score_q10, LOGIT_BITS);
        const int16_t newest_q8 =
            stethos_saturate16(base_q8 + stethos_round_shift(score_q10, COARSER));
        input_q8[0] = first_q8;
        input_q8[CHANNELS] = second_q8;
        input_q8[2 * CHANNELS] = newest_q8;
        *oldest_q8++ = newest_q8;
    }
    ring->oldest = (uint8_t)(row + 1 == 2 * spacing ? 0 : row + 1);
    if (ring->filled == spacing) {
        return 1;
    }
    ring->filled++;
    return 0;
}

/* Runs the MLPs from `context` on, whose newest step is that of `features_q8`, or zeros without
 * them. Returns whether `record` is filled. Not inlined, so later stages do not run on its stack.
 */
STETHOS_HOT static STETHOS_NOINLINE int run_chain(stethos_rhythm_scores *self, size_t context,
                                                  const int32_t *features_q8) {
    chain work;
    if (features_q8) {
        self->models[0](features_q8, work.scores_q10);
    } else {
        stethos_zero(work.scores_q10, sizeof work.scores_q10);
    }
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        work.inputs_q8[CHANNELS + channel] = 0;
    }
    STETHOS_ROLLED
    for (; context < CONTEXTS; context++) {
        if (!gather(self, context, &work)) {
            return 0;
        }
        self->models[context + 1](work.inputs_q8, work.scores_q10);
    }
    for (size_t state = 0; state < STETHOS_STATE_LOGITS_STATES; state++) {
        self->record.logits_q10[state] = STETHOS_SATURATE(work.scores_q10[state], LOGIT_BITS);
    }
    return 1;
}

STETHOS_HOT void stethos_rhythm_scores_push(stethos_rhythm_scores *self,
                                            const stethos_contrasts *steps, size_t count,
                                            const stethos_sink *out) {
    for (; count; count--, steps++) {
        self->record.known_at += STETHOS_CONTRAST_STEP;
        if (run_chain(self, 0, steps->values_q8)) {
            stethos_emit(out, &self->record, 1);
        }
    }
}

/* Each MLP in turn reads zeros beyond the end, until its last real step has been the middle. */
void stethos_rhythm_scores_flush(stethos_rhythm_scores *self, const stethos_sink *out) {
    self->record.known_at += STETHOS_CONTRAST_STEP;
    STETHOS_ROLLED
    for (size_t context = 0; context < CONTEXTS; context++) {
        STETHOS_ROLLED
        for (size_t left = stethos_rhythm_scores_spacings[context]; left; left--) {
            if (run_chain(self, context, NULL)) {
                stethos_emit(out, &self->record, 1);
            }
        }
    }
}
