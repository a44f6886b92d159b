/* Normalised average Shannon energy: 20 ms windows every 10 ms. With the filters before it, it is
 * STETHOS_SHANNON_LAG frames behind the audio. */
#ifndef STETHOS_SHANNON_H
#define STETHOS_SHANNON_H

#include "stethos/internal/running.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

typedef struct {
    stethos_running_mean mean_q20, variance_q24;
    int32_t peak_q8;
    int16_t terms_q12[STETHOS_SHANNON_WINDOW];
    uint8_t phase;
} stethos_shannon;

void stethos_shannon_init(stethos_shannon *self);

/* Takes the 250 Hz details, and emits an int16_t per frame: standard deviations in Q8, within 12.
 */
void stethos_shannon_push(stethos_shannon *self, const int32_t *details_q10, size_t count,
                          const stethos_sink *out);

STETHOS_END

#endif
