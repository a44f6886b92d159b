#include "stethos/internal/murmur/legacy/equal_parts.h"

#include "../../arith.h"

enum {
    BANDS = STETHOS_CYCLES_BANDS,
    HOP = STETHOS_CYCLES_HOP,
    HISTORY = STETHOS_CYCLES_HISTORY,
    PAIR_SHIFT = STETHOS_BANDS_BITS + 1 - STETHOS_CYCLES_BITS,
    LENGTH_STEP = STETHOS_CYCLES_LENGTH_UNIT >> STETHOS_CYCLES_BITS
};

void stethos_cycles_init(stethos_cycles *self, int32_t lag) {
    self->lag = lag;
    self->frames = 0;
    self->next = STETHOS_S1;
}

void stethos_cycles_store(stethos_cycles *self, const stethos_bands *bands) {
    uint8_t *levels_q2 = self->history_q2[self->frames++ % HISTORY];
    const int16_t *pair_q8 = bands->levels_q8;
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++, pair_q8 += 2) {
        /* Levels lie from 0 to below 46. */
        levels_q2[band] = (uint8_t)stethos_round_shift(pair_q8[0] + pair_q8[1], PAIR_SHIFT);
    }
}

/* The mean of each band from `start` to `end`, where frame k covers k * HOP to (k + 1) * HOP. */
static void average(const stethos_cycles *self, int32_t start, int32_t end, uint8_t *means_q2) {
    const int32_t width = end - start;
    int32_t sums[BANDS]; /* Bytes, over no more samples than the history has. */
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        sums[band] = width / 2;
    }
    STETHOS_ROLLED
    for (int32_t frame = start / HOP; start < end; frame++) {
        const uint8_t *levels_q2 = self->history_q2[frame % HISTORY];
        const int32_t overlap = stethos_min(end, (frame + 1) * HOP) - start;
        STETHOS_ROLLED
        for (size_t band = 0; band < BANDS; band++) {
            sums[band] += overlap * levels_q2[band];
        }
        start += overlap;
    }
    STETHOS_ROLLED
    for (size_t band = 0; band < BANDS; band++) {
        means_q2[band] = (uint8_t)(sums[band] / width);
    }
}

int stethos_cycles_cut(stethos_cycles *self, const stethos_interval *interval) {
    const int32_t state = interval->state, expected = self->next;
    self->next = STETHOS_S1;
    if ((state != expected && state != STETHOS_S1) ||
        !stethos_cycles_in_history(interval, self->frames, self->lag)) {
        return 0;
    }
    const int32_t first = stethos_cycles_first_parts[state - STETHOS_S1];
    const int32_t parts = stethos_cycles_first_parts[state - STETHOS_S1 + 1] - first;
    const int32_t start = interval->start + self->lag, length = interval->end - interval->start;
    STETHOS_ROLLED
    for (int32_t part = 0; part < parts; part++) {
        average(self, start + length * part / parts, start + length * (part + 1) / parts,
                self->cells_q2 + (first + part) * BANDS);
    }
    self->cells_q2[STETHOS_CYCLES_LEVELS + state - STETHOS_S1] =
        (uint8_t)stethos_min(length / LENGTH_STEP, UINT8_MAX);
    if (state == STETHOS_DIASTOLE) {
        return 1;
    }
    self->next = state + 1;
    return 0;
}
