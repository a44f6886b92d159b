#include "stethos/stft.h"

#include "loops.h"
#include "rfft.h"
#include "stethos/internal/tables/kernel_tables.h"

typedef char stethos_hops_come_in_fours[(STETHOS_STFT_HOP | STETHOS_STFT_PAPER_HOP) % 4 ? -1 : 1];

static void start(stethos_stft *self, const int16_t *window_q15, int length, int hop) {
    stethos_zero(self->ring, sizeof self->ring);
    stethos_zero(self->shifts, sizeof self->shifts);
    self->window_q15 = window_q15;
    self->hop = (uint8_t)hop;
    self->hops = (uint8_t)(length / hop);
    self->filled = self->oldest = 0;
}

void stethos_stft_init(stethos_stft *self) {
    start(self, stethos_stft_hann_q15, STETHOS_STFT_WINDOW, STETHOS_STFT_HOP);
}

void stethos_stft_init_paper(stethos_stft *self) {
    start(self, stethos_stft_paper_hann_q15, STETHOS_STFT_PAPER_WINDOW, STETHOS_STFT_PAPER_HOP);
}

static size_t next_slot(const stethos_stft *self, size_t slot) {
    return slot + 1 == self->hops ? 0 : slot + 1;
}

/* Puts a hop in place of the oldest, shifted down to 16 bits. */
STETHOS_HOT static STETHOS_NOINLINE void keep_hop(stethos_stft *self, const int32_t *hop_q13) {
    const int32_t *const end = hop_q13 + self->hop;
    int16_t *to = self->ring + self->oldest * self->hop;
    /* Bit n of x ^ 2x is set where bits n and n - 1 of x differ, and so x needs n bits and a sign.
     */
    uint32_t sizes = 0;
    STETHOS_ROLLED
    for (const int32_t *x = hop_q13; x != end; x += 4) {
        STETHOS_STEPPED(x);
        uint32_t a = (uint32_t)x[0], b = (uint32_t)x[1], c = (uint32_t)x[2], d = (uint32_t)x[3];
        STETHOS_TOGETHER4(a, b, c, d);
        sizes |= (a ^ a << 1) | (b ^ b << 1) | (c ^ c << 1) | (d ^ d << 1);
    }
    const int shift = stethos_max(stethos_bit_length(sizes) - 16, 0);
    self->shifts[self->oldest] = (uint8_t)shift;
    self->oldest = (uint8_t)next_slot(self, self->oldest);
    STETHOS_ROLLED
    for (const int32_t *x = hop_q13; x != end; x += 4, to += 4) {
        STETHOS_STEPPED(x);
        STETHOS_STEPPED(to);
        int32_t a = x[0], b = x[1], c = x[2], d = x[3];
        STETHOS_TOGETHER4(a, b, c, d);
        to[0] = stethos_narrow16(a >> shift);
        to[1] = stethos_narrow16(b >> shift);
        to[2] = stethos_narrow16(c >> shift);
        to[3] = stethos_narrow16(d >> shift);
    }
}

#ifdef STETHOS_ARM_DSP
#include "fast/window_arm_dsp.h"
#else
/* Coarse values are within 2^12, so a whole window's squares stay below 2^31. */
STETHOS_HOT static STETHOS_NOINLINE uint32_t coarse_energy(const int16_t *x, const int16_t *w_q15,
                                                           size_t count) {
    int32_t energy = 0;
    for (const int16_t *end = x + count; x != end; x += 2, w_q15 += 2) {
        const int32_t first = x[0] * w_q15[0] >> STETHOS_STFT_COARSE_SHIFT;
        const int32_t second = x[1] * w_q15[1] >> STETHOS_STFT_COARSE_SHIFT;
        energy += first * first + second * second;
    }
    return (uint32_t)energy;
}

STETHOS_HOT static STETHOS_NOINLINE void apply_window(const int16_t *x, const int16_t *w_q15,
                                                      size_t count, int shift, int16_t *to) {
    for (const int16_t *end = x + count; x != end; x += 2, w_q15 += 2, to += 2) {
        const int32_t first = x[0] * w_q15[0];
        const int32_t second = x[1] * w_q15[1];
        to[0] = stethos_narrow16(stethos_round_shift(first, shift));
        to[1] = stethos_narrow16(stethos_round_shift(second, shift));
    }
}
#endif

/* Out of line, so that its array is off the stack while later stages run. */
STETHOS_HOT static STETHOS_NOINLINE void transform(stethos_stft *self) {
    int16_t work[STETHOS_STFT_SIZE] STETHOS_ALIGNED;
    const size_t hop = self->hop, length = self->hops * hop;
    const int16_t *window_q15 = self->window_q15;
    int loudest = 0;
    uint32_t energy = 0;
    STETHOS_ROLLED
    for (size_t slot = 0; slot < self->hops; slot++) {
        loudest = stethos_max(loudest, self->shifts[slot]);
    }
    STETHOS_ROLLED
    for (size_t at = 0, slot = self->oldest; at < length; at += hop, slot = next_slot(self, slot)) {
        const int below = loudest - self->shifts[slot];
        energy += coarse_energy(self->ring + slot * hop, window_q15 + at, hop) >> (2 * below);
    }
    energy += (energy >> 2) + STETHOS_STFT_ENERGY_SLACK;
    const int shift = STETHOS_STFT_COARSE_SHIFT +
                      stethos_rfft_shift(&stethos_rfft128, stethos_bit_length(energy));
    STETHOS_ROLLED
    for (size_t at = 0, slot = self->oldest; at < length; at += hop, slot = next_slot(self, slot)) {
        const int own = stethos_min(shift + loudest - self->shifts[slot], 31);
        apply_window(self->ring + slot * hop, window_q15 + at, hop, own, work + at);
    }
    STETHOS_ROLLED
    for (size_t at = length; at < STETHOS_STFT_SIZE; at += 2) {
        stethos_pair_store(work + at, stethos_pair_of(0, 0));
    }
    const int exponent = stethos_rfft_scaled(&stethos_rfft128, work, self->spectrum.bins);
    self->spectrum.exponent = stethos_narrow16(exponent + shift + loudest - 15 - STETHOS_DC_BITS);
}

STETHOS_HOT void stethos_stft_push(stethos_stft *self, const int32_t *samples_q13, size_t count,
                                   const stethos_sink *out) {
    while (count) {
        const size_t room = (size_t)(self->hop - self->filled), taken = count < room ? count : room;
        const int32_t *hop_q13 = samples_q13;
        if (taken < self->hop) { /* Only a hop that comes in pieces is copied. */
            int32_t *to = self->incoming_q13 + self->filled;
            STETHOS_ROLLED
            for (size_t i = 0; i < taken; i++) {
                to[i] = samples_q13[i];
            }
            hop_q13 = self->incoming_q13;
        }
        samples_q13 += taken;
        count -= taken;
        self->filled = (uint8_t)(taken == room ? 0 : self->filled + taken);
        if (taken == room) {
            keep_hop(self, hop_q13);
            transform(self);
            stethos_emit(out, &self->spectrum, 1);
        }
    }
}
