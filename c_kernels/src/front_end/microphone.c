#include "stethos/microphone.h"

#include "../dot.h"
#include "block_ops.h"
#include "polyphase.h"

#define WORTH_COPYING 16 /* outputs */

/* A filter has this many taps for each unit of its step. */
#define POLYPHASE_SPAN (STETHOS_MICROPHONE_16000_LENGTH / STETHOS_MICROPHONE_16000_STEP)

#ifdef STETHOS_ARM_DSP
#include "../fast/polyphase_arm_dsp.h"
#else
#define STATIC_FOURS(name, step)                                                                   \
    static void name(const int16_t *taps_q15, const int16_t *x, int32_t *out, size_t count,        \
                     int shift, int32_t base) {                                                    \
        STETHOS_ROLLED                                                                             \
        for (size_t i = 0; i < count; i += 4) {                                                    \
            stethos_dot_spaced(x + i * step, step, POLYPHASE_SPAN * step, taps_q15, out + i);      \
        }                                                                                          \
        for (size_t i = 0; i < count; i++) {                                                       \
            out[i] = base + (out[i] >> shift);                                                     \
        }                                                                                          \
    }
#endif

STATIC_FOURS(fours_8000, 2)
#if defined(STETHOS_ARM_DSP)
#include "../fast/polyphase_16000_arm_dsp.h"
#elif defined(STETHOS_ARMV6M)
#include "../fast/polyphase_16000_armv6m.h"
#else
STATIC_FOURS(fours_16000, 4)
#endif
STATIC_FOURS(fours_32000, 8)
STATIC_FOURS(fours_48000, 12)

#define RATE(hz, fours)                                                                            \
    {stethos_microphone_##hz##_taps_q15,                                                           \
     hz,                                                                                           \
     STETHOS_MICROPHONE_##hz##_LENGTH,                                                             \
     STETHOS_MICROPHONE_##hz##_STEP,                                                               \
     STETHOS_MICROPHONE_##hz##_PHASES,                                                             \
     STETHOS_MICROPHONE_##hz##_LENGTH / 2,                                                         \
     fours}

const stethos_microphone_rate stethos_microphone_8000 = RATE(8000, fours_8000);
const stethos_microphone_rate stethos_microphone_16000 = RATE(16000, fours_16000);
const stethos_microphone_rate stethos_microphone_16125 = RATE(16125, NULL);
const stethos_microphone_rate stethos_microphone_32000 = RATE(32000, fours_32000);
const stethos_microphone_rate stethos_microphone_44100 = RATE(44100, NULL);
const stethos_microphone_rate stethos_microphone_48000 = RATE(48000, fours_48000);

void stethos_microphone_init(stethos_microphone *self, const stethos_microphone_rate *rate) {
    self->rate = rate;
    self->filled = self->window = self->phase = 0;
}

/* The samples from a window's start that must be there before its output is due.
 *
 * A filter of one row ends in a tap of zero. Its table has that tap first instead, and its windows
 * start a sample early. So after blocks of an even size, both they and the next block are aligned.
 */
static inline size_t needed(const stethos_microphone_rate *rate) {
    return (size_t)rate->length + (rate->fours != NULL);
}

void stethos_polyphase_start(stethos_microphone *self, int16_t first) {
    self->filled = (uint16_t)(needed(self->rate) - 1);
    self->window = self->rate->reach; /* It is even, so a window starts on a word if it can. */
    STETHOS_ROLLED
    for (size_t i = 0; i < self->filled; i++) {
        self->history[i] = first;
    }
}

size_t stethos_polyphase_room(stethos_microphone *self, size_t wanted) {
    if (wanted > (size_t)(STETHOS_MICROPHONE_HISTORY - self->filled)) {
        /* All but a window less one sample is done with. Whole pairs move, to keep alignment. */
        const size_t dropped = (self->filled + 1u - needed(self->rate)) & ~(size_t)1;
        stethos_copy_samples(self->history, self->history + dropped, self->filled - dropped);
        self->filled = (uint16_t)(self->filled - dropped);
        self->window = (uint16_t)(self->window - dropped);
    }
    const size_t room = (size_t)(STETHOS_MICROPHONE_HISTORY - self->filled);
    if (wanted <= room) {
        return wanted;
    }
    return self->rate->fours ? room - room % (4u * self->rate->step) : room;
}

STETHOS_HOT size_t stethos_polyphase_add(stethos_microphone *self, const int16_t *samples,
                                         size_t count) {
    const size_t taken = stethos_polyphase_room(self, count);
    stethos_copy_samples(self->history + self->filled, samples, taken);
    self->filled = (uint16_t)(self->filled + taken);
    return taken;
}

/* A row's absolute values sum to less than 2^16, so the sum is below 2^31 - 2^14. */
#ifdef STETHOS_SSE2
static int32_t filter(const int16_t *taps_q15, const int16_t *x, size_t length) {
    int32_t sum = 0;
    for (size_t i = 0; i < length; i++) { /* The compiler makes vector code of this. */
        sum += taps_q15[i] * x[i];
    }
    return sum;
}
#else
static inline int32_t mac(int32_t sum, const int16_t *taps_q15, const int16_t *x) {
    return stethos_pair_mac(sum, stethos_pair_load(taps_q15), stethos_pair_load_unaligned(x));
}

/* `length` is a multiple of 16. */
static STETHOS_NOINLINE int32_t filter(const int16_t *taps_q15, const int16_t *x, size_t length) {
    const int16_t *const end = x + length;
    int32_t sum = 0;
    STETHOS_ROLLED
    do {
        sum = mac(mac(sum, taps_q15, x), taps_q15 + 2, x + 2);
        sum = mac(mac(sum, taps_q15 + 4, x + 4), taps_q15 + 6, x + 6);
        sum = mac(mac(sum, taps_q15 + 8, x + 8), taps_q15 + 10, x + 10);
        sum = mac(mac(sum, taps_q15 + 12, x + 12), taps_q15 + 14, x + 14);
        taps_q15 += 16;
        x += 16;
    } while (x != end);
    return sum;
}
#endif

/* Each four outputs read all the taps. For many outputs, a copy of the shortest filter on the stack
 * costs less than waiting for flash each time. */
static inline void take_fours(const stethos_microphone_rate *rate, const int16_t *x, int32_t *out,
                              size_t count, int shift, int32_t base) {
    const int16_t *taps_q15 = rate->taps_q15;
#ifdef STETHOS_ARM_DSP
    int16_t copy_q15[STETHOS_MICROPHONE_8000_LENGTH] STETHOS_ALIGNED;
    if (rate->length <= STETHOS_MICROPHONE_8000_LENGTH && count >= WORTH_COPYING) {
        stethos_copy_samples(copy_q15, taps_q15, rate->length);
        taps_q15 = copy_q15;
    }
#endif
    rate->fours(taps_q15, x, out, count, shift, base);
}

STETHOS_HOT size_t stethos_polyphase_take(stethos_microphone *self, int32_t *out, int shift,
                                          int32_t base) {
    const stethos_microphone_rate *rate = self->rate;
    const size_t length = rate->length, span = needed(rate), filled = self->filled;
    size_t window = self->window, phase = self->phase, outputs = 0;
    if (window + span > filled) {
        return 0;
    }
    if (rate->fours) {
        const size_t ready = (filled - span - window) / rate->step + 1;
        outputs = ready < STETHOS_POLYPHASE_CHUNK ? ready & ~(size_t)3 : STETHOS_POLYPHASE_CHUNK;
        if (outputs) {
            take_fours(rate, self->history + window, out, outputs, shift, base);
            window += outputs * rate->step;
        }
    }
    /* Most rates have one phase, and a small core divides slowly. */
    const size_t whole = rate->fours ? rate->step : (size_t)rate->step / rate->phases,
                 remainder = rate->step - whole * rate->phases;
    while (window + span <= filled && outputs < STETHOS_POLYPHASE_CHUNK) {
        const int16_t *taps_q15 = rate->taps_q15 + phase * length;
        out[outputs++] = base + (filter(taps_q15, self->history + window, length) >> shift);
        window += whole;
        phase += remainder;
        if (phase >= rate->phases) {
            phase -= rate->phases;
            window++;
        }
    }
    self->window = (uint16_t)window;
    self->phase = (uint16_t)phase;
    return outputs;
}

void stethos_microphone_push(stethos_microphone *self, const int16_t *samples, size_t count,
                             const stethos_sink *out) {
    if (count && !self->filled) {
        stethos_polyphase_start(self, samples[0]);
    }
    while (count) {
        int32_t sums_q15[STETHOS_POLYPHASE_CHUNK];
        int16_t chunk[STETHOS_POLYPHASE_CHUNK];
        const size_t taken = stethos_polyphase_add(self, samples, count);
        for (size_t outputs; (outputs = stethos_polyphase_take(self, sums_q15, 0, 0)) != 0;) {
            for (size_t i = 0; i < outputs; i++) {
                chunk[i] = stethos_saturate16(stethos_round_shift(sums_q15[i], 15));
            }
            stethos_emit(out, chunk, outputs);
        }
        samples += taken;
        count -= taken;
    }
}

void stethos_microphone_flush(stethos_microphone *self, const stethos_sink *out) {
    if (!self->filled) {
        return;
    }
    const int16_t last = self->history[self->filled - 1];
    for (int left = self->rate->reach; left; left--) {
        stethos_microphone_push(self, &last, 1, out);
    }
}
