#include "stethos/internal/murmur/cycle_map.h"

#include "../loops.h"

enum {
    BANDS = STETHOS_CYCLES_BANDS,
    STEP = STETHOS_MEAN_CYCLE_STEP,
    HISTORY = STETHOS_MEAN_CYCLE_HISTORY,
    KEPT = STETHOS_MEAN_CYCLE_KEPT,
    CELLS = STETHOS_MEAN_CYCLE_CELLS,
    REACH_Q8 = STETHOS_MEAN_CYCLE_REACH_Q8,
    EARLY = STETHOS_MEAN_CYCLE_EARLY_SLICES,
    MIDDLE = STETHOS_MEAN_CYCLE_MIDDLE_SLICES,
    LATE = STETHOS_MEAN_CYCLE_LATE_SLICES,
    LENGTH_STEP = STETHOS_CYCLES_LENGTH_UNIT >> STETHOS_CYCLES_BITS,
    HELD_BITS = STETHOS_MEAN_CYCLE_HELD_BITS,
    HELD_MASK = (1 << HELD_BITS) - 1,
    HELD_STEP_Q2 = STETHOS_MEAN_CYCLE_HELD_STEP_Q2,
    HELD_STEP_Q8 = HELD_STEP_Q2 << (STETHOS_CYCLES_MEAN_BITS - STETHOS_CYCLES_BITS),
    SLOTS_IN_WORD = 32 / HELD_BITS
};

typedef char slots_fill_the_words[KEPT == SLOTS_IN_WORD * STETHOS_MEAN_CYCLE_HELD_WORDS ? 1 : -1];

void stethos_cycle_map_init(stethos_cycle_map *self) {
    stethos_zero(self, sizeof *self);
    self->next = STETHOS_S1;
    self->has_heart = 1;
}

void stethos_cycle_map_init_judged(stethos_cycle_map *self) {
    stethos_cycle_map_init(self);
    self->has_heart = 0;
}

STETHOS_HOT void stethos_cycle_map_lost(stethos_cycle_map *self, const int8_t *flags, size_t count,
                                        const stethos_sink *out) {
    (void)out;
    STETHOS_ROLLED
    for (; count; count--, flags++) {
        self->lost[self->hops++ & 1] = *flags;
    }
}

/* Step k is frames 2k + 1 and 2k + 2, whose centres lie within it. */
static int32_t whole_steps(const stethos_cycle_map *self) {
    return (self->frames - 1) / 2;
}

STETHOS_HOT static STETHOS_NOINLINE void store(stethos_cycle_map *self, const int16_t *pair_q8) {
    const int32_t frame = self->frames++;
    if (frame == 0) {
        return;
    }
    /* A frame is centred on the hop before its last. */
    if (!self->lost[(frame - 1) & 1]) {
        self->step_frames++;
        STETHOS_UNROLLED
        for (size_t band = 0; band < BANDS; band++, pair_q8 += 2) {
            /* Four levels of below 46 in Q8 fit 16 bits. */
            self->step_sums_q8[band] =
                (uint16_t)(self->step_sums_q8[band] + pair_q8[0] + pair_q8[1]);
        }
    }
    if (frame % 2 == 0) {
        uint8_t *levels_q2 = self->history_q2[(whole_steps(self) - 1) % HISTORY];
        const int shift = STETHOS_BANDS_BITS - STETHOS_CYCLES_BITS + self->step_frames;
        for (size_t band = 0; band < BANDS; band++) {
            levels_q2[band] = (uint8_t)stethos_round_shift(self->step_sums_q8[band], shift);
            self->step_sums_q8[band] = 0;
        }
        self->step_frames = 0;
    }
}

STETHOS_HOT void stethos_cycle_map_bands(stethos_cycle_map *self, const stethos_bands *frames,
                                         size_t count, const stethos_sink *out) {
    (void)out;
    STETHOS_ROLLED
    for (; count; count--, frames++) {
        store(self, frames->levels_q8);
    }
}

/* Whether the history holds all of `interval`, whichever of a tick's records came first. */
static int in_history(const stethos_cycle_map *self, const stethos_interval *interval) {
    const int32_t now = interval->known_at / STEP;
    return interval->end - interval->start >= STETHOS_CYCLES_HOP &&
           interval->start / STEP > now - HISTORY &&
           interval->end / STEP < stethos_min(now - 1, whole_steps(self));
}

/* Writes each band's mean from `start` to `end` over the steps that were heard, or else 0. */
static STETHOS_NOINLINE void average(const stethos_cycle_map *self, int32_t start, int32_t end,
                                     uint8_t *means_q2) {
    int32_t width = 0;
    int32_t sums[BANDS]; /* Each sums bytes over no more samples than the history has. */
    STETHOS_UNROLLED
    for (size_t band = 0; band < BANDS; band++) {
        sums[band] = 0;
    }
    STETHOS_ROLLED
    for (int32_t step = start / STEP; start < end; step++) {
        const uint8_t *levels_q2 = self->history_q2[step % HISTORY];
        const int32_t overlap = stethos_min(end, (step + 1) * STEP) - start;
        const int32_t weight = levels_q2[0] ? overlap : 0;
        STETHOS_UNROLLED
        for (size_t band = 0; band < BANDS; band++) {
            sums[band] += weight * levels_q2[band];
        }
        width += weight;
        start += overlap;
    }
    STETHOS_UNROLLED
    for (size_t band = 0; band < BANDS; band++) {
        means_q2[band] = (uint8_t)((sums[band] + width / 2) / stethos_max(width, 1));
    }
}

/* Returns where a slice of a diastole starts, counted from the start of that diastole. */
static int32_t diastolic_edge(int32_t slice, int32_t length) {
    const int32_t step =
        stethos_min(length / (EARLY + MIDDLE + LATE), STETHOS_MEAN_CYCLE_LONGEST_SLICE);
    if (slice <= EARLY) {
        return step * slice;
    }
    if (slice < EARLY + MIDDLE) {
        return step * EARLY + (length - (EARLY + LATE) * step) * (slice - EARLY) / MIDDLE;
    }
    return length - step * (EARLY + MIDDLE + LATE - slice);
}

/* Returns 1 if `interval` is the diastole that completes the cycle in `cells_q2`, or else 0. */
static STETHOS_NOINLINE int cut(stethos_cycle_map *self, const stethos_interval *interval) {
    const int32_t state = interval->state;
    const int32_t expected = self->next;
    self->next = STETHOS_S1;
    if ((state != expected && state != STETHOS_S1) || !in_history(self, interval)) {
        return 0;
    }
    const int32_t first = stethos_mean_cycle_first_slices[state - STETHOS_S1];
    const int32_t slices = stethos_mean_cycle_first_slices[state - STETHOS_S1 + 1] - first;
    const int32_t start = interval->start;
    const int32_t length = interval->end - interval->start;
    int32_t from = 0;
    STETHOS_ROLLED
    for (int32_t slice = 0; slice < slices; slice++) {
        const int32_t to = state == STETHOS_DIASTOLE ? diastolic_edge(slice + 1, length)
                                                     : length * (slice + 1) / slices;
        average(self, start + from, start + to, self->cells_q2 + (first + slice) * BANDS);
        from = to;
    }
    self->cells_q2[STETHOS_MEAN_CYCLE_LEVELS + state - STETHOS_S1] =
        (uint8_t)stethos_min(length / LENGTH_STEP, UINT8_MAX);
    if (state == STETHOS_DIASTOLE) {
        return 1;
    }
    self->next = state + 1;
    return 0;
}

/* Holds the new cycle. Without room the lowest rank goes, and of equal ranks the oldest. */
static void hold(stethos_cycle_map *self, int32_t rank) {
    int32_t slot = self->clean;
    if (slot == KEPT) {
        slot = stethos_cycles_weakest(self->ranks, self->ends, KEPT);
        if (rank < self->ranks[slot]) {
            return;
        }
    } else {
        self->clean++;
    }
    self->ranks[slot] = rank;
    self->ends[slot] = self->end;
    const int32_t shift = slot % SLOTS_IN_WORD * HELD_BITS;
    const uint32_t others = ~((uint32_t)HELD_MASK << shift);
    STETHOS_ROLLED
    for (size_t cell = 0; cell < CELLS; cell++) {
        uint32_t *word = &self->held[cell][slot / SLOTS_IN_WORD];
        const uint32_t steps = (self->cells_q2[cell] + HELD_STEP_Q2 / 2u) / HELD_STEP_Q2;
        *word = (*word & others) | (steps < HELD_MASK ? steps : HELD_MASK) << shift;
    }
}

/* Ranks the new cycle by how far its heart sounds stand above what lies between them. */
static STETHOS_NOINLINE void judge(stethos_cycle_map *self) {
    const uint8_t *level_q2 = self->cells_q2;
    int32_t sound = 0, quietest = INT32_MAX, between = 0, count = 0;
    STETHOS_ROLLED
    for (size_t slice = 0; slice < STETHOS_MEAN_CYCLE_SLICES; slice++) {
        const int32_t state = stethos_mean_cycle_slice_states[slice];
        int32_t loudness = 0;
        STETHOS_UNROLLED
        for (size_t band = 0; band < BANDS; band++) {
            loudness += *level_q2++;
        }
        if (state == STETHOS_S1 || state == STETHOS_S2) {
            sound = stethos_max(sound, loudness);
        } else if (loudness) {
            quietest = stethos_min(quietest, loudness);
            between += loudness;
            count++;
        }
    }
    self->found++;
    if (count && sound - quietest >= STETHOS_CYCLES_LEAST_RANGE) {
        hold(self, sound - between / count + self->end / STETHOS_MEAN_CYCLE_AGEING_SAMPLES);
    }
}

/* A cell's mean where it was heard, and that mean taken again with what lies above it cut off. */
typedef struct {
    int32_t heard, mean_q8, typical_q8;
} cell_estimate;

static STETHOS_NOINLINE void estimate(const stethos_cycle_map *self, size_t cell,
                                      cell_estimate *result) {
    int16_t values_q8[KEPT]; /* Each is below 2^14. */
    int16_t *value_q8 = values_q8;
    int32_t lost = 0, sum_q8 = 0;
    for (size_t word = 0; word < STETHOS_MEAN_CYCLE_HELD_WORDS; word++) {
        uint32_t packed = self->held[cell][word];
        STETHOS_UNROLLED
        for (size_t slot = 0; slot < SLOTS_IN_WORD; slot++, packed >>= HELD_BITS) {
            *value_q8 = (int16_t)((packed & HELD_MASK) * HELD_STEP_Q8);
            lost += *value_q8 == 0;
            sum_q8 += *value_q8++;
        }
    }
    const int32_t count = stethos_max(KEPT - lost, 1);
    int32_t typical_q8 = sum_q8 / count;
    result->heard = KEPT - lost;
    result->mean_q8 = typical_q8;
    STETHOS_ROLLED
    for (int pass = 0; pass < STETHOS_MEAN_CYCLE_PASSES; pass++) {
        /* The loop takes each 0 for a low value, so that is given back beforehand. */
        sum_q8 = count * typical_q8 + lost * stethos_min(typical_q8, REACH_Q8);
        STETHOS_UNROLLED
        for (size_t slot = 0; slot < KEPT; slot++) {
            sum_q8 -= stethos_clamp(typical_q8 - values_q8[slot], 0, REACH_Q8);
        }
        typical_q8 = sum_q8 / count;
    }
    result->typical_q8 = typical_q8;
}

/* Sets `slices` cells, from `first` on and a row of bands apart. Returns their mean spread. */
static STETHOS_NOINLINE int16_t gather(const stethos_cycle_map *self, int32_t first, int32_t slices,
                                       stethos_map *mean) {
    int32_t spread_q8 = 0;
    STETHOS_ROLLED
    for (int32_t cell = first; cell < first + slices * BANDS; cell += BANDS) {
        cell_estimate own;
        estimate(self, (size_t)cell, &own);
        mean->cells_q8[cell] = stethos_narrow16(own.typical_q8);
        mean->heard = (int16_t)stethos_min(mean->heard, own.heard);
        spread_q8 += own.mean_q8 - own.typical_q8;
    }
    return stethos_narrow16(spread_q8 / slices);
}

static void split(int32_t count, stethos_split_count *halves) {
    halves->high = (uint16_t)(count >> 16);
    halves->low = (uint16_t)count;
}

static STETHOS_NOINLINE void report(const stethos_cycle_map *self, const stethos_sink *out) {
    stethos_map mean;
    int16_t *spread_q8 = mean.spreads_q8;
    if (!self->has_heart) {
        stethos_zero(&mean, sizeof mean);
        split(self->end, &mean.end);
        mean.heard = STETHOS_MEAN_CYCLE_WITHOUT_HEART;
        stethos_emit(out, &mean, 1);
        return;
    }
    split(self->end, &mean.end);
    split(self->found, &mean.found);
    mean.clean = (int16_t)self->clean;
    mean.heard = KEPT;
    STETHOS_ROLLED
    for (int32_t state = STETHOS_S1; state <= STETHOS_DIASTOLE; state++) {
        const int32_t first = stethos_mean_cycle_first_slices[state - STETHOS_S1];
        const int32_t slices = stethos_mean_cycle_first_slices[state - STETHOS_S1 + 1] - first;
        STETHOS_ROLLED
        for (int32_t band = 0; band < BANDS; band++) {
            const int16_t own_q8 = gather(self, first * BANDS + band, slices, &mean);
            if (state == STETHOS_SYSTOLE || state == STETHOS_DIASTOLE) {
                *spread_q8++ = own_q8;
            }
        }
        gather(self, STETHOS_MEAN_CYCLE_LEVELS + state - STETHOS_S1, 1, &mean);
    }
    stethos_emit(out, &mean, 1);
}

/* Returns whether a record is due. */
static int take(stethos_cycle_map *self, const stethos_interval *interval) {
    const int32_t state = interval->state;
    const int32_t period = interval->known_at / STETHOS_CYCLES_PERIOD;
    self->end = interval->end;
    if (cut(self, interval)) {
        judge(self);
    }
    if (period <= self->period || state == STETHOS_SYSTOLE || state == STETHOS_DIASTOLE) {
        return 0;
    }
    self->period = period;
    return 1;
}

void stethos_cycle_map_intervals(stethos_cycle_map *self, const stethos_interval *intervals,
                                 size_t count, const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, intervals++) {
        if (take(self, intervals)) {
            report(self, out);
        }
    }
}

void stethos_cycle_map_judged(stethos_cycle_map *self, const stethos_judged_interval *judged,
                              size_t count, const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, judged++) {
        const int gone = self->has_heart && !judged->heart.heard;
        self->has_heart = (int8_t)judged->heart.heard;
        if (self->found && judged->heart.start == judged->heart.time) {
            self->found = self->clean = 0;
            stethos_zero(self->held, sizeof self->held);
        }
        if (take(self, &judged->rated.interval) || gone) {
            report(self, out);
        }
    }
}

void stethos_cycle_map_flush(stethos_cycle_map *self, const stethos_sink *out) {
    report(self, out);
}
