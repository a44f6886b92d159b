#include "stethos/front_end.h"

#include "polyphase.h"
#include "stethos/internal/tables/front_end_tables.h"

/* Tells the jobs that these samples are bridged. The first is at `place` in the pattern. */
static void put_mark(int16_t *samples, size_t count, size_t place) {
    STETHOS_ROLLED
    for (const int16_t *end = samples + count; samples != end; samples++) {
        *samples = (int16_t)((*samples & ~STETHOS_LOST_MARK_MASK) | stethos_lost_mark[place]);
        place = place + 1 < STETHOS_LOST_SPAN ? place + 1 : 0;
    }
}

/* Takes the intake's samples through the rest of the front end. */
STETHOS_HOT static void condition(void *context, int32_t *samples_q8, size_t count, int lost) {
    stethos_front_end *self = context;
    int16_t fitted[STETHOS_POLYPHASE_CHUNK];
    if (!self->keeps_hum) {
        stethos_hum_cancel(&self->hum, samples_q8, count, lost);
    }
    size_t bridged = stethos_bridge_fill(&self->bridge, samples_q8, count, lost);
    while (count) {
        const size_t done =
            stethos_level_fit(&self->level, samples_q8, count, self->intake.fine, fitted);
        const size_t marked = done < bridged ? done : bridged;
        put_mark(fitted, marked, self->mark);
        bridged -= marked;
        self->mark = (uint8_t)((self->mark + done) % STETHOS_LOST_SPAN);
        stethos_emit(self->out, fitted, done);
        samples_q8 += done;
        count -= done;
    }
}

static void start_second(stethos_front_end *self) {
    self->intake.lost = 0;
    self->arrived = 0;
    self->has_spikes = 0;
    stethos_monitor_init(&self->watch, stethos_front_end_rate_hz(self));
}

void stethos_front_end_init(stethos_front_end *self, const stethos_microphone_rate *rate,
                            const stethos_sink *report) {
    stethos_intake_init(&self->intake, rate, condition, self);
    stethos_spikes_init(&self->spikes, stethos_front_end_rate_hz(self));
    stethos_hum_init(&self->hum);
    stethos_bridge_init(&self->bridge);
    stethos_level_init(&self->level);
    self->report.receive = report ? report->receive : NULL;
    self->report.context = report ? report->context : NULL;
    self->earlier_level_q8 = 0;
    self->keeps_hum = self->removes_spikes = 0;
    stethos_front_end_restart(self);
}

void stethos_front_end_restart(stethos_front_end *self) {
    self->time = 0;
    self->spikes_removed = 0;
    self->mark = 0;
    start_second(self);
}

void stethos_front_end_skip(stethos_front_end *self, size_t seconds) {
    const uint32_t longest_s = STETHOS_STATUS_LONGEST / STETHOS_STATUS_RATE_HZ;
    const uint32_t skipped = (uint32_t)(seconds % longest_s) * STETHOS_STATUS_RATE_HZ;
    self->time = (int32_t)(((uint32_t)self->time + skipped) % STETHOS_STATUS_LONGEST);
    self->mark = 0;
    stethos_hum_init(&self->hum);
}

void stethos_front_end_cancel_hum(stethos_front_end *self, int on) {
    if (!on && !self->keeps_hum) {
        stethos_hum_init(&self->hum);
    }
    self->keeps_hum = !on;
}

void stethos_front_end_remove_spikes(stethos_front_end *self) {
    self->removes_spikes = 1;
}

static STETHOS_NOINLINE void end_second(stethos_front_end *self) {
    stethos_status status;
    self->time += self->arrived * STETHOS_STATUS_RATE_HZ / stethos_front_end_rate_hz(self);
    status.time = self->time;
    status.level_q8 = stethos_monitor_level_q8(&self->watch);
    status.gain_q8 = self->level.gain_q8;
    status.mains_hz_q8 = stethos_hum_hz_q8(&self->hum);
    status.lost = (int32_t)self->intake.lost;
    const int32_t loudest_q8 = stethos_max(status.level_q8, self->earlier_level_q8);
    const int quiet = loudest_q8 <= (STETHOS_STATUS_LEAST_LEVEL_Q16 - 1) / status.gain_q8;
    status.flags = quiet && 2 * status.lost < self->arrived ? STETHOS_STATUS_TOO_QUIET : 0;
    status.flags |= stethos_monitor_clips(&self->watch) ? STETHOS_STATUS_CLIPPING : 0;
    status.flags |= status.mains_hz_q8 ? STETHOS_STATUS_HUM : 0;
    status.flags |= status.lost ? STETHOS_STATUS_GAPS : 0;
    status.flags |= self->has_spikes ? STETHOS_STATUS_SPIKES : 0;
    if (self->report.receive) {
        stethos_emit(&self->report, &status, 1);
    }
    if (self->time == STETHOS_STATUS_LONGEST) {
        self->time = 0;
    }
    self->earlier_level_q8 = status.level_q8;
    start_second(self);
}

/* Cuts the input at each whole second, so that the status does not depend on the block size. */
STETHOS_HOT static void take_input(void *context, stethos_block block, size_t count, int repaired) {
    stethos_front_end *self = context;
    if (repaired) {
        self->spikes_removed++;
        self->has_spikes = 1;
    }
    while (count) {
        const size_t left = (size_t)(stethos_front_end_rate_hz(self) - self->arrived),
                     run = count < left ? count : left;
        stethos_monitor_push(&self->watch, block, run);
        stethos_intake_push(&self->intake, block, run);
        self->arrived = (uint16_t)(self->arrived + run);
        if (run == left) {
            end_second(self);
            stethos_intake_refit(&self->intake);
        }
        block = stethos_block_after(block, run);
        count -= run;
    }
}

static void push(stethos_front_end *self, stethos_block block, size_t count,
                 const stethos_sink *out) {
    self->out = out;
    if (self->removes_spikes) {
        stethos_spikes_filter(&self->spikes, block, count, take_input, self);
    } else {
        take_input(self, block, count, 0);
    }
}

void stethos_front_end_push(stethos_front_end *self, const int16_t *samples, size_t count,
                            const stethos_sink *out) {
    const stethos_block block = {samples, NULL};
    push(self, block, count, out);
}

void stethos_front_end_push32(stethos_front_end *self, const int32_t *samples, size_t count,
                              const stethos_sink *out) {
    const stethos_block block = {NULL, samples};
    push(self, block, count, out);
}

void stethos_front_end_push_gap(stethos_front_end *self, size_t count, const stethos_sink *out) {
    const stethos_block block = {NULL, NULL};
    if (count) {
        self->out = out;
        stethos_spikes_release(&self->spikes, take_input, self);
        take_input(self, block, count, 0);
    }
}

void stethos_front_end_flush(stethos_front_end *self, const stethos_sink *out) {
    self->out = out;
    stethos_spikes_release(&self->spikes, take_input, self);
    stethos_intake_flush(&self->intake);
    if (self->arrived) {
        end_second(self);
    }
}
