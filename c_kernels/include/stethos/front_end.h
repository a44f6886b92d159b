/* The front end: from what a microphone gives to the int16_t samples at 4 kHz that the jobs take.
 *
 * It finds gaps, changes the rate, cancels mains hum, bridges the gaps, and fits a sound of more
 * than 16 bits into 16. A sound of 16 bits without hum or gaps is only filtered, as microphone.h
 * does it, and at 4 kHz passes bit for bit. The output lags the input by at most 4 ms. Between the
 * steps, samples are counts in Q8. */
#ifndef STETHOS_FRONT_END_H
#define STETHOS_FRONT_END_H

#include "stethos/internal/front_end/bridge.h"
#include "stethos/internal/front_end/hum.h"
#include "stethos/internal/front_end/intake.h"
#include "stethos/internal/front_end/level.h"
#include "stethos/internal/front_end/spikes.h"
#include "stethos/internal/front_end/status.h"

STETHOS_BEGIN

/* What a device must show its user. One is emitted after each second of input, and by a flush. */
typedef struct {
    int32_t time; /* The end of that second, in samples at 4 kHz. */
    /* Any of these, or 0 if all is well:
     * STETHOS_STATUS_TOO_QUIET  Even after any gain, the level has been below 128 for two seconds.
     * STETHOS_STATUS_CLIPPING   The input reaches full scale, or its peaks are cut flat.
     * STETHOS_STATUS_HUM        There is mains hum, which is being cancelled.
     * STETHOS_STATUS_GAPS       Samples were lost.
     * STETHOS_STATUS_SPIKES     Single wrong samples were removed, as a radio causes them. */
    int32_t flags;
    int32_t level_q8;    /* Half the input's range, in counts of which full scale has 32768. */
    int32_t gain_q8;     /* The gain, from 1 to 256. */
    int32_t mains_hz_q8; /* The hum's frequency, or 0. */
    int32_t lost;        /* The input samples that were lost in that second. */
} stethos_status;

/* It points into itself, so do not move or copy it after init. */
typedef struct {
    stethos_spikes spikes;
    stethos_intake intake;
    stethos_hum hum;
    stethos_bridge bridge;
    stethos_level level;
    stethos_monitor watch; /* It measures the level and the clipping for the status. */
    stethos_sink report;
    const stethos_sink *out;
    int32_t time, earlier_level_q8;
    uint32_t spikes_removed;
    uint16_t arrived; /* The inputs so far in this second. */
    uint8_t mark;     /* The next output's place in the pattern that marks bridged samples. */
    uint8_t keeps_hum, removes_spikes;
    uint8_t has_spikes; /* Whether one was removed in this second. */
} stethos_front_end;

/* `rate` is NULL for 4 kHz. `report`, which is copied, receives each stethos_status. It may be
 * NULL. */
void stethos_front_end_init(stethos_front_end *self, const stethos_microphone_rate *rate,
                            const stethos_sink *report);

/* The hum canceller is on after init. While it is off, it takes no cycles and reports no hum. */
void stethos_front_end_cancel_hum(stethos_front_end *self, int on);

/* Turns on the spike remover, which is off after init. Call it before the first push. It replaces
 * single wrong samples at the input's own rate, ahead of all else, and changes no other sample. */
void stethos_front_end_remove_spikes(stethos_front_end *self);

/* Each of these emits int16_t samples at 4 kHz, which saturate. A 32-bit sample is left-justified,
 * and its highest 24 bits are used. A gap is `count` samples that were lost. */
void stethos_front_end_push(stethos_front_end *self, const int16_t *samples, size_t count,
                            const stethos_sink *out);
void stethos_front_end_push32(stethos_front_end *self, const int32_t *samples, size_t count,
                              const stethos_sink *out);
void stethos_front_end_push_gap(stethos_front_end *self, size_t count, const stethos_sink *out);
void stethos_front_end_flush(stethos_front_end *self, const stethos_sink *out);

/* Prepares for a pipeline that starts afresh: the status's times count from 0 again, and so does
 * the mark on bridged samples. The sound goes on without a break, and the gain and the model of the
 * hum are kept. It may be called between pushes, or after a flush. */
void stethos_front_end_restart(stethos_front_end *self);

/* Lets whole `seconds` of a gap pass without output or status, for a pipeline that then starts
 * afresh. The status's times include them. The hum is searched for again, as its phase is lost. */
void stethos_front_end_skip(stethos_front_end *self, size_t seconds);

/* How many spikes have been removed since init or the last restart. */
static inline uint32_t stethos_front_end_spikes(const stethos_front_end *self) {
    return self->spikes_removed;
}

/* The rate of the input. */
static inline uint16_t stethos_front_end_rate_hz(const stethos_front_end *self) {
    return self->intake.filter.rate->rate_hz;
}

/* While `out` is being called: the gain of all the samples that it is given. */
static inline int32_t stethos_front_end_gain_q8(const stethos_front_end *self) {
    return self->level.gain_q8;
}

STETHOS_END

#endif
