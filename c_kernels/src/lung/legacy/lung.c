#include "stethos/lung.h"

#include "../../arith.h"
#include "../lung_resynthesis.h"

void stethos_lung_init(stethos_lung *self, stethos_model model) {
    stethos_zero(self, sizeof *self);
    self->model = model;
    self->lead_in = STETHOS_LUNG_LEAD_IN;
}

void stethos_lung_samples(stethos_lung *self, const int16_t *samples, size_t count,
                          const stethos_sink *out) {
    (void)out;
    stethos_lung_hold(self->line, self->oldest, &self->held, samples, count);
}

void stethos_lung_spectra(stethos_lung *self, const stethos_lung_spectrum *spectra, size_t count,
                          const stethos_sink *out) {
    (void)out;
    for (; count; count--, spectra++) {
        stethos_lung_low_bins *frame = self->frames + self->oldest_frame;
        for (size_t i = 0; i < 2 * STETHOS_LUNG_BINS; i++) {
            frame->bins[i] = spectra->bins[i];
        }
        frame->exponent = spectra->exponent;
        self->oldest_frame = (self->oldest_frame + 1) % STETHOS_LUNG_AHEAD;
    }
}

/* It is not inlined, so that its array is off the stack while later stages run. */
static STETHOS_NOINLINE void add_heart(stethos_lung *self, const int32_t *scores) {
    const stethos_lung_low_bins *frame = self->frames + self->oldest_frame;
    int16_t bins[STETHOS_LUNG_SIZE + 2] STETHOS_ALIGNED;
    size_t i = 0;
    for (size_t band = 0; band < STETHOS_LUNG_MASKS; band++) {
        const int32_t score = stethos_clamp(scores[band], 0, 1 << STETHOS_SCORE_BITS);
        const int32_t mask_q15 = (score * STETHOS_LUNG_WHOLE_MASK_Q15) >> STETHOS_SCORE_BITS;
        for (; i < 2u * stethos_lung_edges[band + 1]; i++) {
            bins[i] = stethos_narrow16(stethos_round_shift(frame->bins[i] * mask_q15, 15));
        }
    }
    stethos_lung_overlap_add(self->removed_q4, bins, STETHOS_LUNG_BINS, frame->exponent);
}

void stethos_lung_push(stethos_lung *self, const stethos_lung_features *features, size_t count,
                       const stethos_sink *out) {
    int32_t scores[STETHOS_LUNG_MASKS];
    for (; count; count--, features++) {
        self->model(features->values_q8, scores);
        add_heart(self, scores);
        if (self->lead_in) {
            self->lead_in--;
        } else {
            stethos_lung_release(self->line, &self->oldest, &self->held, self->removed_q4, out);
        }
    }
}
