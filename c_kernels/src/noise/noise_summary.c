#include "stethos/internal/noise/noise_summary.h"

#include "../exp2.h"
#include "../log2_wide.h"
#include "../loops.h"

/* Levels lie from 2 to below 46. So a pool of three fits 16 bits, a frame's sums of levels stay
 * below 2^21, and its powers in Q6 total less than 14 * 99 * 2^52 < 2^63. Channels are within 2^17,
 * and their sums within 2^24. */
enum {
    BANDS = STETHOS_BANDS,
    CHANNELS = STETHOS_NOISE_SUMMARY_CHANNELS,
    LOUD_CHANNELS = STETHOS_NOISE_SUMMARY_LOUD_CHANNELS,
    HEARD = STETHOS_NOISE_SUMMARY_STEPS - 1,
    FINER = STETHOS_NOISE_SUMMARY_MEAN_BITS - STETHOS_BANDS_BITS,
    COARSER = STETHOS_SCORE_BITS - STETHOS_BANDS_BITS,
    ONE_Q8 = 1 << STETHOS_BANDS_BITS
};

typedef char pools_hold_three[STETHOS_NOISE_SUMMARY_POOL == 3 ? 1 : -1];

static const int32_t LIMIT_Q10 = STETHOS_NOISE_SUMMARY_CHANNEL_LIMIT_Q10;

void stethos_noise_summary_init(stethos_noise_summary *self, stethos_model model) {
    stethos_zero(self, sizeof *self);
    self->model = model;
}

/* A leaky mean's first steps count for more. With the shift 0, it forgets the frame before. */
static int leak_shift(uint32_t heard, int most) {
    return (int)stethos_min(stethos_bit_length(heard), most);
}

/* A third of a pool, rounded down. A small core would divide slowly. */
static inline int32_t mean_of_pool(uint16_t pool) {
    return (int32_t)(pool * ((UINT32_C(1) << 17) / 3 + 1) >> 17);
}

static uint64_t power_q6(uint32_t level_q8) {
    const uint32_t whole = (level_q8 + ONE_Q8 - 1) / ONE_Q8;
    const uint32_t fraction_q16 = (uint32_t)stethos_exp2_inline((0 - level_q8) % ONE_Q8 << 8);
    const uint32_t excess = 16 - STETHOS_NOISE_SUMMARY_POWER_BITS;
    return whole < excess ? fraction_q16 >> (excess - whole)
                          : (uint64_t)fraction_q16 << (whole - excess);
}

/* Adds a step to the bands' sums, fills the MLP's inputs, and returns the loudest band's level. */
STETHOS_HOT static STETHOS_NOINLINE int32_t hear_bands(stethos_noise_summary *self, uint32_t heard,
                                                       int32_t *inputs_q8) {
    stethos_noise_pools *sums = &self->record;
    const int shift = leak_shift(heard, STETHOS_NOISE_SUMMARY_MEAN_SHIFT);
    int32_t loudest_q8 = 0;
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        const int32_t level_q8 = mean_of_pool(self->pool_q8[band]);
        const int32_t change_q8 = heard ? level_q8 - self->previous_q8[band] : 0;
        self->previous_q8[band] = (uint16_t)level_q8;
        self->means_q16[band] += ((level_q8 << FINER) - self->means_q16[band]) >> shift;
        const int32_t contrast_q8 = level_q8 - (self->means_q16[band] >> FINER);
        inputs_q8[band] = level_q8;
        inputs_q8[BANDS + band] = change_q8;
        inputs_q8[2 * BANDS + band] = contrast_q8;
        loudest_q8 = stethos_max(loudest_q8, level_q8);
        int32_t levels = sums->levels[band], peak = sums->peaks[band];
        int32_t deviations = sums->deviations[band], fluxes = sums->fluxes[band];
        STETHOS_TOGETHER4(levels, peak, deviations, fluxes);
        sums->levels[band] = levels + level_q8;
        sums->peaks[band] = stethos_max(peak, level_q8);
        sums->deviations[band] = deviations + stethos_abs(contrast_q8);
        sums->fluxes[band] = fluxes + stethos_abs(change_q8);
    }
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        const int32_t level_q8 = inputs_q8[band];
        inputs_q8[band] = level_q8 - loudest_q8;
        self->powers_q6[band] += power_q6((uint32_t)level_q8);
    }
    return loudest_q8;
}

/* `heard` steps of this frame have been heard before this one. */
STETHOS_HOT static STETHOS_NOINLINE void hear_step(stethos_noise_summary *self, uint32_t heard) {
    int32_t inputs_q8[3 * BANDS], scores_q10[CHANNELS];
    const int32_t loudest_q10 = hear_bands(self, heard, inputs_q8) << COARSER;
    self->model(inputs_q8, scores_q10);
    const int shift = leak_shift(heard, STETHOS_NOISE_SUMMARY_SMOOTHING_SHIFT);
    STETHOS_ROLLED
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        const int32_t score_q10 = stethos_clamp(scores_q10[channel], -LIMIT_Q10, LIMIT_Q10);
        const int32_t raised_q10 = score_q10 + (channel < LOUD_CHANNELS ? loudest_q10 : 0);
        int32_t *smoothed_q10 = self->smoothed_q10 + channel;
        int32_t *peak_q10 = self->record.channel_peaks + channel;
        *smoothed_q10 += (raised_q10 - *smoothed_q10) >> shift;
        *peak_q10 = heard ? stethos_max(*peak_q10, *smoothed_q10) : *smoothed_q10;
        /* With the limit added the sum is not negative, so that its division rounds down. */
        self->record.channel_means[channel] += score_q10 + LIMIT_Q10;
    }
}

static STETHOS_NOINLINE int32_t mean_power_q8(uint64_t sum_q6) {
    return stethos_log2_wide_q8(sum_q6) - STETHOS_NOISE_SUMMARY_POWER_OFFSET_Q8;
}

/* Turns the sums into the record. */
static STETHOS_NOINLINE void summarise(stethos_noise_summary *self) {
    stethos_noise_pools *record = &self->record;
    uint64_t all_q6 = 0;
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        all_q6 += self->powers_q6[band];
    }
    const int32_t total_q8 = mean_power_q8(all_q6);
    STETHOS_ROLLED
    for (size_t channel = 0; channel < CHANNELS; channel++) {
        const int32_t mean_q10 = record->channel_means[channel] / HEARD - LIMIT_Q10;
        const int32_t peak_q8 = record->channel_peaks[channel] >> COARSER;
        record->channel_means[channel] = mean_q10 >> COARSER;
        record->channel_peaks[channel] = peak_q8 - (channel < LOUD_CHANNELS ? total_q8 : 0);
    }
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        const int32_t level_q8 = record->levels[band] / HEARD;
        record->powers[band] = mean_power_q8(self->powers_q6[band]) - total_q8;
        record->levels[band] = level_q8 - total_q8;
        record->peaks[band] -= level_q8;
        record->deviations[band] /= HEARD;
        record->fluxes[band] /= HEARD;
    }
}

STETHOS_HOT void stethos_noise_summary_push(stethos_noise_summary *self,
                                            const stethos_bands *frames, size_t count,
                                            const stethos_sink *out) {
    for (; count; count--, frames++) {
        stethos_add16(self->pool_q8, frames->levels_q8, BANDS);
        if (++self->pooled < STETHOS_NOISE_SUMMARY_POOL) {
            continue;
        }
        self->pooled = 0;
        /* A frame's first step is left out, since its windows reach into the frame before. */
        if (self->step) {
            hear_step(self, self->step - 1u);
        }
        for (size_t band = 0; band < BANDS; band++) {
            self->pool_q8[band] = 0;
        }
        if (self->step++ == HEARD) {
            summarise(self);
            stethos_emit(out, &self->record, 1);
            stethos_noise_summary_init(self, self->model);
        }
    }
}
