#include "stethos/internal/segment/rhythm_scores.h"

#include "../loops.h"

enum {
    CHANNELS = STETHOS_RHYTHM_SCORES_CHANNELS,
    CONTEXTS = STETHOS_RHYTHM_SCORES_CONTEXTS,
    COARSER = STETHOS_SCORE_BITS - STETHOS_RHYTHM_SCORES_CHANNEL_BITS,
    FINER = STETHOS_CONTRAST_MEAN_BITS - STETHOS_RHYTHM_SCORES_CHANNEL_BITS,
    SETTLED = 1 << (STETHOS_RHYTHM_SCORES_MEMORY_SHIFT - 1),
    LOGIT_BITS = STETHOS_RHYTHM_SCORES_LOGIT_BITS
};

typedef char
    viterbi_settles_after_pairs[(STETHOS_VITERBI_LAG | STETHOS_VITERBI_STRIDE) % 2 ? -1 : 1];
typedef char channels_come_in_fours[CHANNELS % 4 ? -1 : 1];

/* What passes from one MLP to the next. */
typedef struct {
    int32_t inputs_q8[3 * CHANNELS]; /* Three steps, oldest first. */
    int32_t scores_q10[CHANNELS];
} chain;

void stethos_rhythm_scores_init(stethos_rhythm_scores *self, const stethos_model *models) {
    stethos_zero(self, sizeof *self);
    self->paired = NULL;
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

void stethos_rhythm_scores_use_memory(stethos_rhythm_scores *self) {
    self->has_memory = 1;
}

void stethos_rhythm_scores_use_pairs(stethos_rhythm_scores *self,
                                     const stethos_paired_model *paired) {
    self->paired = paired;
}

/* Adds the middle step to the running means, and puts those in place of the oldest step. */
static inline void remember(stethos_rhythm_ring *ring, int32_t *inputs_q8) {
    int shift = STETHOS_RHYTHM_SCORES_MEMORY_SHIFT;
    if (ring->steps < SETTLED) {
        shift = stethos_bit_length(ring->steps++);
    }
    STETHOS_UNROLLED
    for (size_t channel = 0; channel < STETHOS_RHYTHM_SCORES_MEMORY; channel++) {
        const int32_t middle_q16 = stethos_shift_left(inputs_q8[CHANNELS + channel], FINER);
        ring->means_q16[channel] += (middle_q16 - ring->means_q16[channel]) >> shift;
        inputs_q8[channel] = stethos_round_shift(ring->means_q16[channel], FINER);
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
    if (ring->filled < spacing) {
        ring->filled++;
        return 0;
    }
    if (self->has_memory) {
        remember(ring, work->inputs_q8);
    }
    return 1;
}

/* Before the first MLP there is nothing to add its scores to. */
static inline void start_chain(chain *work) {
    STETHOS_ROLLED
    for (int32_t *at = work->inputs_q8 + CHANNELS; at != work->inputs_q8 + 2 * CHANNELS; at += 4) {
        at[0] = at[1] = at[2] = at[3] = 0;
    }
}

static inline void end_chain(const chain *work, stethos_state_logits *record) {
    for (size_t state = 0; state < STETHOS_STATE_LOGITS_STATES; state++) {
        record->logits_q10[state] = STETHOS_SATURATE(work->scores_q10[state], LOGIT_BITS);
    }
}

/* Runs the MLPs from `context` on, whose newest step is that of `features_q8`, or zeros without
 * them. Returns whether the newest record is filled. Not inlined, so later stages do not run on its
 * stack. */
STETHOS_HOT static STETHOS_NOINLINE int run_chain(stethos_rhythm_scores *self, size_t context,
                                                  const int32_t *features_q8) {
    chain work;
    if (features_q8) {
        self->models[0](features_q8, work.scores_q10);
    } else {
        stethos_zero(work.scores_q10, sizeof work.scores_q10);
    }
    start_chain(&work);
    STETHOS_ROLLED
    for (; context < CONTEXTS; context++) {
        if (!gather(self, context, &work)) {
            return 0;
        }
        self->models[context + 1](work.inputs_q8, work.scores_q10);
    }
    end_chain(&work, self->records + 1);
    return 1;
}

/* Fills both records, from the step that has waited and the next one. */
STETHOS_HOT static STETHOS_NOINLINE void run_two_chains(stethos_rhythm_scores *self,
                                                        const int32_t *features_q8) {
    chain first, second;
    self->paired[0](self->first.values_q8, features_q8, first.scores_q10, second.scores_q10);
    start_chain(&first);
    start_chain(&second);
    STETHOS_ROLLED
    for (size_t context = 0; context < CONTEXTS; context++) {
        gather(self, context, &first);
        gather(self, context, &second);
        self->paired[context + 1](first.inputs_q8, second.inputs_q8, first.scores_q10,
                                  second.scores_q10);
    }
    end_chain(&first, self->records);
    end_chain(&second, self->records + 1);
}

static void emit_one(stethos_rhythm_scores *self, size_t context, const int32_t *features_q8,
                     const stethos_sink *out) {
    if (run_chain(self, context, features_q8)) {
        stethos_emit(out, self->records + 1, 1);
    }
}

STETHOS_HOT void stethos_rhythm_scores_push(stethos_rhythm_scores *self,
                                            const stethos_contrasts *steps, size_t count,
                                            const stethos_sink *out) {
    for (; count; count--, steps++) {
        self->records[0].known_at = self->records[1].known_at;
        self->records[1].known_at += STETHOS_CONTRAST_STEP;
        if (self->holds_first) {
            self->holds_first = 0;
            run_two_chains(self, steps->values_q8);
            stethos_emit(out, self->records, 2);
        } else if (self->paired && self->rings[CONTEXTS - 1].filled ==
                                       stethos_rhythm_scores_spacings[CONTEXTS - 1]) {
            self->holds_first = 1; /* From now on, every step gives a record. */
            for (size_t i = 0; i < STETHOS_CONTRAST_FEATURES; i++) {
                self->first.values_q8[i] = steps->values_q8[i];
            }
        } else {
            emit_one(self, 0, steps->values_q8, out);
        }
    }
}

/* Each MLP in turn reads zeros beyond the end, until its last real step has been the middle. */
void stethos_rhythm_scores_flush(stethos_rhythm_scores *self, const stethos_sink *out) {
    if (self->holds_first) {
        self->holds_first = 0;
        emit_one(self, 0, self->first.values_q8, out);
    }
    self->records[1].known_at += STETHOS_CONTRAST_STEP;
    STETHOS_ROLLED
    for (size_t context = 0; context < CONTEXTS; context++) {
        STETHOS_ROLLED
        for (size_t left = stethos_rhythm_scores_spacings[context]; left; left--) {
            emit_one(self, context, NULL, out);
        }
    }
}
