/* A leaky mean whose gain starts near 1/n. */
#ifndef STETHOS_RUNNING_H
#define STETHOS_RUNNING_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* All zeros is the state before the first value. */
typedef struct {
    int32_t mean;
    uint32_t count;
} stethos_running_mean;

/* Takes in a value from 0 to 2^30, and returns the new mean. Each step is rounded down. */
int32_t stethos_running_mean_add(stethos_running_mean *self, int32_t value);

STETHOS_END

#endif
