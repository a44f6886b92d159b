/* How stages call a fitted model. */
#ifndef STETHOS_MODEL_H
#define STETHOS_MODEL_H

#include "stethos/base.h"
#include "stethos/internal/tables/models_tables.h"

STETHOS_BEGIN

/* A generated model. Its scores have STETHOS_SCORE_BITS fraction bits. */
typedef void (*stethos_model)(const int32_t *features, int32_t *scores);

STETHOS_END

#endif
