/* Javed et al.'s features: the spectrogram's maximum in each tenth of a systole or diastole. */
#ifndef STETHOS_MAXIMA_H
#define STETHOS_MAXIMA_H

#include "stethos/internal/murmur/cycles.h"
#include "stethos/internal/tables/murmur_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t end, state; /* Those of the interval. */
    /* log2 power, from 0 to 44, above the quietest part of the latest systole and diastole. */
    int32_t parts_q8[STETHOS_MAXIMA_PARTS];
} stethos_part_maxima;

typedef struct {
    int32_t spectra;        /* How many have come since init. */
    int32_t quietest_q8[2]; /* Of the latest systole and diastole; 0 if none since a gap. */
    int16_t peaks_q8[STETHOS_CYCLES_HISTORY];
} stethos_maxima;

void stethos_maxima_init(stethos_maxima *self);

/* Takes the spectra of stethos_stft_init_paper, and emits nothing. */
void stethos_maxima_spectra(stethos_maxima *self, const stethos_spectrum *spectra, size_t count,
                            const stethos_sink *out);

/* Emits one stethos_part_maxima with each systole or diastole once there has been one of each. */
void stethos_maxima_intervals(stethos_maxima *self, const stethos_interval *intervals, size_t count,
                              const stethos_sink *out);

STETHOS_END

#endif
