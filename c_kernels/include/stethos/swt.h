/* The stationary wavelet transform as a causal filter bank, for any pair of filters.
 *
 * Level j, counted from 1, is (taps / 2) * (2^j - 1) samples behind PyWavelets' swt with norm=True.
 * stethos.fixedpoint.swt.filters_q15 gives the filters of any wavelet of PyWavelets. */
#ifndef STETHOS_SWT_H
#define STETHOS_SWT_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The int32_t values of history that a transform needs. */
#define STETHOS_SWT_HISTORY(taps, levels) ((size_t)(taps) * (((size_t)1 << (levels)) - 1))

typedef struct {
    const int16_t *filters_q15;
    int32_t *history;
    uint32_t time;
    uint16_t taps, levels;
} stethos_swt;

/* `filters_q15` is the low-pass filter and then the high-pass, of `taps` values each. The absolute
 * values of each must sum to less than 4.0. Both arrays must outlive the transform. */
void stethos_swt_init(stethos_swt *self, const int16_t *filters_q15, uint16_t taps, uint16_t levels,
                      int32_t *history);

/* Takes samples within STETHOS_SWT_LIMIT, and writes `levels` + 1 values for each: the details from
 * level 1 up, then the last approximation. They keep the samples' format, and saturate at the same
 * limit. Each product is rounded down, so give the samples some fraction bits. */
void stethos_swt_run(stethos_swt *self, const int32_t *samples, size_t count, int32_t *out);

STETHOS_END

#endif
