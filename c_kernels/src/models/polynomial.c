#include "stethos/internal/models/polynomial.h"

#include "../arith.h"

#define POLYNOMIAL_ONE (INT32_C(1) << STETHOS_POLYNOMIAL_BITS)

/* No product is above one, since no factor is. */
static int32_t polynomial_power(int32_t base, int degree) {
    int32_t power = degree ? base : POLYNOMIAL_ONE;
    STETHOS_ROLLED
    for (int i = 1; i < degree; i++) {
        power = (int32_t)(((int64_t)power * base + POLYNOMIAL_ONE / 2) >> STETHOS_POLYNOMIAL_BITS);
    }
    return power;
}

void stethos_polynomial_scores(const stethos_linear *inner, int degree, const stethos_linear *outer,
                               const int32_t *x, int64_t *sums, int32_t *scores) {
    stethos_linear_start(outer, sums);
    for (size_t vector = 0; vector < inner->rows; vector++) {
        const int32_t base = stethos_linear_row(inner, vector, x);
        const int32_t kernel =
            polynomial_power(stethos_clamp(base, -POLYNOMIAL_ONE, POLYNOMIAL_ONE), degree);
        stethos_linear_add(outer, vector, kernel, sums);
    }
    stethos_linear_finish(outer, sums, scores);
}
