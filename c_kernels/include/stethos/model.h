/* How stages call a fitted model. */
#ifndef STETHOS_MODEL_H
#define STETHOS_MODEL_H

#include "stethos/base.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

/* A generated model. Its scores have STETHOS_SCORE_BITS fraction bits. */
typedef void (*stethos_model)(const int32_t *features, int32_t *scores);

/* The same model on two sets of features, which can take fewer cycles than two calls. */
typedef void (*stethos_paired_model)(const int32_t *first, const int32_t *second,
                                     int32_t *first_scores, int32_t *second_scores);

STETHOS_END

#endif
