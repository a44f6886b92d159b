/* Turns proposed sounds into final intervals. Each is emitted at most STETHOS_TIMELINE_DELAY
 * frames, which is 3 s, after it starts. */
#ifndef STETHOS_TIMELINE_H
#define STETHOS_TIMELINE_H

#include "stethos/internal/tables/segment_tables.h"
#include "stethos/interval.h"

STETHOS_BEGIN

/* Times count frames of 10 ms. A round of proposals is in time order, and closes with one of state
 * STETHOS_UNKNOWN. */
typedef struct {
    int32_t start, peak, end, state;
    int32_t pause;    /* The longest systole or diastole that may precede the sound. */
    int32_t due, now; /* All before `due` has to be decided `now`. */
} stethos_proposal;

typedef struct {
    int32_t decided;  /* Where the last interval ended. */
    int32_t previous; /* The state of that interval. */
} stethos_timeline;

void stethos_timeline_init(stethos_timeline *self);

/* Emits up to two of stethos_interval per proposal. Their times are multiples of 40 samples. */
void stethos_timeline_push(stethos_timeline *self, const stethos_proposal *proposals, size_t count,
                           const stethos_sink *out);

STETHOS_END

#endif
