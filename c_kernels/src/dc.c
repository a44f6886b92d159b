#include "stethos/dc.h"

#include "loops.h"

#define CHUNK 40

void stethos_dc_init(stethos_dc *self) {
    self->output_q13 = self->owed = self->previous = self->started = 0;
}

/* The output is the sample less a leaky mean, so it is within 2^29. */
typedef struct {
    int32_t output_q13, mean_q13, owed;
} filter;

static STETHOS_INLINE int32_t step(filter *now, int32_t sample) {
    now->owed = (now->owed & ((1 << STETHOS_DC_LEAK_SHIFT) - 1)) + now->output_q13;
    now->mean_q13 += now->owed >> STETHOS_DC_LEAK_SHIFT;
    STETHOS_STEPPED(now->mean_q13);
    return now->output_q13 = stethos_shift_left(sample, STETHOS_DC_BITS) - now->mean_q13;
}

STETHOS_HOT void stethos_dc_push(stethos_dc *self, const int16_t *samples, size_t count,
                                 const stethos_sink *out) {
    if (count && !self->started) {
        self->previous = samples[0];
        self->started = 1;
    }
    while (count) {
        int32_t chunk_q13[CHUNK];
        const size_t size = count < CHUNK ? count : CHUNK;
        filter now;
        now.output_q13 = self->output_q13;
        now.mean_q13 = stethos_shift_left(self->previous, STETHOS_DC_BITS) - self->output_q13;
        now.owed = self->owed;
        int32_t *to = chunk_q13;
        STETHOS_ROLLED
        for (size_t left = size % 4; left; left--) {
            *to++ = step(&now, *samples++);
        }
        STETHOS_ROLLED
        for (; to != chunk_q13 + size; samples += 4, to += 4) {
            STETHOS_STEPPED(samples);
            STETHOS_STEPPED(to);
            int32_t a = samples[0], b = samples[1], c = samples[2], d = samples[3];
            STETHOS_TOGETHER4(a, b, c, d);
            to[0] = step(&now, a);
            to[1] = step(&now, b);
            to[2] = step(&now, c);
            to[3] = step(&now, d);
        }
        self->output_q13 = now.output_q13;
        self->owed = now.owed;
        self->previous = samples[-1];
        stethos_emit(out, chunk_q13, size);
        count -= size;
    }
}
