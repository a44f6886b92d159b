#include "smooth.h"

#include "arith.h"

/* As in stages.py. */
#define SHIFT 5
#define LEVEL_BITS 14

void smooth_stage_init(smooth_stage *self) {
    self->level_q14 = 0;
}

void smooth_stage_push(smooth_stage *self, const int16_t *samples, size_t count,
    const stethos_sink *out) {
    for (size_t i = 0; i < count; i++) {
        /* Both are from 0 to 2^29, so their difference fits. */
        const int32_t size_q14 = stethos_abs(samples[i]) << LEVEL_BITS;
        self->level_q14 += (size_q14 - self->level_q14) >> SHIFT;
        const int16_t record = stethos_saturate16(stethos_round_shift(self->level_q14, LEVEL_BITS));
        stethos_emit(out, &record, 1);
    }
}
