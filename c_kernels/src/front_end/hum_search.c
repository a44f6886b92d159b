#include "stethos/internal/front_end/hum_search.h"

#include "../arith.h"

#define HARMONICS STETHOS_HUM_HARMONICS

static uint32_t size_of(stethos_phasor z) {
    return stethos_size_bits(z.re) | stethos_size_bits(z.im);
}

/* Averages how alike each amplitude is to the one before: 2 a conj(b) / (|a|^2 + |b|^2). Returns
 * the weighted sum of the averages' powers. */
static int32_t compare(stethos_hum_search *self, const stethos_phasor *now,
                       const uint8_t *weights) {
    int32_t powers[HARMONICS], total = 0, score_q22 = 0;
    stethos_phasor products[HARMONICS];
    uint32_t size = 0;
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        size |= size_of(now[k]) | size_of(self->previous[k]);
    }
    const int shift = stethos_max(stethos_bit_length(size) - STETHOS_HUM_SEARCH_BITS, 0);
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        const int32_t a_re = now[k].re >> shift, b_re = self->previous[k].re >> shift;
        const int32_t a_im = now[k].im >> shift, b_im = self->previous[k].im >> shift;
        powers[k] = a_re * a_re + a_im * a_im + b_re * b_re + b_im * b_im;
        products[k].re = a_re * b_re + a_im * b_im;
        products[k].im = a_im * b_re - a_re * b_im;
        total += powers[k]; /* 64 squares of 2^12 at most. */
    }
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        /* This gives twice the ratio, in Q8. */
        const int32_t divisor = ((powers[k] + (total >> STETHOS_HUM_LEAKAGE_SHIFT)) >> 9) + 1;
        int32_t re = self->coherence_q11[k][0], im = self->coherence_q11[k][1];
        re += products[k].re / divisor - (re >> STETHOS_HUM_MEMORY_SHIFT);
        im += products[k].im / divisor - (im >> STETHOS_HUM_MEMORY_SHIFT);
        self->coherence_q11[k][0] = stethos_narrow16(re);
        self->coherence_q11[k][1] = stethos_narrow16(im);
        score_q22 += (re * re + im * im) * weights[k];
    }
    return score_q22;
}

/* The same sum, of only what agrees with a hum that turns by `detuning` steps in a block. */
static int32_t agreement(const stethos_hum_search *self, int32_t detuning, const uint8_t *weights) {
    const int32_t mask = STETHOS_HUM_POINTS - 1;
    int32_t score_q22 = 0;
    STETHOS_ROLLED
    for (int32_t k = 0; k < HARMONICS; k++) {
        const int32_t angle = (detuning * (k + 1)) >> STETHOS_HUM_DETUNING_SHIFT;
        const int32_t cosine = stethos_hum_cosine_q15[angle & mask];
        const int32_t sine = stethos_hum_cosine_q15[(angle - STETHOS_HUM_POINTS / 4) & mask];
        const int32_t aligned_q11 = stethos_max(
            (self->coherence_q11[k][0] * cosine + self->coherence_q11[k][1] * sine) >> 15, 0);
        score_q22 += aligned_q11 * aligned_q11 * weights[k];
    }
    return score_q22;
}

STETHOS_HOT int stethos_hum_search_block(stethos_hum_search *self) {
    const uint8_t *weights = stethos_hum_weights + self->oscillator.mains * HARMONICS;
    stethos_phasor now[HARMONICS];
    const int measured = stethos_hum_measure(&self->oscillator, now);
    const int32_t bound_q22 = measured && self->has_previous ? compare(self, now, weights) : 0;
    /* Beyond the first blocks, the age goes round: work, and then rest. */
    if (++self->age ==
            STETHOS_HUM_SEARCH_BLOCKS + STETHOS_HUM_WORK_BLOCKS + STETHOS_HUM_REST_BLOCKS ||
        (self->age > STETHOS_HUM_SEARCH_BLOCKS && bound_q22 > STETHOS_HUM_PROMISING_Q22)) {
        self->age = STETHOS_HUM_SEARCH_BLOCKS;
    }
    self->oscillator.skipped = self->age >= STETHOS_HUM_SEARCH_BLOCKS + STETHOS_HUM_WORK_BLOCKS;
    self->has_previous = (uint8_t)measured;
    if (!measured) {
        return 0;
    }
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        self->previous[k].re = now[k].re;
        self->previous[k].im = now[k].im;
    }
    if (bound_q22 <= STETHOS_HUM_FOUND_Q22) {
        return 0;
    }
    int32_t best_q22 = 0, best = 0;
    STETHOS_ROLLED
    for (int32_t tried = -STETHOS_HUM_DETUNINGS; tried <= STETHOS_HUM_DETUNINGS; tried++) {
        const int32_t score_q22 = agreement(self, tried, weights);
        if (score_q22 > best_q22) {
            best_q22 = score_q22;
            best = tried;
        }
    }
    if (best_q22 <= STETHOS_HUM_FOUND_Q22 || stethos_abs(best) == STETHOS_HUM_DETUNINGS) {
        return 0;
    }
    const int32_t turn = best * ((1 << STETHOS_HUM_PHASE_BITS) / STETHOS_HUM_DETUNING_STEPS);
    /* The amplitudes are those of the block's middle, half a turn ago. */
    stethos_hum_steer(&self->oscillator, turn / 2, turn);
    return 1;
}
