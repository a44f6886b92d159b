/* The part of a recording that lies in the empirical modes which can hold heart sound. One sift is
 * done for each 32 samples, and a record leaves at most 512 ms after its sample came. */
#ifndef STETHOS_HEART_MODES_H
#define STETHOS_HEART_MODES_H

#include "stethos/base.h"
#include "stethos/internal/tables/lung_tables.h"

STETHOS_BEGIN

#define STETHOS_HEART_MODES_BLOCK (STETHOS_HEART_MODES_HOP + 2 * STETHOS_HEART_MODES_MARGIN)

typedef struct {
    int16_t sample;
    int16_t slow; /* The sample without the modes' half-waves above 200 Hz, saturated. */
} stethos_modal_sample;

typedef struct {
    size_t filled, owed;
    int blocks; /* How many have been begun, counted up to 2. */
    /* A hop that is being emitted, one that is being sifted, and what has come since. */
    int16_t samples[3 * STETHOS_HEART_MODES_HOP + STETHOS_HEART_MODES_MARGIN];
    int16_t slow[STETHOS_HEART_MODES_HOP];
    int32_t fast_q7[STETHOS_HEART_MODES_HOP];
    int32_t residue_q7[STETHOS_HEART_MODES_BLOCK], mode_q7[STETHOS_HEART_MODES_BLOCK];
    int32_t work[STETHOS_HEART_MODES_BLOCK];
} stethos_heart_modes;

void stethos_heart_modes_init(stethos_heart_modes *self);

/* With the flush, emits one stethos_modal_sample for each sample. */
void stethos_heart_modes_push(stethos_heart_modes *self, const int16_t *samples, size_t count,
                              const stethos_sink *out);

void stethos_heart_modes_flush(stethos_heart_modes *self, const stethos_sink *out);

STETHOS_END

#endif
