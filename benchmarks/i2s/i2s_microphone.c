#include "i2s_microphone.h"

#define GAIN 67 /* About -60 dB. */
#define OFFSET 50000000

void i2s_microphone_init(i2s_microphone *self) {
    stethos_front_end_init(&self->front_end, &stethos_microphone_16000, NULL);
    stethos_front_end_remove_spikes(&self->front_end);
}

void i2s_microphone_push(i2s_microphone *self, const int16_t *samples, size_t count,
                         const stethos_sink *out) {
    while (count) {
        const size_t size = count < I2S_MICROPHONE_BLOCK ? count : I2S_MICROPHONE_BLOCK;
        for (size_t i = 0; i < size; i++) {
            self->slots[i] = samples[i] == INT16_MIN ? 0 : samples[i] * GAIN + OFFSET;
        }
        stethos_front_end_push32(&self->front_end, self->slots, size, out);
        samples += size;
        count -= size;
    }
}
