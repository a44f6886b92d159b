/* A support vector machine with a polynomial kernel. */
#ifndef STETHOS_POLYNOMIAL_H
#define STETHOS_POLYNOMIAL_H

#include "stethos/internal/models/linear.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

/* `inner` gives the base of each support vector's kernel, which saturates at plus and minus one.
 * `outer` weighs the kernels. `sums` is work space for a value for each of its rows. */
void stethos_polynomial_scores(const stethos_linear *inner, int degree, const stethos_linear *outer,
                               const int32_t *x, int64_t *sums, int32_t *scores);

STETHOS_END

#endif
