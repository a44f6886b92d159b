/* A cascade of biquads in direct form I, which stays precise at corners far below the sample rate.
 *
 * Sums have 64 bits, and what rounding drops from an output is added to the next. Every section
 * saturates, and none wraps. It is fastest on multiples of four samples.
 *
 * In Python, stethos.fixedpoint.biquad.from_sos gives the coefficients for SciPy's sections. */
#ifndef STETHOS_BIQUAD_H
#define STETHOS_BIQUAD_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* A section's coefficients are b0, b1, b2, -a1 and -a2. */
#define STETHOS_BIQUAD_COEFFICIENTS 5

/* What one section remembers. */
typedef struct {
    int32_t x1, x2, y1, y2;
    uint32_t fraction;
} stethos_biquad_history;

typedef struct {
    const int32_t *coefficients_q30;
    stethos_biquad_history *history;
    size_t sections;
    size_t fast_mask; /* Of a count: the samples that the fast path takes. */
} stethos_biquad;

/* Starts from rest. `sections` is at least 1, and `history` has that many elements. In each
 * section, the absolute values of b0, b1 and b2 must sum to 4.0 or less. Both arrays must outlive
 * the filter. */
void stethos_biquad_init(stethos_biquad *self, const int32_t *coefficients_q30, size_t sections,
                         stethos_biquad_history *history);

/* Writes one rounded, saturated output per sample. Between sections, a sample has 13 fraction bits
 * and may reach four times full scale. `out` may be `samples`. */
void stethos_biquad_run(stethos_biquad *self, const int16_t *samples, size_t count, int16_t *out);

/* The same for samples from -2^30 to 2^30 - 1, in any Q format. The outputs are saturated to that
 * range, and are multiples of 4. */
void stethos_biquad_run32(stethos_biquad *self, const int32_t *samples, size_t count, int32_t *out);

STETHOS_END

#endif
