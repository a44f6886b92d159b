#include "stethos/internal/front_end/spikes.h"

#include "../arith.h"

#define BITS STETHOS_INTAKE_BITS
#define FRACTION ((1 << BITS) - 1)
#define BEFORE STETHOS_SPIKES_BEFORE
#define AFTER STETHOS_SPIKES_AFTER
#define WINDOW STETHOS_SPIKES_WINDOW

/* The steps of this many samples are tested at once. */
#define GROUP 16u

static void forget(stethos_spikes *self) {
    STETHOS_ROLLED
    for (size_t i = 0; i < WINDOW; i++) {
        self->recent_q8[i] = 0;
    }
    self->threshold_q8 = STETHOS_SPIKES_LEAST_THRESHOLD_Q8;
    self->position = 0;
    self->known = self->held = 0;
}

void stethos_spikes_init(stethos_spikes *self, uint16_t rate_hz) {
    const int bits = stethos_bit_length((uint32_t)rate_hz / STETHOS_SPIKES_HALVINGS_PER_S);
    self->period = (uint16_t)(1 << (bits - 1));
    forget(self);
}

/* ---- The quick search ----
 *
 * A spike makes a large step within its pair of samples, whether it is the first or the second. A
 * step is small if it plus the threshold lies from 0 to twice the threshold. That is a power of
 * two, so the sums of many pairs can be joined by OR and tested once. */

#define NARROW_STEP(at) ((uint32_t)(samples[(at) + 1] - samples[at] + threshold))
#define WIDE_STEP(at) ((uint32_t)((samples[(at) + 1] >> BITS) - (samples[at] >> BITS) + threshold))
#define IS_SMOOTH_GROUP(step)                                                                      \
    ((step(0) | step(2) | step(4) | step(6) | step(8) | step(10) | step(12) | step(14)) <          \
     2 * (uint32_t)threshold)

#ifdef STETHOS_ARM_DSP
#include "../fast/spikes_arm_dsp.h"
#else
static const int16_t *skip_smooth_groups(const int16_t *samples, const int16_t *end,
                                         int32_t threshold) {
    STETHOS_ROLLED
    while (samples != end && IS_SMOOTH_GROUP(NARROW_STEP)) {
        samples += GROUP;
    }
    return samples;
}
#endif

/* Each of these counts the samples before the first pair that has a large step. */
static size_t smooth_narrow(const int16_t *first, size_t count, int32_t threshold) {
    const int16_t *samples = first, *const end = first + count / 2 * 2;
    if (count >= GROUP) {
        samples = skip_smooth_groups(samples, first + count / GROUP * GROUP, threshold);
    }
    STETHOS_ROLLED
    while (samples != end && NARROW_STEP(0) < 2 * (uint32_t)threshold) {
        samples += 2;
    }
    return (size_t)(samples - first);
}

STETHOS_HOT static STETHOS_NOINLINE size_t smooth_wide(const int32_t *first, size_t count,
                                                       int32_t threshold) {
    const int32_t *samples = first, *const end = first + count / 2 * 2;
    STETHOS_ROLLED
    while (samples != first + count / GROUP * GROUP && IS_SMOOTH_GROUP(WIDE_STEP)) {
        samples += GROUP;
    }
    STETHOS_ROLLED
    while (samples != end && WIDE_STEP(0) < 2 * (uint32_t)threshold) {
        samples += 2;
    }
    return (size_t)(samples - first);
}

/* ---- Single samples ---- */

/* `at` is negative for the samples before the block. */
static STETHOS_NOINLINE int32_t sample_q8(const stethos_spikes *self, stethos_block block,
                                          ptrdiff_t at) {
    return at < 0 ? self->recent_q8[WINDOW + at] : stethos_block_q8(block, (size_t)at);
}

/* The size of the step from the sample before. */
static inline int32_t step_q8(const stethos_spikes *self, stethos_block block, ptrdiff_t at) {
    return (int32_t)stethos_size_bits(sample_q8(self, block, at) - sample_q8(self, block, at - 1));
}

/* Returns whether the sample is a spike, and gives the value that would replace it. */
static STETHOS_NOINLINE int is_spike(const stethos_spikes *self, stethos_block block, ptrdiff_t at,
                                     int32_t *value_q8) {
    const int32_t a = sample_q8(self, block, at - 2), b = sample_q8(self, block, at - 1);
    const int32_t c = sample_q8(self, block, at + 1), d = sample_q8(self, block, at + 2);
    int32_t value = (4 * (b + c) - a - d) / 6;
    if (!((a | b | c | d) & FRACTION)) { /* A sound of 16 bits must stay one. */
        value = stethos_round_shift(value, BITS) * (1 << BITS);
    }
    *value_q8 = stethos_clamp(value, INT16_MIN * (1 << BITS), INT16_MAX * (1 << BITS));
    const int32_t height = stethos_abs(sample_q8(self, block, at) - *value_q8);
    int32_t next = sample_q8(self, block, at + AFTER - 1),
            last = sample_q8(self, block, at + AFTER);
    int is_rough = 0; /* Without any roughness, the sample may be one step of a coarse ADC. */
    STETHOS_ROLLED
    for (ptrdiff_t n = at + AFTER - 2; n >= at - BEFORE; n--) {
        const int32_t x = n == at ? *value_q8 : sample_q8(self, block, n);
        const int32_t second_difference = stethos_abs(x - 2 * next + last); /* At most 2^25. */
        if (STETHOS_SPIKES_RATIO * second_difference >= height) {
            return 0;
        }
        is_rough |= second_difference != 0;
        last = next;
        next = x;
    }
    return is_rough;
}

/* ---- Blocks ---- */

/* One call's block, how far it has been passed on, and to where. */
typedef struct {
    stethos_block block;
    ptrdiff_t end, passed;
    stethos_spikes_receiver receive;
    void *context;
} progress;

static STETHOS_NOINLINE void pass_one(progress *call, int32_t x_q8, int repaired) {
    const int32_t word = x_q8 * (1 << BITS);
    const stethos_block block = {NULL, &word};
    call->passed++;
    call->receive(call->context, block, 1, repaired);
}

/* Passes on the samples before `end`, as they are. */
static STETHOS_INLINE void pass(const stethos_spikes *self, progress *call, ptrdiff_t end) {
    STETHOS_ROLLED
    while (call->passed < 0 && call->passed < end) {
        pass_one(call, self->recent_q8[WINDOW + call->passed], 0);
    }
    if (call->passed < end) {
        const size_t first = (size_t)call->passed, count = (size_t)end - first;
        call->passed = end;
        call->receive(call->context, stethos_block_after(call->block, first), count, 0);
    }
}

/* Deals with a sample that the quick search has stopped at. Returns how many samples are done,
 * which is none if it must be held back until its neighbours have arrived. */
static STETHOS_NOINLINE size_t examine(stethos_spikes *self, progress *call, ptrdiff_t at,
                                       int is_second_of_pair) {
    const int32_t step = step_q8(self, call->block, at);
    int32_t value_q8;
    if (step < self->threshold_q8) {
        return 1;
    }
    if (self->known + at >= BEFORE) {
        if (at + AFTER >= call->end) {
            return 0;
        }
        if (step_q8(self, call->block, at + 1) >= self->threshold_q8 &&
            is_spike(self, call->block, at, &value_q8)) {
            pass(self, call, at);
            pass_one(call, value_q8, 1);
            return is_second_of_pair ? 1 : 2; /* The step out of it must not raise the threshold. */
        }
    }
    if (is_second_of_pair) {
        self->threshold_q8 = 1 << stethos_bit_length((uint32_t)step);
    }
    return 1;
}

static void remember(stethos_spikes *self, stethos_block block, size_t count) {
    if (count < WINDOW || block.wide) {
        STETHOS_ROLLED
        for (ptrdiff_t i = 0; i < WINDOW; i++) {
            const ptrdiff_t at = (ptrdiff_t)count - WINDOW + i;
            self->recent_q8[i] =
                at < 0 ? self->recent_q8[WINDOW + at] : stethos_block_q8(block, (size_t)at);
        }
    } else { /* This is the usual case, which the compiler unrolls. */
        for (size_t i = 0; i < WINDOW; i++) {
            self->recent_q8[i] = block.narrow[count - WINDOW + i] * (1 << BITS);
        }
    }
    self->position = (uint16_t)((self->position + count) & (self->period - 1u));
    self->known = (uint8_t)(self->known + count < WINDOW ? self->known + count : WINDOW);
}

STETHOS_HOT void stethos_spikes_filter(stethos_spikes *self, stethos_block block, size_t count,
                                       stethos_spikes_receiver receive, void *context) {
    progress call = {{block.narrow, block.wide}, (ptrdiff_t)count, -self->held, receive, context};
    ptrdiff_t at = call.passed;
    while (at < (ptrdiff_t)count) {
        const size_t to_halving =
            self->period - ((self->position + (size_t)at) & (self->period - 1u));
        size_t done = 0;
        if (at >= 0 && to_halving % 2 == 0) {
            const size_t left = count - (size_t)at, most = left < to_halving ? left : to_halving;
            done = block.wide ? smooth_wide(block.wide + at, most, self->threshold_q8)
                              : smooth_narrow(block.narrow + at, most, self->threshold_q8 >> BITS);
        }
        if (!done && !(done = examine(self, &call, at, (int)(to_halving % 2)))) {
            break;
        }
        at += (ptrdiff_t)done;
        if (done == to_halving && self->threshold_q8 > STETHOS_SPIKES_LEAST_THRESHOLD_Q8) {
            self->threshold_q8 >>= 1;
        }
    }
    pass(self, &call, at);
    self->held = (uint8_t)((ptrdiff_t)count - at);
    remember(self, block, count);
}

void stethos_spikes_release(stethos_spikes *self, stethos_spikes_receiver receive, void *context) {
    progress call = {{NULL, NULL}, 0, -self->held, receive, context};
    pass(self, &call, 0);
    forget(self);
}

/* ---- The stage ---- */

static void emit(void *context, stethos_block block, size_t count, int repaired) {
    const int16_t first = (int16_t)(stethos_block_q8(block, 0) >> BITS);
    (void)repaired;
    stethos_emit(context, block.wide ? &first : block.narrow, count); /* A wide block has one. */
}

void stethos_spikes_push(stethos_spikes *self, const int16_t *samples, size_t count,
                         const stethos_sink *out) {
    const stethos_block block = {samples, NULL};
    stethos_sink sink = {out->receive, out->context};
    stethos_spikes_filter(self, block, count, emit, &sink);
}

void stethos_spikes_flush(stethos_spikes *self, const stethos_sink *out) {
    stethos_sink sink = {out->receive, out->context};
    stethos_spikes_release(self, emit, &sink);
}
