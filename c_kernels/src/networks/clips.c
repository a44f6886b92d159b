#include "stethos/internal/networks/clips.h"

#include "../arith.h"

static void clips_keep(void *context, const void *rows_q8, size_t count) {
    stethos_clip *const clip = context;
    const int16_t *from = rows_q8;
    STETHOS_ROLLED
    for (size_t left = count * (size_t)STETHOS_MEL_ROW(clip->mel.plan->n_mels); left; left--) {
        *clip->next_q8++ = *from++;
    }
}

void stethos_clips_init(stethos_clips *self, const stethos_clips_plan *plan, stethos_clip *clips,
                        int16_t *memory, int32_t *work) {
    self->plan = plan;
    self->clips = self->ready = clips;
    self->time = 0;
    for (int32_t number = 0; number < plan->overlap; number++, clips++) {
        stethos_mel_init(&clips->mel, plan->mel, work, memory);
        memory += STETHOS_MEL_MEMORY(plan->mel->n_fft, plan->mel->n_mels);
        clips->rows_q8 = clips->next_q8 = memory;
        memory += plan->frames * STETHOS_MEL_ROW(plan->mel->n_mels);
        clips->filled = -number * plan->hop;
    }
}

int stethos_clips_take(stethos_clips *self, const int16_t **samples, size_t *count) {
    const stethos_clips_plan *const plan = self->plan;
    stethos_clip *const end = self->clips + plan->overlap;
    int is_ready = 0;
    while (*count && !is_ready) {
        size_t run = *count; /* as far as the next start or end of a clip */
        for (const stethos_clip *clip = self->clips; clip != end; clip++) {
            const size_t room = (size_t)((clip->filled < 0 ? 0 : plan->window) - clip->filled);
            run = room < run ? room : run;
        }
        for (stethos_clip *clip = self->clips; clip != end; clip++) {
            const stethos_sink rows = {clips_keep, clip};
            if (clip->filled >= 0) {
                stethos_mel_push(&clip->mel, *samples, run, &rows);
            }
            clip->filled += (int32_t)run;
            if (clip->filled == plan->window) {
                stethos_mel_flush(&clip->mel, &rows);
                STETHOS_CHECK(clip->next_q8 ==
                              clip->rows_q8 + plan->frames * STETHOS_MEL_ROW(plan->mel->n_mels));
                clip->next_q8 = clip->rows_q8;
                clip->filled -= plan->overlap * plan->hop;
                self->ready = clip;
                is_ready = 1;
            }
        }
        *samples += run;
        *count -= run;
        self->time += (uint32_t)run;
    }
    return is_ready;
}

static void clips_place(const stethos_clips_plan *plan, int32_t frame, const int32_t *features_q8,
                        void *input) {
    const stethos_clip_scaling *by = plan->scalings + frame * plan->scaling_steps.frame;
    for (int32_t k = 0; k < plan->width; k++) {
        const stethos_clip_scaling *own = by + k * plan->scaling_steps.feature;
        /* A feature and its centre are each under 2^29, so the product is under 2^61. */
        const int64_t product = (int64_t)(features_q8[k] - own->centre_q8) * own->multiplier;
        const int64_t wide = (((2 * product >> own->shift) + 1) >> 1) + plan->zero;
        const int32_t value = wide < plan->low    ? plan->low
                              : wide > plan->high ? plan->high
                                                  : (int32_t)wide;
        const int32_t at = frame * plan->input_steps.frame + k * plan->input_steps.feature;
        if (plan->value_bytes == 1) {
            ((int8_t *)input)[at] = (int8_t)value;
        } else if (plan->value_bytes == 2) {
            ((int16_t *)input)[at] = (int16_t)value;
        } else {
            ((int32_t *)input)[at] = value;
        }
    }
}

void stethos_clips_input(const stethos_clips *self, int32_t *features, int64_t *sums, void *input) {
    const stethos_clips_plan *const plan = self->plan;
    const int16_t *row_q8 = self->ready->rows_q8;
    const int32_t peak_q8 = stethos_mel_peak(plan->mel, row_q8, (size_t)plan->frames);
    for (int32_t frame = 0; frame < plan->frames;
         frame++, row_q8 += STETHOS_MEL_ROW(plan->mel->n_mels)) {
        stethos_mel_features(plan->mel, row_q8, peak_q8, features);
        if (plan->is_averaged) {
            STETHOS_ROLLED
            for (int32_t k = 0; k < plan->width; k++) {
                sums[k] = (frame ? sums[k] : 0) + features[k];
            }
        } else {
            clips_place(plan, frame, features, input);
        }
    }
    if (plan->is_averaged) {
        STETHOS_ROLLED
        for (int32_t k = 0; k < plan->width; k++) {
            features[k] = (int32_t)(sums[k] / plan->frames);
        }
        clips_place(plan, 0, features, input);
    }
}
