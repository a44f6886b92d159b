#include "stethos/internal/rfft32.h"

#include "loops.h"
#include "mul_high.h"

/* A pair of samples has a modulus of at most 2^30.5. Each butterfly halves its outputs, so no
 * modulus grows by more than its rounding, and nothing overflows.
 *
 * Offsets count int32 values: two for each complex one. */

typedef struct {
    int32_t re, im;
} complex32;

static STETHOS_INLINE complex32 complex32_of(int32_t re, int32_t im) {
    complex32 z;
    z.re = re;
    z.im = im;
    return z;
}

/* The cosine and sine of `angle`, which is less than two times `quarter`. */
static STETHOS_INLINE complex32 twiddle32(const int32_t *sines_q31, size_t quarter, size_t angle) {
    if (angle <= quarter) {
        return complex32_of(sines_q31[quarter - angle], sines_q31[angle]);
    }
    return complex32_of(-sines_q31[angle - quarter], sines_q31[2 * quarter - angle]);
}

/* Stores half the sum and half the difference of `a` and of `b` turned back by the angle of `w`. */
static STETHOS_INLINE void butterfly32(complex32 a, complex32 b, complex32 w_q31, int32_t *sum,
                                       int32_t *difference) {
    const int32_t re = stethos_mul_high(b.re, w_q31.re) + stethos_mul_high(b.im, w_q31.im);
    const int32_t im = stethos_mul_high(b.im, w_q31.re) + stethos_mul_high(b.re, -w_q31.im);
    sum[0] = (a.re >> 1) + re;
    sum[1] = (a.im >> 1) + im;
    difference[0] = (a.re >> 1) - re;
    difference[1] = (a.im >> 1) - im;
}

/* Moves each complex value to the index that has its own index's bits in reverse. */
static void reverse_order32(int32_t *data, size_t size) {
    for (size_t at = 2, to = 0; at < size; at += 2) {
        size_t bit = size;
        do {
            bit >>= 1;
            to ^= bit;
        } while (!(to & bit));
        if (at < to) {
            const complex32 z = complex32_of(data[at], data[at + 1]);
            data[at] = data[to];
            data[at + 1] = data[to + 1];
            data[to] = z.re;
            data[to + 1] = z.im;
        }
    }
}

/* All the butterflies whose two values lie `span` apart, one angle after another. */
static STETHOS_NOINLINE void pass32(int32_t *data, size_t size, const int32_t *sines_q31,
                                    size_t span, size_t step) {
    const int32_t *const end = data + size;
    for (size_t angle = 0; angle < size / 2; angle += step, data += 2) {
        const complex32 w_q31 = twiddle32(sines_q31, size / 4, angle);
        STETHOS_ROLLED
        for (int32_t *a = data;; a += 2 * span) {
            STETHOS_STEPPED(a);
            int32_t *const b = a + span;
            butterfly32(complex32_of(a[0], a[1]), complex32_of(b[0], b[1]), w_q31, a, b);
            if ((size_t)(end - b) <= span) {
                break;
            }
        }
    }
}

/* Turns each two values of the complex transform into two bins, from the ends inwards. */
static void split32(int32_t *data, size_t size, const int32_t *sines_q31) {
    int32_t *low = data, *high = data + size;
    high[0] = low[0];
    high[1] = low[1];
    STETHOS_ROLLED
    for (size_t angle = 0; angle <= size / 4; angle++, low += 2, high -= 2) {
        const complex32 a = complex32_of(low[0] >> 1, low[1] >> 1),
                        b = complex32_of(high[0] >> 1, high[1] >> 1);
        butterfly32(complex32_of(a.re + b.re, a.im - b.im), complex32_of(a.im + b.im, b.re - a.re),
                    twiddle32(sines_q31, size / 4, angle), low, high);
        high[1] = -high[1];
    }
}

void stethos_rfft32(int32_t *data, size_t size, const int32_t *sines_q31) {
    reverse_order32(data, size);
    for (size_t span = 2, step = size / 2; span < size; span *= 2, step /= 2) {
        pass32(data, size, sines_q31, span, step);
    }
    split32(data, size, sines_q31);
}
