#include "stethos/internal/segment/paper/envelope/peaks.h"

#include "../../../arith.h"
#include "stethos/internal/tables/segment_tables.h"

void stethos_peaks_init(stethos_peaks *self) {
    stethos_zero(self, sizeof *self);
}

/* Of equal values, the first is the peak. */
static int is_peak(const int16_t *middle) {
    for (int i = 1; i <= STETHOS_PEAKS_SPACING; i++) {
        if (middle[-i] >= *middle || middle[i] > *middle) {
            return 0;
        }
    }
    return *middle > STETHOS_PEAKS_THRESHOLD_Q8;
}

/* The frames on one side of a peak that are inside its boundary. */
static int32_t flank(const int16_t *middle, int direction) {
    const int32_t boundary_q8 = STETHOS_PEAKS_THRESHOLD_Q8 + (*middle >> 2);
    int32_t frames = 0;
    while (frames < STETHOS_PEAKS_REACH && middle[direction * (frames + 1)] > boundary_q8) {
        frames++;
    }
    return frames;
}

void stethos_peaks_push(stethos_peaks *self, const int16_t *envelope_q8, size_t count,
                        const stethos_sink *out) {
    int16_t *middle = self->window_q8 + STETHOS_PEAKS_REACH;
    while (count--) {
        for (int i = -STETHOS_PEAKS_REACH; i < STETHOS_PEAKS_REACH; i++) {
            middle[i] = middle[i + 1];
        }
        middle[STETHOS_PEAKS_REACH] = *envelope_q8++;
        const int32_t peak = self->frames++ - STETHOS_PEAKS_REACH - STETHOS_SHANNON_LAG;
        if (peak >= 0 && is_peak(middle)) {
            const stethos_candidate candidate = {
                {peak, flank(middle, -1), flank(middle, 1) + 1 + STETHOS_PEAKS_TAIL},
                stethos_min(*middle, STETHOS_PEAKS_HEIGHT_CAP_Q8) + STETHOS_PEAKS_OFFSET_Q8,
                self->frames};
            stethos_emit(out, &candidate, 1);
        }
    }
}
