#include "stethos/internal/segment/legacy/state_scores.h"

#include "../../arith.h"

enum {
    CHANNELS = STETHOS_STATE_SCORES_CHANNELS,
    CONTEXTS = STETHOS_STATE_SCORES_CONTEXTS,
    LOGIT_LIMIT = 1 << (STETHOS_STATE_SCORES_LOGIT_BITS - 1)
};

void stethos_state_scores_init(stethos_state_scores *self, stethos_model step, stethos_model sound,
                               stethos_model beat, stethos_model cycle) {
    stethos_zero(self, sizeof *self);
    self->models[0] = step;
    self->models[1] = sound;
    self->models[2] = beat;
    self->models[3] = cycle;
}

static size_t reach_of(size_t context) {
    return (size_t)stethos_state_scores_sides[context] * stethos_state_scores_spacings[context];
}

static int32_t limited(int32_t score_q10) {
    return stethos_clamp(score_q10, -LOGIT_LIMIT, LOGIT_LIMIT - 1);
}

/* Adds the last MLP's scores to `base_q8`, as the newest row of a ring, and gathers what the next
 * MLP reads. Returns the middle row of that, which is the next base. */
static STETHOS_NOINLINE const int32_t *shift_in(stethos_state_scores *self, size_t context,
                                                const int32_t *base_q8) {
    size_t first = 0;
    for (size_t earlier = 0; earlier < context; earlier++) {
        first += 2 * reach_of(earlier) + 1;
    }
    int16_t (*ring_q8)[CHANNELS] = self->rings_q8 + first;
    const size_t length = 2 * reach_of(context) + 1, side = stethos_state_scores_sides[context];
    size_t row = self->oldest[context];
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        const int32_t change_q8 =
            stethos_round_shift(limited(self->scores_q10[channel]),
                                STETHOS_SCORE_BITS - STETHOS_STATE_SCORES_CHANNEL_BITS);
        ring_q8[row][channel] = stethos_saturate16(base_q8[channel] + change_q8);
    }
    row = row + 1 == length ? 0 : row + 1;
    self->oldest[context] = (uint8_t)row;
    int32_t *input_q8 = self->inputs_q8;
    for (size_t tap = 0; tap <= 2 * side; tap++, input_q8 += CHANNELS) {
        for (size_t channel = 0; channel < CHANNELS; channel++) {
            input_q8[channel] = ring_q8[row][channel];
        }
        row += stethos_state_scores_spacings[context];
        row = row >= length ? row - length : row;
    }
    return self->inputs_q8 + side * CHANNELS;
}

/* Takes `scores_q10` through the MLPs from `context` on, as far as there are steps enough. */
static void run_from(stethos_state_scores *self, size_t context, const stethos_sink *out) {
    static const int32_t nothing[CHANNELS] = {0};
    for (const int32_t *base_q8 = nothing; context < CONTEXTS; context++) {
        base_q8 = shift_in(self, context, base_q8);
        if (self->filled[context] < reach_of(context)) {
            self->filled[context]++;
            return;
        }
        self->models[context + 1](self->inputs_q8, self->scores_q10);
    }
    for (size_t state = 0; state < STETHOS_STATE_LOGITS_STATES; state++) {
        self->record.logits_q10[state] = limited(self->scores_q10[state]);
    }
    stethos_emit(out, &self->record, 1);
}

void stethos_state_scores_push(stethos_state_scores *self, const stethos_contrasts *steps,
                               size_t count, const stethos_sink *out) {
    for (; count; count--, steps++) {
        self->record.known_at += STETHOS_CONTRAST_STEP;
        self->models[0](steps->values_q8, self->scores_q10);
        run_from(self, 0, out);
    }
}

void stethos_state_scores_flush(stethos_state_scores *self, const stethos_sink *out) {
    self->record.known_at += STETHOS_CONTRAST_STEP;
    for (size_t context = 0; context < CONTEXTS; context++) {
        for (size_t left = reach_of(context); left; left--) {
            stethos_zero(self->scores_q10, sizeof self->scores_q10);
            run_from(self, context, out);
        }
    }
}
