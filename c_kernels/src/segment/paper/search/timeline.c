#include "stethos/internal/segment/paper/search/timeline.h"

#include "../../../arith.h"
#include "stethos/internal/tables/segment_tables.h"

void stethos_timeline_init(stethos_timeline *self) {
    self->decided = 0;
    self->previous = STETHOS_UNKNOWN;
}

static void decide_until(stethos_timeline *self, int32_t end, int32_t state, int32_t now,
                         const stethos_sink *out) {
    const stethos_interval interval = {self->decided * STETHOS_CONTOUR_FRAME,
                                       end * STETHOS_CONTOUR_FRAME, state,
                                       now * STETHOS_CONTOUR_FRAME};
    self->decided = end;
    self->previous = state;
    stethos_emit(out, &interval, 1);
}

static void consider(stethos_timeline *self, const stethos_proposal *sound,
                     const stethos_sink *out) {
    const int32_t previous = self->previous;
    const int32_t start = stethos_max(sound->start, self->decided + (previous != STETHOS_UNKNOWN));
    const int follows =
        previous + sound->state == STETHOS_S1 + STETHOS_S2 && start - self->decided <= sound->pause;
    if (start > sound->peak || (start >= sound->due && !follows)) {
        return;
    }
    if (start > self->decided) {
        decide_until(self, start, follows ? previous + 1 : STETHOS_UNKNOWN, sound->now, out);
    }
    decide_until(self, sound->end, sound->state, sound->now, out);
}

void stethos_timeline_push(stethos_timeline *self, const stethos_proposal *proposals, size_t count,
                           const stethos_sink *out) {
    for (; count; count--, proposals++) {
        if (self->decided >= proposals->due) {
            continue;
        }
        if (proposals->state == STETHOS_UNKNOWN) {
            decide_until(self, proposals->due, STETHOS_UNKNOWN, proposals->now, out);
        } else {
            consider(self, proposals, out);
        }
    }
}
