/* A heap for builds with zig, whose own needs an operating system. Like the small heaps of embedded
 * C libraries, it takes the first free chunk that fits, and joins free neighbours. */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define ALIGNMENT 8u

extern void *_sbrk(ptrdiff_t increment);

/* `size` includes this header. `next` leads through the free chunks, by address. */
typedef struct chunk {
    size_t size;
    struct chunk *next;
} chunk;

static chunk *free_chunks;

static chunk *after(chunk *first, size_t size) {
    return (chunk *)((char *)first + size);
}

void *malloc(size_t wanted) {
    if (wanted > PTRDIFF_MAX / 2) {
        return NULL;
    }
    const size_t size = sizeof(chunk) + (wanted + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    for (chunk **link = &free_chunks; *link; link = &(*link)->next) {
        chunk *found = *link;
        if (found->size < size) {
            continue;
        }
        *link = found->next;
        if (found->size > size + sizeof(chunk)) {
            chunk *rest = after(found, size);
            rest->size = found->size - size;
            rest->next = found->next;
            *link = rest;
            found->size = size;
        }
        return found + 1;
    }
    chunk *fresh = _sbrk((ptrdiff_t)size);
    if (fresh == (chunk *)-1) {
        return NULL;
    }
    fresh->size = size;
    return fresh + 1;
}

static void join_with_next(chunk *first) {
    if (after(first, first->size) == first->next) {
        first->size += first->next->size;
        first->next = first->next->next;
    }
}

void free(void *memory) {
    if (memory == NULL) {
        return;
    }
    chunk *freed = (chunk *)memory - 1, *before = NULL, **link = &free_chunks;
    for (; *link && *link < freed; link = &before->next) {
        before = *link;
    }
    freed->next = *link;
    *link = freed;
    join_with_next(freed);
    if (before) {
        join_with_next(before);
    }
}

void *calloc(size_t count, size_t size) {
    size_t bytes;
    void *memory = __builtin_mul_overflow(count, size, &bytes) ? NULL : malloc(bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

void *realloc(void *old, size_t wanted) {
    const size_t held = old ? ((chunk *)old - 1)->size - sizeof(chunk) : 0;
    if (old && wanted <= held) {
        return old;
    }
    void *memory = malloc(wanted);
    if (memory && old) {
        memcpy(memory, old, held);
        free(old);
    }
    return memory;
}
