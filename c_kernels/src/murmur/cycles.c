#include "stethos/internal/murmur/cycles.h"

#include "../arith.h"

enum { HOP = STETHOS_CYCLES_HOP, HISTORY = STETHOS_CYCLES_HISTORY };

int stethos_cycles_in_history(const stethos_interval *interval, int32_t frames, int32_t lag) {
    const int32_t now = interval->known_at / HOP;
    return interval->end - interval->start >= HOP &&
           (interval->start + lag) / HOP > now - HISTORY &&
           (interval->end + lag) / HOP < stethos_min(now - 1, frames);
}

int32_t stethos_cycles_weakest(const int32_t *ranks, const int32_t *ends, int32_t count) {
    int32_t slot = 0;
    STETHOS_ROLLED
    for (int32_t other = 1; other < count; other++) {
        const int32_t lead = ranks[other] - ranks[slot];
        if (lead < 0 || (lead == 0 && ends[other] < ends[slot])) {
            slot = other;
        }
    }
    return slot;
}
