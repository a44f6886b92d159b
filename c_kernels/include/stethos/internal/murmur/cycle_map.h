/* Averages the clearest STETHOS_MEAN_CYCLE_KEPT heart cycles into a mean cycle, which
 * has a level for each slice of time and each band. Later cycles are slightly preferred, and lost
 * samples have no weight. */
#ifndef STETHOS_CYCLE_MAP_H
#define STETHOS_CYCLE_MAP_H

#include "stethos/heart.h"
#include "stethos/internal/murmur/cycles.h"
#include "stethos/internal/tables/murmur_tables.h"

STETHOS_BEGIN

/* A count in 16-bit halves, so that the record takes half the memory. */
typedef struct {
    uint16_t high, low;
} stethos_split_count;

/* The mean cycle. Its levels lie from 0 to 46. */
typedef struct {
    stethos_split_count end;   /* The sample up to which the recording has been segmented. */
    stethos_split_count found; /* The whole cycles until then. */
    int16_t clean;             /* How many of them are in the mean. */
    /* The fewest of those that any slice was heard in, or STETHOS_MEAN_CYCLE_WITHOUT_HEART. */
    int16_t heard;
    /* The log2 level of each slice and band, then the length of each state in units of 40 ms. A
     * cell that was never heard is 0. */
    int16_t cells_q8[STETHOS_MEAN_CYCLE_CELLS];
    /* How far the plain mean lies above the cells, by band, in systole and then in diastole. */
    int16_t spreads_q8[STETHOS_MEAN_CYCLE_VALUES - STETHOS_MEAN_CYCLE_CELLS];
} stethos_map;

typedef struct {
    int32_t hops, frames; /* How many have come since init. */
    int32_t end, found, clean;
    int32_t next;     /* The state that continues the cycle in `cells_q2`. */
    int32_t period;   /* The span of 3 s in which the last record was emitted. */
    int8_t lost[2];   /* The flags of the latest even hop and the latest odd one. */
    int8_t has_heart; /* Without one, a record holds no cycle. */
    /* The frames heard so far in this step of 20 ms, and the sums of their pairs of bands. */
    uint16_t step_frames, step_sums_q8[STETHOS_CYCLES_BANDS];
    /* A ring of the latest steps, until the segmenter has named them. A lost one holds 0. */
    uint8_t history_q2[STETHOS_MEAN_CYCLE_HISTORY][STETHOS_CYCLES_BANDS];
    uint8_t cells_q2[STETHOS_MEAN_CYCLE_CELLS];
    /* The cycles held, in no order. */
    int32_t ranks[STETHOS_MEAN_CYCLE_KEPT], ends[STETHOS_MEAN_CYCLE_KEPT];
    /* Each word packs one cell of five cycles, in 6 bits each and in steps of 0.75. A cell that was
     * lost, or is not yet in use, holds 0. */
    uint32_t held[STETHOS_MEAN_CYCLE_CELLS][STETHOS_MEAN_CYCLE_HELD_WORDS];
} stethos_cycle_map;

/* The first is for stethos_cycle_map_intervals, and the second for stethos_cycle_map_judged. */
void stethos_cycle_map_init(stethos_cycle_map *self);
void stethos_cycle_map_init_judged(stethos_cycle_map *self);

/* These two emit nothing. Give a hop's flag and its frame, in either order, before the next's. */
void stethos_cycle_map_lost(stethos_cycle_map *self, const int8_t *flags, size_t count,
                            const stethos_sink *out);
void stethos_cycle_map_bands(stethos_cycle_map *self, const stethos_bands *frames, size_t count,
                             const stethos_sink *out);

/* Emits one stethos_map in every 3 s, with the first heart sound or unknown stretch that the
 * segmenter reports in them. So its delay is the segmenter's. */
void stethos_cycle_map_intervals(stethos_cycle_map *self, const stethos_interval *intervals,
                                 size_t count, const stethos_sink *out);

/* The same, but only the cycles of the present stretch count. It also emits a record as soon as the
 * heart is gone. */
void stethos_cycle_map_judged(stethos_cycle_map *self, const stethos_judged_interval *judged,
                              size_t count, const stethos_sink *out);

/* Emits one more. Flush the segmenter first. */
void stethos_cycle_map_flush(stethos_cycle_map *self, const stethos_sink *out);

STETHOS_END

#endif
