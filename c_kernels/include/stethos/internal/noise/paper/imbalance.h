/* The seven features of Ramos et al.: how unevenly power lies in a frame's halves and thirds. */
#ifndef STETHOS_IMBALANCE_H
#define STETHOS_IMBALANCE_H

#include "stethos/base.h"
#include "stethos/internal/tables/noise_tables.h"

STETHOS_BEGIN

/* A frame is measured in this many parts, which add up to its halves and to its thirds. */
#define STETHOS_SIXTHS 6

/* The greatest imbalance of halves and of thirds, then those tracks' two and three power ratios.
 * All lie from 0 to 3. */
typedef struct {
    int32_t values_q12[STETHOS_IMBALANCE_FEATURES];
} stethos_imbalance;

void stethos_imbalance_init(stethos_imbalance *self);

/* Takes one track's power in each sixth of the frame. Their total must be from 1 to below 2^18. */
void stethos_imbalance_add(stethos_imbalance *self, const uint32_t sixths[6]);

STETHOS_END

#endif
