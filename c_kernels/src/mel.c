#include "stethos/mel.h"

#include "loops.h"
#include "mul_high.h"
#include "stethos/internal/rfft32.h"

/* The members of a band's row in the plan. */
enum { MEL_FIRST, MEL_BINS, MEL_EXPONENT, MEL_BAND_SIZE };

/* Puts the spectrum of the windowed frame into `work`, scaled as far up as its samples allow. */
static STETHOS_NOINLINE void mel_spectrum(stethos_mel *self) {
    const stethos_mel_plan *const plan = self->plan;
    const int16_t *const samples = self->memory;
    const int32_t *const window_q31 = plan->window_q31;
    const size_t size = plan->n_fft;
    int32_t *const work = self->work;
    uint32_t sizes = 0;
    for (size_t i = 0; i < size; i += 2) {
        sizes |= stethos_size_bits(samples[i]) | stethos_size_bits(samples[i + 1]);
    }
    const int shift = 31 - stethos_bit_length(sizes);
    for (size_t i = 0; i < size; i++) {
        work[i] = stethos_mul_high(stethos_shift_left(samples[i], shift), window_q31[i]);
    }
    stethos_rfft32(work, size, plan->sines_q31);
    /* The FFT divides by its size, the window and the gain each by 2, and full scale is 2^15. */
    self->exponent = 2 * (stethos_bit_length(plan->n_fft) - 1 + 2 - 15 - shift);
}

/* The powers of all bins add up to at most 2^60, by Parseval's theorem, and no gain is above 1. */
static STETHOS_NOINLINE uint64_t mel_band_sum(const int32_t *spectrum, const int16_t *band,
                                              const int16_t *gains_q15) {
    const int32_t *bin = spectrum + 2 * band[MEL_FIRST];
    int64_t sum = 0;
    STETHOS_ROLLED
    for (const int16_t *end = gains_q15 + band[MEL_BINS]; gains_q15 != end; gains_q15++, bin += 2) {
        const int32_t re = stethos_mul_32x16(bin[0], *gains_q15),
                      im = stethos_mul_32x16(bin[1], *gains_q15);
        sum += (int64_t)re * re;
        sum += (int64_t)im * im;
    }
    return (uint64_t)sum;
}

/* 10 log10(sum * 2^exponent) in Q10, rounded down, for a sum above 0. */
static int32_t mel_decibels_q10(uint64_t sum, int32_t exponent) {
    const int top = stethos_bit_length64(sum) - 1;
    const uint32_t fraction = (uint32_t)(sum << (63 - top) >> 47) & 0xFFFF;
    const int32_t octaves =
        stethos_clamp(top + exponent, -STETHOS_MEL_OCTAVE_LIMIT, STETHOS_MEL_OCTAVE_LIMIT);
    const int32_t within_q23 = stethos_interpolate(stethos_mel_decibels_q14, fraction, 9);
    return (octaves * STETHOS_MEL_OCTAVE_Q23 + within_q23) >> 13;
}

static void mel_emit_frame(stethos_mel *self, const stethos_sink *out) {
    const stethos_mel_plan *const plan = self->plan;
    const int16_t *band = plan->bands, *gains_q15 = plan->gains_q15;
    int16_t *const row_q8 = self->memory + plan->n_fft;
    uint16_t *const quarters = (uint16_t *)row_q8 + plan->n_mels;
    const int32_t least_q10 = 4 * plan->least_q8;
    mel_spectrum(self);
    for (size_t i = 0; i < plan->n_mels; i++, gains_q15 += band[MEL_BINS], band += MEL_BAND_SIZE) {
        const uint64_t sum = mel_band_sum(self->work, band, gains_q15);
        /* With half a step of Q8 added, its upper bits are the rounded level. */
        const int32_t raised_q10 = stethos_max(
            sum ? mel_decibels_q10(sum, self->exponent + band[MEL_EXPONENT]) + 2 : least_q10,
            least_q10);
        const int32_t earlier = i % 8 ? quarters[i / 8] : 0;
        row_q8[i] = stethos_narrow16(raised_q10 >> 2);
        quarters[i / 8] = (uint16_t)(earlier | (raised_q10 & 3) << i % 8 * 2);
    }
    stethos_emit(out, row_q8, 1);
}

/* Takes `count` samples, or as many zeros if `samples` is NULL. */
static void mel_take(stethos_mel *self, const int16_t *samples, size_t count,
                     const stethos_sink *out) {
    const int32_t size = self->plan->n_fft;
    while (count) {
        const size_t wanted = (size_t)(self->filled < 0 ? -self->filled : size - self->filled);
        const size_t taken = count < wanted ? count : wanted;
        if (self->filled >= 0 && samples) {
            stethos_copy16(self->memory + self->filled, samples, taken);
        } else if (self->filled >= 0) {
            stethos_zero(self->memory + self->filled, taken * sizeof *samples);
        }
        samples = samples ? samples + taken : NULL;
        count -= taken;
        self->filled += (int32_t)taken;
        if (self->filled == size) {
            mel_emit_frame(self, out);
            self->filled -= (int32_t)self->plan->hop_length;
            if (self->filled > 0) {
                stethos_copy16(self->memory, self->memory + self->plan->hop_length,
                               (size_t)self->filled);
            }
        }
    }
}

void stethos_mel_init(stethos_mel *self, const stethos_mel_plan *plan, int32_t *work,
                      int16_t *memory) {
    self->plan = plan;
    self->work = work;
    self->memory = memory;
    self->filled = plan->padding;
    stethos_zero(memory, plan->padding * sizeof *memory);
}

void stethos_mel_push(stethos_mel *self, const int16_t *samples, size_t count,
                      const stethos_sink *out) {
    mel_take(self, samples, count, out);
}

void stethos_mel_flush(stethos_mel *self, const stethos_sink *out) {
    mel_take(self, NULL, self->plan->padding, out);
    stethos_mel_init(self, self->plan, self->work, self->memory);
}

void stethos_mel_powers(const stethos_mel *self, int64_t *powers_q40) {
    const stethos_mel_plan *const plan = self->plan;
    const int16_t *band = plan->bands, *gains_q15 = plan->gains_q15;
    for (size_t i = 0; i < plan->n_mels; i++, gains_q15 += band[MEL_BINS], band += MEL_BAND_SIZE) {
        const uint64_t sum = mel_band_sum(self->work, band, gains_q15);
        const int32_t shift = self->exponent + band[MEL_EXPONENT] + STETHOS_MEL_POWER_BITS;
        if (shift < 0 || !sum) {
            powers_q40[i] = (int64_t)(sum >> stethos_clamp(-shift, 0, 63));
        } else if (stethos_bit_length64(sum) + shift < 64) {
            powers_q40[i] = (int64_t)(sum << shift);
        } else {
            powers_q40[i] = INT64_MAX;
        }
    }
}

int32_t stethos_mel_peak(const stethos_mel_plan *plan, const int16_t *rows_q8, size_t frames) {
    int32_t peak_q8 = plan->least_q8;
    for (; frames; frames--, rows_q8 += STETHOS_MEL_ROW(plan->n_mels)) {
        STETHOS_ROLLED
        for (size_t i = 0; i < plan->n_mels; i++) {
            peak_q8 = stethos_max(peak_q8, rows_q8[i]);
        }
    }
    return peak_q8;
}

void stethos_mel_features(const stethos_mel_plan *plan, const int16_t *row_q8, int32_t peak_q8,
                          int32_t *features_q8) {
    const int32_t floor_q8 = stethos_max(peak_q8 - plan->range_q8, plan->least_q8);
    const size_t bands = plan->n_mels, count = plan->n_mfcc;
    if (!count) {
        const int32_t zero_q8 = plan->is_relative ? peak_q8 : plan->reference_q8;
        STETHOS_ROLLED
        for (size_t i = 0; i < bands; i++) {
            features_q8[i] = stethos_max(row_q8[i], floor_q8) - zero_q8;
        }
        return;
    }
    /* A coefficient's weights add up to about 2^30 at most, so its sum stays near 2^29. */
    const int32_t *weights = plan->cosines;
    stethos_zero(features_q8, count * sizeof *features_q8);
    for (size_t i = 0; i < bands; i++, weights += count) {
        const int32_t quarter = (uint16_t)row_q8[bands + i / 8] >> i % 8 * 2 & 3;
        const int32_t middle_q11 = 8 * row_q8[i] + 2 * quarter - 3;
        const int32_t level_q24 = stethos_max(middle_q11, 8 * floor_q8) * (1 << 13);
        for (size_t k = 0; k < count; k++) {
            features_q8[k] += stethos_mul_high(weights[k], level_q24);
        }
    }
    STETHOS_ROLLED
    for (size_t k = 0; k < count; k++) {
        features_q8[k] = stethos_round_shift(features_q8[k], plan->cosine_shift);
    }
}
