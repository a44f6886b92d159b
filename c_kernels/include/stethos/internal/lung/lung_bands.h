/* Log band energies of the canceller's spectra. */
#ifndef STETHOS_LUNG_BANDS_H
#define STETHOS_LUNG_BANDS_H

#include "stethos/internal/tables/lung_tables.h"
#include "stethos/lung_spectrum.h"

STETHOS_BEGIN

/* log2 of each band's power in Q8, from 3 to below 48. stethos_lung_bands_edges gives the bins. */
typedef struct {
    int16_t levels_q8[STETHOS_LUNG_BANDS_COUNT];
} stethos_lung_bands;

/* Emits one stethos_lung_bands per spectrum. `self` is the record, and needs no initialising. */
void stethos_lung_bands_push(stethos_lung_bands *self, const stethos_lung_spectrum *spectra,
                             size_t count, const stethos_sink *out);

STETHOS_END

#endif
