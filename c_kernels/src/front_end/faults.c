#include "stethos/internal/front_end/faults.h"

#include "../arith.h"

#define CHUNK 32

void stethos_faults_init(stethos_faults *self, uint16_t rate_hz) {
    self->phase = 0;
    self->rate_hz = rate_hz;
    self->time = 0;
}

void stethos_faults_push(stethos_faults *self, stethos_front_end *front_end, const int16_t *samples,
                         size_t count, const stethos_sink *out) {
    const uint32_t step = UINT32_MAX / self->rate_hz * STETHOS_FAULTS_HUM_HZ;
    const int32_t slot_length = self->rate_hz / STETHOS_FAULTS_SLOTS;
    while (count) {
        int32_t chunk[CHUNK];
        const int32_t slot = self->time / slot_length;
        const int32_t end = stethos_min((slot + 1) * slot_length, self->rate_hz);
        const size_t left = (size_t)stethos_min(end - self->time, CHUNK),
                     run = count < left ? count : left;
        STETHOS_ROLLED
        for (size_t i = 0; i < run; i++) {
            const uint32_t triangle = self->phase < ~self->phase ? self->phase : ~self->phase;
            const int32_t sound = samples[i] + (int32_t)(triangle >> STETHOS_FAULTS_HUM_SHIFT);
            chunk[i] = slot == STETHOS_FAULTS_ZEROED
                           ? 0
                           : sound * STETHOS_FAULTS_GAIN + STETHOS_FAULTS_OFFSET;
            self->phase += step;
        }
        if (slot == STETHOS_FAULTS_REPORTED) {
            stethos_front_end_push_gap(front_end, run, out);
        } else {
            stethos_front_end_push32(front_end, chunk, run, out);
        }
        self->time = (uint16_t)((self->time + run) % self->rate_hz);
        samples += run;
        count -= run;
    }
}

static void on_samples(void *context, const void *samples, size_t count) {
    const stethos_faulty *self = context;
    if (!self->reports) {
        stethos_emit(self->out, samples, count);
    }
}

static void on_status(void *context, const void *records, size_t count) {
    const stethos_faulty *self = context;
    stethos_emit(self->out, records, count);
}

void stethos_faulty_init(stethos_faulty *self, const stethos_microphone_rate *rate, int reports) {
    const stethos_sink report = {on_status, self};
    stethos_faults_init(&self->faults, rate->rate_hz);
    stethos_front_end_init(&self->front_end, rate, reports ? &report : NULL);
    self->reports = (uint8_t)reports;
}

void stethos_faulty_push(stethos_faulty *self, const int16_t *samples, size_t count,
                         const stethos_sink *out) {
    const stethos_sink own = {on_samples, self};
    self->out = out;
    stethos_faults_push(&self->faults, &self->front_end, samples, count, &own);
}

void stethos_faulty_flush(stethos_faulty *self, const stethos_sink *out) {
    const stethos_sink own = {on_samples, self};
    self->out = out;
    stethos_front_end_flush(&self->front_end, &own);
}
