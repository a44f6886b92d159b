#include "stethos/heart_rate.h"

#include "../arith.h"

/* TRIM tenths of the total weight are left out at either end. */
enum { TRIM = STETHOS_HEART_RATE_TRIM_TENTHS, TENTHS = 10 };

void stethos_heart_rate_init(stethos_heart_rate *self) {
    stethos_zero(self, sizeof *self);
    for (size_t phase = 0; phase < STETHOS_DIASTOLE; phase++) {
        self->confidences_q6[phase] = STETHOS_HEART_RATE_SURE_Q6;
    }
}

/* Returns the rate from the trimmed mean of the periods held, or 0 if they are too few or weak. */
static STETHOS_NOINLINE int32_t rate_q8(const stethos_heart_rate *self) {
    const uint16_t *periods = self->periods, *weights = self->weights_q8;
    int32_t all = 0, total = 0;
    STETHOS_ROLLED
    for (size_t one = 0; one < self->count; one++) {
        all += weights[one];
    }
    if (self->count < STETHOS_HEART_RATE_FEWEST || all < STETHOS_HEART_RATE_ENOUGH_Q8) {
        return 0;
    }
    const int32_t low = TRIM * all, high = (TENTHS - TRIM) * all;
    STETHOS_ROLLED
    for (size_t one = 0; one < self->count; one++) {
        int32_t below = 0;
        STETHOS_ROLLED
        for (size_t other = 0; other < self->count; other++) {
            if (periods[other] < periods[one] + (other < one)) {
                below += weights[other];
            }
        }
        /* The kept weights sum to at most 4 * 16 * 257 and a period is at most 20000: below 2^29.
         */
        total += periods[one] * (stethos_clamp(TENTHS * (below + weights[one]), low, high) -
                                 stethos_clamp(TENTHS * below, low, high));
    }
    const int bits = STETHOS_HEART_RATE_PERIOD_BITS;
    const uint32_t period = (uint32_t)stethos_shift_left(total, bits) / (uint32_t)(high - low);
    return (int32_t)(((uint32_t)STETHOS_HEART_RATE_MINUTE << (STETHOS_HEART_RATE_BITS + bits)) /
                     period);
}

static void report(const stethos_heart_rate *self, int32_t time, uint32_t period, int32_t weight_q8,
                   const stethos_sink *out) {
    stethos_heart_rate_reading reading;
    reading.time = time;
    reading.bpm_q8 = rate_q8(self);
    reading.period = (int32_t)period;
    reading.weight_q8 = weight_q8;
    stethos_emit(out, &reading, 1);
}

static void take_sound(stethos_heart_rate *self, const stethos_interval *sound,
                       const stethos_sink *out) {
    uint32_t *last = self->centres + (sound->state == STETHOS_S2);
    const uint32_t centre = (uint32_t)sound->start + (uint32_t)sound->end;
    const uint32_t period = *last ? centre - *last : 0;
    *last = centre;
    if (period < STETHOS_HEART_RATE_SHORTEST || period > STETHOS_HEART_RATE_LONGEST) {
        return;
    }
    const uint8_t *each_q6 = self->confidences_q6;
    const int32_t mean_q8 = each_q6[0] + each_q6[1] + each_q6[2] + each_q6[3];
    const int32_t weight_q8 = (mean_q8 * mean_q8 >> STETHOS_HEART_RATE_BITS) + 1;
    self->periods[self->next] = (uint16_t)period;
    self->weights_q8[self->next] = (uint16_t)weight_q8;
    self->next = (uint8_t)((self->next + 1u) % STETHOS_HEART_RATE_MOST);
    if (self->count < STETHOS_HEART_RATE_MOST) {
        self->count++;
    }
    report(self, sound->end, period, weight_q8, out);
}

static void take(stethos_heart_rate *self, const stethos_interval *interval, int32_t confidence_q6,
                 const stethos_sink *out) {
    if (interval->state == STETHOS_UNKNOWN) {
        self->centres[0] = self->centres[1] = 0;
        if (self->count && interval->end - self->heard >= STETHOS_HEART_RATE_LOST) {
            self->count = self->next = 0;
            report(self, interval->end, 0, 1, out);
        }
        return;
    }
    self->heard = interval->end;
    self->confidences_q6[interval->state - STETHOS_S1] = (uint8_t)confidence_q6;
    if (interval->state == STETHOS_S1 || interval->state == STETHOS_S2) {
        take_sound(self, interval, out);
    }
}

void stethos_heart_rate_push(stethos_heart_rate *self, const stethos_interval *intervals,
                             size_t count, const stethos_sink *out) {
    for (; count; count--, intervals++) {
        take(self, intervals, STETHOS_HEART_RATE_SURE_Q6, out);
    }
}

void stethos_heart_rate_push_rated(stethos_heart_rate *self, const stethos_rated_interval *rated,
                                   size_t count, const stethos_sink *out) {
    for (; count; count--, rated++) {
        take(self, &rated->interval, rated->confidence_q6, out);
    }
}
