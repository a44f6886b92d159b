#include "stethos/denoise.h"

#include "../../arith.h"
#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/kalman.h"

void stethos_denoise_init(stethos_denoise *self) {
    stethos_zero(self, sizeof *self);
    stethos_resynthesis_init(&self->resynthesis, self->line, STETHOS_RESYNTHESIS_LINE(0));
}

/* One Kalman step. The prediction's weights sum to less than 1, so like the SNR an estimate stays
 * within 2^11, and the innovation within 2^12. */
static inline int32_t follow(stethos_denoise_band *band, int32_t snr_q8, int32_t news_q8,
                             uint32_t agility_q10) {
    const int32_t predicted_q8 =
        (STETHOS_DENOISE_MEMORY_Q4 * band->estimate_q8 + STETHOS_DENOISE_FROM_BELOW_Q4 * news_q8) >>
        4;
    const int32_t innovation_q8 = snr_q8 - predicted_q8;
    STETHOS_CHECK(stethos_abs(innovation_q8) < 1 << 12);
    const uint32_t q_q16 = (agility_q10 * (uint32_t)(innovation_q8 * innovation_q8)) >> 10;
    const uint32_t gain_q16 = stethos_kalman_gain_q16(band->gain_q16, q_q16);
    const int32_t estimate_q8 = predicted_q8 + (((int32_t)gain_q16 * innovation_q8) >> 16);
    band->gain_q16 = (uint16_t)gain_q16;
    band->estimate_q8 = stethos_narrow16(estimate_q8);
    return estimate_q8;
}

/* Steps of 1% are fine enough, so the table is read directly. The exponent is below 21. */
static inline int16_t mask_q15(int32_t evidence_q8) {
    const int32_t exponent_q8 =
        stethos_max((STETHOS_DENOISE_SLOPE_Q4 * (evidence_q8 - STETHOS_DENOISE_THRESHOLD_Q8)) >> 4,
                    STETHOS_DENOISE_LEAST_EXPONENT_Q8);
    return stethos_narrow16(stethos_exp2_q15[(exponent_q8 >> 2) & 63] >> (exponent_q8 >> 8));
}

static STETHOS_NOINLINE void follow_bands(stethos_denoise_band *band, const int16_t *snr_q8,
                                          int16_t *masks_q15) {
    const uint8_t *agility_q10 = stethos_denoise_agilities_q10;
    int32_t news_q8 = 0;
    STETHOS_ROLLED
    for (const stethos_denoise_band *end = band + STETHOS_BANDS; band != end; band++) {
        const int32_t kept_q8 = (STETHOS_DENOISE_BELOW_MEMORY_Q4 * band->estimate_q8) >> 4;
        const int32_t activity_q8 = band->activity_sum_q8 >> STETHOS_DENOISE_ACTIVITY_SHIFT;
        const int32_t estimate_q8 = follow(band, *snr_q8++, news_q8, *agility_q10++);
        band->activity_sum_q8 += stethos_max(estimate_q8, 0) - activity_q8;
        news_q8 = estimate_q8 - kept_q8;
        *masks_q15++ =
            mask_q15(estimate_q8 + ((STETHOS_DENOISE_ACTIVITY_WEIGHT_Q4 * activity_q8) >> 4));
    }
}

static void set_masks(stethos_denoise *self, const int16_t *snrs_q8) {
    int16_t by_band_q15[STETHOS_BANDS];
    follow_bands(self->bands, snrs_q8, by_band_q15);
    for (size_t bin = 0; bin < STETHOS_STFT_BINS; bin++) {
        self->masks_q15[bin] = by_band_q15[stethos_denoise_band_of_bin[bin]];
    }
}

void stethos_denoise_snrs(stethos_denoise *self, const stethos_band_snrs *frames, size_t count,
                          const stethos_sink *out) {
    (void)out;
    for (; count; count--, frames++) {
        set_masks(self, frames->snr_q8);
    }
}

void stethos_denoise_spectra(stethos_denoise *self, const stethos_spectrum *spectra, size_t count,
                             const stethos_sink *out) {
    for (; count; count--, spectra++) {
        stethos_resynthesis_remove(&self->resynthesis, spectra, self->masks_q15, out);
    }
}

void stethos_denoise_samples(stethos_denoise *self, const int16_t *samples, size_t count,
                             const stethos_sink *out) {
    (void)out;
    stethos_resynthesis_hold(&self->resynthesis, samples, count);
}

void stethos_denoise_flush(stethos_denoise *self, const stethos_sink *out) {
    stethos_resynthesis_flush(&self->resynthesis, out);
}
