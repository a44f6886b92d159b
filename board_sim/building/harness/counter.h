/* Counts how often the emulator passes from one block of code to another. Python reads this file
 * too, so it has no includes and no guard. */
#define COUNTER_EDGES 262144
#define COUNTER_SLOTS 524288
#define COUNTER_ENTRIES 1024
#define COUNTER_DEPTH 64

/* A step from the block at `start` to the one at `to`. The first was reached through the chain of
 * calls with the number `path`, and the second through `next_path`.
 *
 * The first block's cycles count as those of `owner`. `enters` is one more than the owner that
 * starts at `to`, or 0. If the edge `is_observed`, Python is told each time that it is taken. */
typedef struct {
    uint32_t start, size, to, path, next_path;
    uint16_t owner, enters, is_observed;
} counter_edge;

typedef struct {
    uint32_t address, owner;
} counter_entry;

typedef struct {
    uint32_t returns_to, stack, owner;
} counter_frame;

/* `on_edge` is told the number of each edge that is taken. `on_new_edge` sets the `next_path` and
 * `is_observed` of an edge that is taken for the first time. Either may be null. */
typedef struct {
    void (*on_edge)(void *context, uint32_t edge);
    void *context;
    void (*on_new_edge)(counter_edge *edge);
    void (*on_observed)(uint32_t address);
    int (*read_register)(void *engine, int which, void *value);
    int (*stop)(void *engine);
    int link_register, stack_register;
    int64_t blocks_left;
    uint32_t block, size, path, depth, entry_count, edge_count;
    counter_frame frames[COUNTER_DEPTH];
    counter_entry entries[COUNTER_ENTRIES];
    counter_edge edges[COUNTER_EDGES];
    int64_t counts[COUNTER_EDGES];
    uint32_t slots[COUNTER_SLOTS];
} counter;

uint32_t counter_register(const counter *self, void *engine, int which);
void counter_on_block(void *engine, uint64_t address, uint32_t size, counter *self);
