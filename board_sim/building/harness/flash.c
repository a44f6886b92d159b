#include <stdint.h>

#include "flash.h"

/* Puts `word` in the cache, in the most recently used line, and returns whether it was there. */
static int touch(const flash *self, const flash_cache *cache, uint32_t word) {
    const uint32_t line = word >> self->line_shift, bit = 1u << (word - (line << self->line_shift));
    flash_way *set = cache->lines + line % cache->sets * cache->ways;
    flash_way moved = {line, bit};
    for (uint32_t way = 0; way < cache->ways; way++) {
        const flash_way found = set[way];
        set[way] = moved;
        if (found.line == line) {
            set[0].filled |= found.filled;
            return (found.filled & bit) != 0;
        }
        moved = found;
    }
    return 0;
}

static uint32_t latency(const flash *self, const flash_cache *cache) {
    return cache ? self->miss_cycles : self->wait_states;
}

/* The cycles that it takes to bring `word` from the flash itself. */
static uint32_t transfer(flash *self, const flash_cache *cache, uint32_t word, int64_t now) {
    const int is_chained = self->chain_window && word == self->chained && now <= self->chain_ends;
    const uint32_t lost = is_chained ? self->chained_cycles : latency(self, cache);
    self->chained = word + 1;
    self->chain_ends = now + lost + self->chain_window;
    return lost;
}

uint32_t flash_fetch(flash *self, uint32_t address, int64_t now) {
    const uint32_t word = address >> self->word_shift;
    self->held = word;
    uint32_t lost;
    if (self->code && touch(self, self->code, word)) {
        lost = 0;
    } else if (word == self->next) {
        lost = self->next_ready > now ? (uint32_t)(self->next_ready - now) : 0;
    } else {
        lost = transfer(self, self->code, word, now);
    }
    if (self->prefetches) {
        self->next = word + 1;
        self->next_ready = now + lost + latency(self, self->code) + 1;
    }
    return lost;
}

uint32_t flash_read(flash *self, uint32_t address, int64_t now) {
    const uint32_t word = address >> self->word_shift;
    if (self->data && touch(self, self->data, word)) {
        return 0;
    }
    const uint32_t lost = transfer(self, self->data, word, now);
    if (self->next_ready > now) {
        self->next_ready += lost + 1; /* Data goes ahead of a prefetch. */
    }
    return lost;
}
