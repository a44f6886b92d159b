#include "stethos/internal/lung/lung_recurrent.h"

#include "../arith.h"
#include "lung_resynthesis.h"

#define BANDS STETHOS_LUNG_BANDS_COUNT
#define BINS STETHOS_LUNG_BANDS_BINS

static const stethos_mask_design lung_design = {
    STETHOS_LUNG_RECURRENT_BANDS,
    STETHOS_LUNG_RECURRENT_UNITS,
    STETHOS_LUNG_RECURRENT_LEAD_IN,
    STETHOS_LUNG_RECURRENT_SILENCE_Q8,
};

void stethos_lung_network_init(stethos_lung_network *self, stethos_model model) {
    stethos_zero(self, sizeof *self);
    stethos_mask_network_init(&self->network, &lung_design, model);
}

static void keep_levels(int16_t *to_q8, const stethos_lung_bands *frame) {
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        to_q8[band] = frame->levels_q8[band];
    }
}

void stethos_lung_network_push(stethos_lung_network *self, const stethos_lung_bands *frames,
                               size_t count, const stethos_sink *out) {
    for (; count; count--, frames++) {
        /* The first frame stands for all before it. */
        for (size_t slot = 0; !self->started && slot < STETHOS_LUNG_AHEAD; slot++) {
            keep_levels(self->waiting_q8[slot], frames);
        }
        self->started = 1;
        int16_t *earlier_q8 = self->waiting_q8[self->oldest];
        stethos_mask_network_step(&self->network, frames->levels_q8, earlier_q8,
                                  self->record.masks_q15);
        keep_levels(earlier_q8, frames);
        self->oldest = (uint8_t)((self->oldest + 1) % STETHOS_LUNG_AHEAD);
        stethos_emit(out, &self->record, 1);
    }
}

void stethos_lung_recurrent_init(stethos_lung_recurrent *self) {
    stethos_zero(self, sizeof *self);
    self->lead_in = STETHOS_LUNG_LEAD_IN;
}

/* It is not inlined, so that its array is off the stack while later stages run. */
static STETHOS_NOINLINE void add_masked_frame(stethos_lung_recurrent *self,
                                              const int16_t *masks_q15) {
    const stethos_lung_waiting_frame *frame = self->frames + self->oldest_frame;
    int16_t bins[STETHOS_LUNG_SIZE + 2] STETHOS_ALIGNED;
    size_t i = 0;
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        const stethos_pair gain_q15 =
            stethos_pair_of((masks_q15[band] * STETHOS_LUNG_WHOLE_MASK_Q15) >> 15, 0);
        STETHOS_ROLLED
        for (const size_t end = 2u * stethos_lung_bands_edges[band + 1]; i < end; i += 2) {
            const stethos_pair bin = stethos_pair_load(frame->bins + i);
            stethos_pair_store(bins + i, stethos_pair_rotate(bin, gain_q15));
        }
    }
    stethos_lung_overlap_add(self->removed_q4, bins, BINS, frame->exponent);
}

void stethos_lung_recurrent_masks(stethos_lung_recurrent *self, const stethos_lung_masks *frames,
                                  size_t count, const stethos_sink *out) {
    for (; count; count--, frames++) {
        add_masked_frame(self, frames->masks_q15);
        if (self->lead_in) {
            self->lead_in--;
        } else {
            stethos_lung_release(self->line, &self->oldest, &self->held, self->removed_q4, out);
        }
    }
}

void stethos_lung_recurrent_spectra(stethos_lung_recurrent *self,
                                    const stethos_lung_spectrum *spectra, size_t count,
                                    const stethos_sink *out) {
    (void)out;
    for (; count; count--, spectra++) {
        stethos_lung_waiting_frame *frame = self->frames + self->oldest_frame;
        for (size_t i = 0; i < 2 * BINS; i += 2) {
            stethos_pair_store(frame->bins + i, stethos_pair_load(spectra->bins + i));
        }
        frame->exponent = spectra->exponent;
        self->oldest_frame = (self->oldest_frame + 1) % STETHOS_LUNG_AHEAD;
    }
}

void stethos_lung_recurrent_samples(stethos_lung_recurrent *self, const int16_t *samples,
                                    size_t count, const stethos_sink *out) {
    (void)out;
    stethos_lung_hold(self->line, self->oldest, &self->held, samples, count);
}
