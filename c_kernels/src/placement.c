#include "stethos/placement.h"

/* A chip's flash and its RAM lie in different regions of 8 MiB. */
#define REGION_BITS 23

/* A value that RAM is unlikely to hold unless the start-up code has copied it there. */
#define PATTERN 0x5A3CC3A5u

/* The two of each pair differ, so that no compiler or linker can merge them. */
static const uint32_t plain_table[1] = {0};
STETHOS_HOT_TABLE static const uint32_t hot_table[1] = {PATTERN};

static int plain_code(void) {
    return 0;
}

STETHOS_HOT static int hot_code(void) {
    return 1;
}

static int same_region(uintptr_t first, uintptr_t second) {
    return first >> REGION_BITS == second >> REGION_BITS;
}

/* Whether `hot` lies apart from what stays in flash, or else the whole program runs from RAM. */
static int is_in_ram(uintptr_t hot, uintptr_t plain) {
    const uint8_t on_the_stack = 0;
    return !same_region(hot, plain) || same_region(plain, (uintptr_t)&on_the_stack);
}

int stethos_placement_is_right(void) {
    int code = is_in_ram((uintptr_t)hot_code, (uintptr_t)plain_code);
    int tables = is_in_ram((uintptr_t)hot_table, (uintptr_t)plain_table) &&
                 *(const volatile uint32_t *)hot_table == PATTERN;
#if !defined(STETHOS_HOT_CODE_IN_RAM) || defined(__XTENSA__)
    code = 1;
#endif
#ifndef STETHOS_HOT_TABLES_IN_RAM
    tables = 1;
#endif
    return code && tables;
}
