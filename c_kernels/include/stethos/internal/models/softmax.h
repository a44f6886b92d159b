/* Probabilities from a classifier's scores. */
#ifndef STETHOS_SOFTMAX_H
#define STETHOS_SOFTMAX_H

#include "stethos/base.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

/* Replaces `count` scores, fewer than 65,536, by probabilities in Q15. `gain >> shift` turns a gap
 * between scores into a power of two, in Q16. */
void stethos_softmax(int32_t *values, size_t count, uint32_t gain, int shift);

STETHOS_END

#endif
