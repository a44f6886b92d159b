#include "stethos/internal/segment/paper/search/contour.h"

#include "../../../arith.h"
#include "../../../log2_wide.h"
#include "stethos/internal/tables/kernel_tables.h"

enum { BAND_380_HZ, BAND_190_HZ, BAND_90_HZ, BAND_45_HZ };

void stethos_contour_init(stethos_contour *self) {
    stethos_zero(self, sizeof *self);
}

static int32_t log_energy_q8(uint64_t energy_q16) {
    return stethos_log2_wide_q8(energy_q16 + STETHOS_CONTOUR_FLOOR_Q16) -
           2 * STETHOS_CONTOUR_SAMPLE_BITS * STETHOS_ONE_Q8;
}

static void take_sample(stethos_contour *self, int32_t sample_q12) {
    const size_t mask = 2 * STETHOS_CONTOUR_WIDEST - 1, newest = (self->newest + 1u) & mask;
    const size_t middle = newest - STETHOS_CONTOUR_WIDEST;
    int32_t *x = self->history_q8;
    const int32_t oldest_q8 = x[newest];
    self->newest = (uint8_t)newest;
    x[newest] = sample_q12 >> (STETHOS_DECIMATE_BITS - STETHOS_CONTOUR_SAMPLE_BITS);
    for (int band = 0; band < STETHOS_CONTOUR_BANDS; band++) {
        /* A step sums at most 32 samples of 25 bits, and a frame 300 squares of 50 bits. */
        const size_t width = (size_t)2 << band;
        const int32_t leaving_q8 = band == BAND_45_HZ ? oldest_q8 : x[(middle - width) & mask];
        self->steps_q8[band] += x[(middle + width) & mask] - 2 * x[middle & mask] + leaving_q8;
        const int64_t mean_q8 = self->steps_q8[band] >> (band + 2);
        self->energies_q16[self->hop][band] += (uint64_t)(mean_q8 * mean_q8);
    }
}

static STETHOS_NOINLINE void end_frame(stethos_contour *self, stethos_contour_frame *frame) {
    uint64_t sums[STETHOS_CONTOUR_BANDS];
    self->hop = (uint8_t)(self->hop + 1 < STETHOS_CONTOUR_WINDOW ? self->hop + 1 : 0);
    for (size_t band = 0; band < STETHOS_CONTOUR_BANDS; band++) {
        uint64_t sum = 0;
        for (size_t hop = 0; hop < STETHOS_CONTOUR_WINDOW; hop++) {
            sum += self->energies_q16[hop][band];
        }
        sums[band] = sum;
        self->energies_q16[self->hop][band] = 0;
    }
    const int32_t level_q8 = log_energy_q8(sums[BAND_190_HZ] + sums[BAND_90_HZ] + sums[BAND_45_HZ]);
    const int32_t mean_q16 = stethos_running_mean_add(&self->mean_q16, level_q8 << 8);
    const int32_t lowest_q8 = log_energy_q8(sums[BAND_45_HZ]);
    frame->level_q8 = stethos_narrow16(level_q8);
    frame->loudness_q8 = stethos_narrow16(level_q8 - stethos_round_shift(mean_q16, 8));
    frame->pitch_q8 = stethos_narrow16(log_energy_q8(sums[BAND_190_HZ]) - lowest_q8);
    frame->brightness_q8 = stethos_narrow16(log_energy_q8(sums[BAND_380_HZ]) - lowest_q8);
}

void stethos_contour_push(stethos_contour *self, const int32_t *samples_q12, size_t count,
                          const stethos_sink *out) {
    while (count--) {
        take_sample(self, *samples_q12++);
        if (++self->filled == STETHOS_CONTOUR_HOP) {
            stethos_contour_frame frame;
            self->filled = 0;
            end_frame(self, &frame);
            stethos_emit(out, &frame, 1);
        }
    }
}
