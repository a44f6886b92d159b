/* The smoothed pseudo Wigner-Ville distribution, with Hann windows over 63 lags and 31 times. A
 * column is centred 46 values (23 ms) before the analytic value that completes it. */
#ifndef STETHOS_SPWVD_H
#define STETHOS_SPWVD_H

#include "stethos/analytic.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The distribution, in squared ADC counts, is bins * 2^exponent. Cross terms can be negative. */
typedef struct {
    int32_t bins[STETHOS_SPWVD_BINS]; /* 15.625 Hz apart, and within 2^16 */
    int32_t exponent;
} stethos_spwvd_column;

typedef struct {
    stethos_analytic_value history[STETHOS_SPWVD_SPAN];
    size_t filled;
    stethos_spwvd_column column;
} stethos_spwvd;

void stethos_spwvd_init(stethos_spwvd *self);

/* Emits one stethos_spwvd_column every 10 ms. Each is scaled by itself, so no input overflows. */
void stethos_spwvd_push(stethos_spwvd *self, const stethos_analytic_value *values, size_t count,
                        const stethos_sink *out);

STETHOS_END

#endif
