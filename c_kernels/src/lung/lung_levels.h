/* Band levels of a canceller's spectrum, for any bands that start at bin 0. */
#ifndef STETHOS_LUNG_LEVELS_H
#define STETHOS_LUNG_LEVELS_H

#include "../arith.h"
#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/logexp.h"
#include "stethos/lung_spectrum.h"

#define STETHOS_LUNG_MOST_BANDS 16

static inline uint32_t stethos_lung_power(const stethos_lung_spectrum *spectrum, size_t from,
                                          size_t to) {
    uint32_t power = 0;
    STETHOS_ROLLED
    for (size_t bin = from; bin < to; bin++) {
        power += stethos_pair_power(stethos_pair_load(spectrum->bins + 2 * bin));
    }
    return power;
}

/* Writes log2 of each band's power, and says whether any is above its floor. A spectrum's powers
 * sum to at most 2^29. */
static inline int stethos_lung_levels(const stethos_lung_spectrum *spectrum, const uint8_t *edges,
                                      const int16_t *floors_q8, size_t bands, int16_t *levels_q8) {
    uint32_t powers[STETHOS_LUNG_MOST_BANDS];
    uint32_t total = stethos_lung_power(spectrum, edges[bands], STETHOS_LUNG_SIZE / 2 + 1);
    int audible = 0;
    STETHOS_CHECK(bands <= STETHOS_LUNG_MOST_BANDS);
    STETHOS_ROLLED
    for (size_t band = 0; band < bands; band++) {
        powers[band] = stethos_lung_power(spectrum, edges[band], edges[band + 1]);
        total += powers[band];
    }
    STETHOS_ROLLED
    for (size_t band = 0; band < bands; band++) {
        const uint32_t width = (uint32_t)(edges[band + 1] - edges[band]);
        const uint32_t lift = ((total >> 8) * width) >> (STETHOS_BANDS_RANGE_BITS - 8);
        const int32_t level_q8 =
            stethos_log2_q8(powers[band] + lift) + 2 * STETHOS_ONE_Q8 * spectrum->exponent;
        audible |= level_q8 > floors_q8[band];
        levels_q8[band] = stethos_narrow16(stethos_max(level_q8, floors_q8[band]));
    }
    return audible;
}

#endif
