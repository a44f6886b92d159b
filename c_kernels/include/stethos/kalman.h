/* The scalar Kalman filter of a random walk. Variances are in units of the measurement's. The
 * variance left after an update then equals that update's gain, so one number serves as both. */
#ifndef STETHOS_KALMAN_H
#define STETHOS_KALMAN_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The gain for the next measurement, if the walk's step has variance q. Pass it back as the next
 * variance. Any arguments are safe. */
uint32_t stethos_kalman_gain(uint32_t variance_q24, uint32_t q_q24);

/* The same from one 32-bit division, which in effect adds 2^-17 to q. The arguments must sum to
 * less than 2^31. */
static inline uint32_t stethos_kalman_gain_q16(uint32_t variance_q16, uint32_t q_q16) {
    return 0xFFFFu - 0xFFFFFFFFu / (variance_q16 + q_q16 + 0x10000u);
}

/* Moves each estimate towards its measurement by a gain of at most STETHOS_KALMAN_ONE. No values
 * overflow. An estimate comes to rest within 0.5 / gain of a steady measurement, so give both spare
 * fraction bits: at q = 0.0001 the gain settles at 0.01, and that is 50 of the last place. */
void stethos_kalman_update(int32_t *estimates, const int32_t *measurements, size_t count,
                           uint32_t gain_q24);

STETHOS_END

#endif
