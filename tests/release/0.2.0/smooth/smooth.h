/* An envelope follower. It has no delay but its time constant. */
#ifndef SMOOTH_STAGE_H
#define SMOOTH_STAGE_H

#include "stethos/base.h"

STETHOS_BEGIN

typedef struct {
    int32_t level_q14;
} smooth_stage;

void smooth_stage_init(smooth_stage *self);

/* Emits one int16_t per sample. */
void smooth_stage_push(smooth_stage *self, const int16_t *samples, size_t count,
    const stethos_sink *out);

STETHOS_END

#endif
