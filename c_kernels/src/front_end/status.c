#include "stethos/internal/front_end/status.h"

#include "../arith.h"

void stethos_monitor_init(stethos_monitor *self, uint16_t rate_hz) {
    stethos_zero(self, sizeof *self);
    self->lowest_q8 = self->below_q8 = INT32_MAX;
    self->highest_q8 = INT32_MIN;
    self->stride = (uint16_t)(rate_hz / STETHOS_STATUS_PROBES_PER_S);
}

/* Counts a sample that is an extreme so far, or at the rail. */
static STETHOS_NOINLINE void look_closely(stethos_monitor *self, int32_t x_q8, int repeated) {
    if (x_q8 <= self->lowest_q8) {
        self->flat_lowest = (uint16_t)(x_q8 < self->lowest_q8 ? 0 : self->flat_lowest + repeated);
        self->lowest_q8 = x_q8;
    }
    if (x_q8 >= self->highest_q8) {
        self->flat_highest =
            (uint16_t)(x_q8 > self->highest_q8 ? 0 : self->flat_highest + repeated);
        self->highest_q8 = x_q8;
    }
    self->at_rail = (uint16_t)(self->at_rail + (stethos_abs(x_q8) >= STETHOS_STATUS_RAIL_Q8));
    self->below_q8 = stethos_max(self->lowest_q8, -STETHOS_STATUS_RAIL_Q8);
    self->above_q8 = stethos_min(self->highest_q8, STETHOS_STATUS_RAIL_Q8);
}

/* Looks at each `stride`th sample from `at`, and returns where the next one would be. */
static STETHOS_INLINE size_t probe(stethos_monitor *self, stethos_block block, size_t at,
                                   size_t count) {
    const size_t stride = self->stride;
    int32_t previous_q8 = self->previous_q8, used = self->used;
    int32_t below_q8 = self->below_q8, above_q8 = self->above_q8;
    STETHOS_ROLLED
    for (; at < count; at += stride) {
        const int32_t x_q8 = stethos_block_q8(block, at);
        if (x_q8 != 0) { /* A zero may be a lost sample. */
            if (x_q8 <= below_q8 || x_q8 >= above_q8) {
                look_closely(self, x_q8, x_q8 == previous_q8);
                below_q8 = self->below_q8;
                above_q8 = self->above_q8;
            }
            previous_q8 = x_q8;
            used |= x_q8;
        }
    }
    self->previous_q8 = previous_q8;
    self->used = used;
    return at;
}

STETHOS_HOT void stethos_monitor_push(stethos_monitor *self, stethos_block block, size_t count) {
    size_t at = self->skip;
    /* Each kind of block gets a loop of its own. */
    if (block.wide) {
        at = probe(self, block, at, count);
    } else if (block.narrow) {
        at = probe(self, block, at, count);
    } else if (at < count) {
        at += (count - at + self->stride - 1) / self->stride * self->stride;
    }
    self->skip = (uint16_t)(at - count);
}

static int32_t range_q8(const stethos_monitor *self) {
    return self->used ? self->highest_q8 - self->lowest_q8 : 0;
}

int32_t stethos_monitor_level_q8(const stethos_monitor *self) {
    return range_q8(self) / 2;
}

int stethos_monitor_clips(const stethos_monitor *self) {
    const int flat = self->flat_lowest + self->flat_highest >= STETHOS_STATUS_FEWEST_FLAT;
    const int fine = range_q8(self) / STETHOS_STATUS_FINE_STEPS >= (self->used & -self->used);
    return (flat && fine) || self->at_rail >= STETHOS_STATUS_FEWEST_AT_RAIL;
}
