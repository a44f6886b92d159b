#include "stethos/typical_cycle.h"

#include "../../arith.h"

enum {
    KEPT = STETHOS_TYPICAL_KEPT,
    CELLS = STETHOS_CYCLES_CELLS,
    WIDEN = STETHOS_TYPICAL_BITS - STETHOS_CYCLES_BITS
};

void stethos_typical_cycle_init(stethos_typical_cycle *self, int32_t lag) {
    stethos_cycles_init(&self->cycles, lag);
    self->period = 0;
    stethos_zero(&self->typical, sizeof self->typical);
}

void stethos_typical_cycle_bands(stethos_typical_cycle *self, const stethos_bands *frames,
                                 size_t count, const stethos_sink *out) {
    (void)out;
    STETHOS_ROLLED
    for (; count; count--, frames++) {
        stethos_cycles_store(&self->cycles, frames);
    }
}

/* Holds the new cycle. Without room the lowest rank goes, and of equal ranks the oldest. */
static void hold(stethos_typical_cycle *self, int32_t rank) {
    int32_t slot = self->typical.clean;
    if (slot == KEPT) {
        slot = stethos_cycles_weakest(self->ranks, self->ends, KEPT);
        if (rank < self->ranks[slot]) {
            return;
        }
    } else {
        self->typical.clean++;
    }
    self->ranks[slot] = rank;
    self->ends[slot] = self->typical.end;
    STETHOS_ROLLED
    for (size_t cell = 0; cell < CELLS; cell++) {
        self->held_q2[cell][slot] = self->cycles.cells_q2[cell];
    }
}

/* Ranks the new cycle by how far its heart sounds stand above what lies between them. */
static void judge(stethos_typical_cycle *self) {
    const uint8_t *level_q2 = self->cycles.cells_q2;
    int32_t sound = 0, quietest = INT32_MAX, between = 0;
    STETHOS_ROLLED
    for (size_t part = 0; part < STETHOS_CYCLES_PARTS; part++) {
        int32_t loudness = 0;
        STETHOS_ROLLED
        for (size_t band = 0; band < STETHOS_CYCLES_BANDS; band++) {
            loudness += *level_q2++;
        }
        if (stethos_cycles_is_quiet[part]) {
            quietest = stethos_min(quietest, loudness);
            between += loudness;
        } else {
            sound = stethos_max(sound, loudness);
        }
    }
    self->typical.found++;
    if (sound - quietest >= STETHOS_TYPICAL_LEAST_RANGE) {
        hold(self, sound * STETHOS_CYCLES_QUIET_PARTS - between +
                       self->typical.end / STETHOS_TYPICAL_AGEING_SAMPLES);
    }
}

/* Sets a cell to its mean over the cycles, taken again with what lies above it cut off. Returns how
 * far that is below the plain mean. */
static STETHOS_NOINLINE int32_t estimate(stethos_typical_cycle *self, int32_t cell) {
    const int32_t count = self->typical.clean;
    const uint8_t *first = self->held_q2[cell], *end = first + count;
    int32_t sum = 0;
    STETHOS_ROLLED
    for (const uint8_t *value_q2 = first; value_q2 < end; value_q2++) {
        sum += *value_q2;
    }
    const int32_t mean_q8 = (sum << WIDEN) / count;
    int32_t estimate_q8 = mean_q8;
    STETHOS_ROLLED
    for (int pass = 0; pass < STETHOS_TYPICAL_PASSES; pass++) {
        sum = count * estimate_q8;
        STETHOS_ROLLED
        for (const uint8_t *value_q2 = first; value_q2 < end; value_q2++) {
            sum -= stethos_clamp(estimate_q8 - (*value_q2 << WIDEN), 0, STETHOS_TYPICAL_REACH_Q8);
        }
        estimate_q8 = sum / count;
    }
    self->typical.cells_q8[cell] = estimate_q8;
    return mean_q8 - estimate_q8;
}

static void estimate_all(stethos_typical_cycle *self) {
    STETHOS_ROLLED
    for (int32_t state = STETHOS_S1; state <= STETHOS_DIASTOLE; state++) {
        const int32_t first = stethos_cycles_first_parts[state - STETHOS_S1];
        const int32_t last = stethos_cycles_first_parts[state - STETHOS_S1 + 1];
        STETHOS_ROLLED
        for (int32_t band = 0; band < STETHOS_CYCLES_BANDS; band++) {
            int32_t excess_q8 = 0;
            STETHOS_ROLLED
            for (int32_t part = first; part < last; part++) {
                excess_q8 += estimate(self, part * STETHOS_CYCLES_BANDS + band);
            }
            if (stethos_cycles_is_quiet[first]) {
                self->typical.scatter_q8[state == STETHOS_DIASTOLE][band] =
                    excess_q8 / (last - first);
            }
        }
        estimate(self, STETHOS_CYCLES_LEVELS + state - STETHOS_S1);
    }
}

static void report(stethos_typical_cycle *self, const stethos_sink *out) {
    if (self->typical.clean) {
        estimate_all(self);
    }
    stethos_emit(out, &self->typical, 1);
}

void stethos_typical_cycle_intervals(stethos_typical_cycle *self, const stethos_interval *intervals,
                                     size_t count, const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, intervals++) {
        const int32_t state = intervals->state;
        const int32_t period = intervals->known_at / STETHOS_TYPICAL_PERIOD;
        self->typical.end = intervals->end;
        if (stethos_cycles_cut(&self->cycles, intervals)) {
            judge(self);
        }
        /* Not on a systole or diastole, which a later stage may see before or after this one. */
        if (period > self->period && state != STETHOS_SYSTOLE && state != STETHOS_DIASTOLE) {
            self->period = period;
            report(self, out);
        }
    }
}

void stethos_typical_cycle_flush(stethos_typical_cycle *self, const stethos_sink *out) {
    report(self, out);
}
