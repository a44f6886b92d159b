#include <stdint.h>

#include "counter.h"

/* A long block counts as several towards the limit, so that a long endless loop also ends soon. */
#define SHORT_BLOCK_BYTES 16u

uint32_t counter_register(const counter *self, void *engine, int which) {
    uint64_t value = 0;
    self->read_register(engine, which, &value);
    return (uint32_t)value;
}

static uint16_t owner_starting_at(const counter *self, uint32_t address) {
    for (uint32_t i = 0; i < self->entry_count; i++) {
        if (self->entries[i].address == address) {
            return (uint16_t)(self->entries[i].owner + 1);
        }
    }
    return 0;
}

/* The number of the edge from the last block to `to`, in an open-addressed hash table. */
static uint32_t find_edge(counter *self, uint32_t to) {
    const uint16_t owner = (uint16_t)self->frames[self->depth].owner;
    uint32_t slot =
        (self->block + (to >> 1) * 5 + owner * 257u + self->path * 40503u) % COUNTER_SLOTS;
    for (; self->slots[slot]; slot = (slot + 1) % COUNTER_SLOTS) {
        const counter_edge *edge = &self->edges[self->slots[slot] - 1];
        if (edge->start == self->block && edge->to == to && edge->owner == owner &&
            edge->size == self->size && edge->path == self->path) {
            return self->slots[slot] - 1;
        }
    }
    counter_edge fresh = {self->block, self->size, to, self->path, self->path, owner, 0, 0};
    fresh.enters = owner_starting_at(self, to);
    if (self->on_new_edge) {
        self->on_new_edge(&fresh);
    }
    self->edges[self->edge_count] = fresh;
    self->slots[slot] = ++self->edge_count;
    return self->edge_count - 1;
}

void counter_on_block(void *engine, uint64_t address, uint32_t size, counter *self) {
    const uint32_t to = (uint32_t)address;
    self->blocks_left -= 1 + size / SHORT_BLOCK_BYTES;
    if (self->blocks_left < 0 || self->edge_count == COUNTER_EDGES) {
        self->stop(engine);
        return;
    }
    const uint32_t edge = find_edge(self, to);
    self->counts[edge]++;
    self->block = to;
    self->size = size;
    self->path = self->edges[edge].next_path;
    if (self->edges[edge].is_observed) {
        self->on_observed(to);
    }
    /* A tail call leaves two frames with one return address, and both end here. */
    while (self->depth && to == self->frames[self->depth].returns_to &&
           counter_register(self, engine, self->stack_register) >=
               self->frames[self->depth].stack) {
        self->depth--;
    }
    if (self->edges[edge].enters && self->depth + 1 < COUNTER_DEPTH) {
        counter_frame *frame = &self->frames[++self->depth];
        frame->returns_to = counter_register(self, engine, self->link_register) & ~1u;
        frame->stack = counter_register(self, engine, self->stack_register);
        frame->owner = self->edges[edge].enters - 1u;
    }
    if (self->on_edge) {
        self->on_edge(self->context, edge);
    }
}
