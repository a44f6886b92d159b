#include "stethos/internal/front_end/hum.h"

#include "../arith.h"
#include "block_ops.h"

typedef char hum_table_is_a_wave[STETHOS_HUM_POINTS == STETHOS_WAVE_POINTS ? 1 : -1];

static void start_searching(stethos_hum *self) {
    stethos_zero(self->as.searches, sizeof self->as.searches);
    for (uint8_t mains = 0; mains < STETHOS_HUM_MAINS; mains++) {
        self->as.searches[mains].oscillator.mains = mains;
        self->as.searches[mains].oscillator.step = stethos_hum_steps[mains];
    }
    self->tracking = 0;
}

void stethos_hum_init(stethos_hum *self) {
    start_searching(self);
    self->previous_q8 = 0;
    self->started = 0;
}

/* The tracker takes the search's place in memory, and goes on from its oscillator and amplitudes.
 */
static void start_tracking(stethos_hum *self, const stethos_hum_search *found) {
    const uint8_t *from = (const uint8_t *)found;
    uint8_t *to = (uint8_t *)&self->as.tracker;
    STETHOS_ROLLED
    for (size_t i = 0; i < offsetof(stethos_hum_tracker, subtracted); i++) {
        to[i] = from[i];
    }
    stethos_hum_tracker_start(&self->as.tracker);
    self->tracking = 1;
}

/* In the loops, a phase has the period in its top bits, so that it wraps by itself. */
#define WRAPPING (32 - STETHOS_HUM_PHASE_BITS)

static inline void add_to_bin(int32_t *bins_q8, uint32_t phase, int32_t difference_q8) {
    bins_q8[phase >> (STETHOS_HUM_BIN_SHIFT + WRAPPING)] += difference_q8;
}

/* Adds the samples' differences to the bins, each at the phase half way between its two samples.
 * A difference is within 2^26, and a block puts at most five in a bin. */
STETHOS_HOT static STETHOS_NOINLINE void gather(stethos_hum_oscillator *oscillator,
                                                int32_t previous_q8, const int32_t *samples_q8,
                                                size_t count, int lost) {
    const uint32_t step = (uint32_t)oscillator->step << WRAPPING;
    uint32_t phase = (uint32_t)(oscillator->phase - oscillator->step / 2) << WRAPPING;
    oscillator->phase += (int32_t)count * oscillator->step;
    oscillator->skipped |= (uint8_t)lost;
    if (oscillator->skipped) {
        return;
    }
    STETHOS_ROLLED
    for (; count >= 4; count -= 4, samples_q8 += 4) {
        const int32_t a = samples_q8[0], b = samples_q8[1], c = samples_q8[2], d = samples_q8[3];
        add_to_bin(oscillator->bins_q8, phase, a - previous_q8);
        add_to_bin(oscillator->bins_q8, phase += step, b - a);
        add_to_bin(oscillator->bins_q8, phase += step, c - b);
        add_to_bin(oscillator->bins_q8, phase += step, d - c);
        phase += step;
        previous_q8 = d;
    }
    STETHOS_ROLLED
    for (; count; count--, phase += step) {
        add_to_bin(oscillator->bins_q8, phase, *samples_q8 - previous_q8);
        previous_q8 = *samples_q8++;
    }
}

static size_t search(stethos_hum *self, const int32_t *samples_q8, size_t count, int lost) {
    stethos_hum_search *searches = self->as.searches;
    for (size_t mains = 0; mains < STETHOS_HUM_MAINS; mains++) {
        const size_t left = stethos_hum_left(&searches[mains].oscillator);
        count = left < count ? left : count;
    }
    const int32_t previous_q8 = self->previous_q8;
    self->previous_q8 = samples_q8[count - 1];
    STETHOS_ROLLED
    for (stethos_hum_search *each = searches; each != searches + STETHOS_HUM_MAINS; each++) {
        gather(&each->oscillator, previous_q8, samples_q8, count, lost);
        if (each->oscillator.phase >= STETHOS_HUM_BLOCK && stethos_hum_search_block(each)) {
            start_tracking(self, each);
            break;
        }
    }
    return count;
}

/* Takes the model out of the samples, and returns its value at the sample before them. */
static int32_t subtract(const stethos_hum_tracker *tracker, int32_t *samples_q8, size_t count) {
    const uint32_t step = (uint32_t)tracker->oscillator.step << WRAPPING;
    const int down = 8 - tracker->table_shift;
    /* The table's points lie in the middles of their steps. */
    const int32_t start = tracker->oscillator.phase - (1 << (STETHOS_HUM_POINT_SHIFT - 1));
    const uint32_t phase = (uint32_t)start << WRAPPING;
    stethos_subtract_wave(samples_q8, count, tracker->table, phase, step, down);
    return stethos_wave_at(tracker->table, phase - step, down);
}

static size_t track(stethos_hum *self, int32_t *samples_q8, size_t count, int lost) {
    stethos_hum_tracker *tracker = &self->as.tracker;
    const size_t left = stethos_hum_left(&tracker->oscillator);
    const int32_t previous_q8 = self->previous_q8;
    count = left < count ? left : count;
    self->previous_q8 = samples_q8[count - 1];
    const int32_t before_q8 = subtract(tracker, samples_q8, count);
    gather(&tracker->oscillator, previous_q8 - before_q8, samples_q8, count, lost);
    if (count == left && !stethos_hum_tracker_block(tracker)) {
        start_searching(self);
    }
    return count;
}

STETHOS_HOT void stethos_hum_cancel(stethos_hum *self, int32_t *samples_q8, size_t count,
                                    int lost) {
    if (count && !self->started) {
        self->previous_q8 = samples_q8[0];
        self->started = 1;
    }
    while (count) {
        const size_t done = self->tracking ? track(self, samples_q8, count, lost)
                                           : search(self, samples_q8, count, lost);
        samples_q8 += done;
        count -= done;
    }
}

int32_t stethos_hum_hz_q8(const stethos_hum *self) {
    if (!self->tracking || !self->as.tracker.confirmed) {
        return 0;
    }
    const int64_t periods_per_s = (int64_t)self->as.tracker.oscillator.step * STETHOS_HUM_RATE_HZ;
    return (int32_t)(periods_per_s >> (STETHOS_HUM_PHASE_BITS - 8));
}
