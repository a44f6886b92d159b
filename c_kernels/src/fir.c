#include "stethos/fir.h"

#include "arith.h"
#include "dot.h"
#include "stethos/internal/tables/kernel_tables.h"

/* Samples are stored newest first, from `history[room]` down to `history[0]`. Then the latest
 * `length - 1` move back up. */
static size_t fir_room(size_t length) {
    return (length + 3) & ~(size_t)3;
}

/* Whether each `part` taps in a row are safe in a 32-bit sum. */
static int fir_parts_fit(const int16_t *taps_q15, size_t length, size_t part) {
    int32_t sum = 0;
    size_t left = part;
    STETHOS_ROLLED
    for (size_t i = 0; i < length; i++) {
        sum += stethos_abs(taps_q15[i]);
        if (sum > STETHOS_FIR_TAP_SUM_LIMIT) {
            return 0;
        }
        if (--left == 0) {
            sum = 0;
            left = part;
        }
    }
    return 1;
}

/* The whole length, or else an even part of it, or else 1. */
static size_t fir_part(const int16_t *taps_q15, size_t length) {
    size_t part = length;
    while (!fir_parts_fit(taps_q15, length, part)) {
        part = part > 2 ? (part * 3 / 4) & ~(size_t)1 : 1;
    }
    return part;
}

void stethos_fir_init(stethos_fir *self, const int16_t *taps_q15, uint16_t length,
                      int16_t *history) {
    stethos_zero(history, sizeof *history * STETHOS_FIR_HISTORY((size_t)length));
    self->taps_q15 = taps_q15;
    self->history = history + (uintptr_t)history / 2 % 2; /* On a word boundary. */
    self->length = length;
    self->newest = fir_room(length);
    self->part = fir_part(taps_q15, length);
}

/* The taps' absolute values sum to less than 2^16, so a sum is below 2^31 - 2^14. */
static inline int16_t fir_output(int32_t sum) {
    return stethos_saturate16(stethos_round_shift(sum, 15));
}

/* Outputs for `count` new samples, of which the oldest lies just below `x`. */
static STETHOS_NOINLINE void fir_outputs(const int16_t *taps_q15, size_t length, const int16_t *x,
                                         size_t count, int16_t *out) {
    const size_t even = length & ~(size_t)1;
    while (count) {
        if (count < 4 || even == 0 || (uintptr_t)x % 4) {
            int32_t sum = 0;
            x--;
            count--;
            STETHOS_ROLLED
            for (size_t i = 0; i < length; i++) {
                sum += taps_q15[i] * x[i];
            }
            *out++ = fir_output(sum);
            continue;
        }
        STETHOS_ROLLED
        for (; count >= 4; count -= 4, out += 4) {
            int32_t sums[4];
            x -= 4;
            stethos_dot_sliding(x, even, taps_q15, sums);
            if (even != length) {
                STETHOS_ROLLED
                for (size_t i = 0; i < 4; i++) {
                    sums[i] += taps_q15[even] * x[even + i];
                }
            }
            const int32_t first = sums[3], second = sums[2], third = sums[1], fourth = sums[0];
            out[0] = fir_output(first);
            out[1] = fir_output(second);
            out[2] = fir_output(third);
            out[3] = fir_output(fourth);
        }
    }
}

/* Fewer than 2^16 products of at most 2^30 give a sum that fits 32 bits once it is rounded. */
static int16_t fir_wide_output(int64_t sum) {
    const int64_t rounded = (sum + STETHOS_ONE_Q15 / 2) >> 15;
    return stethos_saturate16((int32_t)rounded);
}

/* fir_outputs for any taps: the sums of their parts are added in 64 bits. */
static STETHOS_NOINLINE void fir_wide_outputs(const stethos_fir *self, const int16_t *x,
                                              size_t count, int16_t *out) {
    const int16_t *taps_q15 = self->taps_q15;
    const size_t length = self->length;
    while (count) {
        const size_t outputs = count < 4 || self->part == 1 || (uintptr_t)x % 4 ? 1 : 4;
        const size_t paired = outputs == 4 ? length & ~(size_t)1 : 0;
        int64_t totals[4];
        x -= outputs;
        count -= outputs;
        STETHOS_ROLLED
        for (size_t k = 0; k < outputs; k++) {
            int64_t total = 0;
            STETHOS_ROLLED
            for (size_t i = paired; i < length; i++) {
                total = stethos_mac64(total, taps_q15[i], x[i + k]);
            }
            totals[k] = total;
        }
        for (size_t at = 0; at < paired; at += self->part) {
            int32_t sums[4];
            const size_t width = paired - at < self->part ? paired - at : self->part;
            stethos_dot_sliding(x + at, width, taps_q15 + at, sums);
            for (size_t k = 0; k < 4; k++) {
                totals[k] += sums[k];
            }
        }
        STETHOS_ROLLED
        for (size_t k = outputs; k--;) {
            *out++ = fir_wide_output(totals[k]);
        }
    }
}

/* Moves `count` values up to `to`, which is on a word boundary, and perhaps one value more. */
static void fir_move(const int16_t *from, int16_t *to, size_t count) {
    STETHOS_ROLLED
    for (size_t left = (count + 1) & ~(size_t)1; left; left -= 2) {
        stethos_pair_store(to + left - 2, stethos_pair_load_unaligned(from + left - 2));
    }
}

/* Stores `count` samples downwards, from just below `to`. */
static void fir_take(const int16_t *samples, size_t count, int16_t *to) {
    if (count % 2) {
        *--to = *samples++;
    }
    STETHOS_ROLLED
    for (count /= 2; count; count--, samples += 2, to -= 2) {
        const int16_t first = samples[0], second = samples[1];
        to[-1] = first;
        to[-2] = second;
    }
}

void stethos_fir_run(stethos_fir *self, const int16_t *samples, size_t count, int16_t *out) {
    int16_t *history = self->history;
    const size_t length = self->length;
    while (count) {
        /* Moving early keeps a call in one piece, and starts it on a word boundary. */
        if (self->newest < count && self->newest < fir_room(length)) {
            fir_move(history + self->newest, history + fir_room(length), length - 1);
            self->newest = fir_room(length);
        }
        const size_t fresh = count < self->newest ? count : self->newest;
        int16_t *x = history + self->newest;
        fir_take(samples, fresh, x);
        if (self->part == length) {
            fir_outputs(self->taps_q15, length, x, fresh, out);
        } else {
            fir_wide_outputs(self, x, fresh, out);
        }
        self->newest -= fresh;
        samples += fresh;
        count -= fresh;
        out += fresh;
    }
}
