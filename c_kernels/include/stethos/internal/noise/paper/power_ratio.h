/* The features of Ramos et al., from the slow track of every bin. */
#ifndef STETHOS_POWER_RATIO_H
#define STETHOS_POWER_RATIO_H

#include "stethos/internal/noise/paper/imbalance.h"
#include "stethos/internal/noise/paper/modulation.h"
#include "stethos/internal/tables/noise_tables.h"

STETHOS_BEGIN

typedef struct {
    uint64_t sixths[STETHOS_STFT_BINS][6];
    uint16_t step;
} stethos_power_ratio;

void stethos_power_ratio_init(stethos_power_ratio *self);

/* Takes the output of stethos_modulation, and emits one stethos_imbalance as each frame ends. */
void stethos_power_ratio_push(stethos_power_ratio *self, const stethos_magnitudes *slow,
                              size_t count, const stethos_sink *out);

STETHOS_END

#endif
