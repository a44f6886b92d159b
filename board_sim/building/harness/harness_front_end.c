/* Runs the front end on this computer, into arrays that the caller has made large enough. */
#include "stethos/front_end.h"

typedef struct {
    stethos_front_end front_end;
    int16_t *samples;
    int32_t *gains_q8;
    stethos_status *records;
    size_t *counts; /* The numbers of samples, of status records, and of spikes. */
} harness_front_end;

size_t harness_front_end_size(void);
void harness_front_end_init(harness_front_end *self, int rate_hz, int cancel_hum);
void harness_front_end_restart(harness_front_end *self);
void harness_front_end_run(harness_front_end *self, const int32_t *input, size_t count,
                           int16_t *samples, int32_t *gains_q8, stethos_status *records,
                           size_t *counts);

static void keep_samples(void *context, const void *records, size_t count) {
    harness_front_end *self = context;
    const int32_t gain_q8 = stethos_front_end_gain_q8(&self->front_end);
    const size_t at = self->counts[0];
    for (size_t i = 0; i < count; i++) {
        self->samples[at + i] = ((const int16_t *)records)[i];
        self->gains_q8[at + i] = gain_q8;
    }
    self->counts[0] += count;
}

static void keep_status(void *context, const void *records, size_t count) {
    harness_front_end *self = context;
    for (size_t i = 0; i < count; i++) {
        self->records[self->counts[1]++] = ((const stethos_status *)records)[i];
    }
}

size_t harness_front_end_size(void) {
    return sizeof(harness_front_end);
}

void harness_front_end_init(harness_front_end *self, int rate_hz, int cancel_hum) {
    const stethos_microphone_rate *const rates[] = {
        &stethos_microphone_8000,  &stethos_microphone_16000, &stethos_microphone_16125,
        &stethos_microphone_32000, &stethos_microphone_44100, &stethos_microphone_48000};
    const stethos_microphone_rate *rate = NULL;
    const stethos_sink report = {keep_status, self};
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        rate = rates[i]->rate_hz == rate_hz ? rates[i] : rate;
    }
    stethos_front_end_init(&self->front_end, rate, &report);
    stethos_front_end_remove_spikes(&self->front_end);
    stethos_front_end_cancel_hum(&self->front_end, cancel_hum);
}

void harness_front_end_restart(harness_front_end *self) {
    stethos_front_end_restart(&self->front_end);
}

/* Without `input`, `count` samples were lost, or if that is 0 the recording ends. */
void harness_front_end_run(harness_front_end *self, const int32_t *input, size_t count,
                           int16_t *samples, int32_t *gains_q8, stethos_status *records,
                           size_t *counts) {
    const stethos_sink out = {keep_samples, self};
    self->samples = samples;
    self->gains_q8 = gains_q8;
    self->records = records;
    self->counts = counts;
    const uint32_t earlier_spikes = stethos_front_end_spikes(&self->front_end);
    if (input) {
        stethos_front_end_push32(&self->front_end, input, count, &out);
    } else if (count) {
        stethos_front_end_push_gap(&self->front_end, count, &out);
    } else {
        stethos_front_end_flush(&self->front_end, &out);
    }
    counts[2] = stethos_front_end_spikes(&self->front_end) - earlier_spikes;
}
