#include "stethos/internal/lung/lung_bands.h"

#include "../arith.h"
#include "lung_levels.h"

/* It is not inlined, so that its array is off the stack while later stages run. */
static STETHOS_NOINLINE void measure_bands(stethos_lung_bands *self,
                                           const stethos_lung_spectrum *spectrum) {
    stethos_lung_levels(spectrum, stethos_lung_bands_edges, stethos_lung_bands_floors_q8,
                        STETHOS_LUNG_BANDS_COUNT, self->levels_q8);
}

void stethos_lung_bands_push(stethos_lung_bands *self, const stethos_lung_spectrum *spectra,
                             size_t count, const stethos_sink *out) {
    for (; count; count--, spectra++) {
        measure_bands(self, spectra);
        stethos_emit(out, self, 1);
    }
}
