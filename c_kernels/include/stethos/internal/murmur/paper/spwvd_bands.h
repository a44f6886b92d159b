/* The Wigner-Ville distribution summed into the bands of stethos/bands.h, with no further delay. */
#ifndef STETHOS_SPWVD_BANDS_H
#define STETHOS_SPWVD_BANDS_H

#include "stethos/bands.h"
#include "stethos/internal/tables/murmur_tables.h"
#include "stethos/spwvd.h"

STETHOS_BEGIN

typedef stethos_bands stethos_spwvd_bands;

/* Emits one stethos_bands per column. Levels lie from 0 to 46, and are 0 above 1 kHz.
 * `self` is the record, and needs no initialising. */
void stethos_spwvd_bands_push(stethos_spwvd_bands *self, const stethos_spwvd_column *columns,
                              size_t count, const stethos_sink *out);

STETHOS_END

#endif
