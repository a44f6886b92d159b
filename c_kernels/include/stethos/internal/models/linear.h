/* Weighted sums of 32-bit features: a linear model, or a projection. The code generator writes
 * these tables, and proves that no input overflows a sum. */
#ifndef STETHOS_LINEAR_H
#define STETHOS_LINEAR_H

#include "stethos/base.h"

STETHOS_BEGIN

typedef struct {
    const int32_t *weights; /* `width` values for each row */
    const int64_t *biases;  /* with the half that rounds the shift */
    const uint8_t *shifts;
    uint32_t rows, width;
} stethos_linear;

/* The score of one row for `width` features. It saturates at 32 bits. */
int32_t stethos_linear_row(const stethos_linear *linear, size_t row, const int32_t *x);

/* The scores of all rows. */
void stethos_linear_scores(const stethos_linear *linear, const int32_t *x, int32_t *scores);

/* The same for features that come one at a time. `sums` has a value for each row. */
void stethos_linear_start(const stethos_linear *linear, int64_t *sums);
void stethos_linear_add(const stethos_linear *linear, size_t column, int32_t x, int64_t *sums);
void stethos_linear_finish(const stethos_linear *linear, const int64_t *sums, int32_t *scores);

STETHOS_END

#endif
