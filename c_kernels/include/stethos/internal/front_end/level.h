/* Offset and gain: fits a sound of more than 16 bits into 16, without a step. It has no delay.
 *
 * The gain is chosen in the first 16 ms. It then falls only as far as a peak forces it to, and
 * rises slowly after two quiet seconds. */
#ifndef STETHOS_LEVEL_H
#define STETHOS_LEVEL_H

#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t gain_q8, target_q8;
    int32_t offset_q13;
    int32_t lowest_q8, highest_q8; /* The range of the samples that choose the first gain. */
    int32_t peak_q8, earlier_peak_q8;
    uint16_t left; /* The samples that are left of the window. */
    int16_t rest;  /* The last sample before the sound needed more than 16 bits. */
    uint8_t age;   /* The samples since then, up to one more than are muted. */
} stethos_level;

void stethos_level_init(stethos_level *self);

/* Converts the first of `count` samples, within 3 * 2^23, and returns how many: at least one, and
 * all with the gain that `gain_q8` then holds. Until the sound is `fine`, they are only rounded. */
size_t stethos_level_fit(stethos_level *self, const int32_t *samples_q8, size_t count, int fine,
                         int16_t *fitted);

STETHOS_END

#endif
