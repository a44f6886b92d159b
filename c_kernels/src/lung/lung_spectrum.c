#include "stethos/lung_spectrum.h"

#include "../arith.h"
#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/rfft.h"

#define SIZE STETHOS_LUNG_SIZE
#define HOP STETHOS_LUNG_HOP
#define SLOTS STETHOS_LUNG_OVERLAP

void stethos_lung_stft_init(stethos_lung_stft *self) {
    stethos_zero(self, sizeof *self);
}

/* It is not inlined, so that its arrays are off the stack while later stages run. */
static STETHOS_NOINLINE void transform(stethos_lung_stft *self) {
    int16_t frame[SIZE] STETHOS_ALIGNED, work[SIZE] STETHOS_ALIGNED;
    uint32_t sizes = 0;
    for (size_t slot = 0; slot < SLOTS; slot++) {
        sizes |= self->sizes[slot];
    }
    const int shift = stethos_max(stethos_bit_length(sizes) - 16, 0); /* The window halves. */
    self->newest = (self->newest + 1) % SLOTS;
    STETHOS_ROLLED
    for (size_t part = 0; part < SLOTS; part++) {
        const int32_t *hop_q13 = self->hops_q13[(self->newest + part) % SLOTS];
        const int16_t *window_q15 = stethos_lung_window_q15 + part * HOP;
        int16_t *to = frame + part * HOP;
        for (size_t i = 0; i < HOP; i++) {
            to[i] = stethos_narrow16(stethos_mul_32x16(hop_q13[i], window_q15[i]) >> shift);
        }
    }
    const int exponent = stethos_rfft(&stethos_rfft256, frame, work, self->spectrum.bins);
    self->spectrum.exponent = stethos_narrow16(exponent + shift - (STETHOS_DC_BITS - 1));
    self->sizes[self->newest] = 0;
}

void stethos_lung_stft_push(stethos_lung_stft *self, const int32_t *samples_q13, size_t count,
                            const stethos_sink *out) {
    for (size_t part; count; count -= part, samples_q13 += part) {
        int32_t *to = self->hops_q13[self->newest] + self->filled;
        uint32_t sizes = 0;
        part = count < HOP - self->filled ? count : HOP - self->filled;
        for (size_t i = 0; i < part; i++) {
            sizes |= stethos_size_bits(to[i] = samples_q13[i]);
        }
        self->sizes[self->newest] |= sizes;
        self->filled = (self->filled + part) % HOP;
        if (self->filled == 0) {
            transform(self);
            stethos_emit(out, &self->spectrum, 1);
        }
    }
}

void stethos_lung_stft_flush(stethos_lung_stft *self, const stethos_sink *out) {
    const int32_t zero = 0;
    size_t left = (SIZE - self->filled) % HOP + SIZE - HOP + STETHOS_LUNG_AHEAD * HOP;
    for (; left; left--) {
        stethos_lung_stft_push(self, &zero, 1, out);
    }
}
