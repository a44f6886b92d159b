/* A causal FIR filter on 32-bit samples that keeps one output in every `factor`. */
#ifndef STETHOS_DECIMATE_H
#define STETHOS_DECIMATE_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The spare room lets the latest samples lie in a row, and be moved only now and then. */
#define STETHOS_DECIMATE_HISTORY (STETHOS_DECIMATE_MAX_TAPS + 18)

typedef struct {
    const int16_t *taps_q15;
    uint16_t length, factor, newest, waited;
    int32_t history[STETHOS_DECIMATE_HISTORY];
} stethos_decimate;

/* There are 1 to STETHOS_DECIMATE_MAX_TAPS taps, whose absolute values sum to less than 2.0. They
 * must outlive the filter. */
void stethos_decimate_init(stethos_decimate *self, const int16_t *taps_q15, uint16_t length,
                           uint16_t factor);

/* From 4 kHz to 2 kHz, with a delay of STETHOS_DECIMATE_LAG output samples. */
void stethos_decimate_init_half_band(stethos_decimate *self);

/* Takes samples within 2^29, such as those of stethos_dc. With the last of every `factor` it emits
 * an int32_t that has one fraction bit fewer, and is within 2^29 too. */
void stethos_decimate_push(stethos_decimate *self, const int32_t *samples, size_t count,
                           const stethos_sink *out);

STETHOS_END

#endif
