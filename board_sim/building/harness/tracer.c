#include <stdint.h>

#include "counter.h"
#include "flash.h"
#include "tracer.h"

#define WORD 4u
#define NO_INSTRUCTION 1u /* Instructions lie at even addresses. */

static void add(tracer *self, int cause, int64_t cycles) {
    self->step->added[cause] += cycles;
    self->owner[cause] += cycles;
    self->now += cycles;
}

/* The stretch of flash that holds `address`, or null. */
static const tracer_range *in_flash(const tracer *self, uint32_t address) {
    for (uint32_t n = 0; n < self->range_count; n++) {
        if (address - self->ranges[n].start < self->ranges[n].size) {
            return &self->ranges[n];
        }
    }
    return 0;
}

/* A wide instruction may lie in two lines. Most lie in the line that is held. */
static inline void fetch(tracer *self) {
    const uint32_t first = self->step->address, last = first + self->step->size - 1;
    const uint32_t shift = self->flash.word_shift, held = self->flash.held;
    if (first >> shift != held && in_flash(self, first)) {
        add(self, TRACER_CODE, flash_fetch(&self->flash, first, self->now));
    }
    if (last >> shift != first >> shift && in_flash(self, last)) {
        add(self, TRACER_CODE, flash_fetch(&self->flash, last, self->now));
    }
}

/* The emulator does not report an instruction that an IT block skips. */
static inline void skip_to(tracer *self, uint32_t address) {
    for (; self->step->size && self->step->address != address; self->step++) {
        fetch(self);
        add(self, TRACER_SKIPPED, self->step->if_skipped);
        self->now += self->step->cycles;
    }
}

static void transfer(tracer *self, uint32_t address) {
    const tracer_range *range = in_flash(self, address);
    if (range) {
        const uint32_t lost = flash_read(&self->flash, address, self->now);
        range->stalls_at[(address - range->start) / WORD] += lost;
        add(self, TRACER_DATA, lost);
    }
}

/* The bus splits an unaligned access into aligned bytes and halfwords, at a cycle for each. */
static void access(tracer *self, uint32_t address, uint32_t width) {
    transfer(self, address);
    if (address & (width - 1)) {
        for (uint32_t at = (address | 1) + 1; at < address + width; at += 2) {
            add(self, TRACER_UNALIGNED, 1);
            transfer(self, at);
        }
    }
}

void tracer_on_edge(void *context, uint32_t edge) {
    tracer *self = context;
    const counter *count = self->counter;
    skip_to(self, NO_INSTRUCTION);
    if (self->first_step[edge] == 0) {
        self->first_step[edge] = self->describe(count->block, count->size);
    }
    self->step = self->steps + self->first_step[edge];
    self->owner = self->by_owner[count->frames[count->depth].owner];
}

void tracer_on_instruction(void *engine, uint64_t address, uint32_t size, tracer *self) {
    (void)size;
    skip_to(self, (uint32_t)address);
    const tracer_step *step = self->step;
    if (step->size == 0) {
        return;
    }
    fetch(self);
    if (step->transfers) {
        uint32_t at = step->offset;
        if (step->base) {
            at += counter_register(self->counter, engine, step->base);
        }
        if (step->index) {
            at += counter_register(self->counter, engine, step->index) << step->shift;
        }
        for (uint32_t n = 0; n < step->transfers; n++) {
            access(self, at + n * step->width, step->width);
        }
    }
    self->now += step->cycles;
    self->step++;
}
