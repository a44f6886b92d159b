/* The cycles that a core waits for flash behind its caches. Python reads this file too, so it has
 * no includes and no guard.
 *
 * Flash is read in words of 2^word_shift bytes, and a line of a cache holds 2^line_shift words. */

/* `filled` has a bit for each word of the line that has been read. An empty way has none. */
typedef struct {
    uint32_t line, filled;
} flash_way;

/* `lines` has `ways` entries for each set, the most recently used first. */
typedef struct {
    uint32_t sets, ways;
    flash_way *lines;
} flash_cache;

/* `code` and `data` may be the same cache, or null. `held` is the word that the core is executing,
 * and `next` is the one that the prefetcher will have read at the time `next_ready`. A serial flash
 * can add the word `chained` to its last transfer, for `chained_cycles`, until `chain_ends`. */
typedef struct {
    uint32_t wait_states, miss_cycles, word_shift, line_shift, prefetches;
    uint32_t chained_cycles, chain_window;
    flash_cache *code, *data;
    uint32_t held, next, chained;
    int64_t next_ready, chain_ends;
} flash;

/* Each returns the cycles lost by an access to `address` at the time `now`. A fetch is for a
 * word other than `held`. */
uint32_t flash_fetch(flash *self, uint32_t address, int64_t now);
uint32_t flash_read(flash *self, uint32_t address, int64_t now);
