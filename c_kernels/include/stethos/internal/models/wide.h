/* An RBF support vector machine and an MLP in 32 bits, for the models that 16 bits get wrong. The
 * code generator writes these tables, and proves that no input overflows a sum. */
#ifndef STETHOS_WIDE_H
#define STETHOS_WIDE_H

#include "stethos/internal/models/linear.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

typedef struct {
    const stethos_linear *scaling; /* a row of one weight for each feature */
    const int32_t *vectors;        /* within 2^30, in units in which a kernel is 2^-distance^2 */
    int vector_bits;
    const stethos_linear *outer; /* weighs the kernels */
} stethos_wide_svm;

/* `scaled` is work space for a value for each feature, and `sums` for one for each score. */
void stethos_wide_svm_scores(const stethos_wide_svm *svm, const int32_t *x, int32_t *scaled,
                             int64_t *sums, int32_t *scores);

/* These apply an activation in place. tanh takes 2x / ln 2 in Q26, and gives Q30. */
void stethos_wide_relu(int32_t *values, size_t count);
void stethos_wide_tanh(int32_t *values, size_t count);

STETHOS_END

#endif
