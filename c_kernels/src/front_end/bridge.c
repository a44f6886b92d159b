#include "stethos/internal/front_end/bridge.h"

#include "../arith.h"
#include "block_ops.h"

#define ORDER STETHOS_BRIDGE_ORDER
#define HISTORY STETHOS_BRIDGE_HISTORY
#define MOST_Q8 ((1 << 23) - 1)

void stethos_bridge_init(stethos_bridge *self) {
    stethos_zero(self, sizeof *self);
}

/* x * 2^exponent, rounded down, for a result that is known to fit. */
static inline int32_t scaled(int32_t x, int exponent) {
    return exponent < 0 ? x >> -exponent : stethos_shift_left(x, exponent);
}

/* Multiplies an x that lies within 2^30. */
static inline int32_t times_q15(int32_t x, int16_t factor_q15) {
    return stethos_mul_32x16(2 * x, factor_q15);
}

/* Gives the history twice, in order, without its mean, and scaled to 12 bits. */
static void normalise(stethos_bridge *self, int16_t *sound, int16_t *copy) {
    int32_t sum_q8 = 0, lowest_q8 = INT32_MAX, highest_q8 = INT32_MIN;
    STETHOS_ROLLED
    for (size_t i = 0; i < HISTORY; i++) {
        sum_q8 += self->history_q8[i];
        lowest_q8 = stethos_min(lowest_q8, self->history_q8[i]);
        highest_q8 = stethos_max(highest_q8, self->history_q8[i]);
    }
    const int32_t mean_q8 = sum_q8 >> STETHOS_BRIDGE_HISTORY_BITS;
    const uint32_t size =
        stethos_size_bits(lowest_q8 - mean_q8) | stethos_size_bits(highest_q8 - mean_q8);
    const int shift = stethos_bit_length(size) - STETHOS_BRIDGE_FITTED_BITS;
    STETHOS_ROLLED
    for (size_t i = 0; i < HISTORY; i++) {
        const int32_t x_q8 = self->history_q8[(self->oldest + i) % HISTORY];
        sound[i] = copy[i] = stethos_narrow16(scaled(x_q8 - mean_q8, -shift));
    }
    self->mean_q8 = mean_q8;
    self->exponent = (int8_t)(shift - STETHOS_BRIDGE_STATE_BITS);
}

/* The coefficient that leaves the least error. The energy starts below 2^29 and does not grow, so
 * the errors stay within 16 bits. */
static int16_t reflection_q15(const int16_t *forward, const int16_t *backward, size_t count) {
    int32_t energy = 0, product = 0;
    size_t i = count % 2;
    if (i) {
        energy = forward[0] * forward[0] + backward[0] * backward[0];
        product = forward[0] * backward[0];
    }
    STETHOS_ROLLED
    for (; i < count; i += 2) {
        const stethos_pair ahead = stethos_pair_load_unaligned(forward + i);
        const stethos_pair behind = stethos_pair_load_unaligned(backward + i);
        energy = stethos_pair_mac(stethos_pair_mac(energy, ahead, ahead), behind, behind);
        product = stethos_pair_mac(product, ahead, behind);
    }
    energy += energy >> STETHOS_BRIDGE_DAMPING_SHIFT;
    const int shift = stethos_max(stethos_bit_length((uint32_t)energy) - 16, 0);
    const uint32_t twice_q15 = (uint32_t)stethos_abs(product) >> shift << 16;
    const int32_t size =
        stethos_min((int32_t)(twice_q15 / ((uint32_t)(energy >> shift) + 1)), INT16_MAX);
    return (int16_t)(product > 0 ? -size : size);
}

/* Fits the lattice filter to the history, by Burg's method. */
static STETHOS_NOINLINE void fit(stethos_bridge *self) {
    int16_t errors[HISTORY], backward[HISTORY];
    int16_t *forward = errors;
    size_t count = HISTORY;
    normalise(self, forward, backward);
    STETHOS_ROLLED
    for (size_t m = 0; m < ORDER; m++) {
        self->state[m] = backward[--count] * (1 << STETHOS_BRIDGE_STATE_BITS);
        const int16_t k_q15 = reflection_q15(++forward, backward, count);
        STETHOS_ROLLED
        for (size_t i = 0; i < count; i++) {
            const int32_t ahead = forward[i], behind = backward[i];
            forward[i] = stethos_narrow16(ahead + stethos_round_shift(k_q15 * behind, 15));
            backward[i] = stethos_narrow16(behind + stethos_round_shift(k_q15 * ahead, 15));
        }
        self->reflections_q15[m] = k_q15;
    }
    /* Uniform noise up to twice the mean size of the error has about the error's power. */
    uint32_t sizes = 0;
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        sizes += (uint32_t)stethos_abs(forward[i]);
    }
    self->drive = (int32_t)((sizes << (STETHOS_BRIDGE_STATE_BITS + 1)) / (HISTORY - ORDER));
    self->envelope_q30 = (1 << 30) - 1;
}

/* One stage of the lattice, on the way down. */
static inline int32_t descend(int32_t value, int32_t state, int16_t k_q15) {
    return stethos_clamp(value - times_q15(state, k_q15), -STETHOS_BRIDGE_MOST_STATE,
                         STETHOS_BRIDGE_MOST_STATE - 1);
}

typedef char bridge_has_four_stages[ORDER == 4 ? 1 : -1];

/* Predicts the next samples. */
static STETHOS_NOINLINE void predict_samples(stethos_bridge *self, int32_t *predicted_q8,
                                             size_t count) {
    const int16_t *k_q15 = self->reflections_q15;
    int32_t first = self->state[0], second = self->state[1], third = self->state[2],
            fourth = self->state[3];
    uint32_t random = self->random;
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        random = random * STETHOS_BRIDGE_MULTIPLIER + STETHOS_BRIDGE_INCREMENT;
        int32_t value = descend(times_q15(self->drive, (int16_t)(random >> 16)), fourth, k_q15[3]);
        value = descend(value, third, k_q15[2]);
        fourth = third + times_q15(value, k_q15[2]);
        value = descend(value, second, k_q15[1]);
        third = second + times_q15(value, k_q15[1]);
        value = descend(value, first, k_q15[0]);
        second = first + times_q15(value, k_q15[0]);
        first = value;
        predicted_q8[i] = value;
    }
    self->state[0] = first;
    self->state[1] = second;
    self->state[2] = third;
    self->state[3] = fourth;
    self->random = random;

    const int32_t mean_q8 = self->mean_q8;
    const int up = stethos_max(self->exponent, 0), down = up - self->exponent;
    int32_t envelope_q30 = self->envelope_q30;
    STETHOS_ROLLED
    for (size_t i = 0; i < count; i++) {
        const int32_t value = times_q15(predicted_q8[i], (int16_t)(envelope_q30 >> 15));
        envelope_q30 -= envelope_q30 >> STETHOS_BRIDGE_DECAY_SHIFT;
        predicted_q8[i] =
            stethos_clamp(mean_q8 + (stethos_shift_left(value, up) >> down), -MOST_Q8 - 1, MOST_Q8);
    }
    self->envelope_q30 = envelope_q30;
}

/* Goes over from the predicted sound to the real one, and returns how many samples that changed. */
static STETHOS_NOINLINE size_t fade(stethos_bridge *self, int32_t *samples_q8, size_t count) {
    int32_t predicted_q8[STETHOS_BRIDGE_FADE];
    const size_t changed = count < self->fading ? count : self->fading;
    const int16_t *shares_q15 = stethos_bridge_fade_q15 + STETHOS_BRIDGE_FADE - self->fading;
    predict_samples(self, predicted_q8, changed);
    STETHOS_ROLLED
    for (size_t i = 0; i < changed; i++) {
        samples_q8[i] += times_q15(predicted_q8[i] - samples_q8[i], shares_q15[i]);
    }
    self->fading = (uint8_t)(self->fading - changed);
    return changed;
}

static void remember(stethos_bridge *self, const int32_t *samples_q8, size_t count) {
    while (count) {
        const size_t room = (size_t)(HISTORY - self->oldest), run = count < room ? count : room;
        stethos_copy_words(self->history_q8 + self->oldest, samples_q8, run);
        self->oldest = (uint8_t)((self->oldest + run) % HISTORY);
        samples_q8 += run;
        count -= run;
    }
}

STETHOS_HOT size_t stethos_bridge_fill(stethos_bridge *self, int32_t *samples_q8, size_t count,
                                       int lost) {
    size_t changed = 0;
    if (!self->started) {
        STETHOS_ROLLED
        for (size_t i = 0; i < HISTORY; i++) {
            self->history_q8[i] = samples_q8[0];
        }
        self->started = 1;
    }
    if (lost) {
        if (!self->in_gap) {
            fit(self);
        }
        predict_samples(self, samples_q8, count);
        changed = count;
        self->fading = STETHOS_BRIDGE_FADE;
    } else if (self->fading) {
        changed = fade(self, samples_q8, count);
    }
    self->in_gap = (uint8_t)lost;
    remember(self, samples_q8, count);
    return changed;
}
