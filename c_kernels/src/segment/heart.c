#include "stethos/heart.h"

#include "../arith.h"

enum { FULL_Q6 = STETHOS_HEART_FULL_Q6 };

void stethos_heart_init(stethos_heart *self) {
    stethos_zero(self, sizeof *self);
}

/* Whether the period that `sound` ends is nearly as long as the one before. */
static int in_time(stethos_heart *self, const stethos_interval *sound) {
    const size_t kind = sound->state == STETHOS_S2;
    const uint32_t centre = (uint32_t)sound->start + (uint32_t)sound->end;
    /* No period spans an unknown interval, so it lasts under 3 s. */
    const int32_t period = self->centres[kind] ? (int32_t)(centre - self->centres[kind]) : 0;
    const int32_t change = stethos_abs(period - (int32_t)self->periods[kind]);
    self->centres[kind] = centre;
    self->periods[kind] = (uint32_t)period;
    return STETHOS_HEART_STEADY_WITHIN * change < period;
}

static int32_t evidence_of_q6(stethos_heart *self, const stethos_rated_interval *rated) {
    const stethos_interval *interval = &rated->interval;
    if (interval->state == STETHOS_UNKNOWN) {
        self->centres[0] = self->centres[1] = self->periods[0] = self->periods[1] = 0;
    }
    const int32_t length = interval->end - interval->start; /* At most STETHOS_HEART_PAUSE. */
    if (interval->state == STETHOS_UNKNOWN || length == STETHOS_HEART_PAUSE) {
        return -(FULL_Q6 * length / STETHOS_HEART_GONE);
    }
    const int is_sound = interval->state == STETHOS_S1 || interval->state == STETHOS_S2;
    const int steady =
        is_sound && in_time(self, interval) && rated->confidence_q6 >= STETHOS_HEART_AUDIBLE_Q6;
    return rated->confidence_q6 - STETHOS_HEART_NEUTRAL_Q6 + steady * STETHOS_HEART_STEADY_Q6;
}

/* An assignment might call memcpy, which a freestanding build does not have. */
static void copy_interval(stethos_interval *to, const stethos_interval *from) {
    to->start = from->start;
    to->end = from->end;
    to->state = from->state;
    to->known_at = from->known_at;
}

void stethos_heart_push(stethos_heart *self, const stethos_rated_interval *rated, size_t count,
                        const stethos_sink *out) {
    stethos_heart_signal *heart = &self->record.heart;
    STETHOS_ROLLED
    for (; count; count--, rated++) {
        const int32_t evidence_q6 =
            stethos_clamp(self->evidence_q6 + evidence_of_q6(self, rated), 0, FULL_Q6);
        self->evidence_q6 = evidence_q6;
        copy_interval(&self->record.rated.interval, &rated->interval);
        self->record.rated.confidence_q6 = rated->confidence_q6;
        heart->time = rated->interval.end;
        heart->strength_q8 = (evidence_q6 << STETHOS_HEART_STRENGTH_BITS) / FULL_Q6;
        if (evidence_q6 == FULL_Q6) {
            heart->heard = 1;
        } else if (evidence_q6 == 0) {
            heart->heard = 0;
            heart->start = heart->time;
            self->record.rated.interval.state = STETHOS_UNKNOWN;
        }
        stethos_emit(out, &self->record, 1);
    }
}

void stethos_interval_judged(stethos_interval *self, const stethos_judged_interval *judged,
                             size_t count, const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, judged++) {
        copy_interval(self, &judged->rated.interval);
        stethos_emit(out, self, 1);
    }
}

void stethos_heart_signal_push(stethos_heart_signal *self, const stethos_judged_interval *judged,
                               size_t count, const stethos_sink *out) {
    STETHOS_ROLLED
    for (; count; count--, judged++) {
        const int32_t state = judged->rated.interval.state;
        if (state == STETHOS_S2 || state == STETHOS_UNKNOWN || judged->heart.heard > self->heard) {
            stethos_emit(out, &judged->heart, 1);
        }
        self->heard = judged->heart.heard;
    }
}
