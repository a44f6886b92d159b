#include "stethos/listen.h"

#include "../arith.h"

#define FRAME STETHOS_EARPIECE_FRAME
#define WRITTEN_AT_ONCE 64u
#define PLAYED_AT_ONCE 128u

static uint16_t whole_frames(uint16_t lag) {
    return (uint16_t)((lag + FRAME - 1) / FRAME);
}

void stethos_listen_init(stethos_listen *self, uint32_t rate_hz, uint16_t lag) {
    stethos_zero(self, sizeof *self);
    self->rate_hz = rate_hz;
    stethos_listen_set_source(self, STETHOS_SOURCE_MICROPHONE, lag);
    stethos_earpiece_init(&self->earpiece, rate_hz);
    stethos_limiter_init(&self->limiter);
    stethos_modes_init(&self->modes);
    STETHOS_ROLLED
    for (size_t i = 0; i < STETHOS_LISTEN_GAINS; i++) {
        self->gains_q8[i] = STETHOS_ONE_Q8;
    }
}

void stethos_listen_set_mode(stethos_listen *self, stethos_mode mode) {
    if ((unsigned)mode <= STETHOS_MODE_DIAPHRAGM) {
        self->mode = (uint8_t)mode;
    }
}

void stethos_listen_set_volume(stethos_listen *self, int32_t volume_db_q8) {
    self->muted = volume_db_q8 < STETHOS_DB(STETHOS_LIMITER_LEAST_VOLUME_DB);
    stethos_limiter_set_volume(&self->limiter, volume_db_q8);
}

void stethos_listen_set_ceiling(stethos_listen *self, int32_t ceiling_db_q8) {
    stethos_limiter_set_ceiling(&self->limiter, ceiling_db_q8);
}

void stethos_listen_set_source(stethos_listen *self, stethos_source source, uint16_t lag) {
    self->wanted_source = (uint8_t)source;
    self->wanted_lag = whole_frames(lag);
    if (!self->started) {
        self->source = self->wanted_source;
        self->lag = self->wanted_lag;
    }
}

void stethos_listen_write(stethos_listen *self, stethos_source source, const int16_t *samples,
                          size_t count) {
    size_t at = self->written[source] % STETHOS_LISTEN_LINE;
    self->written[source] += (uint32_t)count;
    while (count && (uint8_t)source == self->source) {
        const size_t run = count < STETHOS_LISTEN_LINE - at ? count : STETHOS_LISTEN_LINE - at;
        int16_t *line = self->line + at;
        for (size_t i = 0; i < run; i++) {
            line[i] = samples[i];
        }
        samples += run;
        count -= run;
        at = 0;
    }
}

void stethos_listen_write_gain(stethos_listen *self, int32_t gain_q8, size_t count) {
    /* Only the gain at the end of each frame is kept. */
    const uint16_t kept_q8 = (uint16_t)stethos_clamp(gain_q8, STETHOS_ONE_Q8, UINT16_MAX);
    size_t slot = self->gains_written / FRAME;
    STETHOS_ROLLED
    for (size_t ends = (self->gains_written % FRAME + count) / FRAME; ends; ends--) {
        self->gains_q8[slot++ % STETHOS_LISTEN_GAINS] = kept_q8;
    }
    self->gains_written += (uint32_t)count;
}

/* Starts a wait, which lasts at least until the source's first frame is there. */
static STETHOS_NOINLINE void take_source(stethos_listen *self, uint16_t least_wait) {
    self->source = self->wanted_source;
    self->lag = self->wanted_lag;
    const uint32_t due = self->lag + 1u, age = self->frame - self->first_frame;
    self->wait = age + least_wait < due ? (uint16_t)(due - age) : least_wait;
    self->inverse_q27 = 0;
    stethos_modes_init(&self->modes);
}

void stethos_listen_restart_sources(stethos_listen *self) {
    for (size_t source = 0; source < STETHOS_SOURCES; source++) {
        self->written[source] = self->written[STETHOS_SOURCE_MICROPHONE];
    }
    self->first_frame = self->frame;
    if (self->source != STETHOS_SOURCE_MICROPHONE) {
        self->fade = 0;
        take_source(self, STETHOS_LISTEN_PAUSE);
    }
}

static STETHOS_NOINLINE void follow_controls(stethos_listen *self) {
    if (!self->started) {
        self->started = 1;
        self->fade = self->muted ? 0 : STETHOS_LIMITER_FADE;
        take_source(self, 0);
    }
    if (self->source != self->wanted_source && self->fade == 0) {
        take_source(self, STETHOS_LISTEN_PAUSE);
    }
    if (self->source != self->wanted_source || self->muted) {
        self->fade = (uint8_t)(self->fade - (self->fade > 0));
    } else if (self->fade < STETHOS_LIMITER_FADE && !self->wait) {
        self->fade++;
    }
}

/* The source's frame without the front end's gain, so within 2^26. */
static void read_frame(stethos_listen *self, int32_t *frame_q11) {
    const uint32_t frame = self->frame - self->lag - 1u;
    const int16_t *samples = self->line + frame * FRAME % STETHOS_LISTEN_LINE;
    const uint32_t gain_q8 = self->gains_q8[frame % STETHOS_LISTEN_GAINS];
    const int32_t end_q27 = (int32_t)(((UINT32_C(1) << 31) / gain_q8) << 4);
    int32_t inverse_q27 = self->inverse_q27 ? self->inverse_q27 : end_q27;
    const int32_t step_q27 = (end_q27 - inverse_q27) / FRAME;
    self->inverse_q27 = end_q27;
    for (size_t i = 0; i < FRAME; i++) {
        inverse_q27 += step_q27;
        frame_q11[i] = stethos_mul_32x16(inverse_q27, samples[i]);
    }
}

static void next_frame(stethos_listen *self, stethos_ramp *ramp) {
    int32_t frame_q11[FRAME];
    if (self->fade != STETHOS_LIMITER_FADE || self->source != self->wanted_source || self->muted) {
        follow_controls(self);
    }
    if (self->wait) {
        self->wait--;
        stethos_zero(frame_q11, sizeof frame_q11);
    } else {
        read_frame(self, frame_q11);
        stethos_modes_run(&self->modes, self->mode, frame_q11);
    }
    self->frame++;
    int32_t *doubled_q11 = stethos_limiter_input(&self->limiter);
    const int32_t peak_q11 = stethos_earpiece_double(&self->earpiece, frame_q11, doubled_q11);
    stethos_limiter_run(&self->limiter, peak_q11, self->fade, ramp);
}

void stethos_listen_play(stethos_listen *self, size_t count, int16_t *out) {
    while (count) {
        size_t played;
        if (stethos_earpiece_is_empty(&self->earpiece)) {
            stethos_ramp ramp;
            next_frame(self, &ramp);
            played = stethos_earpiece_take(&self->earpiece, &ramp, count, out);
        } else {
            played = stethos_earpiece_play(&self->earpiece, count, out);
        }
        out += played;
        count -= played;
    }
}

void stethos_listen_push(stethos_listen *self, const int16_t *samples, size_t count,
                         const stethos_sink *out) {
    while (count) {
        const uint32_t taken = count < WRITTEN_AT_ONCE ? (uint32_t)count : WRITTEN_AT_ONCE;
        stethos_listen_write(self, STETHOS_SOURCE_MICROPHONE, samples, taken);
        samples += taken;
        count -= taken;
        self->owed += taken * self->rate_hz;
        while (self->owed >= STETHOS_LISTEN_RATE_HZ) {
            int16_t chunk[PLAYED_AT_ONCE];
            const uint32_t due = self->owed / STETHOS_LISTEN_RATE_HZ;
            const uint32_t size = due < PLAYED_AT_ONCE ? due : PLAYED_AT_ONCE;
            self->owed -= size * STETHOS_LISTEN_RATE_HZ;
            stethos_listen_play(self, size, chunk);
            stethos_emit(out, chunk, size);
        }
    }
}
