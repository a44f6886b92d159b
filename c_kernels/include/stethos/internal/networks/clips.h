/* Cuts audio into clips, which may overlap, and gives the features of each as a model's input.
 *
 * Each clip that is under way has a mel spectrogram of its own. So its features are librosa's for
 * that clip alone, and their cost is spread over its length. A clip is ready with its last sample.
 */
#ifndef STETHOS_CLIPS_H
#define STETHOS_CLIPS_H

#include "stethos/mel.h"

STETHOS_BEGIN

/* A feature becomes (feature - centre_q8) * multiplier / 2^shift steps. The shift is 62 at most. */
typedef struct {
    int32_t centre_q8, multiplier, shift;
} stethos_clip_scaling;

/* How far an index moves for the next frame, and for the next feature. */
typedef struct {
    int32_t frame, feature;
} stethos_clip_steps;

/* `window` and `hop` are in samples, and `overlap` is the number of clips that can be under way.
 * A clip has `frames` of `width` features, which may be averaged. The model's input has values of
 * `value_bytes` bytes, from `low` to `high`, of which `zero` stands for 0. */
typedef struct {
    const stethos_mel_plan *mel;
    int32_t window, hop, overlap, frames, width, is_averaged;
    const stethos_clip_scaling *scalings;
    stethos_clip_steps scaling_steps, input_steps;
    int32_t value_bytes, zero, low, high;
} stethos_clips_plan;

typedef struct {
    stethos_mel mel;
    int16_t *rows_q8, *next_q8;
    int32_t filled; /* negative until the clip starts */
} stethos_clip;

typedef struct {
    const stethos_clips_plan *plan;
    stethos_clip *clips, *ready;
    uint32_t time; /* the samples that were taken */
} stethos_clips;

/* `clips` has `overlap` members. For each of them, `memory` has STETHOS_MEL_MEMORY values and then
 * those of `frames` rows. `work` is that of stethos_mel_init. */
void stethos_clips_init(stethos_clips *self, const stethos_clips_plan *plan, stethos_clip *clips,
                        int16_t *memory, int32_t *work);

/* Takes samples until a clip is ready, and then returns 1, or until there are none. */
int stethos_clips_take(stethos_clips *self, const int16_t **samples, size_t *count);

/* The model's input for the clip that is ready. `features` and `sums` have room for one frame. */
void stethos_clips_input(const stethos_clips *self, int32_t *features, int64_t *sums, void *input);

STETHOS_END

#endif
