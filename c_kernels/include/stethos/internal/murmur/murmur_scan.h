/* The default murmur detector: four networks on the map of the cycle, with no further delay. */
#ifndef STETHOS_MURMUR_SCAN_H
#define STETHOS_MURMUR_SCAN_H

#include "stethos/internal/murmur/cycle_map.h"
#include "stethos/internal/tables/murmur_tables.h"
#include "stethos/model.h"
#include "stethos/murmur_verdict.h"

STETHOS_BEGIN

typedef struct {
    stethos_model window, cycle, shape, grade;
    int32_t least_q8; /* Lower levels are raised to this. */
    int32_t floors_q8[STETHOS_CYCLES_BANDS];
    /* Each network's inputs in turn. A window's lie behind the outputs that are being pooled. */
    int32_t inputs_q8[STETHOS_SCAN_GROUPS * STETHOS_SCAN_CHANNELS + STETHOS_SCAN_WINDOW_INPUTS];
} stethos_murmur_scan;

void stethos_murmur_scan_init(stethos_murmur_scan *self, stethos_model window, stethos_model cycle,
                              stethos_model shape, stethos_model grade);

/* Emits one stethos_murmur_verdict for each map: every 3 s, and at the end. */
void stethos_murmur_scan_push(stethos_murmur_scan *self, const stethos_map *maps, size_t count,
                              const stethos_sink *out);

STETHOS_END

#endif
