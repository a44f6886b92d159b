/* Base-2 logarithm and exponential. */
#ifndef STETHOS_LOGEXP_H
#define STETHOS_LOGEXP_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

/* log2(x) in Q8, within 0.6 of the last place. 0 is taken as 1. */
int32_t stethos_log2_q8(uint32_t x);

/* 2^-x in Q16, from 65536 down to 0, within 3 of the last place. */
int32_t stethos_exp2_negative_q16(uint32_t x_q16);

STETHOS_END

#endif
