/* The default murmur detector: four networks read the mean cycle in Q8. It adds no delay. */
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
    int32_t inputs_q8[STETHOS_DETECTOR_GROUPS * STETHOS_DETECTOR_CHANNELS +
                      STETHOS_DETECTOR_WINDOW_INPUTS];
} stethos_murmur_scan;

void stethos_murmur_scan_init(stethos_murmur_scan *self, stethos_model window, stethos_model cycle,
                              stethos_model shape, stethos_model grade);

/* Emits one stethos_murmur_verdict for each mean cycle: every 3 s, and at the end. */
void stethos_murmur_scan_push(stethos_murmur_scan *self, const stethos_map *means, size_t count,
                              const stethos_sink *out);

STETHOS_END

#endif
