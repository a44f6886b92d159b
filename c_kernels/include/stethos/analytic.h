/* The analytic signal of the band from 110 to 890 Hz, at 2 kHz. Its delay is 47.5 samples. */
#ifndef STETHOS_ANALYTIC_H
#define STETHOS_ANALYTIC_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t re_q15, im_q15;
} stethos_analytic_value;

typedef struct {
    /* Each sample is held twice, so that the last STETHOS_ANALYTIC_LENGTH are always in a row. */
    int16_t history[2 * STETHOS_ANALYTIC_LENGTH] STETHOS_ALIGNED;
    size_t oldest;
} stethos_analytic;

void stethos_analytic_init(stethos_analytic *self);

/* Takes audio, and emits one stethos_analytic_value with every second sample. Its real and
 * imaginary values are ADC counts in Q15, within 1.5 * 2^30. */
void stethos_analytic_push(stethos_analytic *self, const int16_t *samples, size_t count,
                           const stethos_sink *out);

STETHOS_END

#endif
