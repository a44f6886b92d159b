#include "stethos/internal/noise/paper/imbalance.h"

#include "../../arith.h"

void stethos_imbalance_init(stethos_imbalance *self) {
    self->values_q12[0] = self->values_q12[1] = -1;
}

/* Ratios of `parts` equal parts of the frame. They replace `best` if they are more uneven. */
static void keep_most_uneven(const uint32_t sixths[6], uint32_t total, size_t parts,
                             int32_t *imbalance_q12, int32_t *best_q12) {
    int32_t ratios_q12[3], low = INT32_MAX, high = 0;
    for (size_t part = 0; part < parts; part++) {
        uint32_t sum = 0;
        for (size_t i = 0; i < STETHOS_SIXTHS; i += parts) {
            sum += *sixths++;
        }
        /* The sum is below 2^18, so the product is below 3 * 2^30. */
        ratios_q12[part] = (int32_t)(sum * (uint32_t)(parts << STETHOS_IMBALANCE_BITS) / total);
        low = stethos_min(low, ratios_q12[part]);
        high = stethos_max(high, ratios_q12[part]);
    }
    if (high - low > *imbalance_q12) {
        *imbalance_q12 = high - low;
        for (size_t part = 0; part < parts; part++) {
            best_q12[part] = ratios_q12[part];
        }
    }
}

void stethos_imbalance_add(stethos_imbalance *self, const uint32_t sixths[6]) {
    const uint32_t total = sixths[0] + sixths[1] + sixths[2] + sixths[3] + sixths[4] + sixths[5];
    STETHOS_CHECK(total >> STETHOS_IMBALANCE_TOTAL_BITS == 0);
    keep_most_uneven(sixths, total, 2, &self->values_q12[0], &self->values_q12[2]);
    keep_most_uneven(sixths, total, 3, &self->values_q12[1], &self->values_q12[4]);
}
