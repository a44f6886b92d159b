#include "stethos/rhythm.h"

#include "../arith.h"

enum { MOST = STETHOS_HEART_RATE_MOST, MEMORY = STETHOS_RHYTHM_MEMORY };

void stethos_rhythm_init(stethos_rhythm *self) {
    stethos_zero(self, sizeof *self);
    stethos_heart_rate_init(&self->rate);
}

/* Where the ring holds the period that is `age` older than the latest. */
static size_t slot(const stethos_heart_rate *rate, size_t age) {
    return (rate->next + (MOST - 1u) - age) % MOST;
}

/* How much that period differs from the same sound's period before it. */
static int32_t change_q10(const stethos_heart_rate *rate, size_t age) {
    const int32_t later = rate->periods[slot(rate, age)];
    const int32_t earlier = rate->periods[slot(rate, age + 2)];
    return (stethos_abs(later - earlier) << STETHOS_RHYTHM_CHANGE_BITS) /
           stethos_max(later, earlier);
}

/* With fading, the sums stay below 129 weights of 257 and changes of 256: under 2^24. */
static void add_change(stethos_rhythm *self) {
    const stethos_heart_rate *rate = &self->rate;
    const int32_t lesser_q10 = stethos_min(change_q10(rate, 0), change_q10(rate, 1));
    const int32_t weight_q8 =
        stethos_min(rate->weights_q8[slot(rate, 0)], rate->weights_q8[slot(rate, 2)]);
    if (self->count == MEMORY) {
        self->changes_q18 -= self->changes_q18 / MEMORY;
        self->total_q8 -= self->total_q8 / MEMORY;
    } else {
        self->count++;
    }
    self->changes_q18 += weight_q8 * stethos_min(lesser_q10, STETHOS_RHYTHM_LARGEST_Q10);
    self->total_q8 += weight_q8;
}

static int32_t verdict(const stethos_rhythm *self) {
    const int uneven = self->changes_q18 > STETHOS_RHYTHM_IRREGULAR_Q10 * self->total_q8;
    const int doubtful = self->total_q8 < STETHOS_RHYTHM_DOUBTFUL_Q8 * self->count;
    if (self->count < STETHOS_RHYTHM_FEWEST || (uneven && doubtful)) {
        return STETHOS_RHYTHM_UNKNOWN;
    }
    return uneven ? STETHOS_RHYTHM_IRREGULAR : STETHOS_RHYTHM_REGULAR;
}

/* The rate by the plain mean of the periods that are held. */
static int32_t plain_rate_q8(const stethos_heart_rate *rate) {
    const int bits = STETHOS_HEART_RATE_PERIOD_BITS;
    uint32_t total = 0;
    STETHOS_ROLLED
    for (size_t one = 0; one < rate->count; one++) {
        total += rate->periods[one];
    }
    const uint32_t period = (total << bits) / rate->count;
    return (int32_t)(((uint32_t)STETHOS_HEART_RATE_MINUTE << (STETHOS_HEART_RATE_BITS + bits)) /
                     period);
}

/* Receives the one reading that an interval can give, and copies it into a record. */
static void keep_reading(void *context, const void *records, size_t count) {
    const stethos_heart_rate_reading *from = records;
    stethos_heart_rate_reading *to = context;
    (void)count;
    to->time = from->time;
    to->bpm_q8 = from->bpm_q8;
    to->period = from->period;
    to->weight_q8 = from->weight_q8;
}

/* Keeps the longest time from one S1 to the next. It may span a pause, but no noise. */
static void find_longest(stethos_rhythm *self, const stethos_rated_interval *rated) {
    const stethos_interval *interval = &rated->interval;
    if (interval->state != STETHOS_UNKNOWN) {
        self->pausing = interval->end - interval->start == STETHOS_HEART_PAUSE &&
                        rated->confidence_q6 >= STETHOS_RHYTHM_QUIET_Q6;
    } else if (!self->pausing) {
        self->last = 0;
    }
    if (interval->state == STETHOS_S1) {
        const uint32_t centre = (uint32_t)interval->start + (uint32_t)interval->end;
        if (self->last) {
            self->longest = stethos_max(self->longest, (int32_t)((centre - self->last) / 2));
        }
        self->last = centre;
    }
}

/* Fills the rest of a record that holds a new reading. */
static void describe(stethos_rhythm *self, stethos_rate_and_rhythm *record) {
    if (self->rate.count >= STETHOS_RHYTHM_COMPARED) {
        add_change(self);
    }
    if (!self->heard) {
        record->rate.bpm_q8 = 0;
        return;
    }
    record->rhythm.verdict = verdict(self);
    record->rhythm.longest_period = self->longest;
    record->rhythm.periods = self->count;
    if (record->rhythm.verdict == STETHOS_RHYTHM_IRREGULAR && record->rate.bpm_q8) {
        record->rate.bpm_q8 = plain_rate_q8(&self->rate);
    }
}

void stethos_rhythm_push(stethos_rhythm *self, const stethos_judged_interval *judged, size_t count,
                         const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, judged++) {
        stethos_rate_and_rhythm record;
        const stethos_sink keep = {keep_reading, &record.rate};
        stethos_zero(&record, sizeof record);
        if (judged->heart.start == judged->heart.time) {
            record.rate.time = self->heard ? judged->heart.time : 0;
            stethos_rhythm_init(self);
        } else {
            self->heard = judged->heart.heard;
            find_longest(self, &judged->rated);
            stethos_heart_rate_push_rated(&self->rate, &judged->rated, 1, &keep);
            if (record.rate.time) {
                describe(self, &record);
            }
        }
        if (record.rate.time) { /* No interval ends at 0. */
            record.rhythm.time = record.rate.time;
            stethos_emit(out, &record, 1);
        }
    }
}

void stethos_heart_rate_reading_push(stethos_heart_rate_reading *self,
                                     const stethos_rate_and_rhythm *both, size_t count,
                                     const stethos_sink *out) {
    (void)self;
    STETHOS_ROLLED
    for (; count; count--, both++) {
        stethos_emit(out, &both->rate, 1);
    }
}

void stethos_rhythm_verdict_push(stethos_rhythm_verdict *self, const stethos_rate_and_rhythm *both,
                                 size_t count, const stethos_sink *out) {
    (void)self;
    STETHOS_ROLLED
    for (; count; count--, both++) {
        stethos_emit(out, &both->rhythm, 1);
    }
}
