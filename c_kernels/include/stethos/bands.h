/* Log band energies: the spectral summary that the default methods share. */
#ifndef STETHOS_BANDS_H
#define STETHOS_BANDS_H

#include "stethos/internal/tables/kernel_tables.h"
#include "stethos/stft.h"

STETHOS_BEGIN

/* log2 of each band's power in Q8, from 2 to below 46. stethos_bands_edges gives the bins. */
typedef struct {
    int16_t levels_q8[STETHOS_BANDS];
} stethos_bands;

/* Emits one stethos_bands per spectrum. `self` is the record, and needs no initialising. */
void stethos_bands_push(stethos_bands *self, const stethos_spectrum *spectra, size_t count,
                        const stethos_sink *out);

STETHOS_END

#endif
