#include "stethos/internal/segment/paper/search/pairing.h"

#include "../../../arith.h"

void stethos_pairing_init(stethos_pairing *self) {
    stethos_zero(self, sizeof *self);
}

void stethos_pairing_contour(stethos_pairing *self, const stethos_contour_frame *frames,
                             size_t count, const stethos_sink *out) {
    (void)out;
    for (; count; count--, frames++) {
        stethos_contour_frame *kept = &self->frames[self->next_frame++ % STETHOS_PAIRING_FRAMES];
        kept->loudness_q8 = frames->loudness_q8;
        kept->pitch_q8 = frames->pitch_q8;
        kept->brightness_q8 = frames->brightness_q8;
    }
}

static const stethos_pairing_sound *keep_sound(stethos_pairing *self,
                                               const stethos_candidate *candidate) {
    const uint32_t at = (uint32_t)candidate->sound.peak + STETHOS_CONTOUR_LAG;
    const stethos_contour_frame *frame = &self->frames[at % STETHOS_PAIRING_FRAMES];
    self->newest = (uint8_t)((self->newest + 1) % STETHOS_PAIRING_SOUNDS);
    self->held = (uint8_t)stethos_min(self->held + 1, STETHOS_PAIRING_SOUNDS);
    stethos_pairing_sound *sound = &self->sounds[self->newest];
    sound->peak = candidate->sound.peak;
    sound->before = (uint8_t)candidate->sound.before;
    sound->after = (uint8_t)candidate->sound.after;
    sound->score_q8 = stethos_narrow16(candidate->score_q8);
    sound->loudness_q8 = (int16_t)stethos_clamp(
        frame->loudness_q8, -STETHOS_PAIRING_LOUDNESS_CAP_Q8, STETHOS_PAIRING_LOUDNESS_CAP_Q8);
    sound->pitch_q8 = frame->pitch_q8;
    sound->brightness_q8 = frame->brightness_q8;
    return sound;
}

static int32_t pair_score_q8(const stethos_pairing_sound *s1, const stethos_pairing_sound *s2) {
    const int32_t rise_q8 = stethos_clamp(
        s2->pitch_q8 - s1->pitch_q8, -STETHOS_PAIRING_PITCH_CAP_Q8, STETHOS_PAIRING_PITCH_CAP_Q8);
    const int32_t longer_q8 = (s1->before + s1->after - s2->before - s2->after) * STETHOS_ONE_Q8;
    const int32_t cues = STETHOS_PAIRING_LOUDNESS_WEIGHT * (s1->loudness_q8 + s2->loudness_q8) +
                         STETHOS_PAIRING_PITCH_WEIGHT * rise_q8 +
                         STETHOS_PAIRING_LENGTH_WEIGHT * longer_q8;
    return stethos_min(s1->score_q8, s2->score_q8) + (cues >> STETHOS_PAIRING_WEIGHT_BITS);
}

void stethos_pairing_push(stethos_pairing *self, const stethos_candidate *candidates, size_t count,
                          const stethos_sink *out) {
    for (; count; count--, candidates++) {
        const stethos_pairing_sound *s2 = keep_sound(self, candidates);
        for (int back = self->held - 1; back > 0; back--) {
            const int at = (self->newest + STETHOS_PAIRING_SOUNDS - back) % STETHOS_PAIRING_SOUNDS;
            const stethos_pairing_sound *s1 = &self->sounds[at];
            const int32_t gap = s2->peak - s1->peak;
            if (gap >= STETHOS_PAIRING_MIN_GAP && gap <= STETHOS_PAIRING_MAX_GAP) {
                const stethos_beat beat = {{s1->peak, s1->before, s1->after},
                                           {s2->peak, s2->before, s2->after},
                                           pair_score_q8(s1, s2),
                                           (s1->brightness_q8 + s2->brightness_q8) >> 1,
                                           candidates->known};
                stethos_emit(out, &beat, 1);
            }
        }
    }
}
