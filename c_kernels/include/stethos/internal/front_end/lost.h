/* Tells the jobs which stretches of their input were lost, and bridged by the front end.
 *
 * The front end marks those samples with a fixed pattern in their two lowest bits. */
#ifndef STETHOS_LOST_H
#define STETHOS_LOST_H

#include "stethos/internal/tables/front_end_tables.h"

STETHOS_BEGIN

typedef struct {
    uint8_t position; /* The next sample's place in the hop. */
    uint8_t differs;  /* Whether a sample of this half of the hop lacks the mark. */
    int8_t record;
} stethos_lost;

void stethos_lost_init(stethos_lost *self);

/* Emits one int8_t at the end of each hop of 10 ms: 1 if either half is marked, or else 0. */
void stethos_lost_push(stethos_lost *self, const int16_t *samples, size_t count,
                       const stethos_sink *out);

STETHOS_END

#endif
