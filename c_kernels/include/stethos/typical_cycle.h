/* The typical heart cycle since init, from the clearest STETHOS_TYPICAL_KEPT cycles. Later cycles
 * are slightly preferred. Call init again when the stethoscope moves to another site. */
#ifndef STETHOS_TYPICAL_CYCLE_H
#define STETHOS_TYPICAL_CYCLE_H

#include "stethos/internal/murmur/legacy/equal_parts.h"
#include "stethos/internal/tables/murmur_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t end;   /* The sample up to which the recording has been segmented. */
    int32_t found; /* The whole cycles until then. */
    int32_t clean; /* Those that the cells are made from. With none, all below is 0. */
    int32_t cells_q8[STETHOS_CYCLES_CELLS]; /* As in stethos_cycles. Levels are 0 to 46. */
    /* How far the plain mean lies above the cells, by band, in systole and in diastole. */
    int32_t scatter_q8[2][STETHOS_CYCLES_BANDS];
} stethos_typical;

typedef struct {
    stethos_cycles cycles;
    int32_t period; /* The span of 3 s in which the last record was emitted. */
    /* The cycles held, in no order. */
    int32_t ranks[STETHOS_TYPICAL_KEPT], ends[STETHOS_TYPICAL_KEPT];
    uint8_t held_q2[STETHOS_CYCLES_CELLS][STETHOS_TYPICAL_KEPT];
    stethos_typical typical;
} stethos_typical_cycle;

/* `lag` is as for stethos_cycles_init. */
void stethos_typical_cycle_init(stethos_typical_cycle *self, int32_t lag);

/* Emits nothing. */
void stethos_typical_cycle_bands(stethos_typical_cycle *self, const stethos_bands *frames,
                                 size_t count, const stethos_sink *out);

/* Emits one stethos_typical in every 3 s, with the first heart sound or unknown stretch that the
 * segmenter reports in them. So its delay is the segmenter's. */
void stethos_typical_cycle_intervals(stethos_typical_cycle *self, const stethos_interval *intervals,
                                     size_t count, const stethos_sink *out);

/* Emits one more. Flush the segmenter first. */
void stethos_typical_cycle_flush(stethos_typical_cycle *self, const stethos_sink *out);

STETHOS_END

#endif
