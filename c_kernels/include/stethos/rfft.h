/* A 16-bit real FFT in block floating point. */
#ifndef STETHOS_RFFT_H
#define STETHOS_RFFT_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* The tables for one size. Only the plans that are named get linked. */
typedef struct {
    const int16_t *first_pass; /* NULL unless a radix-2 pass is needed */
    const int16_t *split;
    const uint8_t *order;
    uint16_t size;
} stethos_rfft_plan;

extern const stethos_rfft_plan stethos_rfft128;
extern const stethos_rfft_plan stethos_rfft256;

/* Transforms `size` samples into `size + 2` values: bins 0 to size/2 as (real, imaginary). Returns
 * the exponent: the unscaled DFT is bins * 2^exponent. The frame is scaled by its energy first, so
 * precision does not depend on level or shape, and no input overflows. The bins' powers sum to at
 * most 2^29. `samples` is left as it was. `work` holds `size` values; it and `bins` must be
 * STETHOS_ALIGNED. */
int stethos_rfft(const stethos_rfft_plan *plan, const int16_t *samples, int16_t *work,
                 int16_t *bins);

/* The inverse, for bins from stethos_rfft or the STFT whose moduli have not been raised. The frame
 * is samples * 2^(exponent - STETHOS_IRFFT_BITS), and the samples are within 2^14. `bins` is
 * overwritten. Both arrays must be STETHOS_ALIGNED. */
void stethos_irfft(const stethos_rfft_plan *plan, int16_t *bins, int16_t *samples);

STETHOS_END

#endif
