/* Monitors the input's level and clipping, on about 500 samples of each second. */
#ifndef STETHOS_STATUS_H
#define STETHOS_STATUS_H

#include "stethos/internal/front_end/input_block.h"
#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t lowest_q8, highest_q8, previous_q8;
    int32_t below_q8, above_q8; /* A sample between these changes none of the counts. */
    int32_t used;               /* The bits that any sample had. */
    uint16_t flat_lowest, flat_highest, at_rail;
    uint16_t stride, skip;
} stethos_monitor;

/* Starts a second. */
void stethos_monitor_init(stethos_monitor *self, uint16_t rate_hz);

void stethos_monitor_push(stethos_monitor *self, stethos_block block, size_t count);

/* Half the range of the second so far. */
int32_t stethos_monitor_level_q8(const stethos_monitor *self);

int stethos_monitor_clips(const stethos_monitor *self);

STETHOS_END

#endif
