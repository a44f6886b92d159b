/* The listening path: from 4 kHz through a mode's filter, a volume and a limiter to an earpiece.
 *
 * Write samples as they come, and play as many as the earpiece needs. The delay is fixed: the
 * source's lag, rounded up to 2 ms, plus 4.5 ms. Any setting may change between two calls, and none
 * makes a click. One that is made before the first sample is played holds from the start. */
#ifndef STETHOS_LISTEN_H
#define STETHOS_LISTEN_H

#include "stethos/internal/listen/earpiece.h"
#include "stethos/internal/listen/limiter.h"
#include "stethos/internal/listen/modes.h"
#include "stethos/internal/tables/listen_tables.h"

STETHOS_BEGIN

/* Decibels as the settings take them, in Q8. With a constant, a fraction needs no float code. */
#define STETHOS_DB(decibels) ((int32_t)((decibels) * 256))

/* A volume that is silent, as is any below -60 dB. */
#define STETHOS_MUTE STETHOS_DB(-100)

/* Each is within 1 dB of unit gain in its band. */
typedef enum {
    STETHOS_MODE_WIDE,     /* 20 to 1,500 Hz */
    STETHOS_MODE_BELL,     /* 20 to 200 Hz */
    STETHOS_MODE_DIAPHRAGM /* 100 to 500 Hz */
} stethos_mode;

typedef enum {
    STETHOS_SOURCE_MICROPHONE,
    STETHOS_SOURCE_DENOISE,
    STETHOS_SOURCE_LUNG,
    STETHOS_SOURCES
} stethos_source;

/* It points into itself, so it must not be moved after init. */
typedef struct {
    uint8_t source, wanted_source, mode, muted;
    uint8_t started, fade;
    uint16_t wait;            /* Frames until the source is read. */
    uint16_t lag, wanted_lag; /* Both count frames. */
    uint32_t frame;
    uint32_t first_frame; /* The frame at which the jobs last started. */
    uint32_t written[STETHOS_SOURCES];
    uint32_t gains_written;
    uint32_t rate_hz, owed;
    int32_t inverse_q27; /* The inverse of the front end's gain, or 0 after a wait. */
    stethos_earpiece earpiece;
    stethos_limiter limiter;
    stethos_modes modes;
    int16_t line[STETHOS_LISTEN_LINE];
    uint16_t gains_q8[STETHOS_LISTEN_GAINS];
} stethos_listen;

/* Starts in the wide mode at 0 dB with a ceiling of -3 dBFS, on the microphone. `rate_hz` is the
 * earpiece's, up to 1 MHz. `lag` is as for stethos_listen_set_source. */
void stethos_listen_init(stethos_listen *self, uint32_t rate_hz, uint16_t lag);

/* Crossfades in 32 ms. A number that is no mode is ignored. */
void stethos_listen_set_mode(stethos_listen *self, stethos_mode mode);

/* From -60 to +40 dB, which it approaches at 1 dB in 2 ms. */
void stethos_listen_set_volume(stethos_listen *self, int32_t volume_db_q8);

/* From -40 to 0 dBFS. From 5 ms later on, no sample is beyond it. */
void stethos_listen_set_ceiling(stethos_listen *self, int32_t ceiling_db_q8);

/* Fades out in 32 ms, and 64 ms later fades `source` in. When a sample is played, the source must
 * have been written to within `lag` samples of that time, and to no more than 240 beyond that.
 * `lag` is at most 768. */
void stethos_listen_set_source(stethos_listen *self, stethos_source source, uint16_t lag);

/* Call this when the jobs that give the other sources start afresh, at the microphone's next
 * sample. If one of them is being played, it fades out at once, and fades in when it has caught up.
 * The microphone is played on without a break, and the settings are kept. */
void stethos_listen_restart_sources(stethos_listen *self);

/* Takes a source's next samples at 4 kHz. Give all of them, whether or not it is being played. */
void stethos_listen_write(stethos_listen *self, stethos_source source, const int16_t *samples,
                          size_t count);

/* Takes the gain, from 1 to 256, that the microphone's next `count` samples were given on their
 * way. It is undone in every source. Call this for all samples, or never: the gain is then 1. */
void stethos_listen_write_gain(stethos_listen *self, int32_t gain_q8, size_t count);

/* Writes the next `count` samples at the earpiece's rate. All lie within the ceiling. */
void stethos_listen_play(stethos_listen *self, size_t count, int16_t *out);

/* As a stage: writes the microphone's samples, and emits int16_t samples that last as long. */
void stethos_listen_push(stethos_listen *self, const int16_t *samples, size_t count,
                         const stethos_sink *out);

STETHOS_END

#endif
