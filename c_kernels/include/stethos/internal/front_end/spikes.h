/* Removes spikes: single wrong samples, such as a radio's bursts put on an ADC. It works at the
 * input's own rate, and changes no other sample.
 *
 * A sample is a spike if the sound around it is smooth once the sample is interpolated from its
 * neighbours. Only a sample after an unusually large step is tested, and only such a one is
 * delayed, by three samples at most. */
#ifndef STETHOS_SPIKES_H
#define STETHOS_SPIKES_H

#include "stethos/internal/front_end/input_block.h"

STETHOS_BEGIN

/* Receives the sound. If `repaired`, the block is the one sample that replaces a spike. */
typedef void (*stethos_spikes_receiver)(void *context, stethos_block block, size_t count,
                                        int repaired);

typedef struct {
    int32_t recent_q8[STETHOS_SPIKES_WINDOW]; /* The latest inputs, the oldest first. */
    int32_t threshold_q8;                     /* A power of two, above the sound's recent steps. */
    uint16_t period;   /* The threshold is halved after so many inputs, a power of two. */
    uint16_t position; /* The next input's place in the period. */
    uint8_t known;     /* How many of `recent_q8` are filled. */
    uint8_t held;      /* How many of them have not been passed on. */
} stethos_spikes;

void stethos_spikes_init(stethos_spikes *self, uint16_t rate_hz);

/* Passes the block on to `receive`, in pieces if it has spikes. The block must not be a gap. */
void stethos_spikes_filter(stethos_spikes *self, stethos_block block, size_t count,
                           stethos_spikes_receiver receive, void *context);

/* Passes on what is held back, and starts afresh. Call it before a gap, and at the end. */
void stethos_spikes_release(stethos_spikes *self, stethos_spikes_receiver receive, void *context);

/* As a stage: emits one int16_t for each sample. */
void stethos_spikes_push(stethos_spikes *self, const int16_t *samples, size_t count,
                         const stethos_sink *out);
void stethos_spikes_flush(stethos_spikes *self, const stethos_sink *out);

STETHOS_END

#endif
