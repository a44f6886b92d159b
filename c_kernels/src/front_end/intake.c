#include "stethos/internal/front_end/intake.h"

#include "block_ops.h"
#include "polyphase.h"

#define BITS STETHOS_INTAKE_BITS
#define FRACTION ((1 << BITS) - 1)
#define MOST_Q8 ((1 << (15 + BITS)) - 1)

/* At 4 kHz the history serves only to judge gaps and range. */
static const stethos_microphone_rate plain = {
    NULL, STETHOS_INTAKE_RATE_HZ, STETHOS_INTAKE_PLAIN_LENGTH, 1, 1, 0, NULL};

void stethos_intake_init(stethos_intake *self, const stethos_microphone_rate *rate,
                         stethos_intake_receiver receive, void *context) {
    stethos_microphone_init(&self->filter, rate ? rate : &plain);
    self->receive = receive;
    self->context = context;
    self->base_q8 = self->last_q8 = self->before_last_q8 = 0;
    self->votes = 0;
    self->lost = 0;
    self->shortest = (uint16_t)(self->filter.rate->rate_hz / STETHOS_INTAKE_RUNS_PER_S);
    self->zeros = 0;
    self->shift = BITS;
    self->fine = self->in_gap = self->tainted = 0;
}

/* ---- Outputs ---- */

static size_t take(stethos_intake *self, int32_t *samples_q8) {
    stethos_microphone *filter = &self->filter;
    const int32_t base_q8 = self->base_q8;
    if (filter->rate == &plain) {
        const size_t next = (size_t)filter->window + STETHOS_INTAKE_PLAIN_LENGTH - 1;
        const size_t outputs =
            (size_t)stethos_min(filter->filled - (int32_t)next, STETHOS_POLYPHASE_CHUNK);
        const int32_t unit = 1 << self->shift;
        STETHOS_ROLLED
        for (size_t i = 0; i < outputs; i++) {
            samples_q8[i] = base_q8 + filter->history[next + i] * unit;
        }
        filter->window = (uint16_t)(filter->window + outputs);
        return outputs;
    }
    return stethos_polyphase_take(filter, samples_q8, 15 - self->shift, base_q8);
}

STETHOS_HOT static void drain(stethos_intake *self, int lost) {
    int32_t samples_q8[STETHOS_POLYPHASE_CHUNK];
    for (size_t outputs; (outputs = take(self, samples_q8)) != 0;) {
        const size_t affected = lost || outputs < self->tainted ? outputs : self->tainted;
        if (affected) {
            self->receive(self->context, samples_q8, affected, 1);
            self->tainted = (uint8_t)(lost ? 0 : self->tainted - affected);
        }
        if (affected < outputs) {
            self->receive(self->context, samples_q8 + affected, outputs - affected, 0);
        }
    }
}

/* ---- Block floating point ---- */

/* Scales the history that is still needed so that it fits, and so does all from `lowest_q8` to
 * `highest_q8`. */
static STETHOS_NOINLINE void rescale(stethos_intake *self, int32_t lowest_q8, int32_t highest_q8) {
    const size_t kept = self->filter.filled ? self->filter.rate->length - 1u : 0;
    int16_t *history = self->filter.history + self->filter.filled - kept;
    const int32_t old_base_q8 = self->base_q8, old_unit = 1 << self->shift;
    STETHOS_ROLLED
    for (size_t i = 0; i < kept; i++) {
        lowest_q8 = stethos_min(lowest_q8, old_base_q8 + history[i] * old_unit);
        highest_q8 = stethos_max(highest_q8, old_base_q8 + history[i] * old_unit);
    }
    const int range_bits = stethos_bit_length((uint32_t)(highest_q8 - lowest_q8 + (1 << BITS)));
    const int shift = stethos_clamp(range_bits - STETHOS_INTAKE_RANGE_BITS, 0, BITS);
    const int32_t base_q8 = shift == BITS ? 0 : ((lowest_q8 + highest_q8) >> 1) & ~FRACTION;
    STETHOS_ROLLED
    for (size_t i = 0; i < kept; i++) {
        history[i] = stethos_narrow16((old_base_q8 + history[i] * old_unit - base_q8) >> shift);
    }
    self->base_q8 = base_q8;
    self->shift = (uint8_t)shift;
}

void stethos_intake_refit(stethos_intake *self) {
    if (self->fine) {
        rescale(self, MOST_Q8, -MOST_Q8 - 1);
    }
}

/* Stores any value `count` times. */
static STETHOS_NOINLINE void repeat(stethos_intake *self, int32_t x_q8, size_t count, int lost) {
    stethos_microphone *filter = &self->filter;
    if (count == 0) {
        return;
    }
    const int32_t tried = (x_q8 - self->base_q8) >> self->shift;
    if (tried != stethos_saturate16(tried) || (!self->fine && (x_q8 & FRACTION))) {
        self->fine = 1;
        rescale(self, x_q8, x_q8);
    }
    const int16_t stored = stethos_narrow16((x_q8 - self->base_q8) >> self->shift);
    if (!filter->filled) {
        stethos_polyphase_start(filter, stored);
        self->last_q8 = x_q8;
    }
    self->before_last_q8 = count > 1 ? x_q8 : self->last_q8;
    self->last_q8 = x_q8;
    while (count) {
        const size_t room = stethos_polyphase_room(filter, count);
        for (int16_t *to = filter->history + filter->filled, *end = to + room; to != end; to++) {
            *to = stored;
        }
        filter->filled = (uint16_t)(filter->filled + room);
        count -= room;
        drain(self, lost);
    }
}

/* Stores the top 16 bits of each sample, and returns whether those are all that it has. */
static int keep_top(const int32_t *samples, size_t count, int16_t *to) {
    int32_t used = 0;
    for (size_t i = 0; i < count; i++) {
        used |= samples[i];
        to[i] = (int16_t)(samples[i] >> 16);
    }
    return !(used & FRACTION << BITS);
}

/* Adds the first of `samples` that fit the scale, and returns their number. */
static STETHOS_NOINLINE size_t add_wide(stethos_intake *self, const int32_t *samples,
                                        size_t count) {
    stethos_microphone *filter = &self->filter;
    size_t fitting = stethos_polyphase_room(filter, count);
    int16_t *const to = filter->history + filter->filled;
    const int32_t base_q8 = self->base_q8;
    const int shift = self->shift;
    /* All are stored in the hope that they fit, and looked at one by one only if not. */
    if (!(self->fine ? stethos_narrow_words(to, samples, fitting, shift, base_q8)
                     : keep_top(samples, fitting, to))) {
        const int32_t ignored = self->fine ? (1 << shift) - 1 : 0;
        fitting = 0;
        STETHOS_ROLLED
        while (((samples[fitting] >> BITS) & ~ignored) == base_q8 + to[fitting] * (1 << shift)) {
            fitting++;
        }
    }
    filter->filled = (uint16_t)(filter->filled + fitting);
    return fitting;
}

static void store(stethos_intake *self, stethos_block block, size_t count) {
    while (count) {
        size_t taken = 0;
        if (self->filter.filled && block.wide) {
            taken = add_wide(self, block.wide, count);
        } else if (self->filter.filled && !self->fine) {
            taken = stethos_polyphase_add(&self->filter, block.narrow, count);
        }
        if (taken) {
            self->before_last_q8 = taken > 1 ? stethos_block_q8(block, taken - 2) : self->last_q8;
            self->last_q8 = stethos_block_q8(block, taken - 1);
            drain(self, 0);
        } else {
            taken = 1;
            repeat(self, stethos_block_q8(block, 0), 1, 0);
        }
        block = stethos_block_after(block, taken);
        count -= taken;
    }
}

/* ---- Gaps ---- */

static void lose(stethos_intake *self, size_t count) {
    repeat(self, self->last_q8, count, 1);
    self->lost += (uint32_t)count;
    self->tainted = self->filter.rate == &plain ? 0 : STETHOS_INTAKE_TAINTED;
}

/* The sample so many before the last, in 16 bits. */
static int32_t counts_at(const stethos_intake *self, int age) {
    const int32_t stored = self->filter.history[self->filter.filled - 1 - age];
    return (self->base_q8 + stored * (1 << self->shift)) >> BITS;
}

enum { FADE, LIKELY_CUT, SURE_CUT };

/* How the last millisecond of sound runs into zeros. */
static int judge_ending(const stethos_intake *self) {
    const int recent = self->shortest / 2;
    int32_t used = 0, sounding = 0;
    STETHOS_ROLLED
    for (int age = 0; age < recent; age++) {
        const int32_t x = counts_at(self, age);
        used |= x;
        sounding += x != 0;
    }
    const int32_t last = counts_at(self, 0), step = used & -used;
    const int32_t heading =
        2 * last - counts_at(self, self->filter.rate->rate_hz / STETHOS_INTAKE_RATE_HZ);
    const int32_t size = stethos_max(stethos_abs(last), stethos_abs(heading));
    if (2 * sounding >= recent && size > STETHOS_INTAKE_LEAST_STEPS * step) {
        return size > STETHOS_INTAKE_SURE_STEPS * step ? SURE_CUT : LIKELY_CUT;
    }
    const int32_t last_q8 = stethos_abs(self->last_q8),
                  earlier_q8 = stethos_abs(self->before_last_q8);
    const int steady =
        last_q8 > STETHOS_INTAKE_LEAST_FINE && earlier_q8 && earlier_q8 < 2 * last_q8;
    return self->fine && steady ? LIKELY_CUT : FADE;
}

/* Whether the run of zeros that begins now is a gap. One can mislead, so the last few vote. */
static STETHOS_NOINLINE int is_gap(stethos_intake *self) {
    if (!self->filter.filled) {
        return 0;
    }
    const int ending = judge_ending(self);
    self->votes = (int8_t)stethos_clamp(self->votes + (ending == FADE ? -1 : 1),
                                        -STETHOS_INTAKE_MOST_VOTES, STETHOS_INTAKE_MOST_VOTES);
    return ending == SURE_CUT || self->votes + ending > 0;
}

static size_t held_back(const stethos_intake *self) {
    return self->zeros < self->shortest ? self->zeros : 0;
}

static STETHOS_NOINLINE void take_zeros(stethos_intake *self, size_t count, int reported) {
    count += held_back(self);
    if (reported) {
        self->in_gap = 1;
    } else if (self->zeros < self->shortest) {
        if (count < self->shortest) {
            self->zeros = (uint16_t)count;
            return;
        }
        self->in_gap = (uint8_t)is_gap(self);
    }
    self->zeros = self->shortest;
    if (self->in_gap) {
        lose(self, count);
    } else {
        repeat(self, 0, count, 0);
    }
}

static STETHOS_NOINLINE void end_zeros(stethos_intake *self) {
    if (self->zeros) {
        repeat(self, 0, held_back(self), 0);
        self->zeros = 0;
    }
}

static size_t zeros_length(stethos_block block, size_t count) {
    size_t run = 0;
    if (block.narrow) {
        STETHOS_ROLLED
        while (count - run >= 4 && !(block.narrow[run] | block.narrow[run + 1] |
                                     block.narrow[run + 2] | block.narrow[run + 3])) {
            run += 4;
        }
    }
    STETHOS_ROLLED
    while (run < count && stethos_block_q8(block, run) == 0) {
        run++;
    }
    return run;
}

/* The samples before the first run of zeros that can matter. The first sample is not zero.
 *
 * Such a run either ends the block or is at least `shortest` long, so few samples need a look. */
static STETHOS_NOINLINE size_t sound_length(stethos_block block, size_t count, size_t shortest) {
    size_t at = 0;
    do {
        at = count - at > shortest ? at + shortest : count - 1;
        if (stethos_block_q8(block, at) == 0) {
            STETHOS_ROLLED
            while (stethos_block_q8(block, at - 1) == 0) {
                at--;
            }
            return at;
        }
    } while (at != count - 1);
    return count;
}

STETHOS_HOT void stethos_intake_push(stethos_intake *self, stethos_block block, size_t count) {
    if (count && !block.narrow && !block.wide) {
        take_zeros(self, count, 1);
        return;
    }
    while (count) {
        size_t run = zeros_length(block, count);
        if (run) {
            take_zeros(self, run, 0);
        } else {
            run = sound_length(block, count, self->shortest);
            end_zeros(self);
            store(self, block, run);
        }
        block = stethos_block_after(block, run);
        count -= run;
    }
}

void stethos_intake_flush(stethos_intake *self) {
    stethos_microphone *filter = &self->filter;
    end_zeros(self);
    if (filter->filled) {
        /* The padding is taken back after use, so that any later input keeps its time. */
        const uint16_t padding = filter->rate->reach;
        stethos_polyphase_room(filter, padding);
        repeat(self, self->last_q8, padding, 0);
        filter->filled = (uint16_t)(filter->filled - padding);
    }
}
