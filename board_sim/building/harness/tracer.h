/* Follows every instruction and its address in memory, for the cycles that counting blocks cannot
 * see. Python reads this file too, so it has no guard, and it comes after counter.h and flash.h. */
#define TRACER_STEPS 1048576
#define TRACER_RANGES 8

enum { TRACER_CODE, TRACER_DATA, TRACER_UNALIGNED, TRACER_SKIPPED, TRACER_CAUSES };

/* One instruction of a block, which takes `cycles` with no wait states, or `if_skipped` more. It
 * makes `transfers` accesses of `width` bytes, from `base + (index << shift) + offset`. Those two
 * are numbers of registers, or 0. A step of size 0 ends a block. */
typedef struct {
    uint32_t address, offset;
    uint16_t base, index;
    uint8_t size, cycles, transfers, width, shift;
    int8_t if_skipped;
    int64_t added[TRACER_CAUSES];
} tracer_step;

/* A stretch of flash. `stalls_at` has the cycles lost to reading each of its words. */
typedef struct {
    uint32_t start, size;
    int64_t *stalls_at;
} tracer_range;

/* `describe` writes a block's steps, and returns the number of the first, which is above 0. */
typedef struct {
    uint32_t (*describe)(uint32_t address, uint32_t size);
    counter *counter;
    flash flash;
    uint32_t range_count;
    tracer_range ranges[TRACER_RANGES];
    int64_t now;
    tracer_step *step;
    int64_t *owner;
    int64_t by_owner[COUNTER_ENTRIES][TRACER_CAUSES];
    uint32_t first_step[COUNTER_EDGES];
    tracer_step steps[TRACER_STEPS];
} tracer;

void tracer_on_edge(void *context, uint32_t edge);
void tracer_on_instruction(void *engine, uint64_t address, uint32_t size, tracer *self);
