/* Bridges gaps with a sound like the one before them, by linear prediction. It has no delay. */
#ifndef STETHOS_BRIDGE_H
#define STETHOS_BRIDGE_H

#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t history_q8[STETHOS_BRIDGE_HISTORY]; /* The latest samples, in a ring buffer. */
    /* The lattice filter. Its values are samples less `mean_q8`, times 2^-exponent. */
    int32_t state[STETHOS_BRIDGE_ORDER], drive, mean_q8;
    int32_t envelope_q30;
    uint32_t random;
    int16_t reflections_q15[STETHOS_BRIDGE_ORDER];
    int8_t exponent;
    uint8_t oldest, started;
    uint8_t in_gap;
    uint8_t fading; /* The samples that are left of the fade after a gap. */
} stethos_bridge;

void stethos_bridge_init(stethos_bridge *self);

/* Takes at least one sample, within 3 * 2^23. It replaces all that are `lost`, or else fades into
 * the first few after a gap. Returns how many it changed, which are the first. */
size_t stethos_bridge_fill(stethos_bridge *self, int32_t *samples_q8, size_t count, int lost);

STETHOS_END

#endif
