/* The recurrent network that turns band levels into masks, for the denoiser and the canceller.
 *
 * Its state cannot overflow or drift. A mean stays between the levels that it has followed, and a
 * unit between its candidates, which lie from 0 to 1. Both forget, and the one counter stops. */
#ifndef STETHOS_MASK_NETWORK_H
#define STETHOS_MASK_NETWORK_H

#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/model.h"

STETHOS_BEGIN

#define STETHOS_MASK_NETWORK_MOST_BANDS 16
#define STETHOS_MASK_NETWORK_MOST_UNITS 24

typedef struct {
    uint8_t bands, units; /* Both are even. */
    uint8_t lead_in;      /* The first frames, whose windows are partly empty. */
    int32_t silence_q8;   /* The sum of a frame's levels when all are at their floors. */
} stethos_mask_design;

typedef struct {
    stethos_model model;
    const stethos_mask_design *design;
    int32_t heard; /* The frames that were not silent, counted until the means have settled. */
    int32_t means_q15[STETHOS_MASK_NETWORK_MOST_BANDS];
    int16_t state_q15[STETHOS_MASK_NETWORK_MOST_UNITS];
} stethos_mask_network;

/* `design` must outlive `self`. */
void stethos_mask_network_init(stethos_mask_network *self, const stethos_mask_design *design,
                               stethos_model model);

/* Takes the newest frame's levels, from 0 to below 64, and gives the fraction of each band to
 * remove, from 11 to 32757. A model that looks ahead masks an earlier frame, whose levels are
 * `earlier_q8`. For one that does not, pass NULL. */
void stethos_mask_network_step(stethos_mask_network *self, const int16_t *levels_q8,
                               const int16_t *earlier_q8, int16_t *masks_q15);

STETHOS_END

#endif
