#include "rfft.h"

#include "loops.h"

/* The int16_t values of a 64-point complex transform. */
enum { FFT64_VALUES = 128 };

/* Each radix-4 pass keeps the frame's energy, which is below 15/16 of 2^28. So every value is
 * below 2^14 and every sum of four below 2^15, and the sixteenth leaves room for rounding. The
 * radix-2 pass starts from twice that energy, and halves it.
 *
 * Offsets count int16 values: two for each complex one. */

STETHOS_HOT_TABLE const stethos_rfft_plan stethos_rfft128 = {NULL, stethos_rfft128_split,
                                                             stethos_rfft128_order, 128};
const stethos_rfft_plan stethos_rfft256 = {stethos_rfft_span128, stethos_rfft256_split,
                                           stethos_rfft256_order, 256};

#ifdef STETHOS_ARMV6M
#include "fast/rfft_armv6m.h"
#else
/* A butterfly that turns by no angle. Its outputs go to `to`, which may be `x`. */
static STETHOS_INLINE void plain_butterfly(const int16_t *x, size_t stride, int16_t *to,
                                           size_t to_stride) {
    const four_pairs in = load_four(x, x + stride, x + 2 * stride, x + 3 * stride);
    const stethos_pair a = add(in.a, in.c), b = sub(in.a, in.c), c = add(in.b, in.d),
                       d = sub(in.b, in.d);
    stethos_pair_store(to, half_add(a, c));
    stethos_pair_store(to + 2 * to_stride, half_sub(a, c));
    stethos_pair_store(to + to_stride, half_sub_j(b, d));
    stethos_pair_store(to + 3 * to_stride, half_add_j(b, d));
}

static STETHOS_INLINE void butterfly(int16_t *x, size_t stride, stethos_pair w1, stethos_pair w2,
                                     stethos_pair w3) {
    const four_pairs in = load_four(x, x + stride, x + 2 * stride, x + 3 * stride);
    const stethos_pair a = add(in.a, in.c), b = sub(in.a, in.c), c = add(in.b, in.d),
                       d = sub(in.b, in.d);
    stethos_pair_store(x, half_add(a, c));
    stethos_pair_store(x + 2 * stride, rotate_half(sub(a, c), w2));
    stethos_pair_store(x + stride, rotate_half(sub_j(b, d), w1));
    stethos_pair_store(x + 3 * stride, rotate_half(add_j(b, d), w3));
}

/* The first two passes of 64 points. The second does all the butterflies of one angle in a row. */
STETHOS_HOT static STETHOS_NOINLINE void first_passes(int16_t *data) {
    const int16_t *w = stethos_rfft_span64, *const end = data + FFT64_VALUES;
    plain_butterfly(data, 32, data, 32);
    STETHOS_ROLLED
    for (int16_t *x = data + 2; x != data + 32; x += 2, w += 6) {
        STETHOS_STEPPED(x);
        STETHOS_STEPPED(w);
        butterfly(x, 32, stethos_pair_load(w), stethos_pair_load(w + 2), stethos_pair_load(w + 4));
    }
    STETHOS_ROLLED
    for (int16_t *x = data; x != end; x += 32) {
        STETHOS_STEPPED(x);
        plain_butterfly(x, 8, x, 8);
    }
    STETHOS_ROLLED
    for (w = stethos_rfft_span16; w != stethos_rfft_span16 + 18; w += 6) {
        const stethos_pair w1 = stethos_pair_load(w), w2 = stethos_pair_load(w + 2),
                           w3 = stethos_pair_load(w + 4);
        int16_t *x = data += 2;
        STETHOS_ROLLED
        for (int left = 4; left; left--, x += 32) {
            STETHOS_STEPPED(x);
            butterfly(x, 8, w1, w2, w3);
        }
    }
}

/* The last pass of 64 points also puts them in order, `spacing` points apart. Reversing an index's
 * digits undoes itself, so the table of where each bin lies also says where each value goes. */
static STETHOS_INLINE void last_pass(const int16_t *x, const uint8_t *order, size_t spacing,
                                     int16_t *to) {
    STETHOS_ROLLED
    for (const int16_t *end = x + FFT64_VALUES; x != end; order += 16 * spacing) {
        int16_t *at = to + spacing * *order;
        STETHOS_ROLLED
        for (const int16_t *next = x + 32; x != next; x += 8, at += 8 * spacing) {
            STETHOS_STEPPED(x);
            STETHOS_STEPPED(at);
            plain_butterfly(x, 2, at, 32 * spacing);
        }
    }
}

static STETHOS_INLINE void exchange(stethos_pair a, stethos_pair b, stethos_pair turn, int16_t *low,
                                    int16_t *high) {
    const stethos_pair even = half_add_conjugate(a, b),
                       odd = rotate_half(sub_conjugate(a, b), turn);
    stethos_pair_store(low, add(even, odd));
    stethos_pair_store(high, conjugate(sub(even, odd)));
}

/* Turns each two values of the complex transform into two bins, in place, from the ends inwards.
 * With `inverse` it turns them back. It keeps their energy. */
static STETHOS_INLINE void split(const stethos_rfft_plan *plan, int16_t *low, int inverse) {
    const int16_t *w = plan->split;
    int16_t *high = low + plan->size;
    STETHOS_ROLLED
    do {
        STETHOS_STEPPED(low);
        STETHOS_STEPPED(high);
        STETHOS_STEPPED(w);
        const four_pairs in = load_four(w, w + 2, low + 2, high - 2);
        exchange(inverse ? in.d : in.c, inverse ? in.c : in.d, in.a, low + 2, high - 2);
        const stethos_pair a = stethos_pair_load(low + 4), b = stethos_pair_load(high - 4);
        exchange(inverse ? b : a, inverse ? a : b, in.b, low + 4, high - 4);
        low += 4;
        high -= 4;
        w += 4;
    } while (low != high);
}
#endif

static void radix2_pass(int16_t *x, const int16_t *w) {
    const int16_t *const end = x + FFT64_VALUES;
    stethos_pair a = stethos_pair_load(x), b = stethos_pair_load(x + FFT64_VALUES);
    stethos_pair_store(x, half_add(a, b));
    stethos_pair_store(x + FFT64_VALUES, half_sub(a, b));
    STETHOS_ROLLED
    for (x += 2; x != end; x += 2, w += 2) {
        a = stethos_pair_load(x);
        b = stethos_pair_load(x + FFT64_VALUES);
        const stethos_pair turn = stethos_pair_load(w);
        stethos_pair_store(x, half_add(a, b));
        stethos_pair_store(x + FFT64_VALUES, rotate_half(sub(a, b), turn));
    }
}

static STETHOS_NOINLINE void long_passes(const stethos_rfft_plan *plan, int16_t *data,
                                         int16_t *to) {
    radix2_pass(data, plan->first_pass);
    STETHOS_ROLLED
    for (const int16_t *end = to + 4; to != end; to += 2, data += FFT64_VALUES) {
        first_passes(data);
        last_pass(data, plan->order, 2, to);
    }
}

/* The complex transform of `data`, which it overwrites. */
STETHOS_HOT static STETHOS_NOINLINE void passes(const stethos_rfft_plan *plan, int16_t *data,
                                                int16_t *to) {
    if (plan->first_pass) {
        long_passes(plan, data, to);
    } else {
        first_passes(data);
        last_pass(data, plan->order, 1, to);
    }
}

STETHOS_HOT int stethos_rfft_scaled(const stethos_rfft_plan *plan, int16_t *work, int16_t *bins) {
    passes(plan, work, bins);
    stethos_pair_store(bins + plan->size, stethos_pair_of(bins[0] - bins[1], 0));
    stethos_pair_store(bins, stethos_pair_of(bins[0] + bins[1], 0));
    split(plan, bins, 0);
    return plan->first_pass ? 4 : 3; /* Each pass halved. */
}

STETHOS_HOT void stethos_irfft(const stethos_rfft_plan *plan, int16_t *bins, int16_t *samples) {
    const int32_t first = bins[0], last = bins[plan->size];
    stethos_pair_store(bins, stethos_pair_of((first + last) >> 1, (first - last) >> 1));
    /* This leaves the complex transform in reverse order, which makes the passes invert it. */
    split(plan, bins, 1);
    passes(plan, bins, samples);
}

int stethos_rfft(const stethos_rfft_plan *plan, const int16_t *samples, int16_t *work,
                 int16_t *bins) {
    const int16_t *const end = samples + plan->size;
    uint64_t energy = 0;
    STETHOS_ROLLED
    for (const int16_t *x = samples; x != end; x += 8) {
        const stethos_pair a = stethos_pair_load_unaligned(x),
                           b = stethos_pair_load_unaligned(x + 2),
                           c = stethos_pair_load_unaligned(x + 4),
                           d = stethos_pair_load_unaligned(x + 6);
        energy = add_power(add_power(add_power(add_power(energy, a), b), c), d);
    }
    const int shift = stethos_rfft_shift(plan, stethos_bit_length64(energy + (energy >> 4)));
    /* The shift is from -14 to 5, and a scaled sample is below 2^14.5, so its product fits. */
    const int32_t gain_q16 = (int32_t)1 << (16 - shift);
    STETHOS_ROLLED
    for (int16_t *to = work; samples != end; samples += 4, to += 4) {
        const stethos_pair a = stethos_pair_load_unaligned(samples),
                           b = stethos_pair_load_unaligned(samples + 2);
        stethos_pair_store(to, amplify(a, gain_q16));
        stethos_pair_store(to + 2, amplify(b, gain_q16));
    }
    return shift + stethos_rfft_scaled(plan, work, bins);
}
