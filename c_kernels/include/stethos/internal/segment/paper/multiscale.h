/* Five levels of a bior1.5 SWT at 2 kHz, and the product of their details, 70 ms behind. */
#ifndef STETHOS_MULTISCALE_H
#define STETHOS_MULTISCALE_H

#include "stethos/internal/tables/segment_tables.h"
#include "stethos/swt.h"

STETHOS_BEGIN

/* The details from level 1 up, then the last approximation. */
typedef struct {
    int32_t values_q12[STETHOS_MULTISCALE_LEVELS + 1];
} stethos_scales_row;

typedef struct {
    stethos_swt swt;
    int32_t history[STETHOS_SWT_HISTORY(STETHOS_MULTISCALE_TAPS, STETHOS_MULTISCALE_LEVELS)];
} stethos_scales;

void stethos_scales_init(stethos_scales *self);

/* Takes the 2 kHz signal of stethos_decimate, and emits a stethos_scales_row for each. */
void stethos_scales_push(stethos_scales *self, const int32_t *samples_q12, size_t count,
                         const stethos_sink *out);

typedef struct {
    int32_t history_q12[STETHOS_MULTISCALE_HISTORY];
    uint8_t oldest[STETHOS_MULTISCALE_LEVELS];
} stethos_multiscale;

void stethos_multiscale_init(stethos_multiscale *self);

/* Takes the records of stethos_scales, and emits an int32_t for each: the fifth root of the aligned
 * details' product, or 0 where that is negative. It is in Q8 and at most 2^25. */
void stethos_multiscale_push(stethos_multiscale *self, const stethos_scales_row *rows, size_t count,
                             const stethos_sink *out);

STETHOS_END

#endif
