/* Decides which heart cycles a murmur detector can use, and which it should keep. */
#ifndef STETHOS_CYCLES_H
#define STETHOS_CYCLES_H

#include "stethos/bands.h"
#include "stethos/internal/tables/murmur_tables.h"
#include "stethos/interval.h"

STETHOS_BEGIN

/* Whether `interval` lasts a hop or more, and a ring of the last STETHOS_CYCLES_HISTORY of `frames`
 * frames holds all of it. */
int stethos_cycles_in_history(const stethos_interval *interval, int32_t frames, int32_t lag);

/* Returns which of the `count` cycles held has the lowest rank. Of equal ranks it is the oldest. */
int32_t stethos_cycles_weakest(const int32_t *ranks, const int32_t *ends, int32_t count);

STETHOS_END

#endif
