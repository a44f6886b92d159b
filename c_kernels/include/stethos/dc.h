/* DC removal: a first-order high-pass at 2.5 Hz, with no delay. */
#ifndef STETHOS_DC_H
#define STETHOS_DC_H

#include "stethos/base.h"
#include "stethos/internal/tables/kernel_tables.h"

STETHOS_BEGIN

typedef struct {
    int32_t output_q13;
    int32_t owed; /* What the leak's shift dropped, which is carried over. */
    int32_t previous;
    int32_t started;
} stethos_dc;

void stethos_dc_init(stethos_dc *self);

/* Emits one int32_t per sample, in Q13 and within 2^29. It never saturates. */
void stethos_dc_push(stethos_dc *self, const int16_t *samples, size_t count,
                     const stethos_sink *out);

STETHOS_END

#endif
