/* One level of the discrete wavelet transform and its inverse, laid out as by PyWavelets and MATLAB
 * in their default mode, which mirrors the signal at its ends. For more levels, transform the
 * approximation again.
 *
 * Inputs must lie within 2^29; then nothing overflows. Outputs have the inputs' format. Each
 * product is rounded down, which can cost a last place per tap, so give the inputs spare fraction
 * bits. No output may overlap an input. */
#ifndef STETHOS_DWT_H
#define STETHOS_DWT_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The coefficients of each kind that `samples` give, and the samples that `coefficients` give. */
#define STETHOS_DWT_LENGTH(samples, taps) (((samples) + (taps) - 1) / 2)
#define STETHOS_IDWT_LENGTH(coefficients, taps) (2 * (coefficients) + 2 - (taps))

/* Four filters in a row, of an even number of `taps` each: analysis low-pass and high-pass, then
 * synthesis low-pass and high-pass. The absolute taps behind any output must sum to less than 4. */
typedef struct {
    const int16_t *filters_q15;
    uint16_t taps;
} stethos_wavelet;

extern const stethos_wavelet stethos_bior55;

/* Returns how many coefficients of each kind it wrote: 0 for no samples. `details` may be NULL. */
size_t stethos_dwt(const stethos_wavelet *wavelet, const int32_t *samples, size_t count,
                   int32_t *approximation, int32_t *details);

/* Takes `count` coefficients of each kind, and returns how many samples it wrote: 0 if `count` is
 * less than half the taps. `details` may be NULL, which stands for zeros. */
size_t stethos_idwt(const stethos_wavelet *wavelet, const int32_t *approximation,
                    const int32_t *details, size_t count, int32_t *samples);

STETHOS_END

#endif
