/* The front end's filter: from a microphone's rate down to 4 kHz.
 *
 * The ratio is exact, so times do not drift. The band is flat to 1.5 kHz, and what would alias into
 * it is 60 dB down. Output k is the sound at k / 4000 s, and is emitted 2 ms later. The taps are in
 * Q15, and their sum has 32 bits. */
#ifndef STETHOS_MICROPHONE_H
#define STETHOS_MICROPHONE_H

#include "stethos/base.h"
#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

/* `step` inputs give `phases` outputs, each from its own row of `length` taps. The last `reach` of
 * those lie after the output's own time. Only `rate_hz` is public. */
typedef struct {
    const int16_t *taps_q15;
    uint16_t rate_hz, length, step, phases, reach;
    /* If not NULL, a faster way to `count` outputs, which is a multiple of four. Each is `base`
     * plus its sum shifted right. */
    void (*fours)(const int16_t *taps_q15, const int16_t *x, int32_t *out, size_t count, int shift,
                  int32_t base);
} stethos_microphone_rate;

extern const stethos_microphone_rate stethos_microphone_8000;
extern const stethos_microphone_rate stethos_microphone_16000;
extern const stethos_microphone_rate stethos_microphone_16125;
extern const stethos_microphone_rate stethos_microphone_32000;
extern const stethos_microphone_rate stethos_microphone_44100;
extern const stethos_microphone_rate stethos_microphone_48000;

typedef struct {
    const stethos_microphone_rate *rate;
    int16_t history[STETHOS_MICROPHONE_HISTORY] STETHOS_ALIGNED;
    uint16_t filled; /* 0 before the first sample. */
    uint16_t window; /* Where the next output's inputs start. */
    uint16_t phase;
} stethos_microphone;

void stethos_microphone_init(stethos_microphone *self, const stethos_microphone_rate *rate);

/* Emits int16_t samples at 4 kHz, rounded and saturated. An offset passes with no transient. */
void stethos_microphone_push(stethos_microphone *self, const int16_t *samples, size_t count,
                             const stethos_sink *out);

/* Emits the last 2 ms. */
void stethos_microphone_flush(stethos_microphone *self, const stethos_sink *out);

STETHOS_END

#endif
