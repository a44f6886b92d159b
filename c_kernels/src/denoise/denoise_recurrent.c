#include "stethos/internal/denoise/denoise_recurrent.h"

#include "../arith.h"

STETHOS_HOT_TABLE static const stethos_mask_design denoise_design = {
    STETHOS_DENOISE_RECURRENT_BANDS,
    STETHOS_DENOISE_RECURRENT_UNITS,
    STETHOS_DENOISE_RECURRENT_LEAD_IN,
    STETHOS_DENOISE_RECURRENT_SILENCE_Q8,
};

void stethos_denoise_network_init(stethos_denoise_network *self, stethos_model model) {
    stethos_mask_network_init(&self->network, &denoise_design, model);
}

STETHOS_HOT void stethos_denoise_network_push(stethos_denoise_network *self,
                                              const stethos_bands *frames, size_t count,
                                              const stethos_sink *out) {
    for (; count; count--, frames++) {
        stethos_mask_network_step(&self->network, frames->levels_q8, NULL, self->record.masks_q15);
        stethos_emit(out, &self->record, 1);
    }
}

void stethos_denoise_recurrent_init(stethos_denoise_recurrent *self) {
    stethos_zero(self, sizeof *self);
    stethos_resynthesis_init(&self->resynthesis, self->line, STETHOS_RESYNTHESIS_LINE(0));
}

/* Gives each bin its band's mask, two bins at a time. From the lowest, a run's bytes are the band
 * of the even bin, the band of the odd bin, and the number of such pairs. */
static void spread_masks(const int16_t *by_band_q15, int16_t *by_bin_q15) {
    STETHOS_ROLLED
    for (size_t i = 0; i < STETHOS_DENOISE_RECURRENT_RUN_COUNT; i++) {
        const uint32_t run = stethos_denoise_recurrent_runs[i];
        const stethos_pair masks_q15 =
            stethos_pair_of(by_band_q15[run & UINT8_MAX], by_band_q15[(run >> 8) & UINT8_MAX]);
        uint32_t left = run >> 16;
        STETHOS_ROLLED
        do {
            stethos_pair_store(by_bin_q15, masks_q15);
            by_bin_q15 += 2;
        } while (--left);
    }
}

STETHOS_HOT void stethos_denoise_recurrent_masks(stethos_denoise_recurrent *self,
                                                 const stethos_denoise_masks *frames, size_t count,
                                                 const stethos_sink *out) {
    (void)out;
    STETHOS_ROLLED
    for (; count; count--, frames++) {
        spread_masks(frames->masks_q15, self->by_bin_q15);
    }
}

STETHOS_HOT void stethos_denoise_recurrent_spectra(stethos_denoise_recurrent *self,
                                                   const stethos_spectrum *spectra, size_t count,
                                                   const stethos_sink *out) {
    for (; count; count--, spectra++) {
        stethos_resynthesis_remove(&self->resynthesis, spectra, self->by_bin_q15, out);
    }
}

STETHOS_HOT void stethos_denoise_recurrent_samples(stethos_denoise_recurrent *self,
                                                   const int16_t *samples, size_t count,
                                                   const stethos_sink *out) {
    (void)out;
    stethos_resynthesis_hold(&self->resynthesis, samples, count);
}

void stethos_denoise_recurrent_flush(stethos_denoise_recurrent *self, const stethos_sink *out) {
    stethos_resynthesis_flush(&self->resynthesis, out);
}
