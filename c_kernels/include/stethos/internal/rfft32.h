/* A 32-bit real FFT, for spectra that span more than the 57 dB of the 16-bit one. */
#ifndef STETHOS_RFFT32_H
#define STETHOS_RFFT32_H

#include "stethos/base.h"

STETHOS_BEGIN

/* Turns `size` samples into `size + 2` values in place: bins 0 to size/2 as (real, imaginary),
 * divided by `size`, which is a power of two. No sample may be beyond 2^30, and then no bin is.
 * `sines_q31` is a quarter of a turn, in size/4 + 1 values. */
void stethos_rfft32(int32_t *data, size_t size, const int32_t *sines_q31);

STETHOS_END

#endif
