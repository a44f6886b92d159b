#include "stethos/internal/front_end/hum_tracker.h"

#include "../arith.h"
#include "../dot.h"

#define HARMONICS STETHOS_HUM_HARMONICS
#define HALF_HARMONICS (HARMONICS / 2)
#define QUARTER (STETHOS_HUM_POINTS / 4)
#define MOST_AMPLITUDE ((1 << (STETHOS_HUM_AMPLITUDE_BITS - 1)) - 1)
#define MOST_VARIANCE (INT64_C(1) << 56)
#define ONE_Q30 (1 << 30)
#define ONE_Q37 (INT64_C(1) << 37)

/* The synthesis table has four groups of rows: odd harmonics, then even ones, each cosine and then
 * sine. */
#define GROUPS 4

/* An amplitude is within 2^26 and an error within 3 * 2^26, so every power is below 2^57. */
static inline int64_t dot(stethos_phasor a, stethos_phasor b) {
    return (int64_t)a.re * b.re + (int64_t)a.im * b.im;
}

static inline int32_t times_q15(int32_t x, int32_t factor_q15) {
    return (int32_t)(((int64_t)x * factor_q15 + STETHOS_ONE_Q15 / 2) >> 15);
}

/* A positive number as a shift and the reciprocal of its 16 highest bits. */
typedef struct {
    int shift;
    int32_t reciprocal_q30;
} divisor;

static inline divisor divisor_of(int64_t x) {
    divisor result;
    result.shift = stethos_max(stethos_bit_length64((uint64_t)x) - 16, 0);
    result.reciprocal_q30 = ONE_Q30 / ((int32_t)(x >> result.shift) + 1);
    return result;
}

/* Divides, where the ratio is known to be below 2^15. */
static inline int32_t ratio_q15(int64_t x, divisor by) {
    STETHOS_CHECK(x >> by.shift == (int32_t)(x >> by.shift));
    return (int32_t)(((int64_t)(int32_t)(x >> by.shift) * by.reciprocal_q30) >> 15);
}

static inline int32_t within(int64_t x, int32_t limit) {
    return x > limit ? limit : x < -limit ? -limit : (int32_t)x;
}

void stethos_hum_tracker_start(stethos_hum_tracker *self) {
    const size_t kept = offsetof(stethos_hum_tracker, subtracted);
    stethos_zero((uint8_t *)self + kept, sizeof *self - kept);
    self->frequency_variance_q30 = STETHOS_HUM_FIRST_VARIANCE_Q30;
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        self->variances[k] = dot(self->amplitudes[k], self->amplitudes[k]);
    }
}

/* ---- Phase and frequency ---- */

static void predict(stethos_hum_tracker *self) {
    const int32_t cross = self->covariance_q30, frequency = self->frequency_variance_q30;
    self->phase_variance_q30 = stethos_min(self->phase_variance_q30 + 2 * cross + frequency,
                                           STETHOS_HUM_MOST_PHASE_VARIANCE_Q30);
    self->covariance_q30 = stethos_min(cross + frequency, STETHOS_HUM_MOST_COVARIANCE_Q30);
    self->frequency_variance_q30 =
        stethos_min(frequency + STETHOS_HUM_DRIFT_VARIANCE_Q30, STETHOS_HUM_FIRST_VARIANCE_Q30);
}

static int32_t to_phase(int32_t radians_q30) {
    const int64_t turns_q46 = (int64_t)radians_q30 * STETHOS_HUM_TURNS_PER_RADIAN_Q16;
    return (int32_t)(turns_q46 >> (46 - STETHOS_HUM_PHASE_BITS));
}

/* Corrects the oscillator, and returns by how many radians its phase moved, in Q15. The information
 * and the gradient are below 2^34, and the variances at most 2^27. */
static STETHOS_NOINLINE int32_t steer(stethos_hum_tracker *self, int64_t information_q7,
                                      int64_t gradient_q15) {
    const int32_t cross = self->covariance_q30;
    const divisor by = divisor_of(ONE_Q37 + information_q7 * self->phase_variance_q30);
    const int32_t new_phase =
        (int32_t)(((int64_t)self->phase_variance_q30 * by.reciprocal_q30) >> (by.shift - 7));
    const int32_t new_cross = (int32_t)(((int64_t)cross * by.reciprocal_q30) >> (by.shift - 7));
    const int32_t gain_q30 = within((new_cross * information_q7) >> 7, ONE_Q30);
    const int32_t learnt = (int32_t)(((int64_t)cross * gain_q30) >> 30);
    self->phase_variance_q30 = new_phase;
    self->covariance_q30 = new_cross;
    self->frequency_variance_q30 = stethos_max(self->frequency_variance_q30 - learnt, 0);
    const int32_t turn_q30 = within((new_phase * gradient_q15) >> 15, STETHOS_HUM_MOST_TURN_Q30);
    const int32_t detuning_q30 =
        within((new_cross * gradient_q15) >> 15, STETHOS_HUM_MOST_DETUNING_Q30);
    const int32_t change = to_phase(detuning_q30);
    if (new_cross < new_phase >> STETHOS_HUM_QUICK_SHIFT) {
        self->slope /= 2;
    } else if (self->age >= STETHOS_HUM_EAGER_BLOCKS - STETHOS_HUM_TABLE_EVERY) {
        self->slope += (change >> STETHOS_HUM_SLOPE_GAIN_SHIFT) -
                       (self->slope >> STETHOS_HUM_SLOPE_LEAK_SHIFT);
    }
    stethos_hum_steer(&self->oscillator, to_phase(turn_q30), change);
    return turn_q30 >> 15;
}

/* ---- Amplitudes ---- */

/* Turns the block's amplitudes into the model's errors, and counts those that repeat. Gives the
 * power of each error and of the one before it, with the first and the last harmonic's twice. */
static STETHOS_NOINLINE void find_errors(stethos_hum_tracker *self, const stethos_phasor *measured,
                                         int64_t *powers) {
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        const stethos_phasor last = self->last_errors[k];
        stethos_phasor error;
        error.re = measured[k].re + self->subtracted[k].re - self->amplitudes[k].re;
        error.im = measured[k].im + self->subtracted[k].im - self->amplitudes[k].im;
        self->last_errors[k].re = error.re;
        self->last_errors[k].im = error.im;
        const int64_t both = dot(error, error) + dot(last, last) + STETHOS_HUM_NOISE_FLOOR;
        const int32_t count = 8 * dot(error, last) > 3 * both ? STETHOS_HUM_REPEAT_GAIN : -1;
        self->repeats[k] =
            (uint8_t)stethos_clamp(self->repeats[k] + count, 0, STETHOS_HUM_MOST_REPEATS);
        powers[k + 1] = both;
    }
    powers[0] = powers[1];
    powers[HARMONICS + 1] = powers[HARMONICS];
}

static int64_t strongest(const stethos_hum_tracker *self) {
    int64_t most = 0;
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        const int64_t power = dot(self->amplitudes[k], self->amplitudes[k]);
        most = power > most ? power : most;
    }
    return most;
}

/* Finds each amplitude's Kalman gain and new variance, and steers the oscillator by the harmonics
 * that are heard. Returns the oscillator's turn. */
static STETHOS_NOINLINE int32_t weigh(stethos_hum_tracker *self, const int64_t *error_powers,
                                      int64_t most_power, int32_t *gains_q15) {
    int64_t information_q15 = 0, gradient_q15 = 0;
    STETHOS_ROLLED
    for (int32_t k = 0; k < HARMONICS; k++) {
        const stethos_phasor amplitude = self->amplitudes[k];
        const int64_t noise =
            (error_powers[k] + 2 * error_powers[k + 1] + error_powers[k + 2]) >> 3;
        const int64_t power = dot(amplitude, amplitude);
        int64_t variance = self->variances[k];
        const int heard = power > STETHOS_HUM_HEARD * variance;
        if (self->repeats[k] >= STETHOS_HUM_CHANGED) {
            const int64_t most = STETHOS_HUM_REOPENING * variance;
            variance = noise > most ? most : noise > variance ? noise : variance;
            if (heard && power == most_power) {
                self->age = (uint8_t)stethos_min(self->age, STETHOS_HUM_EAGER_BLOCKS -
                                                                STETHOS_HUM_TABLE_EVERY);
            }
        }
        const divisor total = divisor_of(noise + variance + (power >> STETHOS_HUM_BEST_SNR_SHIFT));
        if (heard) {
            const stethos_phasor across = {-amplitude.im, amplitude.re};
            information_q15 += (int64_t)((k + 1) * (k + 1)) * ratio_q15(power, total);
            gradient_q15 += (int64_t)(k + 1) * ratio_q15(dot(self->last_errors[k], across), total);
        }
        /* The variance is at most the total, so with this shift it is below 2^16. */
        const int32_t scaled = (int32_t)(variance >> total.shift);
        gains_q15[k] = (scaled * total.reciprocal_q30) >> 15;
        variance +=
            (variance >> STETHOS_HUM_FORGETTING_SHIFT) + (power >> STETHOS_HUM_CHANGE_SHIFT);
        variance -= (int64_t)((scaled * gains_q15[k]) >> 15) << total.shift;
        self->variances[k] = variance < MOST_VARIANCE ? variance : MOST_VARIANCE;
    }
    return steer(self, information_q15 >> 7, 2 * gradient_q15);
}

/* Moves each amplitude by the error that the oscillator's turn leaves, and returns the evidence. */
static STETHOS_NOINLINE int learn(stethos_hum_tracker *self, int64_t most_power,
                                  const int32_t *gains_q15, int32_t turn_q15) {
    const uint8_t *weights = stethos_hum_weights + self->oscillator.mains * HARMONICS;
    int evidence = 0;
    STETHOS_ROLLED
    for (int32_t k = 0; k < HARMONICS; k++) {
        stethos_phasor *a = &self->amplitudes[k];
        const int32_t own_q15 = turn_q15 * (k + 1);
        const int32_t re = self->last_errors[k].re - (int32_t)(((int64_t)own_q15 * -a->im) >> 15);
        const int32_t im = self->last_errors[k].im - (int32_t)(((int64_t)own_q15 * a->re) >> 15);
        a->re =
            stethos_clamp(a->re + times_q15(re, gains_q15[k]), -MOST_AMPLITUDE - 1, MOST_AMPLITUDE);
        a->im =
            stethos_clamp(a->im + times_q15(im, gains_q15[k]), -MOST_AMPLITUDE - 1, MOST_AMPLITUDE);
        if (evidence < STETHOS_HUM_EVIDENCE) {
            const int64_t spur = (k + 1) * (k + 1) * (most_power >> STETHOS_HUM_SPURS_SHIFT);
            if (dot(*a, *a) > STETHOS_HUM_CERTAIN * self->variances[k] && dot(*a, *a) > spur) {
                evidence += weights[k];
            }
        }
    }
    return evidence;
}

/* ---- The table ---- */

/* Takes of each harmonic the share that is sure, and gives the sizes of its cosine and sine in the
 * hum itself. Returns the sum of their absolute values. */
static int32_t integrate(stethos_hum_tracker *self, int32_t sizes_q8[GROUPS][HALF_HARMONICS]) {
    int32_t total_q8 = 0;
    STETHOS_ROLLED
    for (size_t k = 0; k < HARMONICS; k++) {
        const int64_t power = dot(self->amplitudes[k], self->amplitudes[k]);
        const int64_t sure = power - STETHOS_HUM_HEARD * self->variances[k];
        const int32_t share_q15 =
            sure > 0 ? ratio_q15(sure, divisor_of(power + STETHOS_HUM_NOISE_FLOOR)) : 0;
        stethos_phasor *subtracted = &self->subtracted[k];
        subtracted->re = times_q15(self->amplitudes[k].re, share_q15);
        subtracted->im = times_q15(self->amplitudes[k].im, share_q15);
        const int32_t cosine = stethos_mul_32x16(subtracted->im, stethos_hum_integral_q17[k]) >> 1;
        const int32_t sine = stethos_mul_32x16(subtracted->re, stethos_hum_integral_q17[k]) >> 1;
        sizes_q8[k % 2 * 2][k / 2] = cosine;
        sizes_q8[k % 2 * 2 + 1][k / 2] = sine;
        total_q8 += stethos_abs(cosine) + stethos_abs(sine);
    }
    return total_q8;
}

static STETHOS_NOINLINE void synthesise(stethos_hum_tracker *self) {
    int32_t sizes_q8[GROUPS][HALF_HARMONICS], sums[GROUPS][QUARTER];
    const int shift = stethos_max(stethos_bit_length((uint32_t)integrate(self, sizes_q8)) - 15, 0);
    STETHOS_ROLLED
    for (size_t group = 0; group < GROUPS; group++) {
        /* All the sizes together are at most 2^15 + 32, so any sum of products is below 2^31. */
        int16_t sizes[HALF_HARMONICS] STETHOS_ALIGNED;
        STETHOS_ROLLED
        for (size_t i = 0; i < HALF_HARMONICS; i++) {
            sizes[i] = stethos_narrow16(sizes_q8[group][i] >> shift);
        }
        const int16_t *rows = stethos_hum_synthesis_q15 + group * QUARTER * HALF_HARMONICS;
        stethos_dot_rows(rows, QUARTER, HALF_HARMONICS, sizes, sums[group]);
    }
    self->table_shift = (uint8_t)stethos_min(shift, 8);
    const int down = 15 - shift + self->table_shift;
    STETHOS_ROLLED
    for (size_t i = 0; i < QUARTER; i++) {
        const int32_t odd_rising = sums[0][i] + sums[1][i], odd_falling = sums[1][i] - sums[0][i];
        const int32_t even_rising = sums[2][i] + sums[3][i], even_falling = sums[2][i] - sums[3][i];
        int16_t *rising = self->table + i, *falling = self->table + 2 * QUARTER - 1 - i;
        rising[0] = stethos_saturate16(stethos_round_shift(even_rising + odd_rising, down));
        falling[0] = stethos_saturate16(stethos_round_shift(even_falling + odd_falling, down));
        rising[2 * QUARTER] =
            stethos_saturate16(stethos_round_shift(even_rising - odd_rising, down));
        falling[2 * QUARTER] =
            stethos_saturate16(stethos_round_shift(even_falling - odd_falling, down));
    }
    self->table[STETHOS_HUM_POINTS] = self->table[0];
}

/* Returns the evidence that is left, or -1 if the block is skipped. */
static STETHOS_NOINLINE int update(stethos_hum_tracker *self) {
    stethos_phasor measured[HARMONICS];
    int64_t error_powers[HARMONICS + 2];
    int32_t gains_q15[HARMONICS];
    predict(self);
    const int skipped = !stethos_hum_measure(&self->oscillator, measured);
    stethos_hum_steer(&self->oscillator, 0, self->slope);
    if (skipped) {
        return -1;
    }
    find_errors(self, measured, error_powers);
    const int64_t most_power = strongest(self);
    const int32_t turn_q15 = weigh(self, error_powers, most_power, gains_q15);
    return learn(self, most_power, gains_q15, turn_q15);
}

int stethos_hum_tracker_block(stethos_hum_tracker *self) {
    const int evidence = update(self);
    if (evidence < 0) {
        return 1;
    }
    self->doubt = (uint8_t)(evidence >= STETHOS_HUM_EVIDENCE ? 0 : self->doubt + 1);
    self->confirmed |= self->doubt == 0;
    /* Beyond the eager blocks, the age goes round. */
    if (++self->age == STETHOS_HUM_EAGER_BLOCKS + STETHOS_HUM_TABLE_EVERY) {
        self->age = STETHOS_HUM_EAGER_BLOCKS;
    }
    self->oscillator.skipped = self->age >= STETHOS_HUM_EAGER_BLOCKS;
    if (self->confirmed && self->age <= STETHOS_HUM_EAGER_BLOCKS) {
        synthesise(self);
    }
    return self->doubt < STETHOS_HUM_PATIENCE;
}
